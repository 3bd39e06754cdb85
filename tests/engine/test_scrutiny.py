"""Each case stands beside its near miss. The limits in the comments follow docs/reference/manipulation.md."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from engine.assess import assess_rates
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.evidence import Evidence, History, Judgement, levels
from engine.fair import Level, Memory, remember
from engine.off_market import in_market
from engine.scrutiny import Habits, dominant, on_arrival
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


ARA = SHIPPED.report("ara-cpp")
CELL = ARA.find_cell("rotterdam-antwerp", "middle-distillates")
NEW_DESK = Memory()


def sure(report="ara-cpp"):
    """Every level is 4.00 beyond doubt, and the scatter is 2%. So `price` starts at 5.6%, and `apart` at 4%."""
    return Memory(dict.fromkeys(SHIPPED.report(report).cells, Level(4, 1e9)), 0.02, 1e9, Level(1, 1e9))


def day_of(deals, report=ARA, last="4.00", **more):
    history = History(levels((cell, Decimal(last)) for cell in report.cells if last))
    return Evidence(NOON.date(), tuple(deals), history, **more)


def flagged(deals, memory=None, report="ara-cpp", last="4.00", groups=None):
    """By deal, the tests that it fails."""
    memory, report, found = memory or sure(report), SHIPPED.report(report), {}
    for finding in in_market(report, day_of(deals, report, last, groups=groups or {}), memory):
        found.setdefault(finding.ref, set()).add(finding.test)
    return found


def elsewhere(price):
    """Three deals, each in a cell of its own."""
    voyages = ("rotterdam amsterdam", "ghent antwerp", "ghent rotterdam")
    return [deal(price, f"Owner{n} Trader{n}", voyage, ref=f"M{n}") for n, voyage in enumerate(voyages)]


def arriving(new, *others, habits=HABITS, groups=None, cutoffs=()):
    return [finding.test for finding in on_arrival(new, others, habits, groups or {}, cutoffs, NOON)]


PRICE = {"X": {"price"}}


@pytest.mark.parametrize(("price", "found"), [("4.23", PRICE), ("4.22", {}), ("3.78", {}), ("3.77", PRICE)])
def test_one_price_is_held_to_the_level(price, found):
    assert flagged([deal(price)]) == found


# A level that is worth 3 deals widens 5.6% by √(1 + 1/3), to 6.47%.
@pytest.mark.parametrize(("price", "found"), [("4.26", PRICE), ("4.25", {})])
def test_a_doubtful_level_widens_the_limit(price, found):
    assert flagged([deal(price)], replace(sure(), levels={CELL: Level(4, 3)})) == found


@pytest.mark.parametrize(("price", "found"), [("4.41", PRICE), ("4.39", {})])
def test_the_limit_is_never_over_a_tenth(price, found):
    assert flagged([deal(price)], NEW_DESK) == found


# Three cells up by 8% give a move of (3 × 1.08 + 0.25) / 3.25, and a level of 4.295 that is worth 3.25 deals.
# The limit is 5.6% × √(1 + 1/3.25) = 6.4%, or 4.02.
@pytest.mark.parametrize(("price", "found"), [("4.32", {}), ("4.03", {}), ("4.01", PRICE)])
def test_the_level_follows_the_whole_market(price, found):
    memory = replace(sure(), move=NEW_DESK.move)
    assert flagged([deal(price)], memory) == {}
    assert flagged([deal(price), *elsewhere("4.32")], memory) == found


def test_a_source_does_not_vouch_for_itself_on_other_routes():
    own = [replace(each, reporter="Ara") for each in elsewhere("4.44")]
    assert flagged([deal("4.44"), *elsewhere("4.44")], NEW_DESK) == {}
    assert flagged([deal("4.44"), *own], NEW_DESK).keys() == {"X", "M0", "M1", "M2"}


@pytest.mark.parametrize(
    ("others", "price", "found"),
    [
        (["3.95", "4.00", "4.00", "4.00"], "4.17", PRICE),
        (["3.95", "4.00", "4.00", "4.00"], "4.15", {}),
        (["4.00", "4.00", "4.00", "4.05"], "3.83", PRICE),
        (["4.00", "4.00", "4.00", "4.05"], "3.85", {}),
        (["4.00", "4.00", "4.00"], "4.17", {}),
    ],
)
def test_outside_the_range_of_four_others(others, price, found):
    assert flagged([*beside(*others), deal(price)]) == found


@pytest.mark.parametrize("wild", ["40.00", "0.40", "5.10"])
@pytest.mark.parametrize("others", [beside("4.00"), beside("4.00", "4.05", "3.95"), elsewhere("4.00")])
def test_a_wild_price_does_not_put_sound_deals_in_doubt(others, wild):
    assert flagged([deal(wild), *others], NEW_DESK) == PRICE


def test_without_a_last_value_a_wild_first_deal_shows_once_others_come():
    assert flagged([deal("4.60")], NEW_DESK, last=None) == {}
    assert flagged([deal("4.60"), *beside("4.00", "4.00", "4.00")], NEW_DESK, last=None) == PRICE


# Alone, a price pulls by its whole gap. Beside three others, by half of it.
@pytest.mark.parametrize(
    ("price", "count", "others", "found"),
    [
        ("4.07", 3, 0, 3),
        ("3.93", 3, 0, 3),
        ("4.05", 3, 0, 0),
        ("4.07", 2, 0, 0),
        ("4.13", 3, 3, 3),
        ("4.11", 3, 3, 0),
    ],
)
def test_split_deals_are_taken_together(price, count, others, found):
    parts = [deal(price, day=15 + n, ref=f"X{n}") for n in range(count)]
    assert list(flagged([*beside(*["4.00"] * others), *parts]).values()) == [{"split"}] * found


# With a scatter of 8%, the mean of four prices may be 0.5 × 8% / √4 = 2% off.
@pytest.mark.parametrize(("price", "found"), [("4.09", 4), ("4.07", 0)])
def test_a_scattered_market_excuses_a_small_pull(price, found):
    parts = [deal(price, day=15 + n, ref=f"X{n}") for n in range(4)]
    assert len(flagged(parts, replace(sure(), scatter=0.08))) == found


def test_sister_companies_are_one_source():
    sisters = ("Ara", "Cygnus", "Draco")
    deals = [deal("4.10", f"{name} Bootes", ref=name) for name in sisters]
    assert flagged(deals) == {}
    assert flagged(deals, groups=dict.fromkeys(sisters, "Taurus")) == {name: {"split"} for name in sisters}


# Two prices 4.5% off pull by 1.8% beside three others, and by 1.3% beside five.
@pytest.mark.parametrize(
    ("prices", "others", "apart"),
    [
        (("4.17", "4.19"), [], True),
        (("3.83", "3.81"), [], True),
        (("4.15", "4.21"), [], False),
        (("3.83", "4.17"), [], False),
        (("4.17", "4.19"), ["4.00", "4.00", "4.05"], True),
        (("4.17", "4.19"), ["4.00", "4.00", "4.00", "4.00", "4.05"], False),
    ],
)
def test_companies_that_stand_apart_together(prices, others, apart):
    found = flagged([*beside(*others), deal(prices[0]), deal(prices[1], "Cygnus Draco", ref="Y")])
    assert found == ({"X": {"apart"}, "Y": {"apart"}} if apart else {})


# Two prices 4.5% off have 8,000 t of 18,000 t, and pull by 2%. By count they pull by 1.3%.
@pytest.mark.parametrize(("report", "found"), [("faragd-live", {"X", "Y"}), ("ara-cpp", set())])
def test_volume_pulls_only_a_weighted_rate(report, found):
    pair = [deal("4.18", tonnes=4000), deal("4.18", "Cygnus Draco", tonnes=4000, ref="Y")]
    assert flagged([*beside(*["4.00"] * 5), *pair], report=report).keys() == found


def test_a_flag_gives_its_figures():
    deals = [*beside("4.00", "4.00"), deal("4.18"), deal("4.22", "Cygnus Draco", ref="Y")]
    assert {finding.text for finding in in_market(ARA, day_of(deals), sure())} == {
        "It is one of 2 deals that average 5.0% above the market's 4.00, and pull the rate by 2.5% "
        "on R'dam–Antwerp, middle distillates (ara-cpp)."
    }


def published(deals, **more):
    return assess_rates(ARA, day_of(deals, **more))


def test_a_level_gains_with_deals_and_fades_overnight():
    # The last value and three deals are worth 4, and a day later 1 / (1/4 + 1/12) = 3. Then 2.4, and 2.
    days = [published(beside("4.00", "4.00", "4.00")), published([]), published([])]
    assert [remember(days[:n]).levels[CELL].worth for n in (1, 2, 3)] == pytest.approx([3, 2.4, 2])


def test_a_level_pools_several_days():
    # The second day's move is (12/19 × 1.02 + 0.25) / (12/19 + 0.25) = 1.01433 of a level worth 12/7.
    memory = remember([published(beside("4.00")), published(beside("4.08"))])
    assert memory.levels[CELL].price == pytest.approx((12 * 4 * 1.01433 + 7 * 4.08) / 19, abs=1e-4)


def test_a_quiet_cells_level_follows_the_others():
    # Each of the three deals is worth half, beside a last value: (1.5 × 1.07 + 0.25) / 1.75 = 1.06.
    assert remember([published(elsewhere("4.28"))]).levels[CELL].price == pytest.approx(4.24)


def test_a_level_starts_again_after_a_break_or_a_judgement():
    calm = published(beside(*["4.00"] * 5))
    jump = deal("5.00", status=Status.APPROVED)
    judged = published([], judgements=(Judgement(CELL, Decimal("4.20"), "Low water"),))
    assert remember([calm, published([jump, *elsewhere("4.00")])]).levels[CELL].price == 5
    assert remember([calm, judged]).levels[CELL].price == pytest.approx(4.2)


def test_the_scatter_is_learnt_and_has_a_floor():
    # Fifteen equal prices count as 1.5%, beside the usual 2.5%.
    assert remember([published(beside(*["4.00"] * 15))]).scatter == pytest.approx(0.02)
    # Each is 10% off a level worth 0.2, which is 10% / √6 off a sure one: 1.48 × 4.082% = 6.04%.
    scatter = remember([published(beside(*["3.60", "4.40"] * 5))]).scatter
    assert scatter == pytest.approx((15 * 0.025 + 10 * 0.0604) / 25, abs=1e-4)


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
