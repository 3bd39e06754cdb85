"""Plain means of published values: period averages, and four weeks' statistics."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from engine.assessment import PeriodAverage, Statistics
from engine.exact import rounded
from engine.history import PastDay
from engine.report import Cell, Report
from engine.rules import Period

# The days of the month on which each kind of period starts.
STARTS = {"10-day": (1, 11, 21), "half-month": (1, 16), "month": (1,), "month-to-date": (1,)}
FOUR_WEEKS = timedelta(days=27)  # before the day itself


def span(period: Period, day: date) -> tuple[date, date]:
    """The first and last day of the period that a day falls in."""
    if period == "week":
        monday = day - timedelta(days=day.weekday())
        return monday, monday + timedelta(days=6)
    first = max(start for start in STARTS[period] if start <= day.day)
    last = min((s - 1 for s in STARTS[period] if s > day.day), default=monthrange(day.year, day.month)[1])
    return day.replace(day=first), day if period == "month-to-date" else day.replace(day=last)


def averages(report: Report, days: Sequence[PastDay]) -> Iterator[PeriodAverage]:
    """The averages that are due on the last of the days. Each comes on its period's last publication day."""
    today = days[-1].day
    for period in (*report.shows.averages, *report.shows.repeats):
        first, last = span(period, today)
        if report.schedule.after(today) <= last:
            continue
        start = today if period in report.shows.repeats else first
        for figure in ("value", *days[-1].ranges):
            for cell, values in values_since(report, days, start, figure):
                yield PeriodAverage(period, first, cell, _mean(report, cell, values), len(values), figure)


def statistics(report: Report, days: Sequence[PastDay]) -> Iterator[Statistics]:
    if report.shows.four_week_statistics:
        for cell, values in values_since(report, days, days[-1].day - FOUR_WEEKS):
            yield Statistics(cell, min(values), _mean(report, cell, values), max(values), len(values))


def values_since(
    report: Report, days: Sequence[PastDay], first: date, figure: str = "value"
) -> Iterator[tuple[Cell, list[Decimal]]]:
    tables = [
        past.values if figure == "value" else past.ranges.get(figure, {})
        for past in days
        if past.day >= first
    ]
    for cell in report.cells:
        published = (table.get(cell.route, {}).get(cell.product) for table in tables)
        if values := [value for value in published if value is not None]:
            yield cell, values


def _mean(report: Report, cell: Cell, values: Sequence[Decimal]) -> Decimal:
    return rounded(Fraction(sum(values)) / len(values), report.rows[cell].step)
