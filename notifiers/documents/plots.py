"""Plots over time: a rate with its range and volume, and a gauge."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby, pairwise
from typing import TypeVar

from engine.assessment import Basis, Input
from engine.report import Report
from notifiers import tables, words
from notifiers.documents import content, theme
from notifiers.documents.board import Board, Box, Mark, Spot
from notifiers.documents.scales import Amounts, Days
from storage.history import Point

T = TypeVar("T")

TRADED, BLENDED, ESTIMATED, CALCULATED = "Traded", "One deal, blended", "Estimated", "Calculated"
IMPORTED = "Imported"
MARKS = {
    IMPORTED: Mark(theme.BARS),
    TRADED: Mark(theme.BLUE),
    BLENDED: Mark(theme.BLUE, "left"),
    ESTIMATED: Mark(theme.AMBER, "none"),
    CALCULATED: Mark(theme.BLUE, "none", square=True),
}
SMALL = 0.85


def kind(point: Point) -> str:
    kinds = {Basis.DEALS: TRADED, Basis.BLEND: BLENDED, Basis.FORMULA: CALCULATED, Basis.IMPORTED: IMPORTED}
    return kinds.get(point.basis, ESTIMATED)


def is_dense(board: Board, days: Days) -> bool:
    """Whether there are too many days for a mark on each."""
    return days.step * days.apart < board.size * 0.3


def has_range(point: Point) -> bool:
    return point.low is not None and point.high is not None and point.low != point.high


def headline(board: Board, box: Box, name: str, value: str) -> float:
    room = box.right - box.left - board.measure(value, 1.1, bold=True) - board.size
    board.text(box.right, box.top + board.size * 1.05, value, 1.1, bold=True, align="right")
    return board.paragraph(box.left, box.top, room, name, 1.05, theme.INK, bold=True)


def rate(board: Board, box: Box, days: Days, report: Report, points: Sequence[Point], height: float) -> float:
    """Draws a rate under the top of the box, with `height` for the line itself. Returns its lower edge."""
    last, size = points[-1], board.size
    name = content.name_of(report, last.cell)
    top = headline(board, box, name, f"{last.value:,f} {last.unit}")
    change = f"{content.arrow(last.change)}{last.change:+,f}" if last.change else "unchanged"
    if last.change is None:
        change = ""
    board.text(box.right, top + size * 0.95, change, 0.95, theme.colour_of(last.change), align="right")
    room = box.right - box.left - board.measure(change, 0.95) - size
    detail = _detail(last, days, report.measure)
    top = board.paragraph(box.left, top + size * 0.1, room, detail, SMALL, theme.GREY) + size * 0.4

    values = [v for point in points for v in (point.value, point.low, point.high) if v is not None]
    amounts = _grid(board, days, values, top, top + height)
    _range(board, days, amounts, points)
    _line(board, days, amounts, report, points)
    if not any(point.volume for point in points):
        return amounts.bottom
    return _volume(board, days, points, amounts.bottom + size * 0.65, report.measure)


def water(board: Board, box: Box, days: Days, gauge: str, readings: Sequence[Input], height: float) -> float:
    last = readings[-1]
    old = f" ({words.short_day(last.day)})" if last.day < days.last else ""
    top = headline(board, box, f"Water at {gauge}", f"{words.quantity(last.value)} cm{old}")
    top += board.size * 0.4
    amounts = _grid(board, days, [item.value.normalize() for item in readings], top, top + height)
    runs = _runs(readings, lambda a, b: b.day - a.day <= timedelta(days=7))
    lines = [[(days(item.day), amounts(item.value)) for item in run] for run in runs]
    board.lines(lines, theme.WATER, board.size * (0.08 if is_dense(board, days) else 0.14))
    ends = [line[-1] for line in lines if len(line) == 1 or line is lines[-1]]
    board.marks(ends, board.size * 0.4, Mark(theme.WATER))
    return amounts.bottom


def dates(board: Board, days: Days, top: float) -> float:
    for day, label in _ticks(board, days):
        x = days.label_at(day, board.measure(label, SMALL))
        board.text(x, top + board.size * 1.35, label, SMALL, theme.GREY, align="center")
    return top + board.size * 1.8


def _detail(point: Point, days: Days, measure: str) -> str:
    pieces = [f"on {words.short_day(point.day)} {point.day.year}"] if point.day < days.last else []
    if point.low is not None and point.high is not None and has_range(point):
        pieces.append(words.between(point.low, point.high))
    if point.basis is Basis.DEALS:
        traded = f"{words.some(point.deals, 'deal')}, {words.quantity(point.volume)} {measure}"
        pieces.append(traded if point.volume else "derived")
    else:
        pieces.append(words.BASIS[point.basis])
    is_thin = point.low_liquidity or tables.rests_on_one_deal(point.basis, point.deals)
    return " · ".join([*pieces, "low liquidity"] if is_thin else pieces)


def _ticks(board: Board, days: Days) -> list[tuple[date, str]]:
    return days.ticks(lambda label: board.measure(label, SMALL), board.size * 0.8)


def _grid(board: Board, days: Days, values: Sequence[Decimal], top: float, bottom: float) -> Amounts:
    # Its top label stays clear of the heading.
    amounts = Amounts(values, top + board.size * 0.25, bottom)
    ticks = amounts.ticks(min(board.size * 1.4, max(board.size * 1.05, (bottom - top) / 3.6)))
    if all(tick == int(tick) for tick in ticks):
        ticks = [Decimal(int(tick)) for tick in ticks]
    board.shapes([Box(days.left, top, days.right, bottom).corners], theme.PAPER)
    across = [[(days.left, amounts(tick)), (days.right, amounts(tick))] for tick in ticks]
    down = [[(days(day), top), (days(day), bottom)] for day, _ in _ticks(board, days)]
    board.lines(across + down, theme.RULE, board.size * 0.05)
    for tick in ticks:
        board.text(
            days.right + board.size * 0.4, amounts(tick) + board.size * 0.3, f"{tick:,f}", SMALL, theme.GREY
        )
    return amounts


def _runs(items: Sequence[T], joined: Callable[[T, T], bool]) -> list[list[T]]:
    runs = [[item] for item in items[:1]]
    for before, item in pairwise(items):
        if joined(before, item):
            runs[-1].append(item)
        else:
            runs.append([item])
    return runs


def _range(board: Board, days: Days, amounts: Amounts, points: Sequence[Point]) -> None:
    """Draws a bar for each day's range. A band would suggest a range on days that had none."""
    half = max(min(days.step * days.apart * 0.5, board.size * 0.7), 0.25)
    boxes = [
        Box(days(p.day) - half, amounts(p.high), days(p.day) + half, amounts(p.low))
        for p in points
        if p.low is not None and p.high is not None
    ]
    board.shapes([box.corners for box in boxes], theme.BAND)


def _line(board: Board, days: Days, amounts: Amounts, report: Report, points: Sequence[Point]) -> None:
    def spot(point: Point) -> Spot:
        return days(point.day), amounts(point.value)

    dense, size = is_dense(board, days), board.size
    # It breaks where a publication had no value.
    runs = _runs(points, lambda a, b: report.schedule.after(a.day) >= b.day)
    stretches: dict[str, list[list[Spot]]] = {name: [] for name in MARKS}
    for run in runs:
        for name, group in groupby(pairwise(run), key=lambda pair: _line_kind(pair[1])):
            pairs = list(group)
            stretches[name].append([spot(pairs[0][0]), *(spot(point) for _, point in pairs)])
    width = size * (0.08 if dense else 0.13)
    board.lines(stretches[IMPORTED], theme.BARS, width)
    board.lines(stretches[TRADED], theme.BLUE, width)
    board.lines(stretches[ESTIMATED], theme.AMBER, width, dashed=not dense)
    if dense:
        rug = [days(point.day) for point in points if kind(point) == ESTIMATED]
        ticks = [[(x, amounts.bottom), (x, amounts.bottom - size * 0.3)] for x in rug]
        board.lines(ticks, theme.AMBER, max(days.step, 0.3))
    marked = [run[0] for run in runs if len(run) == 1] if dense else points
    across = size * 0.15 if dense else min(size * 0.45, days.step * days.apart * 0.7)
    for name, style in MARKS.items():
        board.marks([spot(point) for point in marked if kind(point) == name], across, style)
    board.marks([spot(points[-1])], size * 0.55, MARKS[kind(points[-1])])


def _line_kind(point: Point) -> str:
    return kind(point) if kind(point) in (ESTIMATED, IMPORTED) else TRADED


def volume_period(board: Board, days: Days) -> str:
    """The period that volumes are summed over, where a bar for each day would be a hairline."""
    if days.step * days.apart >= board.size * 0.2:
        return ""
    return "week" if days.step * 5 >= board.size * 0.2 else "month"


def volumes(board: Board, days: Days, points: Sequence[Point]) -> list[tuple[date, date, Decimal]]:
    period = volume_period(board, days)
    pattern = {"": "%Y %j", "week": "%G %V", "month": "%Y %m"}[period]
    groups = (list(group) for _, group in groupby(points, key=lambda point: point.day.strftime(pattern)))
    return [(same[0].day, same[-1].day, sum((p.volume for p in same), Decimal(0))) for same in groups]


def _volume(board: Board, days: Days, points: Sequence[Point], top: float, measure: str) -> float:
    sums, bottom = volumes(board, days, points), top + board.size * 1.8
    most = max(volume for _, _, volume in sums)
    half = max(min(days.step * days.apart * 0.35, board.size * 0.5), 0.15)
    boxes = [
        Box(days(first) - half, bottom - float(volume / most) * (bottom - top), days(last) + half, bottom)
        for first, last, volume in sums
    ]
    board.shapes([box.corners for box in boxes], theme.BARS)
    board.lines([[(days.left, y), (days.right, y)] for y in (top, bottom)], theme.RULE, board.size * 0.05)
    # Without the word, it would be read as the last day's.
    for line, label in enumerate(("peak", f"{words.quantity(most)} {measure}")):
        board.text(days.right + board.size * 0.4, top + board.size * (0.75 + line), label, SMALL, theme.GREY)
    return bottom
