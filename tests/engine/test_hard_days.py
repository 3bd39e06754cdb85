"""Invented days on which plain arithmetic publishes a wrong rate, read from their files."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from bot.reading.files import read_deals, read_inputs, read_previous
from bot.reading.reference_values import starting_history
from engine.assess import assess_through
from engine.assessment import Input
from engine.evidence import History
from notifiers.figures import for_operator
from tests.engine.tables import SHIPPED, Figures

HARD_DAYS = Path(__file__).parents[1] / "cases" / "hard-days"


def hard_day(case, id_, day="2026-03-02", more_inputs=()):
    report, files = (
        SHIPPED.report(id_),
        {path.stem: path.read_bytes() for path in (HARD_DAYS / case).iterdir()},
    )
    deals = read_deals(files["deals"], SHIPPED.vocabulary, report.schedule.zone).whole("deals")
    previous = read_previous(files["previous"]).whole("previous") if "previous" in files else []
    inputs = read_inputs(files["inputs"]).whole("inputs") if "inputs" in files else []
    history = starting_history(report, previous) if previous else History()
    found = assess_through(report, date.fromisoformat(day), deals, history, [*inputs, *more_inputs])
    return Figures(for_operator(report, found))


@pytest.mark.parametrize(
    ("case", "id_", "day", "expected"),
    [
        ("typo", "ara-cpp", "03-02", {"rotterdam-antwerp": "3.55", "cross-harbour": "2.55"}),
        ("tanker-typo", "tanker-dirty", "03-02", {"meg-east-270": "55.50", "cross-med-80": "100.00"}),
        ("honest-pair", "ara-cpp", "03-02", {"rotterdam-antwerp": "3.93"}),
        (
            "unrelated-tankers",
            "tanker-dirty",
            "03-02",
            {"usg-china-270": "8000000", "cross-med-80": "125.00"},
        ),
        (
            "unrelated-tankers",
            "tanker-dirty",
            "03-03",
            {"usg-china-270": "8000000", "cross-med-80": "125.00"},
        ),
        ("unrelated-tankers", "tanker-dirty", "03-04", {"usg-china-270": "8000000", "meg-east-270": "55.00"}),
        ("unrelated-tankers", "tanker-dirty", "03-05", {"usg-china-270": "8000000", "waf-ukcm-130": "85.00"}),
        ("lpg-coaster", "lpg", "03-02", {"ras-tanura-chiba": "80.00", "tees-lisbon": "108.00"}),
        ("straits", "tanker-dirty", "03-02", {"straits-northbound": "6.00", "straits-southbound": "4.00"}),
        ("held-over", "tanker-dirty", "03-06", {"cross-ukc-80": "110.00"}),
        ("held-over", "tanker-dirty", "03-09", {"cross-ukc-80": "140.00"}),
        (
            "med-premium",
            "tanker-clean",
            "03-03",
            {"cross-med-30 naphtha": "190.00", "cross-med-30": "180.00"},
        ),
        ("e10", "de-fuels", "03-03", {"north e10": "149.00", "north e10-differential": "-5.00"}),
        ("low-water-survey", "rhine-survey", "03-06", {"karlsruhe": "100.50"}),
        ("replaced-bid", "ara-dpp", "03-06", {"rotterdam-antwerp": "4.00"}),
        ("replaced-quotes", "de-ghg", "03-02", {"open-year other": "112"}),
        ("quota-year", "de-ghg", "04-15", {"open-year other": "120", "next-year other": "400"}),
        ("quota-year", "de-ghg", "04-16", {"open-year other": "400", "next-year other": None}),
        ("truckloads", "de-fuels", "03-02", {"west diesel": "130.44"}),
        ("loading-window", "de-fuels", "03-02", {"north diesel": "130.00"}),
        ("parity-dates", "de-import-parity", "03-04", {"hamburg diesel": "127.71"}),
        ("differential-dates", "de-products", "03-03", {"diesel-barge differential": "10.00"}),
    ],
)
def test_the_right_values(case, id_, day, expected):
    found = hard_day(case, id_, f"2026-{day}")
    assert {cell: found.row(cell)[0] for cell in expected} == expected


@pytest.mark.parametrize(
    ("case", "id_", "outliers"),
    [("typo", "ara-cpp", ["R45"]), ("tanker-typo", "tanker-dirty", ["R14"]), ("honest-pair", "ara-cpp", [])],
)
def test_only_the_slip_is_an_outlier(case, id_, outliers):
    assert hard_day(case, id_).outliers == outliers


def test_a_lone_part_load_moves_nothing():
    found = hard_day("lone-part-load", "rhine-cpp")
    assert (found.outliers, found.row("basel")) == (["R31"], ("18.75", "carried"))
    assert {rate["change"] for rate in found["rates"]} == {"0.00", None}


def test_new_flat_rates_leave_the_dollars_as_they_were():
    found = hard_day("new-flat-rates", "tanker-dirty", "2022-01-04")
    assert found.row("meg-east-270", "value", "change") == ("64.21", "0.00")
    assert (found.row("meg-east-270-usd")[0], found.row("usg-china-270")[0]) == ("14.52", "4850000")


def test_last_years_flat_rates_give_no_dollars():
    found = hard_day("expired-flat-rates", "tanker-dirty", "2027-02-01")
    assert found.row("meg-east-270") == ("44.00", "deals")
    assert found.row("meg-east-270-usd", "value", "missing") == (
        None,
        [f"flat.meg-east-270.{n}" for n in "123"],
    )


def test_lump_sums_are_converted_or_wait_for_their_flat_rates():
    assert list(hard_day("lump-sums", "tanker-clean").excluded.values()) == ["input"] * 5
    # At $25 a tonne, WS 100 for 38,000 t is $950,000.
    points = {
        "usg-ecuador-38": "157.89",
        "usg-japan-38": "231.58",
        "usg-rosarito-38": "200.00",
        "uswc-rosarito-38": "42.11",
        "usg-lazaro-cardenas-38": "168.42",
    }
    flats = [
        Input(date(2026, 1, 1), f"flat.{route}.{n}", Decimal(24 + n - 1))
        for route in points
        for n in (1, 2, 3)
    ]
    found = hard_day("lump-sums", "tanker-clean", more_inputs=flats)
    assert {route: found.row(route)[0] for route in points} == points


def test_the_live_index_follows_the_whole_river_at_low_water():
    found = hard_day("low-water-live", "rhine-live", "2026-03-06")
    karlsruhe, strasbourg, basel = (
        Decimal(found.row(f"ara-{town} middle-distillates")[0])
        for town in ("karlsruhe", "strasbourg", "basel")
    )
    assert 95 < karlsruhe < 105
    assert karlsruhe < strasbourg < basel
    assert karlsruhe < Decimal(found.row("ara-karlsruhe light-ends")[0])


def test_a_towns_other_ports_and_the_ara_range_count():
    found = hard_day("rhine-ports", "rhine-cpp")
    assert found.excluded == {}
    values = [found.row(town)[0] for town in ("duisburg", "cologne", "strasbourg", "basel")]
    assert values == ["15.00", "18.00", "25.00", "30.00"]


def test_every_truckload_counts():
    assert hard_day("truckloads", "de-fuels").row("west diesel", "volume", "deals") == ("412", 12)
