"""Where days and amounts fall on a chart, and which of them are labelled."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from notifiers import words


@dataclass(frozen=True)
class Days:
    """The time axis. Weekends take almost no room, as nothing is published on them."""

    first: date
    last: date
    left: float
    right: float
    apart: int = 1  # working days from one publication to the next

    @property
    def step(self) -> float:
        """The width of a working day."""
        return (self.right - self.left) / (_working(self.last) - _working(self.first) + self.apart)

    def __call__(self, day: date) -> float:
        return self.left + (_working(day) - _working(self.first) + self.apart / 2) * self.step

    def label_at(self, day: date, width: float) -> float:
        """The middle of a day's label, moved in where it would hang over the left edge."""
        return max(self(day), self.left + width / 2)

    def ticks(self, measure: Callable[[str], float], gap: float) -> list[tuple[date, str]]:
        """The finest ticks that leave room between their labels."""
        for ticks in self._candidates():
            if 0 < len(ticks) <= 8:
                placed = [(self.label_at(day, measure(label)), measure(label)) for day, label in ticks]
                if all(b - a > (first + second) / 2 + gap for (a, first), (b, second) in pairwise(placed)):
                    return ticks
        return [(self.last, words.short_day(self.last))]

    def _candidates(self) -> Iterator[list[tuple[date, str]]]:
        days = [self.first + timedelta(days=n) for n in range((self.last - self.first).days + 1)]
        if len(days) <= 100 and self.apart <= 5:
            # Counted back from the last, which is the day that people look for.
            if self.apart == 1:
                yield [(day, words.short_day(day)) for day in days if day.weekday() < 5]
            for step in (7, 14, 21):
                yield [(day, words.short_day(day)) for day in reversed(days[::-step])]
        starts = [day for day in days if day.day == 1]
        for months in (1, 2, 3, 6):
            ticks = [day for day in starts if (day.month - 1) % months == 0]
            yield [(day, f"{day:%Y}" if day.month == 1 else f"{day:%b}") for day in ticks]
        for years in (1, 2, 5, 10):
            yield [(day, f"{day:%Y}") for day in starts if day.month == 1 and day.year % years == 0]


class Amounts:
    def __init__(self, values: Sequence[Decimal], top: float, bottom: float) -> None:
        places = max(len(f"{value:f}".partition(".")[2]) for value in values)
        self.least = Decimal(1).scaleb(-places)
        low, high = min(values), max(values)
        # A rate that hardly moves must not look as if it swung.
        spread = max((high - low) * Decimal("1.2"), abs(high) / 25, self.least * 4)
        self.low, self.high = (low + high - spread) / 2, (low + high + spread) / 2
        self.top, self.bottom = top, bottom

    def ticks(self, gap: float) -> list[Decimal]:
        """The ticks are at least `gap` apart, and none is finer than the values themselves."""
        spread = self.high - self.low
        unit = max(Decimal(1).scaleb(spread.adjusted() - 1), self.least)
        ticks: list[Decimal] = []
        # The odd steps serve where the round ones would leave a single tick, which is no scale.
        for step in (n * unit for n in (1, 2, 5, 10, 20, 25, 50, 15, 30, 40, *range(3, 35))):
            if spread / step <= 7 and float(step / spread) * (self.bottom - self.top) >= gap:
                multiples = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
                ticks = [(n * step).quantize(self.least) for n in multiples]
                if len(ticks) > 1:
                    break
        return ticks

    def __call__(self, value: Decimal) -> float:
        return self.bottom - float((value - self.low) / (self.high - self.low)) * (self.bottom - self.top)


def _working(day: date) -> float:
    weeks, weekday = divmod(day.toordinal() - 1, 7)
    return weeks * 5 + (weekday if weekday < 5 else 4 + (weekday - 4) / 3)
