"""What the subscribers' pages show. Nothing here touches a company, a vessel or a deal's reference."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from fastapi import Response

from bot.desk.desk import Desk
from bot.desk.subscribers import averages, subscriptions
from bot.views import average_cards
from bot.web import charts
from bot.web.readers import Visit
from engine.assessment import Assessment, Basis
from engine.errors import BadInput
from engine.report import Cell, Report
from engine.settlement import Contract, Settlement, Span
from notifiers import letters, posts, tables
from notifiers.documents import content
from notifiers.edition import edition
from notifiers.method_summary import method
from storage import history, publications
from storage.history import Point
from storage.publications import Publication

SPANS = {"1m": ("1 month", 31), "3m": ("3 months", 92), "1y": ("1 year", 366), "5y": ("5 years", 1827)}
MOST_ROWS = 300  # of a history's table. The download has them all
MONTHS = 6
FEATURED = 4  # rates on a report's card


def index(visit: Visit) -> Response:
    desk, cards = visit.desk, []
    for id_ in subscriptions.entitled(desk, desk.person):
        report, day = desk.sitting(id_).report, _last_day(desk, id_, date.max)
        today = history.points(desk.tx, id_, None, day, day) if day else []
        featured = sorted(today, key=lambda point: (-point.volume, -point.deals))[:FEATURED]
        since = (day or desk.today) - timedelta(days=SPANS["3m"][1])
        recent = history.points(desk.tx, id_, [p.cell for p in featured], since) if featured else []
        cards.append((report, day, featured, _trends(report, recent)))
    return visit.page("reports.html", cards=cards, name_of=content.name_of)


def day(visit: Visit, id_: str, exactly: date | None, revision: int | None, picked: date | None) -> Response:
    """A day that is picked from the calendar may have no rates. The last day before it is then shown."""
    desk = visit.desk
    shown = exactly or _last_day(desk, id_, picked or date.max) or (picked and _next_day(desk, id_, picked))
    points = history.points(desk.tx, id_, None, shown, shown) if shown and not revision else []
    if points and points[0].basis is Basis.IMPORTED:
        return _imported_day(visit, desk.sitting(id_).report, points, picked)
    return _own_day(visit, subscriptions.published(desk, id_, shown, revision), picked)


def _own_day(visit: Visit, found: Publication, picked: date | None) -> Response:
    desk, report, assessment = visit.desk, found.report, found.assessment
    shown, points = content.shown(found, None), edition(desk.tx, desk.agency.name, found).points
    return visit.page(
        "rates.html",
        **_calendar(desk, report, found.row.day, picked),
        found=found,
        newest=subscriptions.published(desk, report.id, found.row.day).row.revision,
        commentary=content.commentary(found, shown),
        chart=_lead_chart(report, points, found.row.day),
        trends=_trends(report, points),
        blocks=list(tables.blocks(report, shown)),
        has_ranges=any(rate.low is not None for rate in shown),
        averages=_published_averages(assessment),
        legend=tables.legend(report, shown),
        standing=posts.status(found),
        outliers=posts.outliers(report, assessment, None),
        notices=[*posts.restatements(assessment), *found.remarks.notices],
        made=[*posts.how_made(report, assessment), *posts.water_levels(report, assessment)],
        method=list(method(report)),
        name=partial(tables.route_name, report),
        change=partial(tables.change, report),
        rests_on=partial(letters.rests_on, report),
    )


def _imported_day(visit: Visit, report: Report, today: list[Point], picked: date | None) -> Response:
    desk, shown, order = visit.desk, today[0].day, {cell: n for n, cell in enumerate(report.cells)}
    points = history.points(desk.tx, report.id, None, _before(shown, SPANS["3m"][1]), shown)
    return visit.page(
        "imported.html",
        **_calendar(desk, report, shown, picked),
        points=sorted(today, key=lambda point: order.get(point.cell, len(order))),
        chart=_lead_chart(report, points, shown),
        trends=_trends(report, points),
        name_of=content.name_of,
    )


def series(
    desk: Desk, id_: str, cell: Cell, span: str | None, first: date | None, last: date | None
) -> list[Point]:
    """A rate's values between two days, or else over a span that ends on its latest day."""
    if first and last and last < first:
        raise BadInput(f"The period ends on {last}, before it begins on {first}.")
    points = history.series(desk.tx, id_, cell, first or date.min, last or date.max)
    if points and span in SPANS:
        return [point for point in points if point.day >= _before(points[-1].day, SPANS[span][1])]
    return points


def rate(visit: Visit, id_: str, cell: Cell, points: Sequence[Point], span: str | None) -> Response:
    desk, report = visit.desk, method_with(visit.desk, id_, cell)
    alike = [point for point in points if point.unit == points[-1].unit]
    return visit.page(
        "history.html",
        report=report,
        cell=cell,
        points=points,
        rows=points[::-1][:MOST_ROWS],
        alike=alike,
        chart=charts.chart(report, points) if points else None,
        span=span,
        spans=SPANS,
        months=list(_months(desk, id_, cell, points[-1].day)) if points else [],
        form={"period": "month", "month": f"{points[-1].day if points else desk.today:%Y-%m}"},
        cards=average_cards,
    )


def average(
    visit: Visit, id_: str, cell: Cell, form: Mapping[str, str], found: Settlement | None, error: str = ""
) -> Response:
    return visit.page(
        "average.html",
        400 if error else 200,
        report=method_with(visit.desk, id_, cell),
        cell=cell,
        form=form,
        found=found,
        error=error,
        cards=average_cards,
    )


def method_with(desk: Desk, id_: str, cell: Cell) -> Report:
    """The latest method that has the rate, which the report may since have dropped."""
    return next(report for report in averages.versions(desk, id_) if cell in report.rows)


def _months(desk: Desk, id_: str, cell: Cell, last: date) -> Iterator[Settlement]:
    for _ in range(MONTHS):
        with suppress(BadInput):  # the month has no value, or has values in two units
            yield averages.settle(desk, Contract(id_, cell, Span.month(last.year, last.month)))
        last = last.replace(day=1) - timedelta(days=1)


def _calendar(desk: Desk, report: Report, shown: date, picked: date | None) -> dict[str, Any]:
    """What the date picker needs."""
    return {
        "report": report,
        "day": shown,
        "picked": picked,
        "earlier": _last_day(desk, report.id, _before(shown, 1)),
        "later": _next_day(desk, report.id, shown),
        "latest": _last_day(desk, report.id, date.max),
    }


def _last_day(desk: Desk, id_: str, until: date) -> date | None:
    """A publication may have no value, and an imported day has no publication, so both are asked."""
    own = publications.find(desk.tx, id_, until=until)
    return max(
        filter(None, (own.row.day if own else None, history.last_day(desk.tx, id_, until))), default=None
    )


def _next_day(desk: Desk, id_: str, after: date) -> date | None:
    return next((day for day in history.published_days(desk.tx, id_) if day > after), None)


def _before(last: date, days: int) -> date:
    return last - timedelta(days=days)


def _lead_chart(report: Report, points: Sequence[Point], shown: date) -> charts.Chart | None:
    """The chart of the rate that has traded most, of those that have a value on the day."""
    by_cell = tables.grouped(points, lambda point: point.cell)
    current = [by_cell[cell] for cell in report.cells if cell in by_cell and by_cell[cell][-1].day == shown]
    if not current:
        return None
    busiest = max(current, key=lambda same: (sum(point.deals for point in same if point.volume), len(same)))
    return charts.chart(report, busiest)


def _trends(report: Report, points: Sequence[Point]) -> dict[Cell, tuple[str, str]]:
    by_cell = tables.grouped(points, lambda point: point.cell)
    return {cell: charts.trend(report, same) for cell, same in by_cell.items()}


def _published_averages(assessment: Assessment) -> dict[str, dict[Cell, Decimal]]:
    """The averages that the day's publication has, by the name of their period."""
    found: dict[str, dict[Cell, Decimal]] = {}
    for each in (each for each in assessment.averages if each.figure == "value"):
        found.setdefault(content.PERIODS[each.period], {})[each.cell] = each.value
    if content.PERIODS["month"] in found:
        found.pop(content.PERIODS["month-to-date"], None)  # on that day they are the same
    return found
