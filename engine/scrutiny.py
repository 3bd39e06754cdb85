"""Tests of a deal's terms and parties, which pick out deals for an editor. None of them changes a rate."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from engine.assessment import Entry
from engine.deal import Deal, Status, Terms
from engine.eligibility import affiliated
from engine.evidence import Parents
from engine.vocabulary import fold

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
    if affiliated(deal, Parents(groups)):
        found.append(("affiliated", "The principals are of one group."))
    if any(timedelta() <= cutoff - at <= LAST_MINUTES for cutoff in cutoffs):
        found.append(("late", "It arrived in the last five minutes before the cutoff."))
    return (Finding(deal.ref, test, text) for test, text in found)


def marks(deal: Deal) -> set[str]:
    """A deal's companies and its vessel. `on_arrival` finds nothing between two deals that share none of them."""
    return _companies(deal) | ({fold(deal.terms.vessel)} if deal.terms.vessel else set())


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
    """Whether two reports describe one deal. Either may omit the vessel, and `other` its counterparty."""
    a, b = one.terms, other.terms
    return (
        _companies(one) >= _companies(other)
        and (a.kind, a.product, a.quantity, a.load_date) == (b.kind, b.product, b.quantity, b.load_date)
        and _priced_voyages(a) == _priced_voyages(b)
        and (not a.vessel or not b.vessel or fold(a.vessel) == fold(b.vessel))
    )


def _unusual(deal: Deal, habits: Habits) -> Iterator[tuple[str, str]]:
    if habits.count < ENOUGH_TO_KNOW:
        return
    terms = deal.terms
    if (usual := habits.quantities.get(terms.product)) and terms.quantity > TIMES_USUAL_VOLUME * usual:
        yield "volume", f"The quantity is over {TIMES_USUAL_VOLUME} times the usual {usual:,.0f}."
    if new := {place for voyage in _voyages(terms) for place in voyage} - habits.places:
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
        yield "duplicate", f"It has the terms of {other.ref}: the same deal, or a second cargo?"
    elif _companies(deal) == _companies(other):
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
