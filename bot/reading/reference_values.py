"""Previous levels and inputs, checked against the reports that will use them."""

from collections.abc import Sequence
from dataclasses import replace

from bot.reading.files import Level
from engine.assessment import Input
from engine.catalogue import Catalogue
from engine.errors import BadInput
from engine.evidence import History, levels
from engine.report import EXCHANGE_RATES, Cell, Report
from engine.vocabulary import fold


def known_inputs(catalogue: Catalogue, items: Sequence[Input]) -> list[Input]:
    """The inputs, with each series spelt as the reports spell it: "Water Kaub" would never be found."""
    series = {fold(name): name for report in catalogue.reports.values() for name in report.series}
    known = [replace(item, series=series.get(fold(item.series), item.series)) for item in items]
    for item in known:
        if item.series in EXCHANGE_RATES and item.value <= 0:
            raise BadInput(f"{item.series} is {item.value} on {item.day}. An exchange rate is above zero.")
    return known


def starting_history(report: Report, rows: Sequence[Level]) -> History:
    found: dict[Cell, Level] = {}
    for row in rows:
        try:
            cell = report.find_cell(row.route, row.product)
        except BadInput as error:
            raise BadInput(f"Row {row.line} of the previous levels: {error}") from None
        if row.value <= 0 and not report.is_derived(cell):
            raise BadInput(
                f"Row {row.line} of the previous levels: a rate is above zero, and {row.value} is not."
            )
        if (first := found.setdefault(cell, row)).value != row.value:
            raise BadInput(
                f"Rows {first.line} and {row.line} of the previous levels differ. Keep one of them."
            )
    units = levels((cell, report.rows[cell].unit) for cell in found)
    return History(levels((cell, row.value) for cell, row in found.items()), units=units)
