"""Whole charts: upright for a phone, and in strips for a page. Each rate has a plot and an axis of its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from engine.assessment import Input
from engine.report import Report
from notifiers import tables, words
from notifiers.documents import content, plots, theme
from notifiers.documents.board import Board, Box
from notifiers.documents.market_background import panel
from notifiers.documents.scales import Days
from notifiers.edition import Edition
from storage.history import Point

PHONE, MARGIN, PHONE_TEXT, PAGE_TEXT = 390, 14, 13, 7.7  # points
RECENT = timedelta(weeks=6)
MOST = 4  # rates in a chart
MAIN_GAUGE = "Kaub"  # the shallowest stretch, which sets how much a barge can load


@dataclass(frozen=True)
class ChartData:
    report: Report
    rates: list[list[Point]]
    water: dict[str, list[Input]]
    first: date
    last: date

    def days(self, board: Board, box: Box, *, of_rates: bool = True) -> Days:
        """The time axis, with room on its right for the widest label that a plot may need."""
        schedule = self.report.schedule
        apart = 21 if schedule.monthly else 5 if schedule.weekday else 1
        whole = Days(self.first, self.last, box.left, box.right - board.size * 5, apart)
        room = board.measure("-000", plots.SMALL)
        for points in self.rates if of_rates else ():
            ends = [v for p in points for v in (p.value, p.low, p.high) if v is not None]
            room = max(room, *(board.measure(f"0{end:,f}", plots.SMALL) for end in (min(ends), max(ends))))
            if most := max(volume for _, _, volume in plots.volumes(board, whole, points)):
                label = f"{words.quantity(most)} {self.report.measure}"
                room = max(room, board.measure(label, plots.SMALL))
        return Days(self.first, self.last, box.left, box.right - room - board.size * 0.4, apart)


def daily(edition: Edition, cells: content.Choice) -> Board:
    publication = edition.publication
    data = _recent(edition, cells, MOST - 1 if cells is None else MOST)
    revision = f" · revision {publication.row.revision}" if publication.row.revision > 1 else ""
    count = len(content.shown(publication, cells))
    return _upright(edition.agency, data, f"{words.day(publication.row.day)}{revision}", count)


def history(
    agency: str, report: Report, points: Sequence[Point], water: Mapping[str, Sequence[Input]]
) -> Board:
    if not points:
        return _upright(agency, ChartData(report, [], {}, date.min, date.min), "History", 0)
    # A row whose unit has changed is two rates.
    rates = list(tables.grouped(sorted(points, key=lambda p: p.day), lambda p: (p.cell, p.unit)).values())
    order = {cell: n for n, cell in enumerate(report.cells)}
    rates.sort(key=lambda same: order.get(same[0].cell, len(order)))
    data = _chart_data(report, _busiest(rates, MOST), water, max(point.day for point in points))
    ends = dict.fromkeys(f"{words.short_day(day)} {day.year}" for day in (data.first, data.last))
    note = "The figures above a plot are its last day's." if len(ends) > 1 else ""
    return _upright(agency, data, " to ".join(ends), len(rates), note)


def strips(edition: Edition, cells: content.Choice, width: float, most: int = MOST) -> Iterator[Board]:
    """The recent rates in rows of plots, so that a page can end between two rows."""
    data = _recent(edition, cells, most)
    for start in range(0, len(data.rates), 2):
        board, pair, ends = Board(width, PAGE_TEXT), data.rates[start : start + 2], []
        for box, points in zip(_columns(width, min(2, len(data.rates))), pair, strict=False):
            days = data.days(board, box)
            ends.append(plots.dates(board, days, plots.rate(board, box, days, data.report, points, 58)))
        end = max(ends)
        if start + 2 >= len(data.rates):
            end = _legend(board, Box(1, end, width, end), data, days)
        yield board.end_at(end + 4)


def water_strips(edition: Edition, cells: content.Choice, width: float) -> Iterator[Board]:
    data = _recent(edition, cells, MOST)
    gauges = list(data.water.items())
    for start in range(0, len(gauges), 3):
        board, ends = Board(width, PAGE_TEXT), []
        for box, (gauge, readings) in zip(_columns(width, min(3, len(gauges))), gauges[start:], strict=False):
            days = data.days(board, box, of_rates=False)
            ends.append(plots.dates(board, days, plots.water(board, box, days, gauge, readings, 42)))
        yield board.end_at(max(ends) + 2)


def panels(edition: Edition, width: float) -> Iterator[Board]:
    given, day = list(edition.panels.items()), edition.publication.row.day
    for start in range(0, len(given), 2):
        board, placed = Board(width, PAGE_TEXT), zip(_columns(width, 2), given[start:], strict=False)
        yield board.end_at(max(panel(board, box, *each, day) for box, each in placed) + 6)


def _recent(edition: Edition, cells: content.Choice, most: int) -> ChartData:
    report, day = edition.publication.report, edition.publication.row.day
    first = date.min if report.schedule.weekday or report.schedule.monthly else day - RECENT
    recent = tables.grouped((p for p in edition.points if p.day >= first), lambda p: (p.cell, p.unit))
    keys = ((rate.cell, rate.unit) for rate in content.shown(edition.publication, cells))
    return _chart_data(
        report, _busiest([recent[key] for key in keys if key in recent], most), edition.water, day
    )


def _busiest(rates: list[list[Point]], most: int) -> list[list[Point]]:
    """The rates with the latest values and, of those, the most trade. They keep their order."""

    def trade(n: int) -> tuple[object, ...]:
        points = rates[n]
        return points[-1].day, sum(p.deals for p in points if p.volume), sum(p.volume for p in points), -n

    return [rates[n] for n in sorted(sorted(range(len(rates)), key=trade, reverse=True)[:most])]


def _chart_data(
    report: Report, rates: list[list[Point]], water: Mapping[str, Sequence[Input]], last: date
) -> ChartData:
    first = min((points[0].day for points in rates), default=last - RECENT)
    within = {
        gauge: sorted((item for item in readings if first <= item.day <= last), key=lambda item: item.day)
        for gauge, readings in water.items()
    }
    return ChartData(report, rates, {gauge: found for gauge, found in within.items() if found}, first, last)


def _columns(width: float, count: int) -> list[Box]:
    gap = 18
    each = (width - 2 - gap * (count - 1)) / count
    return [Box(1 + n * (each + gap), 3, 1 + n * (each + gap) + each, 3) for n in range(count)]


def _upright(agency: str, data: ChartData, when: str, count: int, note: str = "") -> Board:
    board, report, width = Board(PHONE, PHONE_TEXT), data.report, PHONE - 2 * MARGIN

    def under(top: float) -> Box:
        return Box(MARGIN, top, PHONE - MARGIN, top)

    y = board.paragraph(MARGIN, 9, width, report.title, 1.25, "white", bold=True)
    y = board.paragraph(MARGIN, y, width, f"{when} · {agency}", 0.92, theme.BAND) + 9
    board.shapes([Box(0, 0, PHONE, y).corners], theme.INK)
    if not data.rates:
        y = board.paragraph(MARGIN, y + 30, width, "No rate has a value to chart.", 1.1, theme.GREY) + 20
    days = data.days(board, under(y))
    height = {1: 170, 2: 100, 3: 64}.get(len(data.rates), 56)
    for points in data.rates:
        y = plots.rate(board, under(y + 13), days, report, points, height)
    gauge = MAIN_GAUGE if MAIN_GAUGE in data.water else next(iter(data.water), None)
    if gauge:
        y = plots.water(board, under(y + 13), days, gauge, data.water[gauge], 48)
    if data.rates or gauge:
        y = plots.dates(board, days, y)
    if data.rates:
        y = _legend(board, under(y + 2), data, days)
    if 0 < len(data.rates) < count:
        traded = any(point.volume for points in data.rates for point in points)
        note += f" Showing {len(data.rates)} of {count:,} rates{': the most traded' if traded else ''}."
    return board.end_at(board.paragraph(MARGIN, y, width, note, plots.SMALL, theme.GREY) + 9)


def _legend(board: Board, box: Box, data: ChartData, days: Days) -> float:
    """Adds a key to the marks that are drawn, and returns its lower edge."""
    points, size = [point for points in data.rates for point in points], board.size
    kinds, period = {plots.kind(point) for point in points}, plots.volume_period(board, days)
    labels = [kind for kind in plots.MARKS if kind in kinds]
    if any(map(plots.has_range, points)):
        labels.append("Range")
    if any(point.volume for point in points):
        labels.append(f"{period.capitalize()}ly volume" if period else "Volume")
    x, y = box.left, box.top + size * 0.7
    for label in labels:
        length = size * 1.1 + board.measure(label, plots.SMALL)
        if x + length > box.right:
            x, y = box.left, y + size * 1.3
        swatch = Box(x, y - size * 0.35, x + size * 0.7, y + size * 0.35)
        if label not in plots.MARKS:
            board.shapes([swatch.corners], theme.BAND if label == "Range" else theme.BARS)
        elif label == plots.ESTIMATED and plots.is_dense(board, days):
            rug = [[(x + size * n, swatch.top), (x + size * n, swatch.bottom)] for n in (0.1, 0.35, 0.6)]
            board.lines(rug, theme.AMBER, size * 0.08)
        else:
            board.marks([(x + size * 0.35, y)], size * 0.55, plots.MARKS[label])
        board.text(x + size * 1.1, y + size * 0.3, label, plots.SMALL, theme.GREY)
        x += length + size
    return y + size * 0.7
