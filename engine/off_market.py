"""Tests of price, which pick out deals for an editor. None of them changes a rate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import fmean, median

from engine import far_from_market
from engine.assessment import Entry, by_cell
from engine.deal import Kind
from engine.eligibility import screen
from engine.evidence import Evidence, Inputs
from engine.fair import Level, Market, Memory, SourcePrice
from engine.plausibility import is_beyond
from engine.report import Cell, Report
from engine.restating import opening_history
from engine.scrutiny import Finding

# Floats serve here: a flag only asks a question, and decides no published figure.
# In scatters: for one price, for each of several on one side, and for the mean of a source's many.
PRICE_LIMIT, APART_LIMIT, SPLIT_LIMIT = 2.8, 2.0, 0.5
PULL = 0.015  # on the rate. Honest deals in a busy cell often pull it by 1%.
ALWAYS_FAR = 0.10  # however wide the scatter, and however early the deal
BEYOND_RANGE = 0.04


@dataclass(frozen=True, eq=False)
class _PricedDeal:
    ref: str
    source: str  # the reporter's group, so that sister companies count as one
    price: float
    weight: float  # in the rate


def in_market(report: Report, evidence: Evidence, memory: Memory) -> Iterator[Finding]:
    """Tests all of the day's deals: an early one may show only once others have come, in any cell."""
    evidence = replace(evidence, history=opening_history(report, evidence))
    entries = _entries(report, evidence)
    for entry in (entry for entry in entries if entry.outlier):
        where = f"{report.name_of(entry.cell)} ({report.id})"
        lead = f"An outlier in {report.title}. " if report.far else ""
        yield Finding(entry.ref, "price", f"{lead}The price on {where} is {entry.outlier}.")
    yield from _unlike_pairs(report, evidence, entries)
    cells = _deals(report, [entry for entry in entries if not entry.outlier])
    lasts = {cell: float(last) for cell in cells if (last := evidence.history.last(cell)) and last > 0}
    levels = {cell: memory.levels.get(cell, Level(last, 1)) for cell, last in lasts.items()}
    prices = {cell: [SourcePrice(deal.source, deal.price) for deal in deals] for cell, deals in cells.items()}
    market = Market(replace(memory, levels=levels), prices)
    for cell, deals in cells.items():
        for deal, test, text in _PriceTests(market, cell, deals).run():
            yield Finding(deal.ref, test, f"{text} on {report.name_of(cell)} ({report.id}).")


def _entries(report: Report, evidence: Evidence) -> list[Entry]:
    """The day's entries with far prices marked, even where the report's own rules would let them count."""
    # An index that waits for confirmation is tested on what it may yet count.
    confirmation = report.confirmation.model_copy(update={"required": False})
    lenient = report.model_copy(
        update={"confirmation": confirmation, "far": report.far or far_from_market.ADVISORY}
    )
    entries = screen(lenient, evidence, Inputs.of(report, evidence)).entries
    return far_from_market.tested(lenient, evidence, entries, evidence.standing_indications(report)).entries


def _unlike_pairs(report: Report, evidence: Evidence, entries: Sequence[Entry]) -> Iterator[Finding]:
    """With no last value and only two prices, no rule can tell which is the slip, and both would count."""
    factor = Fraction((report.far or far_from_market.ADVISORY).factor)
    for cell, pair in by_cell(entries).items():
        is_untested = (
            len(pair) == 2 and evidence.history.last(cell) is None and not report.rows[cell].never_far
        )
        if is_untested and is_beyond(pair[0].price / pair[1].price, factor):
            text = (
                f"The price is far from the day's only other one on {report.name_of(cell)} ({report.id}), and the "
                "route has no last value. Both count unless you reject one."
            )
            yield from (Finding(entry.ref, "price", text) for entry in pair)


def _deals(report: Report, entries: Sequence[Entry]) -> dict[Cell, list[_PricedDeal]]:
    by_volume = report.average.weights == "volume"
    return {
        cell: [
            _PricedDeal(e.ref, e.parent, float(e.price), float(e.quantity) if by_volume else 1) for e in found
        ]
        for cell, found in by_cell(entry for entry in entries if entry.kind is Kind.DEAL).items()
    }


class _PriceTests:
    """The tests of one cell's prices."""

    def __init__(self, market: Market, cell: Cell, deals: Sequence[_PricedDeal]) -> None:
        self._market, self._cell, self._deals = market, cell, deals
        self._sources: dict[str, list[_PricedDeal]] = {}
        for deal in deals:
            self._sources.setdefault(deal.source, []).append(deal)
        self._trusted = list(deals)  # those that the others are held to

    def run(self) -> Iterator[tuple[_PricedDeal, str, str]]:
        """Each deal in doubt, with the name of the test and its text."""
        sound = sorted(self._trusted, key=lambda deal: deal.price)
        # The worst goes first, so that it does not put its neighbours in doubt.
        while worst := max(self._prices(), key=lambda found: found[0], default=None):
            yield worst[1], "price", worst[2]
            self._trusted.remove(worst[1])
        yield from self._outside_range(sound)
        yield from self._split(sound)
        yield from self._apart(sound, -1)
        yield from self._apart(sound[::-1], 1)

    def _prices(self) -> Iterator[tuple[float, _PricedDeal, str]]:
        levels = {source: self._level_without(source) for source in self._sources}
        for deal in self._trusted:
            if level := levels[deal.source]:
                scatters = abs(self._scatters(level, deal.price))
                if scatters > PRICE_LIMIT or abs(deal.price / level.price - 1) > ALWAYS_FAR:
                    yield scatters, deal, f"The price is {_gap(deal.price, level)}"

    def _outside_range(self, sound: Sequence[_PricedDeal]) -> Iterator[tuple[_PricedDeal, str, str]]:
        for source, own in self._sources.items():
            others = [deal.price for deal in sound if deal.source != source]
            for deal in own if len(others) >= 4 else ():
                inside = others[0] * (1 - BEYOND_RANGE) <= deal.price <= others[-1] * (1 + BEYOND_RANGE)
                if not inside and deal in self._trusted:
                    yield deal, "price", "The price is outside the day's range"

    def _split(self, sound: Sequence[_PricedDeal]) -> Iterator[tuple[_PricedDeal, str, str]]:
        for source in (source for source, own in self._sources.items() if len(own) >= 3):
            own = [deal for deal in sound if deal.source == source]
            if (
                (count := _count(own)) >= 3
                and (level := self._level_without(source))
                and abs(self._scatters(level, _mean(own), count)) > SPLIT_LIMIT
                and (pull := _pull(own, sound, level))
            ):
                yield from ((deal, "split", f"Its source's {count} deals {pull}") for deal in own)

    def _apart(self, ordered: Sequence[_PricedDeal], side: int) -> Iterator[tuple[_PricedDeal, str, str]]:
        """Companies that act together vouch for each other's prices, so the furthest are left out together."""
        expected, trusted = self._market.expected(self._cell), set(self._trusted)
        rest: list[float] = []
        for size in range(len(ordered), 1, -1):
            group, nearest = ordered[:size], ordered[size - 1]
            if (
                # Without a level from before, only a majority can say which deals are the odd ones.
                (expected or len(rest) > size)
                and (level := _level(expected, rest))
                and side * self._scatters(level, nearest.price) > APART_LIMIT
                and (count := _count(group)) >= 2
                and (pull := _pull(group, ordered, level))
            ):
                yield from ((deal, "apart", f"It is one of {count} deals that {pull}") for deal in group)
                return
            if nearest in trusted:
                rest.append(nearest.price)

    def _level_without(self, source: str) -> Level | None:
        others = [deal.price for deal in self._trusted if deal.source != source]
        return _level(self._market.expected(self._cell, source), others)

    def _scatters(self, level: Level, price: float, count: int = 1) -> float:
        return level.stray(price, count) / self._market.scatter


def _level(expected: Level | None, others: Sequence[float]) -> Level | None:
    if expected:
        return expected.beside(sum(others), len(others))
    return Level(median(others), len(others)) if len(others) >= 2 else None


def _mean(deals: Sequence[_PricedDeal]) -> float:
    return fmean([deal.price for deal in deals], [deal.weight for deal in deals])


def _count(deals: Sequence[_PricedDeal]) -> int:
    """The number of deals, as one deal may have two options in a cell."""
    return len({deal.ref for deal in deals})


def _pull(some: Sequence[_PricedDeal], among: Sequence[_PricedDeal], level: Level) -> str | None:
    """How far the rate is from where it would be with these deals at the level, if that is far enough."""
    mean, share = _mean(some), sum(deal.weight for deal in some) / sum(deal.weight for deal in among)
    pull = abs(mean / level.price - 1) * share
    return f"average {_gap(mean, level)}, and pull the rate by {pull:.1%}" if pull > PULL else None


def _gap(price: float, level: Level) -> str:
    gap = price / level.price - 1
    return f"{abs(gap):.1%} {'above' if gap > 0 else 'below'} the market's {level.price:.2f}"
