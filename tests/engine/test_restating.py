"""Last values that change their meaning: new flat rates, a new quota year, another unit. And prices of one day."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from engine.assessment import Input
from engine.deal import Unit
from tests.engine.fuels.market import deal, row, through
from tests.engine.market import Market

VLCC, DOLLARS = "meg-east-270", "meg-east-270-usd"


def flats(route, amount, count=3):
    return {f"flat.{route}.{n + 1}": amount for n in range(count)}


def old_year(id_, last, inputs):
    """A market that has published the last day of 2025."""
    market = Market(id_, last, day=date(2025, 12, 31), inputs=inputs)
    market.publish()
    market.inputs = {}
    return market


def test_new_flat_rates_rebase_the_last_value_once_and_a_deal_is_measured_from_it():
    market = old_year("tanker-dirty", {VLCC: "100"}, flats(VLCC, 20))
    market.inputs = flats(VLCC, 32)
    traded = market.preview(market.deal(VLCC, 65))  # far from 100, and near 62.50
    assert (traded.values(VLCC), traded.rate(VLCC).change) == ("65.00", Decimal("2.50"))
    days = [market.publish(), market.publish()]
    assert [day.values(VLCC, DOLLARS) for day in days] == ["62.50 20.00"] * 2
    assert "WS 100.00, is rebased to WS 62.50, which is worth the same dollars" in days[0].explained(VLCC)
    assert days[1].assessment.restated == ()


def test_flat_rates_that_come_late_rebase_only_what_has_not_moved_since():
    other = "cross-med-80"
    market = old_year("tanker-dirty", {VLCC: "100", other: "100"}, flats(VLCC, 20) | flats(other, 20))
    assert market.publish(market.deal(other, 82)).values(VLCC, DOLLARS) == "100.00 None"
    market.wait(3)
    market.inputs = flats(VLCC, 25) | flats(other, 25)
    assert market.publish().values(VLCC, DOLLARS, other, f"{other}-usd") == "80.00 20.00 82.00 20.50"


def test_a_flat_rate_corrected_within_its_year_rebases_nothing():
    market = Market("tanker-dirty", {VLCC: "100"}, inputs=flats(VLCC, 20))
    market.publish()
    market.inputs = flats(VLCC, 25)
    assert market.publish().values(VLCC, DOLLARS) == "100.00 25.00"


def test_a_premium_is_rebased_with_its_base():
    rows = ("cross-med-30 clean", "cross-med-30 jet", "med-premium jet")
    market = old_year("tanker-clean", {rows[0]: "150", rows[1]: "160"}, flats("cross-med-30", 8))
    market.inputs = flats("cross-med-30", 10)
    found = market.publish()
    assert (found.values(*rows), found.rate(rows[2]).change) == ("120.00 128.00 8.00", 0)


@pytest.mark.parametrize(
    ("id_", "route", "count", "dollars"),
    [("tanker-dirty", VLCC, 3, 5_940_000), ("tanker-clean", "meg-singapore-55", 2, 1_210_000)],
)
def test_a_lump_sum_becomes_points_before_it_is_tested(id_, route, count, dollars):
    market = Market(id_, {route: "100"}, inputs=flats(route, 20, count))  # so $22 a tonne is WS 110

    def lump_sum(amount):
        fixture = market.deal(route, amount)
        options = (replace(fixture.terms.options[0], unit=Unit.USD),)
        return market.preview(replace(fixture, terms=replace(fixture.terms, options=options)))

    assert (lump_sum(dollars).values(route), lump_sum(dollars * 10).set_aside) == ("110.00", [1100])
    market.inputs = {}
    assert lump_sum(dollars).reasons == ["input"]


def test_an_estimated_lump_sum_is_rounded_to_a_thousand_dollars():
    market = Market("tanker-dirty", {"usg-china-270": "8000000", "caribbean-china-270": "7000000"})
    found = market.preview(market.deal("usg-china-270", 8_100_000))
    assert found.values("caribbean-china-270") == "7088000"  # 7,087,500


@pytest.mark.parametrize("group", ["conventional", "other", "uer"])
@pytest.mark.parametrize("last_day", [date(2026, 4, 15), date(2028, 4, 13)])  # in 2028, Easter follows
def test_the_quota_rows_roll_once_when_a_year_closes(group, last_day):
    rows, year = (f"open-year {group}", f"next-year {group}"), last_day.year
    market = Market("de-ghg", dict(zip(rows, (120, 400), strict=True)), day=last_day)
    days = [
        market.publish(market.deal(rows[0], 118)),
        market.publish(market.deal(rows[0], 410)),
        market.publish(),
        market.publish(market.deal(rows[1], 600)),
    ]
    assert [day.values(*rows) for day in days] == ["118 400", "410 None", "410 None", "410 600"]
    assert [day.rate(rows[0]).change for day in days] == [-2, 10, 0, 0]
    assert [[day.rate(each).year for each in rows] for day in days[:2]] == [
        [year - 1, year],
        [year, year + 1],
    ]
    assert f"priced {year - 1} until now. It now prices {year}, whose last value is 400." in days[
        1
    ].explained(rows[0])


def test_a_change_of_unit_starts_the_rate_afresh():
    market = Market("ara-cpp", {"cross-harbour": "3", "ghent-antwerp": "4"})
    market.publish()
    market.report = Market("ara-cpp", own='unit = "USD/t"').report
    found = market.publish(market.deal("cross-harbour", 9))
    assert (found.values("cross-harbour", "ghent-antwerp"), found.rate("cross-harbour").change) == (
        "9.00 None",
        None,
    )
    assert [average.value for average in found.assessment.averages] == [9]
    assert "4.00 EUR/t, is not used, because the rate is now in USD/t." in found.explained("ghent-antwerp")
    assert market.publish().values("cross-harbour", "ghent-antwerp") == "9.00 None"


def march(day):
    return date(2026, 3, day)


def dated(*lines):
    """Each line is a day of March, a series and its value."""
    return [Input(march(int(day)), series, Decimal(value)) for day, series, value in map(str.split, lines)]


@pytest.mark.parametrize("route", ["diesel-cif-hamburg", "heating-oil-barge"])
def test_a_products_differential_waits_for_both_prices_of_a_day(route):
    inputs = dated(f"2 price.{route} 710", "2 ice.gasoil.settlement 700", "3 ice.gasoil.settlement 760")
    inputs += dated(f"4 price.{route} 785", "5 ice.gasoil.settlement 770", f"5 price.{route} 782")
    days = [through("de-products", day=march(day), inputs=inputs) for day in (2, 3, 4, 5)]
    assert [row(day, f"{route} differential") for day in days] == ["10.00", "10.00", "10.00", "12.00"]
    assert "those of 2026-03-02, the latest day that has them all." in row(
        days[2], f"{route} differential", "working"
    )


def test_prices_that_share_no_day_give_no_differential():
    inputs = dated("2 price.diesel-barge 710", "3 ice.gasoil.settlement 760")
    found = through("de-products", day=march(3), inputs=inputs)
    assert (row(found, "diesel-barge differential"), row(found, "diesel-barge price")) == ("None", "710.00")
    assert "price.diesel-barge" in found.missing_inputs


def test_hvo_is_compared_with_the_fob_price_of_its_own_day():
    inputs = dated(
        "2 density.hvo 0.8", "2 EURUSD 1.10", "2 price.hvo-class-2 2000", "4 price.hvo-class-2 2100"
    )
    deals = [deal(160, product="hvo", day=march(2)), deal(168, product="hvo", day=march(3))]
    days = [through("de-hvo", *deals, day=march(day), inputs=inputs) for day in (2, 3, 4)]
    # 160 for 100 litres is 2,000 EUR/t, or $2,200. 168 is $2,310.
    assert [row(day, "north hvo-differential") for day in days] == ["200.00", "200.00", "210.00"]


@pytest.mark.parametrize(
    ("group", "barge", "future", "expected"),
    [
        ("gasoline", "eurobob-oxy", "brent", "60.40"),  # 770 / 700 × 800 / 1.10 × 0.0755
        ("diesel", "diesel-barge", "gasoil", "66.83"),  # (770 − 700 + 800) / 1.10 × 0.0845
        ("heating-oil", "heating-oil-barge", "gasoil", "66.83"),
    ],
)
def test_parity_adds_the_latest_differential_of_one_day_to_todays_futures(group, barge, future, expected):
    charges = [f"de.{name}.{group}" for name in ("energy-tax", "co2-tax", "reserve-fee", "bio", "ghg")]
    inputs = dated(*(f"2 {series} 0" for series in (*charges, "handling.hamburg", "margin.hamburg")))
    inputs += dated(
        f"2 price.{barge} 770", f"2 ice.{future}.settlement 700", f"3 ice.{future}.settlement 790"
    )
    inputs += dated(f"4 ice.{future} 800", "4 EURUSD 1.10")
    assert row(through("de-import-parity", day=march(4), inputs=inputs), f"hamburg {group}") == expected
