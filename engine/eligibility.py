"""Decides which of a day's deals and quotes count, and keeps the reason for each that does not."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from engine.assessment import Entry, Exclusion, Reason
from engine.deal import Deal, Option, Status
from engine.evidence import Evidence, Inputs
from engine.placing import Placing, candidates, choose, closing
from engine.report import Cell, Report
from engine.standardise import Standard, adjusted_price, standard_price, volume_correction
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


def screen(report: Report, evidence: Evidence, inputs: Inputs) -> Screened:
    sieve = _Sieve(report, evidence.day, {fold(c): fold(g) for c, g in evidence.groups.items()}, inputs)
    held = [
        deal.ref
        for deal in evidence.deals
        if report.closes and deal.reported_at > closing(report, evidence.day, deal)
    ]
    deals = sorted(
        (deal for deal in evidence.deals if deal.ref not in held), key=lambda deal: deal.reported_at
    )
    for deal in deals:
        for number, option in enumerate(deal.terms.options):
            if reason := sieve.take(deal, number, option):
                sieve.excluded.append(Exclusion(deal.ref, number, reason))
    # Only now is it known which deals the other side has confirmed by reporting them too.
    entries = [entry for entry in sieve.entries if not sieve.lacks_confirmation(entry)]
    waiting = [
        Exclusion(e.ref, e.option, Reason.UNCONFIRMED) for e in sieve.entries if sieve.lacks_confirmation(e)
    ]
    counted = sieve.wrong_size | {entry.ref for entry in entries}
    order = {deal.ref: position for position, deal in enumerate(deals)}
    return Screened(
        entries,
        sorted(sieve.excluded + waiting, key=lambda exclusion: (order[exclusion.ref], exclusion.option)),
        sum((deal.terms.quantity for deal in deals if deal.ref in counted and not deal.is_quote), Decimal(0)),
        held,
    )


def affiliated(deal: Deal, groups: dict[str, str]) -> bool:
    """`groups` is by folded name. A company without a group may itself be another's group."""
    owners = [groups.get(name, name) for name in map(fold, deal.principals)]
    return len(set(owners)) < len(owners)


def off_terms(report: Report, day: date, deal: Deal, route: str) -> list[Reason]:
    """Which of the report's limits of size, loading dates, hours and vessel the deal is outside."""
    rules, terms, reasons = report.eligibility, deal.terms, []
    if (
        terms.quantity not in report.volume_of(route)
        and volume_correction(report, route, terms.quantity) is None
    ):
        reasons.append(Reason.VOLUME)
    if (terms.load_date - day).days not in report.laycan_of(route):
        reasons.append(Reason.LAYCAN)
    if window := rules.window:
        moment = deal.traded_at if window.by == "traded" and deal.traded_at else deal.reported_at
        local = moment.astimezone(report.schedule.zone)
        if local.date() != day or not window.opens <= local.time() <= window.closes:
            reasons.append(Reason.WINDOW)
    too_old = terms.built and rules.max_vessel_age and day.year - terms.built > rules.max_vessel_age
    if too_old or (rules.double_hull and terms.double_hull is False):
        reasons.append(Reason.VESSEL)
    return reasons


@dataclass
class _Sieve:
    report: Report
    day: date
    groups: dict[str, str]
    inputs: Inputs
    entries: list[Entry] = field(default_factory=list)
    excluded: list[Exclusion] = field(default_factory=list)
    wrong_size: set[str] = field(default_factory=set)  # deals that fail on volume alone
    _placings: dict[tuple[str, str, str], list[Placing] | Reason] = field(default_factory=dict)
    _first: dict[Hashable, int] = field(default_factory=dict)  # where in `entries` each set of terms is
    _own: dict[Hashable, tuple[int, tuple[bool, Decimal | int]]] = field(default_factory=dict)  # by deal too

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
        if affiliated(deal, self.groups):
            return Reason.AFFILIATED
        companies, vessel = frozenset(map(fold, deal.principals)), fold(terms.vessel or "")
        key = (
            terms.kind,
            companies,
            shipped_vocabulary().kind_of(terms.product),
            placing.cell.route,
            terms.quantity,
            terms.load_date,
            vessel,
        )
        twin = (key, option.price, option.unit)
        # Two ports of one route at one price: the deal counts there once. In whichever order they were
        # listed, the editor's price comes first, then the port that needs the smallest correction.
        rank = (not adjusted, sum(abs(amount) for _, amount in placing.corrections))
        position, best = self._own.get((deal.ref, twin), (len(self.entries), None))
        first = self._first.get(twin)
        if best is not None and best <= rank:
            return None
        if best is None and first is not None and not deal.included and self._repeats(first, deal):
            return Reason.DUPLICATE
        standard: Standard | Reason
        if adjusted:
            standard, faults = adjusted_price(self.report, placing.cell, adjusted.price, self.inputs), []
        else:
            standard = standard_price(self.report, placing, terms, option, self.inputs)
            faults = off_terms(self.report, self.day, deal, placing.cell.route)
        if faults or isinstance(standard, Reason):
            return self._fault(deal, [*faults, standard] if isinstance(standard, Reason) else faults)
        if first is None or deal.status is not Status.UNCONFIRMED:
            self._first[twin] = position
        self._own[deal.ref, twin] = position, rank
        self.entries[position : position + 1] = [
            Entry(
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
            )
        ]
        return None

    def lacks_confirmation(self, entry: Entry) -> bool:
        return (
            self.report.confirmation.required and entry.kind == "deal" and entry.status is Status.UNCONFIRMED
        )

    def _place(self, deal: Deal, option: Option) -> Placing | Reason:
        voyage = deal.terms.product, option.load, option.discharge
        if voyage not in self._placings:
            self._placings[voyage] = candidates(self.report, *voyage)
        if isinstance(among := self._placings[voyage], Reason):
            return among
        if deal.terms.extra_ports and self.report.corrections.extra_port is None:
            return Reason.ROUTE
        return choose(self.report, self.day, deal.terms, option, among)

    def _repeats(self, first: int, deal: Deal) -> bool:
        earlier, reporter = self.entries[first], fold(deal.reporter)
        if (
            not deal.is_quote
            and reporter != fold(earlier.reporter)
            and reporter in map(fold, deal.principals)
        ):
            confirmers = (*earlier.confirmed_by, deal.reporter)
            self.entries[first] = replace(earlier, status=Status.CONFIRMED, confirmed_by=confirmers)
            return True
        return not self.lacks_confirmation(earlier)

    def _fault(self, deal: Deal, faults: list[Reason]) -> Reason:
        if self.report.confirmation.required and not deal.is_quote and deal.status is Status.UNCONFIRMED:
            return Reason.UNCONFIRMED
        if faults == [Reason.VOLUME]:
            self.wrong_size.add(deal.ref)
        return faults[0]
