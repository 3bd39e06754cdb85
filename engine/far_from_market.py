"""Sets aside prices that are far from the market, unless an editor or other companies bear them out.

The outlier rules cannot do this: in a thin market a wild price is its own mean.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from statistics import median

from engine import differentials, plausibility
from engine.assessment import Entry, Price
from engine.evidence import Evidence, History, Indication, Parents
from engine.exact import exactly, rounded
from engine.plausibility import any_beyond, is_beyond
from engine.report import Cell, Report
from engine.rules import Far
from engine.vocabulary import fold

ENOUGH_FOR_A_MEDIAN = 3
# Beyond this a move looks like a slipped decimal point, and another route's slip must not back it.
SLIP = Fraction(5)
# A report without the rule still questions a price on the card and flags it to the editors.
ADVISORY = Far(factor=rounded(plausibility.FAR))


@dataclass(frozen=True)
class Move:
    """How a price stands to the level that is expected of it."""

    ratio: Fraction
    level: Decimal
    measured_from: str  # in words, such as "the last value"
    is_far: bool
    after: str = ""  # in words, what was done to the price before it was compared

    def __str__(self) -> str:
        if self.ratio >= 2:
            gap = f"{rounded(self.ratio, Decimal('0.1'))} times"
        else:
            gap = f"{rounded(abs(self.ratio - 1) * 100, Decimal('0.1'))}% {'above' if self.ratio > 1 else 'below'}"
        text = f"{gap} {self.measured_from}, {self.level:,}"
        return f"{text}, after {self.after}" if self.after else text


@dataclass(frozen=True, slots=True)
class _Level:
    """What a cell's prices are measured from."""

    exact: Fraction
    shown: Decimal
    name: str  # such as "the last value"
    factor: Fraction
    added: Fraction | None = None  # to a price, before it is compared
    after: str = ""  # the same in words

    def any_far(self, prices: list[Fraction]) -> bool:
        comparable = prices if self.added is None else map(self._comparable, prices)
        return any_beyond(comparable, self.factor, self.exact)

    def move(self, price: Fraction) -> Move:
        return Move(
            self._comparable(price) / self.exact, self.shown, self.name, self.any_far([price]), self.after
        )

    def _comparable(self, price: Fraction) -> Fraction:
        return price if self.added is None else price + self.added


class Yardstick:
    """Measures prices for the engine, the member's card and the editor's flag.

    Without `todays` it knows published figures only, so its answers can be shown to a member.
    """

    def __init__(
        self, report: Report, day: date, history: History, todays: Mapping[Cell, list[Fraction]] | None = None
    ) -> None:
        self._report, self._day, self._history, self._todays = report, day, history, todays or {}
        self.rule = report.far or ADVISORY
        self._found: dict[Cell, list[_Level]] = {}

    def move(self, cell: Cell, price: Fraction) -> Move | None:
        """The price's move from its expected level, or None if there is nothing to test it against."""
        moves = [level.move(price) for level in self._levels(cell)]
        return next((move for move in moves if move.is_far), moves[0]) if moves else None

    def any_far(self) -> bool:
        """Whether any of today's prices is far. On most days none is, and no move needs describing."""
        return any(
            level.any_far(prices) for cell, prices in self._todays.items() for level in self._levels(cell)
        )

    def far_move(self, cell: Cell, price: Fraction) -> Move | None:
        move = self.move(cell, price)
        return move if move and move.is_far else None

    def indicated(self, indication: Indication) -> Fraction:
        """The price to test: the middle of the range, or an end that is twice as far, as ends are published too."""
        for end in map(Fraction, (indication.low, indication.high)):
            if (move := self.move(indication.cell, end)) and is_beyond(
                move.ratio, self.factor(indication.cell) ** 2
            ):
                return end
        return indication.middle

    def factor(self, cell: Cell) -> Fraction:
        traded, began = self._history.last_traded(cell), self._history.began
        is_stale = traded < self._stale_from if traded else began is not None and began <= self._stale_from
        return exactly(self.rule.factor) ** 2 if is_stale else exactly(self.rule.factor)

    def _levels(self, cell: Cell) -> list[_Level]:
        """A median is taken once, however many prices it tests."""
        if cell not in self._found:
            self._found[cell] = self._find_levels(cell)
        return self._found[cell]

    def _find_levels(self, cell: Cell) -> list[_Level]:
        row = self._report.rows[cell]
        if row.never_far:
            return []
        if pair := self._report.differential_in(cell):
            # A differential may be zero or change its sign, so it is the outright rate that is tested.
            if (base := self._history.last(pair.base)) is None:
                return []
            after = f"adding the base rate of {base:,}"
            return self._last(pair.outright, "the last outright rate", Fraction(base), after)
        levels = self._last(cell, "the last value")
        if row.base and (gap := differentials.standing(self._report, self._history, cell)) is not None:
            # The price may count for its base, which must not move by more than its own factor either.
            after = f"taking off the differential of {gap:+,}"
            levels += self._last(row.base, "the last base rate", -Fraction(gap), after)
        prices = self._todays.get(cell, ())
        if levels or len(prices) < ENOUGH_FOR_A_MEDIAN or (middle := median(prices)) <= 0:
            return levels
        name = "the median of the day's prices"
        return [_Level(middle, rounded(middle, row.step), name, exactly(self.rule.factor))]

    def _last(self, cell: Cell, name: str, added: Fraction | None = None, after: str = "") -> list[_Level]:
        last = self._history.last(cell)
        if last is None or last <= 0:
            return []
        return [_Level(exactly(last), last, name, self.factor(cell), added, after)]

    @cached_property
    def _stale_from(self) -> date:
        day = self._day
        for _ in range(self.rule.stale_after):
            day = self._report.schedule.before(day)
        return day


@dataclass(frozen=True)
class FarPrices:
    entries: list[Entry]  # all of them, with those that are set aside marked as outliers
    indications: list[Indication]  # those that count
    set_aside: list[Price]


def yardstick_for(
    report: Report, evidence: Evidence, entries: Sequence[Entry], indications: Sequence[Indication] = ()
) -> Yardstick:
    todays: dict[Cell, list[Fraction]] = {}
    for entry in entries:
        todays.setdefault(entry.cell, []).append(entry.price)
    for indication in indications:
        todays.setdefault(indication.cell, []).append(indication.middle)
    return Yardstick(report, evidence.day, evidence.history, todays)


def tested(
    report: Report, evidence: Evidence, entries: list[Entry], indications: list[Indication]
) -> FarPrices:
    if report.far is None:
        return FarPrices(entries, indications, [])
    yardstick = yardstick_for(report, evidence, entries, indications)
    # An indication may be far at one of its ends alone.
    if not yardstick.any_far() and not any(
        yardstick.far_move(each.cell, yardstick.indicated(each)) for each in indications
    ):
        return FarPrices(entries, indications, [])

    prices = list(_prices(yardstick, evidence, entries, indications))
    moves = [yardstick.move(price.cell, price.amount) for price in prices]
    # An earlier price's move is taken afresh, from today's last value.
    earlier = _earlier_prices(report, evidence)
    others = [*zip(prices, moves, strict=True), *((p, yardstick.move(p.cell, p.amount)) for p in earlier)]
    notes, set_aside = {}, {}
    for n, (price, move) in enumerate(zip(prices, moves, strict=True)):
        if move is None or not move.is_far:
            continue
        if n < len(entries) and entries[n].vouched:
            notes[n] = f"It is {move}, and counts because an editor has checked it."
        elif _is_backed(report, yardstick.rule, price, move, others):
            notes[n] = f"It is {move}, and counts because other companies' prices moved the same way."
        else:
            set_aside[n] = replace(price, why=f"far from the market and not verified: it is {move}")
    marked = list(entries)
    for n, entry in enumerate(entries):
        if n in set_aside:
            marked[n] = replace(entry, outlier=set_aside[n].why)
        elif n in notes:
            marked[n] = replace(entry, notes=(*entry.notes, notes[n]))
    counting = [each for n, each in enumerate(indications, len(entries)) if n not in set_aside]
    return FarPrices(marked, counting, list(set_aside.values()))


def _prices(
    yardstick: Yardstick, evidence: Evidence, entries: list[Entry], indications: list[Indication]
) -> Iterator[Price]:
    parent, deals = Parents(evidence.groups), {deal.ref: deal for deal in evidence.deals}
    for entry in entries:
        companies = (entry.reporter, *deals[entry.ref].principals)
        parents = tuple(dict.fromkeys([*map(parent, companies), *map(fold, companies)]))
        yield Price(
            entry.cell, entry.price, entry.reporter, parents, entry.is_verified, entry.ref, entry.option
        )
    for each in indications:
        parents = tuple(dict.fromkeys([parent(each.company), fold(each.company)]))
        yield Price(each.cell, yardstick.indicated(each), each.company, parents)


def _earlier_prices(report: Report, evidence: Evidence) -> Iterator[Price]:
    """The prices set aside lately, under today's groups, so that a company cannot back its new sisters."""
    parent = Parents(evidence.groups)
    for price in (price for day in evidence.history.set_aside for price in day if price.cell in report.rows):
        yield replace(price, parents=tuple(dict.fromkeys([*map(parent, price.parents), *price.parents])))


def _is_backed(
    report: Report, rule: Far, price: Price, move: Move, others: Sequence[tuple[Price, Move | None]]
) -> bool:
    def family(cell: Cell) -> str:
        pair = report.differential_in(cell)
        return report.family[pair.base if pair else report.rows[cell].base or cell]

    is_slip, parents = is_beyond(move.ratio, SLIP), set(price.parents)
    backers = [
        other
        for other, its_move in others
        if its_move
        and its_move.ratio > 0
        and (other.cell == price.cell if is_slip else family(other.cell) == family(price.cell))
        and parents.isdisjoint(other.parents)
        and not is_beyond(move.ratio / its_move.ratio, exactly(rule.backing))
    ]
    # Two prices from one reporter are one voice.
    voices = {backer.parents[0] for backer in backers}
    return len(voices) >= (1 if price.verified or any(backer.verified for backer in backers) else 2)
