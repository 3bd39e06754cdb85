"""Every assessment of the methodology has a row, with its size, loading window, unit and close."""

from decimal import Decimal

import pytest

from engine.checks import mistakes
from tests.engine.ocean.fixtures import LISTED, SHIPPED, Listed, at, published

COUNTS = {
    "tanker-dirty": 61,
    "tanker-clean": 68,
    "dry-bulk": 21,
    "coal-americas": 10,
    "petcoke": 8,
    "fertiliser": 37,
    "lpg": 11,
    "bunkers": 26,
}
# 17:00 in January, in UTC.
CLOSES = {"asia": "09:00", "europe": "17:00", "americas": "23:00"}


@pytest.mark.parametrize(("id_", "count"), COUNTS.items())
def test_a_report_has_the_rows_of_the_source(id_: str, count: int) -> None:
    report = SHIPPED.report(id_)
    assert mistakes(report, SHIPPED.vocabulary) == []
    # The source counts a rate together with its conversion and its differential.
    assert sum(not cell.route.endswith(("-usd", "-diff")) for cell in report.cells) == count
    listed = [report.find_cell(*row.cell.split()) for row in LISTED if row.report == id_]
    assert sorted(listed) == sorted(cell for cell, row in report.rows.items() if row.takes_deals)


@pytest.mark.parametrize("row", LISTED, ids=lambda row: f"{row.report} {row.cell}")
def test_fixtures_inside_a_rows_terms_make_its_rate(row: Listed) -> None:
    sizes = row.tonnes or (Decimal(3000), Decimal(200_000))
    least, most = sizes if len(sizes) == 2 else (sizes[0] * Decimal("0.9"), sizes[0] * Decimal("1.1"))
    first, last = row.days or (0, 120)
    inside = [row.fixture("100", least, first), row.fixture("101", most, last)]
    too = [row.fixture("500", least - 1), row.fixture("500", most + 1)] if row.tonnes else []
    too += [row.fixture("500", ahead=first - 1), row.fixture("500", ahead=last + 1)] if row.days else []

    found = published(row.report, *inside, *too, day=row.day)

    report = SHIPPED.report(row.report)
    cell = report.find_cell(*row.cell.split())
    assert [e.ref for e in found.assessment.entries if e.cell == cell] == [deal.ref for deal in inside]
    assert found[row.cell] == ("101" if row.unit in ("USD", "USD/day") else "100.50")
    assert found.assessment.rate(cell).unit == row.unit
    assert report.close_of(row.route, row.day) == at(CLOSES[row.region], row.day)


@pytest.mark.parametrize("id_", [id_ for id_ in COUNTS if id_ != "bunkers"])
def test_no_region_closes_after_its_report(id_: str) -> None:
    report = SHIPPED.report(id_)
    assert report.schedule.cutoff_on(at("00:00").date()) == at(CLOSES["americas"])
    assert report.survey


@pytest.mark.parametrize("id_", COUNTS)
def test_a_name_finds_its_assessed_row_and_not_the_conversion(id_: str) -> None:
    report = SHIPPED.report(id_)
    names = [(report.route[cell.route].name, cell.product, row.unit) for cell, row in report.rows.items()]
    assert len(set(names)) == len(names)
    if id_.startswith("tanker"):
        for cell in (cell for cell, row in report.rows.items() if row.takes_deals):
            assert report.find_cell(report.route[cell.route].name, cell.product) == cell
