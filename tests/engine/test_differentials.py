"""Base plus differential equals the outright rate, whoever speaks for which of them."""

from decimal import Decimal
from random import Random

import pytest

from tests.engine.market import Market

# The report, then the base, the outright rate and the differential.
TRIOS = {
    "florsheim": ("rhine-survey", "frankfurt", "florsheim", "florsheim-differential"),
    "aschaffenburg": ("rhine-survey", "frankfurt", "aschaffenburg", "aschaffenburg-differential"),
    "chile": ("tanker-clean", "usg-chile-38", "usg-quintero-38", "usg-quintero-38-diff"),
    "peru": ("tanker-clean", "usg-peru-38", "usg-callao-38", "usg-callao-38-diff"),
    "med": ("tanker-clean", "cross-med-30 clean", "cross-med-30 jet", "med-premium jet"),
    "e10": ("de-fuels", "north e5", "north e10", "north e10-differential"),
    "ron98": ("de-fuels", "west e5", "west ron98", "west ron98-differential"),
}
ANTWERP = ("ara-survey", "rotterdam-amsterdam-antwerp", "antwerp-amsterdam", "antwerp-amsterdam-differential")
INDICATED = [trio for trio in TRIOS.values() if trio[0] != "de-fuels"] + [ANTWERP]


class Trio(Market):
    """It starts from a base of 100 and an outright rate of 105."""

    def __init__(self, id_, base, outright, differential):
        super().__init__(id_, {base: "100", outright: "105"})
        self.base, self.outright, self.differential = base, outright, differential

    def figures(self, found):
        return [found.rate(cell).value for cell in (self.base, self.outright, self.differential)]

    def given(self, *records):
        return self.figures(self.preview(*records))


@pytest.fixture(params=TRIOS)
def trio(request):
    return Trio(*TRIOS[request.param])


def test_a_deal_on_the_outright_row_changes_the_differential_only_beside_one_on_the_base(trio):
    assert trio.given(trio.deal(trio.base, 110)) == [110, 115, 5]
    assert trio.given(trio.deal(trio.base, 110), trio.deal(trio.outright, 108)) == [110, 108, -2]
    assert trio.figures(trio.publish(trio.deal(trio.outright, 115))) == [110, 115, 5]
    assert trio.given(trio.deal(trio.base, 110)) == [110, 115, 5]  # the rise is not counted twice


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"base": 110}, [110, 115, 5]),
        ({"differential": -3}, [100, 97, -3]),
        ({"differential": 0}, [100, 100, 0]),
        ({"outright": 112}, [100, 112, 12]),
        ({"base": 110, "differential": 2}, [110, 112, 2]),
        ({"outright": 112, "differential": 2}, [110, 112, 2]),
        ({"base": 110, "outright": 112, "differential": 7}, [110, 112, 2]),
        ({"differential": -100}, [100, 105, 5]),  # no rate is zero, so this one cannot be used
    ],
)
def test_whichever_of_them_an_editor_sets(trio, values, expected):
    assert (
        trio.given(*(trio.judgement(getattr(trio, row), value) for row, value in values.items())) == expected
    )


def test_an_editors_differential_is_what_an_outright_deal_is_reduced_by(trio):
    assert trio.given(trio.judgement(trio.differential, 2), trio.deal(trio.outright, 112)) == [110, 112, 2]


@pytest.mark.parametrize("rows", INDICATED, ids=lambda rows: rows[2])
def test_a_member_indicates_the_differential_itself(rows):
    trio = Trio(*rows)
    assert trio.given(trio.indication(trio.differential, 0)) == [100, 100, 0]
    views = trio.indication(trio.differential, -2), trio.indication(trio.differential, -4)
    assert trio.given(*views, trio.deal(trio.base, 110)) == [110, 107, -3]
    # 50 for 5.0 would put the outright rate at 150.
    assert trio.given(trio.indication(trio.differential, 50)) == [100, 105, 5]


def test_without_a_last_differential_an_outright_deal_is_its_own():
    market = Market("rhine-survey", {"frankfurt": "20"})
    found = market.preview(market.word("florsheim", 22))
    assert found.values("frankfurt", "florsheim", "florsheim-differential") == "20.00 22.00 2.00"


def test_an_outright_price_is_far_if_it_would_move_its_base_too_far():
    market = Market("rhine-survey", {"frankfurt": "20", "aschaffenburg": "25"})
    days = [market.preview(market.deal("aschaffenburg", price)) for price in ("29", "29.01")]
    assert [day.values("frankfurt", "aschaffenburg") for day in days] == ["24.00 29.00", "20.00 25.00"]


def test_a_stale_outright_row_does_not_widen_the_limit_of_a_base_that_trades():
    market = Market("rhine-survey", {"frankfurt": "20", "florsheim": "20"})
    market.wait(20)
    assert market.preview(market.word("florsheim", 28)).values("frankfurt") == "28.00"
    market.publish(market.deal("frankfurt", 20))
    assert market.preview(market.word("florsheim", 28)).values("frankfurt") == "20.00"


@pytest.mark.parametrize(("id_", "premium"), [("rhine-cpp", "0.55"), ("rhine-survey", "1")])
def test_pooled_gasoline_stays_its_premium_over_gasoil(id_, premium):
    market, gasoil, gasoline = Market(id_, {"duisburg": "10"}), "duisburg gasoil", "duisburg gasoline"
    dear = 11 + Decimal(premium)
    for records in (
        [market.deal(gasoline, dear)],
        [market.judgement(gasoline, dear), market.deal(gasoil, 10)],
        [market.judgement(gasoil, 11), market.deal(gasoline, 11)],
        [market.judgement(gasoil, 11), market.judgement(gasoline, 20)],
    ):
        found = market.preview(*records)
        assert (found.rate(gasoil).value, found.rate(gasoline).value) == (11, dear)


def test_a_premium_with_no_row_of_its_own_holds_too():
    market = Market("tanker-clean", {"med-ukc-30 clean": "160", "med-ukc-30 naphtha": "170"})
    found = market.preview(market.deal("med-ukc-30 naphtha", 190))
    assert found.values("med-ukc-30 clean", "med-ukc-30 naphtha") == "180.00 190.00"


@pytest.mark.parametrize(
    "rows", [TRIOS["florsheim"], TRIOS["chile"], TRIOS["e10"], ANTWERP], ids=lambda r: r[2]
)
def test_the_sum_holds_on_random_days(rows):
    trio, random = Trio(*rows), Random(rows[0])
    for _ in range(30):
        records = []
        for cell in (trio.base, trio.outright):
            price, side = Decimal(random.randint(9000, 11500)) / 100, random.choice(["bid", "offer"])
            kinds = (trio.deal, trio.word, trio.indication, trio.judgement)
            records += [make(cell, price + n) for n, make in enumerate(kinds) if random.random() < 0.25]
            records += [trio.quote(side, cell, price)] if random.random() < 0.25 else []
        for make in (trio.indication, trio.judgement):
            records += [make(trio.differential, random.randint(-8, 8))] if random.random() < 0.3 else []
        base, outright, differential = trio.figures(trio.publish(*records))
        assert base + differential == outright
