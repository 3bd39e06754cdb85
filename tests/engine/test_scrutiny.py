"""Each test's case beside its near miss. The limits in the comments are worked out from docs/manipulation.md."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from engine.assess import assess_rates
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.evidence import Evidence, History, levels
from engine.scrutiny import Habits, dominant, in_market, on_arrival
from tests.engine.tables import SHIPPED

NOON = datetime(2025, 3, 12, 12, tzinfo=UTC)
HABITS = Habits(
    30,
    frozenset({"rotterdam", "antwerp", "amsterdam"}),
    frozenset({"ara", "bootes", "cygnus", "draco"}),
    {"gasoil": Decimal(2500)},
)
BACK = "antwerp rotterdam"


def deal(
    price="4.00", parties="Ara Bootes", voyage="rotterdam antwerp", tonnes=2000, day=15, ref="X", **more
):
    reporter, *named = parties.split()
    status, kind = more.pop("status", Status.UNCONFIRMED), more.pop("kind", Kind.DEAL)
    options = (Option(*voyage.split(), Decimal(price), Unit.EUR_PER_TONNE),)
    terms = Terms(kind, more.pop("product", "gasoil"), Decimal(tonnes), options, date(2025, 3, day), *named)
    return Deal(ref, NOON, reporter, replace(terms, **more), status)


def market(*prices, voyage="rotterdam amsterdam"):
    """A company for each deal, and by default on another route than the deal under test."""
    return [deal(price, f"Owner{n} Trader{n}", voyage, ref=f"M{n}") for n, price in enumerate(prices)]


def beside(*prices):
    return market(*prices, voyage="rotterdam antwerp")


def flagged(deals, report="ara-cpp", last="4.00", groups=None):
    """By deal, the tests that it fails on Rotterdam–Antwerp."""
    report = SHIPPED.report(report)
    history = History(levels((cell, Decimal(last)) for cell in report.cells if last))
    evidence = Evidence(NOON.date(), tuple(deals), history, groups=groups or {})
    found = {}
    for finding in in_market(report, evidence, [report.find_cell("rotterdam-antwerp", "middle-distillates")]):
        found.setdefault(finding.ref, set()).add(finding.test)
    return found


def arriving(new, *others, habits=HABITS, groups=None, cutoffs=()):
    return [finding.test for finding in on_arrival(new, others, habits, groups or {}, cutoffs, NOON)]


# Fifteen deals at the last value leave the least scatter: 1.5% × (1 + 2/16) = 1.6875%.
# So the price limit is 5.06%, pull 4.73%, apart 3.38%, and split, for three deals, 1.46%.
CALM = market(*["4.00"] * 15)


@pytest.mark.parametrize(
    ("price", "tests"),
    [
        ("4.21", {"price", "pull"}),
        ("3.79", {"price", "pull"}),
        ("4.20", {"pull"}),
        ("4.19", {"pull"}),
        ("4.18", None),
        ("3.82", None),
    ],
)
def test_a_routes_only_deal_is_held_to_the_rest_of_the_market(price, tests):
    assert flagged([*CALM, deal(price)]).get("X") == tests


def test_the_level_follows_a_jump_of_the_whole_market():
    jumped = market(*["4.48"] * 15)
    assert flagged([*jumped, deal("4.48")]) == {}
    assert "price" in flagged([*jumped, deal("4.00")])["X"]


@pytest.mark.parametrize(("price", "found"), [("4.39", {}), ("4.41", {"X": {"price"}})])
@pytest.mark.parametrize("others", [[], market(*["3.80", "4.00", "4.20"] * 5)], ids=["first", "scattered"])
def test_an_unknown_or_scattered_day_widens_the_limit_up_to_a_tenth(others, price, found):
    assert flagged([*others, deal(price)]) == found


@pytest.mark.parametrize(
    ("others", "price", "found"),
    [
        (["3.95", "4.00", "4.00", "4.00"], "4.17", {"X": {"price"}}),
        (["3.95", "4.00", "4.00", "4.00"], "4.16", {}),
        (["4.00", "4.00", "4.00", "4.05"], "3.83", {"X": {"price"}}),
        (["4.00", "4.00", "4.00", "4.05"], "3.84", {}),
        (["4.00", "4.00", "4.00"], "4.17", {}),
    ],
)
def test_outside_the_range_of_four_others(others, price, found):
    assert flagged([*beside(*others), deal(price)]) == found


@pytest.mark.parametrize("others", [["4.00"], ["4.00", "4.05"], ["4.00", "4.05", "3.95"]])
def test_a_slipped_digit_does_not_put_sound_deals_in_doubt(others):
    assert list(flagged([deal("40.00"), *beside(*others)])) == ["X"]


def test_without_a_last_value_a_wild_first_deal_shows_once_others_come():
    assert flagged([deal("4.60")], last=None) == {}
    assert list(flagged([deal("4.60"), *beside("4.00", "4.00", "4.00")], last=None)) == ["X"]


@pytest.mark.parametrize(("price", "count", "found"), [("4.06", 3, 3), ("4.05", 3, 0), ("4.06", 2, 0)])
def test_split_deals_are_taken_together(price, count, found):
    parts = [deal(price, day=15 + n, ref=f"X{n}") for n in range(count)]
    assert list(flagged([*CALM, *parts]).values()) == [{"split"}] * found


def test_sister_companies_are_one_source():
    sisters = ("Ara", "Cygnus", "Draco")
    deals = [*CALM, *(deal("4.10", f"{name} Bootes", ref=name) for name in sisters)]
    assert flagged(deals) == {}
    assert flagged(deals, groups=dict.fromkeys(sisters, "Taurus")) == {name: {"split"} for name in sisters}


@pytest.mark.parametrize(
    ("prices", "apart"),
    [
        (("4.14", "4.16"), True),
        (("3.86", "3.84"), True),
        (("4.13", "4.16"), False),
        (("3.86", "4.14"), False),
    ],
)
def test_a_whole_cell_that_leaves_the_market(prices, apart):
    found = flagged([*CALM, deal(prices[0]), deal(prices[1], "Cygnus Draco", ref="Y")])
    assert {ref for ref, tests in found.items() if "apart" in tests} == ({"X", "Y"} if apart else set())


# Beside 30,000 t, a price 4.75% off pulls by 1.19% with 10,000 t, and by 0.79% with 6,000 t.
@pytest.mark.parametrize(
    ("report", "tonnes", "pulls"),
    [("faragd-live", 10_000, True), ("faragd-live", 6000, False), ("ara-cpp", 10_000, False)],
)
def test_volume_pulls_only_a_weighted_rate(report, tonnes, pulls):
    found = flagged([*beside(*["4.00"] * 15), deal("4.19", tonnes=tonnes)], report)
    assert ("pull" in found["X"]) is pulls


@pytest.mark.parametrize(
    ("test", "case", "near_miss"),
    [
        ("volume", deal(tonnes=7501), deal(tonnes=7500)),
        ("port", deal(voyage="rotterdam ghent"), deal(voyage="amsterdam antwerp")),
        ("counterparty", deal(parties="Ara Lyra"), deal(parties="Ara CYGNUS")),
    ],
)
def test_unusual_terms_once_the_panels_habits_are_known(test, case, near_miss):
    assert (arriving(case), arriving(near_miss)) == ([test], [])
    assert arriving(case, habits=replace(HABITS, count=29)) == []


def test_affiliated_principals_but_not_a_brokers_sister():
    groups = {"ARA": "Taurus", "Bootes": "taurus"}
    assert arriving(deal(), groups=groups) == ["affiliated"]
    assert arriving(deal(parties="Ara Bootes Cygnus"), groups=groups) == []


@pytest.mark.parametrize(("seconds", "tests"), [(301, []), (300, ["late"]), (0, ["late"]), (-1, [])])
def test_the_last_five_minutes(seconds, tests):
    assert arriving(deal(), cutoffs=[NOON + timedelta(seconds=seconds)]) == tests


CONFIRMED = {"status": Status.CONFIRMED}
PAIRS = {
    "the same terms": ({}, {}, "duplicate"),
    "one names the vessel": ({}, {"vessel": "Vega"}, "duplicate"),
    "two vessels": ({"vessel": "Sirius"}, {"vessel": "Vega"}, None),
    "a repeat at another price": ({}, {"price": "4.05"}, None),
    "after a withdrawal": ({"status": Status.WITHDRAWN}, {}, None),
    "after a quote": ({"kind": Kind.BID}, {"voyage": BACK}, None),
    "the other side's price": ({}, {"parties": "Bootes Ara", "price": "4.05"}, "terms"),
    "the other side's quantity": ({}, {"parties": "Bootes Ara", "tonnes": 2500, "day": 18}, "terms"),
    "the other side, days later": ({}, {"parties": "Bootes Ara", "tonnes": 2500, "day": 19}, None),
    "the other side, all different": ({}, {"parties": "Bootes Ara", "tonnes": 2500, "price": "4.05"}, None),
    "the cargo comes back": ({}, {"voyage": BACK, "price": "4.05"}, "wash"),
    "the price comes back": ({}, {"voyage": BACK, "tonnes": 3000, "day": 20}, "wash"),
    "sold back once confirmed": (CONFIRMED, {"parties": "Bootes Ara", "price": "4.05"}, "wash"),
    "a backhaul on its own terms": ({}, {"voyage": BACK, "tonnes": 3000, "price": "4.05"}, None),
    "a backhaul of another product": ({}, {"voyage": BACK, "product": "naphtha"}, None),
    "one vessel": ({"vessel": "Vega"}, {"parties": "Cygnus Draco", "vessel": "VEGA", "day": 16}, "linked"),
    "its next voyage": ({"vessel": "Vega"}, {"parties": "Cygnus Draco", "vessel": "Vega", "day": 17}, None),
    "a relet": ({}, {"parties": "Bootes Cygnus", "price": "4.05"}, "linked"),
    "a like cargo of strangers": ({}, {"parties": "Cygnus Draco"}, None),
    "a like cargo on another day": ({}, {"parties": "Bootes Cygnus", "day": 16}, None),
}


@pytest.mark.parametrize(("first", "second", "test"), PAIRS.values(), ids=PAIRS)
def test_a_deal_beside_an_earlier_one(first, second, test):
    assert arriving(deal(**second), deal(ref="W", **first)) == ([test] if test else [])


@pytest.mark.parametrize(
    ("tonnes", "company"),
    [
        ({"Ara": [2000, 2000], "Cygnus": [4000]}, "Ara"),
        ({"Ara": [2000, 2000], "Cygnus": [2000], "Draco": [2000]}, None),
        ({"Ara": [2000], "Cygnus": [2000], "Draco": [4001]}, "Draco"),
        ({"Ara": [2000], "Cygnus": [2000], "Draco": [4000]}, None),
    ],
)
def test_dominant_is_over_half_of_the_deals_or_of_the_volume(tonnes, company):
    deals = tuple(
        deal(parties=f"{name} Bootes", tonnes=lot, day=15 + n, ref=f"{name}{n}")
        for name, lots in tonnes.items()
        for n, lot in enumerate(lots)
    )
    assert dominant(assess_rates(SHIPPED.report("ara-cpp"), Evidence(NOON.date(), deals)).entries) == company
