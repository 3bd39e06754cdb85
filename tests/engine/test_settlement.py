"""The untidy periods and units of a contract's price. All figures are invented."""

from datetime import date
from decimal import Decimal

import pytest

from engine.assessment import Basis
from engine.catalogue import catalogue
from engine.errors import BadInput
from engine.report import Cell
from engine.settlement import Around, Calendar, Contract, Gap, Span, Value, settle

GASOIL = "ara-cpp/rotterdam-antwerp/middle-distillates"
day = date.fromisoformat


def priced(code, period, values, awaited="2026-01-02", units=(), confirmed=(), **terms):
    """The values are imported ones, by day."""
    id_, *cell = code.split("/")
    report, cell = catalogue().report(id_), Cell(*cell)
    series = [
        Value(day(d), 1, Decimal(value), dict(units).get(d, report.rows[cell].unit), Basis.IMPORTED)
        for d, value in values.items()
    ]
    known = [day(d) for d in values]
    calendar = Calendar(known, day(awaited), day(awaited), lambda _: report, {*known, *map(day, confirmed)})
    return settle(Contract(id_, cell, period, **terms), report, calendar.days(period), series)


def span(first, last):
    return Span(day(first), day(last))


def test_a_half_goes_up_and_the_total_follows_from_the_price_that_is_shown():
    days = ("06", "07", "08", "09", "10", "13", "14", "15")
    values = {f"2025-01-{d}": "3.00" for d in days} | {"2025-01-15": "3.01"}
    terms = {"premium": Decimal("-0.25"), "quantity": Decimal(2550)}
    found = priced(GASOIL, span("2025-01-06", "2025-01-15"), values, **terms)
    # 24.01 / 8 = 3.00125, and 2.7513 × 2,550 = 7,015.815.
    assert [str(x) for x in (found.average, found.price, found.total)] == ["3.0013", "2.7513", "7015.82"]


@pytest.mark.parametrize(
    ("confirmed", "gap", "mean"), [((), Gap.UNRECORDED, "3.5000"), (("2025-01-08",), Gap.CLOSED, "5.0000")]
)
def test_a_day_that_an_imported_history_skips_is_not_final_until_it_is_confirmed(confirmed, gap, mean):
    values = {"2025-01-06": "3", "2025-01-07": "4", "2025-01-09": "8"}
    found = priced(GASOIL, Around(day("2025-01-07"), 3), values, confirmed=confirmed)
    assert (found.gaps, str(found.average)) == ({day("2025-01-08"): gap}, mean)
    assert found.final == bool(confirmed)


def test_a_weekly_report_counts_its_own_publications():
    # Good Friday's came out on the Thursday.
    values = {"2025-04-04": "9", "2025-04-11": "4", "2025-04-17": "5", "2025-04-25": "7"}
    found = priced("ara-dpp/cross-harbour/dirty", Around(day("2025-04-14"), 3), values, "2025-05-02")
    assert (str(found.average), found.final, found.gaps) == ("5.3333", True, {})
    assert priced("ara-dpp/cross-harbour/dirty", Span.month(2025, 4), values, "2025-05-02").final


@pytest.mark.parametrize(
    ("code", "units", "why"),
    [
        (GASOIL, {"2024-12-31": "USD/t"}, "from USD/t to EUR/t on 2025-01-02"),
        ("tanker-dirty/meg-east-270/dirty", {}, "different flat rates.*name meg-east-270-usd dirty"),
    ],
)
def test_values_that_mean_different_things_have_no_mean_even_before_they_are_published(code, units, why):
    for values in ({"2024-12-31": "50", "2025-01-02": "55"}, {"2024-12-31": "50"}):
        awaited = "2025-01-03" if len(values) == 2 else "2025-01-02"
        with pytest.raises(BadInput, match=why):
            priced(code, span("2024-12-31", "2025-01-02"), values, awaited, units)


def test_two_compliance_years_have_no_mean():
    with pytest.raises(BadInput, match="compliance year"):
        priced("de-ghg/open-year/conventional", span("2025-01-01", "2025-12-31"), {}, "2025-01-02")


@pytest.mark.parametrize(
    ("unit", "measure", "outcome"),
    [
        ("EUR/100l", "", "16000.00"),
        ("EUR/100l", "l", "16.00"),
        ("USD/day", "days", "1600.00"),
        ("EUR/100l", "t", "give the quantity in m³, and not in t"),
        ("USD/day", "t", "give the quantity in day"),
        ("USD", "t", "lump sum"),
        ("WS", "t", "no sum of money"),
    ],
)
def test_a_quantity_must_be_in_the_rates_measure(unit, measure, outcome):
    terms = {"units": {"2025-01-06": unit}, "quantity": Decimal(32), "measure": measure}
    try:
        said = priced(GASOIL, Around(day("2025-01-06"), 1), {"2025-01-06": "50"}, **terms).total
    except BadInput as refusal:
        said = refusal
    assert str(said) == outcome if outcome[0].isdigit() else outcome in str(said)
