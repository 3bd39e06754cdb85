"""The derived rows. Every expected figure was worked out apart from the engine."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

from bot.reading.files import read_inputs
from engine.assessment import Input
from engine.deal import Deal
from tests.engine.ocean.fixtures import LISTED, SHIPPED, Listed, confirmed, fixture, published, vlcc

BUNKERS = {
    "bunker.fujairah.380": "410.50",
    "bunker.singapore.380": "425.25",
    "bunker.rotterdam.380": "360",
    "bunker.houston.380": "380",
    "bunker.houston.mgo": "650",
}
VOYAGES = {
    f"houston-{port}-equivalent.{name}": figure
    for port, figures in {
        "chiba": "9700 9650 400 600000",
        "flushing": "5300 5280 900 110000",
        "bahia-blanca": "6900 6880 350 140000",
    }.items()
    for name, figure in zip(
        ("laden-miles", "ballast-miles", "eca-miles", "port-fees"), figures.split(), strict=True
    )
}
# They average 45.125, and the formulas must start from the published 45.13.
VLGCS = [fixture("LPG/Ras Tanura/Chiba", 44_000, f"{rate} USD/t", 20) for rate in ("45", "45.25")]


def flats(route: str, figures: str) -> dict[str, str]:
    return {f"flat.{route}.{n}": figure for n, figure in enumerate(figures.split(), 1)}


@pytest.mark.parametrize(
    "row", [row for row in LISTED if row.unit in ("WS", "USD")], ids=lambda row: f"{row.report} {row.cell}"
)
def test_every_tanker_rate_is_also_in_dollars_a_tonne(row: Listed) -> None:
    amount = "57.5" if row.unit == "WS" else "1234567"
    found = published(row.report, row.fixture(amount), inputs=flats(row.route, "18.11 19.07 21.40"))
    if row.unit == "USD":
        expected = str((Decimal(amount) / row.tonnes[0]).quantize(Decimal("0.01"), ROUND_HALF_UP))
    else:
        # 0.575 × 18.59 = 10.68925 over two flat rates, and 0.575 × 58.58 / 3 = 11.2278… over three.
        expected = "10.69" if row.route == "meg-singapore-55" else "11.23"
    assert found[row.cell.replace(row.route, f"{row.route}-usd")] == expected


def test_half_a_cent_rounds_up_though_the_mean_flat_rate_never_ends() -> None:
    # 0.45 × 60.10 / 3 = 9.015
    found = published("tanker-dirty", vlcc("45"), inputs=flats("meg-east-270", "20 20 20.10"))
    assert found["meg-east-270-usd"] == "9.02"


def test_without_all_its_flat_rates_a_row_shows_worldscale_alone_and_names_them() -> None:
    found = published("tanker-dirty", vlcc("55"), inputs=flats("meg-east-270", "20"))
    assert (found["meg-east-270"], found["meg-east-270-usd"]) == ("55.00", None)
    assert found.missing("meg-east-270-usd") == ("flat.meg-east-270.2", "flat.meg-east-270.3")


@pytest.mark.parametrize(
    ("row", "base"),
    [
        (row, next(base for base in LISTED if base.route == f"{row.route.split('-')[0]}-{country}-38"))
        for row in LISTED
        for port, country in [
            ("quintero", "chile"),
            ("caldera", "chile"),
            ("mejill", "chile"),
            ("callao", "peru"),
        ]
        if port in row.route
    ],
    ids=lambda row: row.route,
)
def test_a_port_differential_is_published_and_kept_when_only_its_base_trades(
    row: Listed, base: Listed
) -> None:
    found = published("tanker-clean", base.fixture("1400000"), row.fixture("1325000"))
    assert found[f"{row.route}-diff"] == "-75000"
    last = {base.route: "1400000", row.route: "1325000"}
    found = published("tanker-clean", base.fixture("1500000"), last=last)
    assert (found[row.route], found[f"{row.route}-diff"]) == ("1425000", "-75000")


@pytest.mark.parametrize("grade", ["naphtha", "mogas", "jet"])
def test_a_mediterranean_premium_is_in_points_over_gasoil(grade: str) -> None:
    def cross(cargo: str, points: str) -> Deal:
        return fixture(f"{cargo}/Augusta/Fos", 30_000, f"{points} WS", 12)

    found = published("tanker-clean", cross("gasoil", "150"), cross(grade, "157.5"))
    assert (found["cross-med-30 clean"], found[f"med-premium {grade}"]) == ("150.00", "7.50")

    last = {"cross-med-30 clean": "150", f"cross-med-30 {grade}": "157.5"}
    last |= {"med-ukc-30 clean": "160", f"med-ukc-30 {grade}": "165"}
    found = published("tanker-clean", confirmed(cross("diesel", "180")), last=last)
    assert (found[f"cross-med-30 {grade}"], found[f"med-premium {grade}"]) == ("187.50", "7.50")
    assert (found["med-ukc-30 clean"], found[f"med-ukc-30 {grade}"]) == ("192.00", "197.00")


def test_walvis_bay_and_durban_take_another_rows_worldscale() -> None:
    deals = (
        fixture("gasoline/Amsterdam/Lagos", 37_000, "172.5 WS", 10),
        fixture("diesel/Jubail/Mombasa", 35_000, "190 WS", 10),
    )
    inputs = flats("ara-walvis-bay", "17 17.30 17.45") | flats("ara-durban", "21 21.20 21.55")
    inputs |= flats("meg-walvis-bay", "16.10 16.40 17") | flats("meg-durban", "12 12.50 13.10")
    found = published("tanker-clean", *deals, inputs=inputs | {"discount.meg-durban": "7.5"})
    assert found["ara-walvis-bay"] == "29.76"  # 1.725 × 17.25
    assert found["ara-durban"] == "36.66"  # 1.725 × 21.25
    assert found["meg-walvis-bay"] == "31.35"  # 1.9 × 16.5
    assert found["meg-durban"] == "22.87"  # 1.825 × 37.6 / 3
    assert published("tanker-clean", *deals, inputs=inputs).missing("meg-durban") == ("discount.meg-durban",)


def test_earnings_and_the_houston_rates_that_match_them() -> None:
    found = published("lpg", *VLGCS, inputs=BUNKERS | VOYAGES)
    assert found["ras-tanura-chiba"] == "45.13"
    assert found["ras-tanura-chiba-tce-day"] == "31298"  # 31,297.696
    assert found["ras-tanura-chiba-tce-month"] == "951972"  # the rounded day would give 951,981
    assert found["houston-chiba-equivalent"] == "71.08"
    assert found["houston-flushing-equivalent"] == "36.25"
    assert found["houston-bahia-blanca-equivalent"] == "44.87"


def test_a_missing_fuel_empties_only_the_rows_that_burn_it() -> None:
    inputs = {series: value for series, value in (BUNKERS | VOYAGES).items() if "rotterdam" not in series}
    found = published("lpg", *VLGCS, inputs=inputs)
    assert (found["houston-flushing-equivalent"], found["houston-chiba-equivalent"]) == (None, "71.08")
    assert found.missing("houston-flushing-equivalent") == ("bunker.rotterdam.380",)


def test_lpg_takes_houston_fuel_of_the_day_before_and_republishes_todays_freight() -> None:
    today = {"bunker.houston.380": 900, "bunker.houston.mgo": 900}
    today |= {"lpg.houston-chiba": 81, "lpg.houston-flushing": 42, "lpg.houston-ec-mexico": 23}
    dated = tuple(Input(date(2025, 1, 16), series, Decimal(value)) for series, value in today.items())
    found = published("lpg", *VLGCS, inputs=BUNKERS | VOYAGES, dated=dated)
    assert found["houston-bahia-blanca-equivalent"] == "44.87"
    assert [found[f"houston-{to}"] for to in ("chiba", "flushing", "ec-mexico")] == [
        "81.00",
        "42.00",
        "23.00",
    ]


def test_bunkers_repeat_their_inputs_and_the_us_ones_are_fridays_on_a_monday() -> None:
    grades = dict.fromkeys(("fujairah", "south-korea", "antwerp", "rotterdam"), "380 180 mgo")
    american = dict.fromkeys(("los-angeles", "seattle", "houston", "new-york"), "380 180")
    grades |= {"singapore": "500 380 180 lsfo mgo-1 mgo"} | american
    cells = [(port, grade) for port, listed in grades.items() for grade in listed.split()]
    dated = tuple(
        Input(date(2025, 1, day), f"bunker.{port}.{grade}", Decimal(f"{400 + n}.{day}"))
        for n, (port, grade) in enumerate(cells)
        for day in (10, 13)
    )
    found = published("bunkers", day=date(2025, 1, 13), dated=dated)
    assert [found[f"{port} {grade}"] for port, grade in cells] == [
        f"{400 + n}.{10 if port in american else 13}" for n, (port, _) in enumerate(cells)
    ]


def test_the_sample_inputs_are_all_used_and_fill_lpg_and_bunkers() -> None:
    samples = read_inputs((Path(__file__).parents[3] / "examples/ocean-inputs.csv").read_bytes()).whole(
        "inputs"
    )
    assert {item.series for item in samples} <= {s for r in SHIPPED.reports.values() for s in r.series}
    for id_ in ("lpg", "bunkers"):
        assert published(id_, day=date(2026, 12, 16), dated=tuple(samples)).assessment.missing_inputs == ()
