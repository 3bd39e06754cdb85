"""Where a rate's history lies on its chart. Places are percentages, so the chart fits any screen without a script."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from engine.assessment import Basis
from engine.report import Report
from notifiers.documents.scales import Amounts, Days
from storage.history import Point

LETTER, GAP = 2.3, 3  # of a day's label on a phone, and between two labels
MOST_DOTS = 70
MOST_READINGS = 280  # days that show their figure under the pointer
LONGEST_GAP = 8  # publications without a value, beyond which the line breaks


@dataclass(frozen=True)
class Mark:
    x: float
    y: float
    point: Point


@dataclass(frozen=True)
class Chart:
    own: str  # the paths of the desk's own rates, of the imported ones, and of the range around either
    imported: str
    band: str
    last: Mark
    dots: list[Mark]  # the days with deals, where there is room for them
    readings: list[Mark]
    step: float  # from one publication to the next
    days: list[tuple[float, str]]
    amounts: list[tuple[float, Decimal]]


def chart(report: Report, points: Sequence[Point]) -> Chart:
    """A rate whose unit has changed is another rate, so only the points in the latest unit are drawn."""
    points = _in_latest_unit(points)
    across = _days(report, points)
    ends = [end for point in points for end in (point.low, point.high) if end is not None]
    up = Amounts([*(point.value for point in points), *ends], 0, 100)
    marks = _marks(points, across, up)
    runs = _runs(marks, across)
    own, imported = _lines(runs)
    return Chart(
        own,
        imported,
        band="".join(_band(run, up) for run in runs) if ends else "",
        last=marks[-1],
        dots=[mark for mark in marks if mark.point.deals] if len(marks) <= MOST_DOTS else [],
        readings=marks if len(marks) <= MOST_READINGS else [],
        step=round(across.step * across.apart, 2),
        days=[(round(across(day), 2), label) for day, label in across.ticks(lambda t: len(t) * LETTER, GAP)],
        amounts=[(round(up(tick), 2), tick) for tick in up.ticks(14)],
    )


def trend(report: Report, points: Sequence[Point]) -> tuple[str, str]:
    """The paths of a small line for a table's row: its own part, and its imported part."""
    if len(points := _in_latest_unit(points)) < 2:
        return "", ""
    across, up = _days(report, points), Amounts([point.value for point in points], 0, 100)
    return _lines(_runs(_marks(points, across, up), across))


def _in_latest_unit(points: Sequence[Point]) -> list[Point]:
    return [point for point in points if point.unit == points[-1].unit]


def _days(report: Report, points: Sequence[Point]) -> Days:
    schedule, last = report.schedule, points[-1].day
    apart = 21 if schedule.monthly else 5 if schedule.weekday else 1
    return Days(min(points[0].day, last - timedelta(days=6)), last, 0, 100, apart)


def _marks(points: Sequence[Point], across: Days, up: Amounts) -> list[Mark]:
    return [Mark(round(across(point.day), 2), round(up(point.value), 1), point) for point in points]


def _runs(marks: Sequence[Mark], across: Days) -> list[list[Mark]]:
    """A line across a hole in the history would show rates that nobody published."""
    runs: list[list[Mark]] = []
    for mark in marks:
        if not runs or mark.x - runs[-1][-1].x > LONGEST_GAP * across.step * across.apart:
            runs.append([])
        runs[-1].append(mark)
    return runs


def _lines(runs: Sequence[Sequence[Mark]]) -> tuple[str, str]:
    own = imported = ""
    for run in runs:
        ours = [mark for mark in run if mark.point.basis is not Basis.IMPORTED]
        theirs = [mark for mark in run if mark.point.basis is Basis.IMPORTED]
        own += _path([(mark.x, mark.y) for mark in ours])
        imported += _path([(mark.x, mark.y) for mark in [*theirs, *ours[:1]]]) if theirs else ""
    return own, imported


def _band(run: Sequence[Mark], up: Amounts) -> str:
    """On a day without a range, the band closes to the rate itself."""
    lows, highs = [], []
    for mark in run:
        low, high = mark.point.low, mark.point.high
        lows.append((mark.x, mark.y if low is None else round(up(low), 1)))
        highs.append((mark.x, mark.y if high is None else round(up(high), 1)))
    return f"{_path([*highs, *reversed(lows)])}Z"


def _path(places: Sequence[tuple[float, float]]) -> str:
    """The first place comes twice, so that a lone day is drawn as a dot."""
    return "M" + " ".join(f"{x:g},{y:g}" for x, y in [places[0], *places]) if places else ""
