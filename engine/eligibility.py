"""Decides which of a day's deals and quotes count, and keeps the reason for each that does not."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from engine.assessment import Entry, Exclusion, Reason
from engine.deal import Deal, Kind, Option, Status
from engine.evidence import Evidence, Inputs, Parents
from engine.exact import exactly
from engine.one_sided import repeated
from engine.placing import Placing, candidates, choose, closing
from engine.report import Cell, Report
from engine.standard_terms import off_terms
from engine.standardise import StandardPrice, adjusted_price, standard_price
from engine.vocabulary import fold, shipped_vocabulary

OUT_BY_STATUS = {
    Status.WITHDRAWN: Reason.WITHDRAWN,
    Status.REJECTED: Reason.REJECTED,
    Status.DISPUTED: Reason.DISPUTED,
}
BEYOND_ANY_MARKET = 10**12  # a price, in any unit


@dataclass(frozen=True)
class Screened:
    entries: list[Entry]
    excluded: list[Exclusion]
    total_volume: Decimal
    held: list[str]
    off_size: list[Entry]  # prices that are out for their volume alone
    missed: dict[str, list[str]]  # by deal, the limits that its first such option misses, with the figures


def screen(report: Report, evidence: Evidence, inputs: Inputs) -> Screened:
    screening = _Screening(report, evidence.day, Parents(evidence.groups), inputs)
    held = [
        deal.ref
        for deal in evidence.deals
        if report.closes and deal.reported_at > closing(report, evidence.day, deal)
    ]
    deals = sorted(
        (deal for deal in evidence.deals if deal.ref not in held), key=lambda deal: deal.reported_at
    )
    for deal in map(screening.without_sisters, deals) if report.confirmation.independent else deals:
        for number, option in enumerate(deal.terms.options):
            if reason := screening.take(deal, number, option):
                screening.excluded.append(Exclusion(deal.ref, number, reason))
    # Only now is it known which deals the other side has reported too, and which quotes still stand.
    if report.eligibility.one_sided_once:
        screening.end_one_sided_repeats()
    entries = []
    for position, entry in enumerate(screening.entries):
        reason = Reason.UNCONFIRMED if screening.lacks_confirmation(entry) else screening.ended.get(position)
        if reason:
            screening.excluded.append(Exclusion(entry.ref, entry.option, reason))
        else:
            entries.append(entry)
    counted = {entry.ref for entry in (*entries, *screening.off_size)}
    order = {deal.ref: position for position, deal in enumerate(deals)}
    return Screened(
        entries,
        sorted(screening.excluded, key=lambda exclusion: (order[exclusion.ref], exclusion.option)),
        sum((deal.terms.quantity for deal in deals if deal.ref in counted and not deal.is_quote), Decimal(0)),
        held,
        screening.off_size,
        screening.missed,
    )


def affiliated(deal: Deal, parent: Parents) -> bool:
    parents = [parent(company) for company in deal.principals]
    return len(set(parents)) < len(parents)


@dataclass
class _Screening:
    report: Report
    day: date
    parent: Parents
    inputs: Inputs
    entries: list[Entry] = field(default_factory=list)
    excluded: list[Exclusion] = field(default_factory=list)
    off_size: list[Entry] = field(default_factory=list)
    missed: dict[str, list[str]] = field(default_factory=dict)
    # Numbers below are positions in `entries`.
    ended: dict[int, Reason] = field(default_factory=dict)  # entries that a later one has displaced
    _placings: dict[tuple[str, str, str], list[Placing] | Reason] = field(default_factory=dict)
    _alike: dict[Hashable, list[int]] = field(default_factory=dict)  # by terms, what a duplicate would repeat
    _own: dict[Hashable, tuple[int, tuple[bool, Decimal | int]]] = field(default_factory=dict)  # by deal too
    _matched: set[tuple[int, str]] = field(default_factory=set)  # with each company that has reported it
    _by_terms: dict[Hashable, dict[int, Deal]] = field(default_factory=dict)  # whatever their parties
    _quotes: dict[tuple[str, Cell, Kind], list[int]] = field(default_factory=dict)  # by company

    def take(self, deal: Deal, number: int, option: Option) -> Reason | None:
        if reason := OUT_BY_STATUS.get(deal.status):
            return reason
        terms = deal.terms
        adjusted = next(
            (a for a in deal.adjustments if (a.report, a.option) == (self.report.id, number)), None
        )
        placing = Placing(Cell(adjusted.route, adjusted.product)) if adjusted else self._place(deal, option)
        if isinstance(placing, Reason):
            return placing
        row = self.report.rows.get(placing.cell)
        if row is None or not row.takes_deals:
            return Reason.ROUTE
        if affiliated(deal, self.parent):
            return Reason.AFFILIATED
        product = shipped_vocabulary().kind_of(terms.product)
        trade = (product, placing.cell.route, terms.quantity, terms.load_date, option.price, option.unit)
        twin = (terms.kind, frozenset(map(fold, deal.principals)), fold(terms.vessel or ""), trade)
        # Two ports of one route at one price: the deal counts there once. In whichever order they were
        # listed, the editor's price comes first, then the port that needs the smallest correction.
        rank = (not adjusted, sum(abs(amount) for _, amount in placing.corrections))
        position, best = self._own.get((deal.ref, twin), (len(self.entries), None))
        if best is not None and best <= rank:
            return None
        if best is None and not deal.included and self._is_duplicate(twin, deal):
            return Reason.DUPLICATE
        standard: StandardPrice | Reason
        faults: list[Reason] = []
        notes: list[str] = []
        if adjusted:
            standard = adjusted_price(self.report, placing.cell, adjusted.price, self.inputs)
        else:
            standard = standard_price(self.report, placing, terms, option, self.inputs)
            missed, notes = off_terms(self.report, self.day, deal, placing.cell.route, self.inputs)
            if faults := list(missed):
                self.missed.setdefault(deal.ref, list(missed.values()))
        if isinstance(standard, Reason):
            return self._first_fault(deal, [*faults, standard])
        # The test for far prices cannot catch this one where its cell has no last value.
        if self.report.far and not exactly(row.step) / 2 <= standard.price < BEYOND_ANY_MARKET:
            return self._first_fault(deal, [*faults, Reason.INCALCULABLE])
        entry = Entry(
            ref=deal.ref,
            option=number,
            kind=terms.kind,
            cell=row.pool,
            reported=option.price,
            price=standard.price,
            quantity=terms.quantity,
            at=deal.reported_at,
            reporter=deal.reporter,
            status=deal.status,
            confirmed_by=deal.confirmed_by if deal.status is Status.CONFIRMED else (),
            included=deal.included,
            steps=standard.steps,
            corrected=standard.corrected,
            parent=self.parent(deal.reporter),
            vouched=deal.is_vouched_for or adjusted is not None,
            notes=tuple(notes),
        )
        if faults:
            if faults == [Reason.VOLUME] and not self.lacks_confirmation(entry):
                self.off_size.append(entry)
            return self._first_fault(deal, faults)
        self.entries[position : position + 1] = [entry]
        self._own[deal.ref, twin] = position, rank
        self._remember(twin, deal, position)
        if not deal.is_quote:
            self._by_terms.setdefault(trade, {})[position] = deal
        elif self.report.eligibility.latest_quotes:
            self._replace_quotes(deal, placing.cell, position)
        return None

    def without_sisters(self, deal: Deal) -> Deal:
        """The deal without confirmations from the reporter's own group, which are only the reporter's word."""
        others = tuple(name for name in deal.confirmed_by if self.parent(name) != self.parent(deal.reporter))
        if others == deal.confirmed_by:
            return deal
        if others or deal.status is not Status.CONFIRMED:
            return replace(deal, confirmed_by=others)
        return replace(
            deal, confirmed_by=(), status=Status.APPROVED if deal.is_vouched_for else Status.UNCONFIRMED
        )

    def end_one_sided_repeats(self) -> None:
        for deals in self._by_terms.values():
            if len(deals) > 1:
                alike = {n: (self.entries[n], deal) for n, deal in deals.items()}
                alike = {n: pair for n, pair in alike.items() if not self.lacks_confirmation(pair[0])}
                repeats = repeated(alike, trucks=self.report.eligibility.repeat_deals)
                self.ended |= dict.fromkeys(repeats, Reason.DUPLICATE)

    def lacks_confirmation(self, entry: Entry) -> bool:
        is_unconfirmed = entry.kind is Kind.DEAL and entry.status is Status.UNCONFIRMED
        return self.report.confirmation.required and is_unconfirmed

    def _place(self, deal: Deal, option: Option) -> Placing | Reason:
        voyage = deal.terms.product, option.load, option.discharge
        if voyage not in self._placings:
            self._placings[voyage] = candidates(self.report, *voyage)
        if isinstance(among := self._placings[voyage], Reason):
            return among
        if deal.terms.extra_ports and self.report.corrections.extra_port is None:
            return Reason.ROUTE
        return choose(self.report, self.day, deal.terms, option, among)

    def _remember(self, twin: Hashable, deal: Deal, position: int) -> None:
        if self.report.eligibility.repeat_deals and not deal.is_quote:
            self._alike.setdefault(twin, []).append(position)
            self._matched |= {(position, fold(name)) for name in (deal.reporter, *deal.also_reported_by)}
        elif not self._standing(twin) or deal.status is not Status.UNCONFIRMED:
            self._alike[twin] = [position]

    def _standing(self, twin: Hashable) -> list[int]:
        return [position for position in self._alike.get(twin, ()) if position not in self.ended]

    def _is_duplicate(self, twin: Hashable, deal: Deal) -> bool:
        """A duplicate from the other side confirms the deal that it repeats."""
        reporter = fold(deal.reporter)
        position = next((n for n in self._standing(twin) if (n, reporter) not in self._matched), None)
        if position is None:
            return False
        if self.report.eligibility.repeat_deals and not deal.is_quote:
            self._matched.add((position, reporter))
        earlier = self.entries[position]
        if self.report.confirmation.independent and self.parent(reporter) == earlier.parent:
            return not self.lacks_confirmation(earlier)
        if (
            not deal.is_quote
            and reporter != fold(earlier.reporter)
            and reporter in map(fold, deal.principals)
        ):
            confirmers = (*earlier.confirmed_by, deal.reporter)
            self.entries[position] = replace(earlier, status=Status.CONFIRMED, confirmed_by=confirmers)
            return True
        return not self.lacks_confirmation(earlier)

    def _replace_quotes(self, quote: Deal, cell: Cell, position: int) -> None:
        positions = self._quotes.setdefault((fold(quote.reporter), cell, quote.terms.kind), [])
        for earlier in (n for n in positions if self.entries[n].ref != quote.ref):
            self.ended.setdefault(earlier, Reason.REPLACED)
        positions.append(position)
        if (quote.terms.load_until or quote.terms.load_date) < self.day:
            self.ended[position] = Reason.LAYCAN

    def _first_fault(self, deal: Deal, faults: list[Reason]) -> Reason:
        if self.report.confirmation.required and not deal.is_quote and deal.status is Status.UNCONFIRMED:
            return Reason.UNCONFIRMED
        return faults[0]
