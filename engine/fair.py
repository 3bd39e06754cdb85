"""Estimates each cell's fair price, for scrutiny to hold deals against. No published figure rests on it.

An estimate is counted in deals: one that is worth four strays half as far as one honest price does.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import sqrt
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from engine import plausibility
from engine.assessment import Assessment, Basis
from engine.report import Cell

DAYS = 10  # publications to remember
USUAL_SCATTER, LEAST_SCATTER = 0.025, 0.015
USUAL_COUNTS_AS = 15  # deals, so that a few close prices do not narrow every test
OVERNIGHT = 12  # the most that a level is worth a day later, as routes drift apart
CLIP = 2  # scatters: the most that one price adds to the day's move
BREAK = 4  # scatters: a cell that was published so far from its level has left its past behind
FAR = float(plausibility.FAR)
_WITHOUT_DEALS = (Basis.JUDGEMENT, Basis.BIDS_OFFERS, Basis.INDICATIONS)


class Level(NamedTuple):
    price: float
    worth: float  # in deals

    def beside(self, total: float, count: float) -> "Level":
        """This level, pooled with `count` more deals whose prices add up to `total`."""
        return Level((self.price * self.worth + total) / (self.worth + count), self.worth + count)

    def moved(self, by: "Level") -> "Level":
        """This level times a move. Both are uncertain, so the product is worth less than either."""
        return Level(self.price * by.price, 1 / (1 / self.worth + 1 / by.worth))

    def stray(self, price: float, count: int = 1) -> float:
        """The gap to a mean of `count` prices, scaled to what one price would stray from a level that is sure."""
        return (price / self.price - 1) / sqrt(1 / count + 1 / self.worth)


class SourcePrice(NamedTuple):
    source: str
    value: float


UNMOVED = Level(1, 0.25)  # no move is expected overnight, but a single deal says more


@dataclass(frozen=True)
class Memory:
    """What is known before the day's first deal."""

    levels: Mapping[Cell, Level] = field(default_factory=dict)
    scatter: float = USUAL_SCATTER
    seen: float = USUAL_COUNTS_AS  # the deals that the scatter rests on
    move: Level = UNMOVED


class Market:
    """A day's prices beside the memory: how far all cells have moved together, and how prices scatter."""

    def __init__(self, memory: Memory, prices: Mapping[Cell, Sequence[SourcePrice]]) -> None:
        self._memory = memory
        # A slipped digit must not set the level that sound deals are held to.
        sound = [
            (cell, price)
            for cell, level in memory.levels.items()
            for price in prices.get(cell, ())
            if level.price / FAR <= price.value <= level.price * FAR
        ]
        counts, levels = Counter(cell for cell, _ in sound), memory.levels
        self._cells = np.array(["/".join(cell) for cell, _ in sound], dtype=str)
        self._sources = np.array([price.source for _, price in sound], dtype=str)
        # A cell's deals share the error of its level, so ten of them say less than ten in different cells.
        self._worths = np.array([1 / (1 + counts[cell] / levels[cell].worth) for cell, _ in sound])
        moves = np.array([price.value / levels[cell].price for cell, price in sound])
        middle, reach = np.median(moves) if sound else 1, CLIP * memory.scatter / np.sqrt(self._worths)
        self._moves = np.clip(moves, middle - reach, middle + reach)
        expected = {cell: levels[cell].moved(self.move(cell)) for cell in counts}
        strays = [abs(expected[cell].stray(price.value)) for cell, price in sound]
        # By the median, which one source cannot easily widen. 1.48 makes it a standard deviation.
        today = max(LEAST_SCATTER, 1.48 * median(strays or [0.0]))
        self.seen = memory.seen + len(strays)
        self.scatter = fmean((memory.scatter, today), (memory.seen, len(strays)))

    def move(self, cell: Cell | None = None, source: str = "") -> Level:
        """The day's common move, leaving out a cell and a source."""
        others = (self._cells != "/".join(cell or ())) & (self._sources != source)
        worths = self._worths[others]
        return self._memory.move.beside(float(worths @ self._moves[others]), float(worths.sum()))

    def expected(self, cell: Cell, source: str = "") -> Level | None:
        """The cell's remembered level, moved as other sources' deals in other cells have."""
        level = self._memory.levels.get(cell)
        return level.moved(self.move(cell, source)) if level else None


def remember(assessments: Iterable[Assessment]) -> Memory:
    """The memory that the latest publications leave. They are given oldest first."""
    memory = Memory()
    for assessment in assessments:
        memory = _after(memory, assessment)
    return memory


def _after(memory: Memory, assessment: Assessment) -> Memory:
    lasts = {
        rate.cell: Level(float(rate.last), 1) for rate in assessment.rates if rate.last and rate.last > 0
    }
    known = {**lasts, **memory.levels}
    prices = {
        cell: [SourcePrice(entry.reporter, float(entry.price)) for entry in entries]
        for cell, entries in assessment.used().items()
    }
    market = Market(Memory(known, memory.scatter, memory.seen), prices)
    move, levels = market.move().price, {}
    for rate in assessment.rates:
        level, found = known.get(rate.cell), [price.value for price in prices.get(rate.cell, ())]
        level = level and Level(level.price * move, level.worth)
        if rate.basis in _WITHOUT_DEALS and rate.value:
            level = Level(float(rate.value), 1)
        elif found and level and abs(level.stray(fmean(found), len(found))) <= BREAK * market.scatter:
            level = level.beside(sum(found), len(found))
        elif found:
            level = Level(fmean(found), len(found))
        if level and level.price > 0:
            levels[rate.cell] = level.moved(Level(1, OVERNIGHT))
    return Memory(levels, market.scatter, market.seen)
