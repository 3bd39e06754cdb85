"""Where each price lies on a route's plot. Places are percentages of the width, so the plot fits any screen."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

from engine.assessment import Rate
from engine.band import Band
from engine.exact import rounded

LEFT, RIGHT = 14, 86  # the margins hold the prices that are off the scale
OFF_LEFT, OFF_RIGHT = 4, 96
TOUCHING = 3  # dots that are nearer than this go above and below each other
LEVELS = (0, -1, 1, -2, 2)


@dataclass(frozen=True)
class Point:
    price: Fraction
    counts: bool
    title: str
    is_deal: bool = True  # and not a quote or an indication
    is_flagged: bool = False
    link: str = ""


@dataclass(frozen=True)
class Dot:
    point: Point
    x: float
    level: int
    is_off_scale: bool


@dataclass(frozen=True)
class Plot:
    dots: list[Dot]
    band: list[tuple[float, Decimal]]  # its two ends with their figures, or nothing
    scale: list[tuple[float, Decimal]]  # the two ends of the scale, to show where there is no band
    last: float | None
    value: float | None


def plot(points: Sequence[Point], band: Band | None, rate: Rate, step: Decimal) -> Plot:
    low, high = _scale(points, band, rate)

    def x(price: Fraction | Decimal) -> float:
        if not low <= (price := Fraction(price)) <= high:
            return OFF_LEFT if price < low else OFF_RIGHT
        return round(float(LEFT + (RIGHT - LEFT) * (price - low) / (high - low)), 1)

    dots: list[Dot] = []
    for point in sorted(points, key=lambda point: point.price):
        at = x(point.price)
        taken = [dot.level for dot in dots if at - dot.x < TOUCHING]
        dots.append(Dot(point, at, min(LEVELS, key=taken.count), not low <= point.price <= high))
    ends = []
    if band:
        # Rounded inwards, so that a price at the printed figure is in the band.
        inner = ceil(band.low / Fraction(step)) * step, floor(band.high / Fraction(step)) * step
        ends = [(x(band.low), inner[0]), (x(band.high), inner[1])]
    last, value = (None if figure is None else x(figure) for figure in (rate.last, rate.value))
    return Plot(dots, ends, [(LEFT, rounded(low, step)), (RIGHT, rounded(high, step))], last, value)


def _scale(points: Sequence[Point], band: Band | None, rate: Rate) -> tuple[Fraction, Fraction]:
    """It spans all that counts, and what just misses. One slipped decimal point must not squash the rest."""
    core = [point.price for point in points if point.counts]
    core += [Fraction(figure) for figure in (rate.last, rate.value) if figure is not None]
    core = [*core, *((band.low, band.high) if band else ())] or [point.price for point in points]
    least, most = min(core), max(core)
    reach = max(most - least, abs(most) / 20) or Fraction(1)
    near = [point.price for point in points if least - reach <= point.price <= most + reach]
    low, high = min([least, *near]), max([most, *near])
    return (low, high) if low < high else (low - reach, high + reach)
