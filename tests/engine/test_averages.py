"""The other averages, against the standard library and against sums done by hand."""

from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from random import Random
from statistics import mean, median

import pytest

from engine.errors import BadInput
from tests.engine.market import Market
from tests.engine.oracle import rounded

CELL = "cross-harbour"


def market_with(keys, **more):
    return Market("ara-survey", own=f"far = false\n[average]\n{keys}", **more)


def trimmed_mean(deals):
    cut = int((Decimal("0.15") * len(deals)).quantize(Decimal(1), ROUND_HALF_UP))
    return mean(sorted(price for price, _, _ in deals)[cut : len(deals) - cut])


def capped_mean(deals):
    """Caps whoever is over 30%, shares out the rest, and repeats."""
    held = {company: sum(lots for _, lots, c in deals if c == company) for _, _, company in deals}
    cap, capped = max(Fraction(3, 10), Fraction(1, len(held))), set()
    while True:
        free = sum(lots for company, lots in held.items() if company not in capped)
        shares = {
            c: cap if c in capped else (1 - cap * len(capped)) * lots / free for c, lots in held.items()
        }
        if not (over := {company for company, share in shares.items() if share > cap}):
            return sum(price * shares[company] * lots / held[company] for price, lots, company in deals)
        capped |= over


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ('rule = "median"', lambda deals: median(price for price, _, _ in deals)),
        (
            'rule = "median"\nweights = "volume"',
            lambda deals: median(p for p, lots, _ in deals for _ in range(lots)),
        ),
        ('rule = "trimmed"\ntrim_percent = 15', trimmed_mean),
        ('weights = "volume"\ncompany_cap_percent = 30', capped_mean),
    ],
    ids=["median", "median by volume", "trimmed", "capped"],
)
def test_random_days(keys, expected):
    market, random = market_with(keys), Random(keys)
    for count in [*range(1, 32)] * 2:
        deals = [
            (random.randint(300, 900), random.randint(2, 5), random.choice("AAAABBCDE")) for _ in range(count)
        ]
        found = market.preview(
            *(
                market.deal(CELL, price, f"{company} Trader{n}", quantity=Decimal(600 * lots))
                for n, (price, lots, company) in enumerate(deals)
            )
        )
        assert found.rate(CELL).value == rounded(expected([(Fraction(p), *rest) for p, *rest in deals]))


@pytest.mark.parametrize(
    ("percent", "prices", "value"),
    [
        (25, "1 2 3 4 8 30", "3.50"),  # 1.5 prices come off each end, which is 2
        (24, "1 2 3 4 8 30", "4.25"),
        (49, "1 2", "1.50"),  # the middle always stays
    ],
)
def test_how_many_prices_are_trimmed(percent, prices, value):
    market = market_with(f'rule = "trimmed"\ntrim_percent = {percent}')
    assert market.preview(*(market.deal(CELL, price) for price in prices.split())).values(CELL) == value


def test_the_cap_holds_for_a_group_and_is_explained():
    market = market_with("company_cap_percent = 40", groups={"A": "G", "A2": "G"})
    deals = ((10, "A X"), (10, "A Y"), (10, "A2 X"), (10, "A2 Y"), (20, "B X"), (30, "C X"))
    found = market.preview(*(market.deal(CELL, *each) for each in deals))
    assert found.values(CELL) == "19.00"  # 40% × 10 + 30% × 20 + 30% × 30
    assert "(0.60, 0.60, 0.60, 0.60, 1.80, 1.80, after capping each company at 40%)" in found.explained(CELL)


@pytest.mark.parametrize(
    "keys", ['rule = "trimmed"', "trim_percent = 10", 'rule = "median"\nmidpoint = true']
)
def test_keys_that_contradict_each_other_are_refused(keys):
    with pytest.raises(BadInput, match="average"):
        market_with(keys)
