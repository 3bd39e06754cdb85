"""Which quotes, repeats and part loads stand, in every report that has them."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from tests.engine.market import START, TRADED, Market
from tests.engine.tables import SHIPPED

TRUCKS = ["de-fuels", "de-fuels-1115", "de-fuels-1415", "de-hvo", "de-adblue"]


def market_of(id_):
    cell = next(cell for cell, row in SHIPPED.report(id_).rows.items() if row.takes_deals)
    return Market(id_, {cell: "100"}), cell


# A snapshot has no value without deals.
@pytest.mark.parametrize("id_", [id_ for id_ in TRADED if id_ not in ("de-fuels-1115", "de-fuels-1415")])
def test_only_a_companys_latest_bid_and_offer_stand(id_):
    market, cell = market_of(id_)

    def value(kind, *quotes):
        found = market.preview(*(market.quote(kind, cell, *quote.split()) for quote in quotes))
        return found.rate(cell).value, found.reasons

    assert value("bid", "115 A", "105 A") == (105, ["replaced"])
    assert value("offer", "85 A", "95 A") == (95, ["replaced"])
    assert value("bid", "115 A", "105 B") == (115, [])
    assert value("bid", "115 A", "105 A", "115 A") == (115, ["replaced"] * 2)  # a return is no duplicate


@pytest.mark.parametrize("id_", ["ara-cpp", "ara-dpp", "rhine-cpp", "de-ghg"])
def test_a_quote_ends_when_its_last_loading_day_has_passed(id_):
    market, cell = market_of(id_)
    yesterday = market.day - timedelta(days=1)
    passed = market.preview(market.quote("bid", cell, 110, load_date=yesterday))
    assert (passed.rate(cell).value, passed.reasons) == (100, ["laycan"])
    open_ = market.preview(market.quote("bid", cell, 110, load_date=yesterday, load_until=market.day))
    assert open_.rate(cell).value == 110


@pytest.mark.parametrize("id_", TRUCKS)
@pytest.mark.parametrize(("sides", "loads", "confirmed"), [("AAA", 3, 0), ("AAAB", 3, 1), ("ABBAB", 3, 2)])
def test_trucks_repeat_and_the_other_sides_reports_match_one_for_one(id_, sides, loads, confirmed):
    market, cell = market_of(id_)
    found = market.preview(*(market.word(cell, 100, {"A": "A B", "B": "B A"}[side]) for side in sides))
    assert (found.rate(cell).deals, found.reasons) == (loads, ["duplicate"] * (len(sides) - loads))
    assert sum(entry.status == "confirmed" for entry in found.assessment.entries) == confirmed


@pytest.mark.parametrize("id_", ["ara-cpp", "rhine-survey", "tanker-dirty"])
def test_a_barge_or_ship_does_not_repeat(id_):
    market, cell = market_of(id_)
    assert market.preview(market.word(cell, 100, "A B"), market.word(cell, 100, "A B")).reasons == [
        "duplicate"
    ]


@pytest.mark.parametrize("id_", TRUCKS)
def test_a_trucks_loading_window_must_end_within_28_days(id_):
    market, cell = market_of(id_)
    deals = [market.deal(cell, 100, load_until=market.day + timedelta(days=days)) for days in (28, 29)]
    assert [market.preview(deal).reasons for deal in deals] == [[], ["laycan"]]


@pytest.mark.parametrize(
    ("kaub", "tonnes", "reasons"),
    [
        ("149", 600, []),
        ("-3", 600, []),
        ("150", 600, ["volume"]),
        (None, 600, ["volume"]),
        ("60", 2501, ["volume"]),
    ],
)
def test_low_water_lifts_the_minimum_size_only(kaub, tonnes, reasons):
    market = Market("rhine-survey", inputs={"water.kaub": kaub} if kaub else {})
    assert market.preview(market.deal("karlsruhe", 30, quantity=Decimal(tonnes))).reasons == reasons


@pytest.mark.parametrize("id_", ["rhine-cpp", "rhine-survey", "rhine-live"])
def test_a_whole_river_that_jumps_is_published_at_once(id_):
    towns = [f"ara-{town}" if id_ == "rhine-live" else town for town in ("duisburg", "cologne", "karlsruhe")]
    market = Market(id_, dict(zip(towns, (10, 12, 20), strict=True)))
    found = market.preview(market.deal(towns[0], 16), market.deal(towns[1], "19.20"))
    assert found.values(*towns) == "16.00 19.20 32.00"


@pytest.mark.parametrize(
    ("id_", "route"),
    [
        ("tanker-dirty", "meg-east-270"),
        ("tanker-dirty", "cross-med-80"),
        ("tanker-dirty", "caribbean-usg-70"),
        ("tanker-clean", "meg-japan-55"),
        ("tanker-clean", "ukc-usac-37"),
        ("tanker-clean", "usac-ukc-38"),
        ("petcoke", "jubail-kandla"),
        ("petcoke", "usg-ara"),
        ("lpg", "ras-tanura-chiba"),
    ],
)
def test_a_fixture_held_over_a_weekend_is_tested_from_the_day_of_its_report(id_, route):
    friday = START + timedelta(days=4)
    market = Market(id_, day=friday)
    soonest = market.deal(route, 100)
    late = replace(soonest, reported_at=market.report.close_of(route, friday) + timedelta(minutes=1))
    too_soon = replace(late, terms=replace(late.terms, load_date=late.terms.load_date - timedelta(days=1)))
    assert market.publish(late).values(route) == "None"
    assert market.preview(late).values(route) == "100.00"
    assert market.preview(too_soon).reasons == ["laycan"]
    # Reported on Monday itself, the same loading date is three days too near.
    assert market.preview(market.deal(route, 100, load_date=late.terms.load_date)).reasons == ["laycan"]
