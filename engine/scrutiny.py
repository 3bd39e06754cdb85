"""Tests that pick out deals for an editor to look at. None of them changes a rate."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from math import sqrt
from statistics import fmean, median

from engine import plausibility
from engine.assessment import Entry, by_cell
from engine.average import average
from engine.deal import Deal, Kind, Status, Terms
from engine.eligibility import affiliated, screen
from engine.evidence import Evidence, Inputs
from engine.report import Cell, Report
from engine.vocabulary import fold

# Floats serve here: a flag only asks a question, and decides no published figure.
USUAL_SCATTER, LEAST_SCATTER = 0.025, 0.015
USUAL_COUNTS_AS = 15  # deals, beside the day's own, so that a few close prices do not narrow every test
# In scatters. One price may stray further than a source's prices together, and many small deals least.
PRICE_LIMIT, PULL_LIMIT, SPLIT_LIMIT = 3.0, 2.8, 1.5
APART_LIMIT = 2.0  # for the nearest of a cell's deals, when all are on one side
ALWAYS_FAR = 0.10  # however wide the day's scatter, and however early the deal
BEYOND_RANGE = Fraction(4, 100)
# The pull on a rate that is worth a look. It is under 1%, because the level that it is taken from is an estimate.
PULL = 0.009
LAST_MINUTES = timedelta(minutes=5)
TIMES_USUAL_VOLUME = 3
ENOUGH_TO_KNOW = 30  # deals, before anything can be called unusual
_FAR = float(plausibility.FAR)


@dataclass(frozen=True)
class Finding:
    ref: str
    test: str
    text: str


@dataclass(frozen=True)
class Habits:
    """What the panel has reported lately."""

    count: int
    places: frozenset[str]
    companies: frozenset[str]  # folded names, and all of the panel's
    quantities: Mapping[str, Decimal]  # the median, by product


@dataclass(frozen=True)
class _Level:
    """Where the other sources put a cell's price, and by what share an honest price strays from there."""

    price: float
    scatter: float


def on_arrival(
    deal: Deal,
    others: Sequence[Deal],
    habits: Habits,
    groups: Mapping[str, str],
    cutoffs: Sequence[datetime],
    at: datetime,
) -> Iterator[Finding]:
    """The tests of a deal's own terms, and of how it sits beside the other open deals."""
    found = [*_unusual(deal, habits), *(pair for other in others for pair in _related(deal, other))]
    if affiliated(deal, {fold(company): fold(group) for company, group in groups.items()}):
        found.append(("affiliated", "The principals are of one group."))
    if any(timedelta() <= cutoff - at <= LAST_MINUTES for cutoff in cutoffs):
        found.append(("late", "It arrived in the last five minutes before the cutoff."))
    return (Finding(deal.ref, test, text) for test, text in found)


def in_market(report: Report, evidence: Evidence, cells: Sequence[Cell]) -> Iterator[Finding]:
    """The tests of price, over whole cells: a wild first deal shows only once others have come."""
    owner, market = _owners(evidence), _market(report, evidence)
    moves = [
        (entry, float(entry.price) / float(last))
        for cell, entries in market.items()
        if (last := evidence.history.last(cell))
        for entry in entries
    ]
    moves = [(entry, move) for entry, move in moves if _believable(move)]
    scatter = _scatter([move for _, move in moves])
    for cell in (cell for cell in dict.fromkeys(cells) if cell in market):
        where, last = f"{report.name_of(cell)} ({report.id})", evidence.history.last(cell)
        for source in dict.fromkeys(owner[entry.ref] for entry in market[cell]):
            own = [entry for entry in market[cell] if owner[entry.ref] == source]
            rest = [entry for entry in market[cell] if owner[entry.ref] != source]
            prices = [entry.price for entry in rest]
            level = _level(last, prices, [move for e, move in moves if owner[e.ref] != source], scatter)
            for entry in own:
                if text := _off_market(entry.price, last, prices, level):
                    yield Finding(entry.ref, "price", f"{text} on {where}.")
            if level and (found := _leaning(report, own, rest, level)):
                yield from (Finding(entry.ref, found[0], f"{found[1]} on {where}.") for entry in own)
        # Companies that act together vouch for each other's prices, so the cell is also tested as one.
        sound = [entry for entry, _ in moves if entry.cell == cell]
        level = _level(last, (), [move for entry, move in moves if entry.cell != cell], scatter)
        if level and len({owner[entry.ref] for entry in sound}) >= 2 and (text := _apart(sound, level)):
            yield from (Finding(entry.ref, "apart", f"{text} on {where}.") for entry in sound)


def dominant(entries: Sequence[Entry]) -> str | None:
    """The company that supplies over half of a cell's deals, or of their volume."""
    deals = {entry.ref: entry for entry in entries}.values()
    counts = Counter(deal.reporter for deal in deals)
    for company, count in counts.items():
        volume = sum(deal.quantity for deal in deals if deal.reporter == company)
        if 2 * count > len(deals) or 2 * volume > sum(deal.quantity for deal in deals):
            return company
    return None


def same_deal(one: Deal, other: Deal) -> bool:
    """Whether two reports describe one deal. Either may leave the vessel out."""
    a, b = one.terms, other.terms
    return (
        same_companies(one, other)
        and (a.kind, a.product, a.quantity, a.load_date) == (b.kind, b.product, b.quantity, b.load_date)
        and _priced_voyages(a) == _priced_voyages(b)
        and (not a.vessel or not b.vessel or fold(a.vessel) == fold(b.vessel))
    )


def same_companies(one: Deal, other: Deal) -> bool:
    return _companies(one) == _companies(other)


def _market(report: Report, evidence: Evidence) -> dict[Cell, list[Entry]]:
    # An index that waits for confirmation is tested on what it may yet count.
    lenient = report.model_copy(
        update={"confirmation": report.confirmation.model_copy(update={"required": False})}
    )
    entries = screen(lenient, evidence, Inputs(evidence.inputs)).entries
    return by_cell(entry for entry in entries if entry.kind is Kind.DEAL)


def _owners(evidence: Evidence) -> dict[str, str]:
    """By deal, its source: the reporter's group, so that sister companies count as one."""
    groups = {fold(company): fold(group) for company, group in evidence.groups.items()}
    return {deal.ref: groups.get(fold(deal.reporter), fold(deal.reporter)) for deal in evidence.deals}


def _believable(move: float) -> bool:
    """A slipped digit must not set the level that sound deals are held to."""
    return 1 / _FAR <= move <= _FAR


def _scatter(moves: Sequence[float]) -> float:
    """How far the day's prices stray from its common move. By medians, which one source cannot easily widen."""
    if not moves:
        return USUAL_SCATTER
    common = median(moves)
    seen = 1.48 * median(abs(move / common - 1) for move in moves)  # as a standard deviation
    return max(LEAST_SCATTER, fmean((seen, USUAL_SCATTER), (len(moves), USUAL_COUNTS_AS)))


def _level(
    last: Decimal | None, others: Sequence[Fraction], moves: Sequence[float], scatter: float
) -> _Level | None:
    prices = [float(price) for price in others]
    if last:
        # The last value, moved as the whole market has, counts as one more deal. A thin cell has no other.
        prices = [price for price in prices if len(others) >= 3 or _believable(price / float(last))]
        prices.append(float(last) * median(moves or [1.0]))
    elif len(prices) < 2:
        return None
    # Early in the day the market's move is hardly known.
    return _Level(median(prices), scatter * (1 + 2 / (1 + max(len(moves), len(others)))))


def _off_market(
    price: Fraction, last: Decimal | None, others: Sequence[Fraction], level: _Level | None
) -> str | None:
    # With few others, one wild price among them would put the sound ones in doubt.
    if plausibility.is_far(price, last, others if len(others) >= 3 or last is None else ()):
        return "The price is far from the last value or the day's deals"
    if level and abs(gap := float(price) / level.price - 1) > min(PRICE_LIMIT * level.scatter, ALWAYS_FAR):
        return f"The price is {_gap(gap)} the market's {level.price:.2f}"
    if len(others) >= 4 and not min(others) * (1 - BEYOND_RANGE) <= price <= max(others) * (1 + BEYOND_RANGE):
        return "The price is outside the day's range"
    return None


def _leaning(
    report: Report, own: Sequence[Entry], rest: Sequence[Entry], level: _Level
) -> tuple[str, str] | None:
    """Whether one source's deals, taken together, are off the market and weigh enough to move the rate."""
    by_volume = report.average.weights == "volume"
    weight, others = (sum(float(e.quantity) if by_volume else 1 for e in part) for part in (own, rest))
    gap, count = float(average(report.average, own)) / level.price - 1, len({entry.ref for entry in own})
    share = weight / (weight + others)
    if abs(gap) * share <= PULL:
        return None
    # Honest errors cancel: the mean of n prices strays by a scatter over the root of n.
    scatters = abs(gap) * sqrt(count) / level.scatter
    off = f"{_gap(gap)} the market's {level.price:.2f}, with {share:.0%} of the weight"
    if count >= 3 and scatters > SPLIT_LIMIT:
        return "split", f"Its source's {count} deals average {off}"
    return ("pull", f"Its source is {off}") if scatters > PULL_LIMIT else None


def _apart(entries: Sequence[Entry], level: _Level) -> str | None:
    gaps = [float(entry.price) / level.price - 1 for entry in entries]
    if max(min(gaps), -max(gaps)) <= APART_LIMIT * level.scatter:
        return None
    return f"The deals are about {_gap(median(gaps))} the {level.price:.2f} that other routes suggest"


def _gap(gap: float) -> str:
    return f"{abs(gap):.1%} {'above' if gap > 0 else 'below'}"


def _unusual(deal: Deal, habits: Habits) -> Iterator[tuple[str, str]]:
    if habits.count < ENOUGH_TO_KNOW:
        return
    terms = deal.terms
    if (usual := habits.quantities.get(terms.product)) and terms.quantity > TIMES_USUAL_VOLUME * usual:
        yield "volume", f"The quantity is over {TIMES_USUAL_VOLUME} times the usual {usual:,.0f}."
    if (
        new := {place for option in terms.options for place in (option.load, option.discharge)}
        - habits.places
    ):
        yield "port", f"Nobody has reported {', '.join(sorted(new))} lately."
    if strangers := [name for name in terms.counterparties if fold(name) not in habits.companies]:
        yield "counterparty", f"{' and '.join(strangers)}: not on the panel, and not named lately."


def _related(deal: Deal, other: Deal) -> Iterator[tuple[str, str]]:
    a, b = deal.terms, other.terms
    if deal.is_quote or other.is_quote or other.status in (Status.WITHDRAWN, Status.REJECTED):
        return
    same_trade = a.product == b.product and bool(
        set(map(frozenset, _voyages(a))) & set(map(frozenset, _voyages(b)))
    )
    same_ports = same_trade and abs((a.load_date - b.load_date).days) <= 3
    same_cargo = same_ports and a.quantity == b.quantity
    other_side = fold(deal.reporter) != fold(other.reporter)
    if same_deal(deal, other):
        yield "duplicate", f"It has the terms of {other.ref}: the same deal, or a second barge?"
    elif same_companies(deal, other):
        same_price = {option.price for option in a.options} & {option.price for option in b.options}
        # The money offsets as well when the price is the same, whatever the quantity and date.
        if (same_cargo or (same_trade and same_price)) and (
            not _voyages(a) & _voyages(b) or (other_side and other.status is Status.CONFIRMED)
        ):
            yield "wash", f"It may offset {other.ref}: the same companies, product and ports, the other way."
        elif (
            other_side and same_ports and (same_cargo or same_price) and other.status is not Status.CONFIRMED
        ):
            yield "terms", f"The other side reported {other.ref}, on different terms."
    elif a.vessel and fold(a.vessel) == fold(b.vessel or "") and abs((a.load_date - b.load_date).days) <= 1:
        yield "linked", f"It may be a leg of {other.ref}: the same vessel and dates."
    elif (
        same_cargo
        and a.load_date == b.load_date
        and _companies(deal) & _companies(other)
        and not (a.vessel and b.vessel)
    ):
        yield "linked", f"It may be a leg of {other.ref}: the same cargo and day, and one company in common."


def _companies(deal: Deal) -> set[str]:
    return set(map(fold, deal.principals))


def _voyages(terms: Terms) -> set[tuple[str, str]]:
    return {(option.load, option.discharge) for option in terms.options}


def _priced_voyages(terms: Terms) -> set[object]:
    return {
        (frozenset((option.load, option.discharge)), option.price, option.unit) for option in terms.options
    }
