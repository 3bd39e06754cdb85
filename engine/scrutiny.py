"""Tests that pick out deals for an editor to look at. None of them changes a rate."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from statistics import median

from engine import plausibility
from engine.assessment import Entry, by_cell
from engine.average import average
from engine.deal import Deal, Kind, Status, Terms
from engine.eligibility import affiliated, screen
from engine.evidence import Evidence, Inputs
from engine.exact import rounded
from engine.report import Cell, Report
from engine.vocabulary import fold

FROM_MEAN = Fraction(6, 100)
BEYOND_RANGE = Fraction(4, 100)
# The pull on a rate that is worth a look. It is under 1%, so that a try for 1% is seen in a thin market too.
PULL = Fraction(9, 1000)
LAST_MINUTES = timedelta(minutes=5)
TIMES_USUAL_VOLUME = 3
ENOUGH_TO_KNOW = 30  # deals, before anything can be called unusual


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
    owner = _owners(evidence)
    for cell, entries in _market(report, evidence).items():
        if cell not in cells:
            continue
        where, last = f"{report.name_of(cell)} ({report.id})", evidence.history.last(cell)
        pulls = {}
        for company in {owner[entry.ref] for entry in entries}:
            own = [entry for entry in entries if owner[entry.ref] == company]
            rest = [entry for entry in entries if owner[entry.ref] != company]
            for entry in own:
                if found := _off_market(entry.price, last, [other.price for other in rest]):
                    yield Finding(entry.ref, found[0], f"{found[1]} on {where}.")
            if len({entry.ref for entry in own}) >= 3 and len(own) > len(rest):
                yield from (
                    Finding(e.ref, "split", f"One source has most of the deals on {where}.") for e in own
                )
            if len({owner[entry.ref] for entry in rest}) >= 2:
                pulls[abs(average(report.average, entries) / average(report.average, rest) - 1), company] = (
                    own
                )
        if pulls and (pull := max(pulls))[0] > PULL:
            text = f"Its source moves {where} by {rounded(pull[0] * 100, Decimal('0.1'))}%."
            yield from (Finding(entry.ref, "pull", text) for entry in pulls[pull])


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


def _off_market(price: Fraction, last: Decimal | None, others: Sequence[Fraction]) -> tuple[str, str] | None:
    # With few others, one wild price among them would put the sound ones in doubt.
    if plausibility.is_far(price, last, others if len(others) >= 3 or last is None else ()):
        return "price", "The price is far from the last value or the day's deals"
    if len(others) >= 3 and abs(gap := price / median(others) - 1) > FROM_MEAN:
        return "price", f"The price is {rounded(abs(gap) * 100, Decimal(1))}% from the day's other deals"
    if len(others) >= 4 and not min(others) * (1 - BEYOND_RANGE) <= price <= max(others) * (1 + BEYOND_RANGE):
        return "price", "The price is outside the day's range"
    # Where there are too few others, the last value has to stand in for the day's market.
    if (
        len(others) < 2
        and last
        and all(abs(price / level - 1) > FROM_MEAN for level in (Fraction(last), *others))
    ):
        return "price", "The price has moved from the last value, with little to check it against"
    return None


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
    close = a.product == b.product and abs((a.load_date - b.load_date).days) <= 3
    same_ports = close and bool(set(map(frozenset, _voyages(a))) & set(map(frozenset, _voyages(b))))
    same_cargo = same_ports and a.quantity == b.quantity
    other_side = fold(deal.reporter) != fold(other.reporter)
    if same_deal(deal, other):
        yield "duplicate", f"It has the terms of {other.ref}: the same deal, or a second barge?"
    elif same_companies(deal, other):
        same_price = {option.price for option in a.options} & {option.price for option in b.options}
        if same_cargo and (
            not _voyages(a) & _voyages(b) or (other_side and other.status is Status.CONFIRMED)
        ):
            yield "wash", f"It may offset {other.ref}: the same companies and cargo, the other way."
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
