"""Decides which of a day's deals and quotes count, and keeps the reason for each that does not."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache
from operator import attrgetter

from engine.assessment import Entry, Exclusion, Reason
from engine.deal import Adjustment, Deal, Kind, Option, Status, Terms, Unit
from engine.duplicates import Duplicates, Taken
from engine.evidence import Evidence, Inputs, Parents
from engine.placing import Placing, candidates, choose, closing, takes_unit
from engine.report import Cell, Report
from engine.standard_terms import Limits
from engine.standardise import Pricing, StandardPrice
from engine.vocabulary import fold, shipped_vocabulary

OUT_BY_STATUS = {
    Status.WITHDRAWN: Reason.WITHDRAWN,
    Status.REJECTED: Reason.REJECTED,
    Status.DISPUTED: Reason.DISPUTED,
}


@dataclass(frozen=True)
class Screened:
    entries: list[Entry]
    excluded: list[Exclusion]
    total_volume: Decimal
    held: list[str]
    off_size: list[Entry]  # prices that are out for their volume alone
    missed: dict[str, list[str]]  # by deal, the limits that its first such option misses, with the figures


def screen(report: Report, evidence: Evidence, inputs: Inputs) -> Screened:
    return Screener(report, evidence.groups).screen(evidence, inputs)


def affiliated(deal: Deal, parent: Parents) -> bool:
    parents = [parent(company) for company in deal.principals]
    return len(set(parents)) < len(parents)


@dataclass(frozen=True, slots=True)
class _Parties:
    """What follows from the companies that a deal names."""

    principals: frozenset[str]  # folded
    are_affiliated: bool
    parent: str  # the reporter's
    confirmers: tuple[str, ...]  # those whose word counts


@dataclass(frozen=True, slots=True)
class _Lane:
    """A placing, with what the report asks of each price in one unit that is put there."""

    cell: Cell
    pool: Cell
    rank: tuple[bool, Decimal | int]
    limits: Limits
    pricing: Pricing


class Screener:
    """Screens any number of days. The same companies and voyages come every day, so each is judged once."""

    def __init__(self, report: Report, groups: Mapping[str, str]) -> None:
        self.report, self._parent = report, Parents(groups)
        self.duplicates = Duplicates(report, self._parent)
        self._parties: dict[Hashable, _Parties] = {}
        self._lanes = cache(self._find_lanes)

    def screen(self, evidence: Evidence, inputs: Inputs) -> Screened:
        report, day, deals = self.report, evidence.day, evidence.deals
        may_be_held = deals if report.closes else ()
        held = [deal.ref for deal in may_be_held if deal.reported_at > closing(report, day, deal)]
        in_order = sorted([deal for deal in deals if deal.ref not in held], key=attrgetter("reported_at"))
        return _Screening(self, day, inputs).run(in_order, held)

    def parties(self, deal: Deal) -> _Parties:
        names = deal.reporter, deal.terms.counterparty, deal.terms.second_counterparty, deal.confirmed_by
        if (parties := self._parties.get(names)) is None:
            parent, confirmers = self._parent(deal.reporter), deal.confirmed_by
            if self.report.confirmation.independent:
                # A confirmation from the reporter's own group is only the reporter's word.
                confirmers = tuple(name for name in confirmers if self._parent(name) != parent)
            principals = frozenset(map(fold, deal.principals))
            parties = _Parties(principals, affiliated(deal, self._parent), parent, confirmers)
            self._parties[names] = parties
        return parties

    def lane(self, day: date, terms: Terms, option: Option) -> _Lane | Reason:
        among, lanes = self._lanes(terms.product, option.load, option.discharge, option.unit)
        if among and terms.extra_ports and self.report.corrections.extra_port is None:
            return Reason.ROUTE
        if len(lanes) == 1:
            return lanes[0]
        placing = choose(self.report, day, terms, option, among)
        return placing if isinstance(placing, Reason) else lanes[among.index(placing)]

    def adjusted_lane(self, adjustment: Adjustment, unit: Unit) -> _Lane | Reason:
        cell = Cell(adjustment.route, adjustment.product)
        row = self.report.rows.get(cell)
        return self._lane(Placing(cell), unit, adjusted=True) if row and row.takes_deals else Reason.ROUTE

    def _find_lanes(
        self, product: str, load: str, discharge: str, unit: Unit
    ) -> tuple[list[Placing], list[_Lane | Reason]]:
        """A voyage's placings, and the lane of each. With no placing, the reason stands for the only lane."""
        among = candidates(self.report, product, load, discharge)
        if isinstance(among, Reason):
            return [], [among]
        lanes = [self._lane(p, unit) if takes_unit(self.report, p, unit) else Reason.ROUTE for p in among]
        return among, lanes

    def _lane(self, placing: Placing, unit: Unit, *, adjusted: bool = False) -> _Lane:
        report, cell = self.report, placing.cell
        # Two ports of one route at one price: the deal counts there once. In whichever order they were
        # listed, the editor's price comes first, then the port that needs the smallest correction.
        rank = (not adjusted, sum(abs(amount) for _, amount in placing.corrections))
        limits, pricing = Limits(report, cell.route), Pricing(report, placing, unit)
        return _Lane(cell, report.rows[cell].pool, rank, limits, pricing)


class _Screening:
    """One day's deals on their way through the screen."""

    def __init__(self, screener: Screener, day: date, inputs: Inputs) -> None:
        self._screener, self._day, self._inputs = screener, day, inputs
        self._report, self._duplicates = screener.report, screener.duplicates
        self._kind_of = shipped_vocabulary().kind_of
        self._taken: list[Taken] = []
        self._off_size: list[Entry] = []
        self._missed: dict[str, list[str]] = {}
        self._twins: dict[Hashable, list[Taken]] = {}  # by terms and parties
        self._quotes: dict[tuple[str, Cell, Kind], list[Taken]] = {}  # by company

    def run(self, deals: list[Deal], held: list[str]) -> Screened:
        entries, excluded = [], []
        for deal in deals:
            parties = self._screener.parties(deal)
            if parties.confirmers != deal.confirmed_by:
                deal = _confirmed_by(deal, parties.confirmers)
            for number, option in enumerate(deal.terms.options):
                if reason := OUT_BY_STATUS.get(deal.status) or self._take(deal, parties, number, option):
                    excluded.append(Exclusion(deal.ref, number, reason))
        # Only now is it known which deals the other side has reported too, and which quotes still stand.
        if self._report.eligibility.one_sided_once:
            self._duplicates.end_one_sided(self._taken)
        for taken in self._taken:
            entry = taken.entry
            is_unconfirmed = self._duplicates.lacks_confirmation(entry.kind, entry.status)
            if reason := Reason.UNCONFIRMED if is_unconfirmed else taken.ended:
                excluded.append(Exclusion(entry.ref, entry.option, reason))
            else:
                entries.append(entry)
        order = {deal.ref: position for position, deal in enumerate(deals)}
        excluded.sort(key=lambda exclusion: (order[exclusion.ref], exclusion.option))
        counted = {entry.ref for entry in (*entries, *self._off_size)}
        traded = [deal.terms.quantity for deal in deals if deal.ref in counted and not deal.is_quote]
        return Screened(entries, excluded, sum(traded, Decimal(0)), held, self._off_size, self._missed)

    def _take(self, deal: Deal, parties: _Parties, number: int, option: Option) -> Reason | None:
        terms, adjusted = deal.terms, self._adjustment(deal, number) if deal.adjustments else None
        if adjusted:
            lane = self._screener.adjusted_lane(adjusted, option.unit)
        else:
            lane = self._screener.lane(self._day, terms, option)
        if not isinstance(lane, _Lane):
            return lane
        if parties.are_affiliated:
            return Reason.AFFILIATED
        product, vessel = self._kind_of(terms.product), fold(terms.vessel) if terms.vessel else ""
        trade = (product, lane.cell.route, terms.quantity, terms.load_date, option.price, option.unit)
        twins = self._twins.setdefault((terms.kind, parties.principals, vessel, trade), [])
        own = next((twin for twin in twins if twin.deal.ref == deal.ref), None) if twins else None
        if own and own.rank <= lane.rank:
            return None
        if twins and not own and not deal.included and self._duplicates.is_duplicate(deal, twins):
            return Reason.DUPLICATE

        missed: dict[Reason, str] = {}
        notes: tuple[str, ...] = ()
        if adjusted:
            standard = lane.pricing.adjusted(adjusted.price, self._inputs)
        else:
            standard = lane.pricing.standard(terms, option.price, self._inputs)
            missed, notes = lane.limits.missed(self._day, deal, self._inputs)
        if missed:
            self._missed.setdefault(deal.ref, list(missed.values()))
        if not isinstance(standard, StandardPrice):
            return self._first_fault(deal, [*missed, standard])
        # The fields go by position, because a call with so many names takes twice as long.
        entry = Entry(
            deal.ref, number, terms.kind, lane.pool, option.price, standard.price, terms.quantity,
            deal.reported_at, deal.reporter, deal.status,
            deal.confirmed_by if deal.status is Status.CONFIRMED else (), deal.included,
            standard.steps, standard.corrected, "", parties.parent,
            deal.is_vouched_for or adjusted is not None, notes,
        )  # fmt: skip
        if missed:
            reason = self._first_fault(deal, list(missed))
            if reason is Reason.VOLUME and len(missed) == 1:
                self._off_size.append(entry)
            return reason

        if taken := own:
            taken.entry, taken.deal, taken.rank = entry, deal, lane.rank
        else:
            self._taken.append(taken := Taken(entry, deal, trade, lane.rank))
        self._duplicates.add(taken, twins)
        if deal.is_quote and self._report.eligibility.latest_quotes:
            self._replace_quotes(taken, lane.cell)
        return None

    def _adjustment(self, deal: Deal, option: int) -> Adjustment | None:
        return next((a for a in deal.adjustments if (a.report, a.option) == (self._report.id, option)), None)

    def _replace_quotes(self, taken: Taken, cell: Cell) -> None:
        quote = taken.deal
        quotes = self._quotes.setdefault((fold(quote.reporter), cell, quote.terms.kind), [])
        for earlier in quotes:
            if earlier.deal.ref != quote.ref and not earlier.ended:
                earlier.ended = Reason.REPLACED
        quotes.append(taken)
        if (quote.terms.load_until or quote.terms.load_date) < self._day:
            taken.ended = Reason.LAYCAN

    def _first_fault(self, deal: Deal, faults: list[Reason]) -> Reason:
        is_unconfirmed = self._duplicates.lacks_confirmation(deal.terms.kind, deal.status)
        return Reason.UNCONFIRMED if is_unconfirmed else faults[0]


def _confirmed_by(deal: Deal, confirmers: tuple[str, ...]) -> Deal:
    """The deal with only some of its confirmations. With none left, it is no longer confirmed."""
    if confirmers or deal.status is not Status.CONFIRMED:
        return replace(deal, confirmed_by=confirmers)
    return replace(
        deal, confirmed_by=(), status=Status.APPROVED if deal.is_vouched_for else Status.UNCONFIRMED
    )
