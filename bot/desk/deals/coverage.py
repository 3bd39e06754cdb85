"""Which reports a deal counts in. A broker never picks one."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from itertools import compress

from bot.desk.desk import Desk
from bot.desk.sittings import Sitting
from engine.assessment import Entry, Reason
from engine.deal import Deal, Status
from engine.eligibility import Screener
from engine.evidence import Evidence, Inputs
from engine.placing import Placing, best_fitting, candidates, closing, place
from engine.report import Cell, Report
from engine.rules import Between
from notifiers import words
from storage import inputs, lasting
from storage.deals import Action, Record

OTHER_ORDER = Decimal(3)  # times a report's largest cargo, or that part of its smallest


@dataclass(frozen=True)
class Cover:
    """How a report that has the deal's product and route would take it, were it confirmed."""

    sitting: Sitting
    day: date
    cutoff: datetime  # of its region, where the report has several
    published: bool
    entries: list[Entry]
    reason: Reason | None  # when no option counts
    off_size: list[Entry]  # the options that are out for their size alone
    why_out: str  # the reason in words, with the figures

    @property
    def counts(self) -> bool:
        # An exchange rate may still come before the cutoff.
        return self.reason in (None, Reason.INPUT)

    def is_past_cutoff(self, at: datetime) -> bool:
        return self.counts and (self.published or at > self.cutoff)

    def sees(self, record: Record) -> Deal:
        """The deal without what its parties said after the cutoff, which a report that awaits sign-off ignores."""
        return record.as_of(self.sitting.report.schedule.cutoff_on(self.day))


def covers(desk: Desk, deal: Deal, record: Record | None = None) -> list[Cover]:
    found = [cover for sitting in with_route(desk, deal) if (cover := _cover(desk, sitting, deal, record))]
    # A truck deal is nothing to a barge report that happens to have the port, nor the reverse.
    return [cover for cover in found if cover.reason is not Reason.UNIT] or found


def _cover(desk: Desk, sitting: Sitting, deal: Deal, record: Record | None) -> Cover | None:
    report, published = sitting.report, record is not None and sitting.has_spent(record)
    day = report.schedule.day_of(deal.reported_at) if published else sitting.day_for(deal.reported_at)
    if deal.reported_at > (cutoff := closing(report, day, deal)):
        day = report.schedule.after(day)
        cutoff = closing(report, day, deal)
    evidence, screener = Evidence(day, (replace(deal, status=Status.APPROVED),)), _screener(desk, sitting)
    screened = screener.screen(evidence, Inputs(()))
    if any(exclusion.reason in (Reason.INPUT, Reason.VOLUME) for exclusion in screened.excluded):
        screened = screener.screen(evidence, price_inputs(desk, report, day, deal))
    reasons = [e.reason for e in screened.excluded if e.reason not in (Reason.PRODUCT, Reason.ROUTE)]
    if not screened.entries and not reasons:
        return None
    reason = None if screened.entries else reasons[0]
    if published:  # perhaps under a method with an earlier cutoff
        cutoff = min(cutoff, sitting.spent_until)
    why = words.why_out(reason, screened.missed.get(deal.ref, ())) if reason else ""
    return Cover(sitting, day, cutoff, published, screened.entries, reason, screened.off_size, why)


def _screener(desk: Desk, sitting: Sitting) -> Screener:
    groups = desk.groups
    key = *sitting.key("screener"), *groups.items()
    return lasting.get(desk.tx, key, lambda: Screener(sitting.report, groups))


def worth_naming(deal: Deal, found: list[Cover]) -> list[Cover]:
    """Leaves out a report whose cargoes are of another order, as a tanker report's are to a barge."""
    near = (c for c in found if not is_of_another_order(c.sitting.report, c.day, deal, c.reason))
    return list(near) or found


def is_of_another_order(report: Report, day: date, deal: Deal, why_out: Reason | None) -> bool:
    placings = (place(report, day, deal.terms, option) for option in deal.terms.options)
    return why_out is Reason.VOLUME and not any(
        is_of_its_order(deal.terms.quantity, report.volume_of(placing.cell.route))
        for placing in placings
        if isinstance(placing, Placing)
    )


def is_of_its_order(size: Decimal, sizes: Between) -> bool:
    return (sizes.min or 0) / OTHER_ORDER <= size <= (sizes.max or size) * OTHER_ORDER


def of(desk: Desk, record: Record) -> list[Cover]:
    return covers(desk, record.deal, record)


def price_inputs(desk: Desk, report: Report, day: date, deal: Deal) -> Inputs:
    routes = (route for o in deal.terms.options for route, _ in report.routes_for(o.load, o.discharge))
    return Inputs.of(report, Evidence(day, inputs=inputs.for_prices(desk.tx, report, day, routes)))


def with_route(desk: Desk, deal: Deal) -> list[Sitting]:
    voyages = tuple((option.load, option.discharge) for option in deal.terms.options)
    methods = tuple(sitting.method and sitting.method.id for sitting in desk.sittings)
    key = "with route", desk.agency.running, methods, deal.terms.product, voyages, deal.adjustments
    has_it = lasting.get(desk.tx, key, lambda: [has_route(sitting.report, deal) for sitting in desk.sittings])
    return list(compress(desk.sittings, has_it))


def may_move(desk: Desk, deal: Deal) -> list[Sitting]:
    """The sittings in which the deal can move a rate, or call for an editor. A barge moves no tanker rate."""
    if len(sittings := with_route(desk, deal)) < 2:
        return sittings
    mendable = (None, Reason.INPUT, Reason.INCALCULABLE)
    found = filter(None, (_cover(desk, sitting, deal, None) for sitting in sittings))
    return [
        cover.sitting
        for cover in found
        if cover.off_size or cover.reason in mendable or len(deal.terms.options) > 1
    ]


def has_route(report: Report, deal: Deal) -> bool:
    """Whether the report has the deal's product and voyage, or an editor has put the deal on one of its routes."""
    places = (candidates(report, deal.terms.product, o.load, o.discharge) for o in deal.terms.options)
    is_adjusted = any(adjustment.report == report.id for adjustment in deal.adjustments)
    return is_adjusted or not all(isinstance(found, Reason) for found in places)


def concerns(desk: Desk, report: Report, record: Record) -> bool:
    """Whether the deal is this report's business. A barge is not a tanker report's, if a barge report has it."""
    sittings = with_route(desk, record.deal)
    if not (own := [sitting for sitting in sittings if sitting.report.id == report.id]):
        return False
    if len(sittings) == 1 or ((cover := _cover(desk, own[0], record.deal, record)) and cover.counts):
        return True
    named = [cover.sitting.report.id for cover in worth_naming(record.deal, of(desk, record))]
    return report.id in named or not named


def choices(deal: Deal, found: list[Cover]) -> tuple[int, Report, list[Cell]] | None:
    """The first option that several rows of a report fit equally well, for the broker to choose."""
    for cover in found:
        report = cover.sitting.report
        for entry in cover.entries:
            option = deal.terms.options[entry.option]
            among = candidates(report, deal.terms.product, option.load, option.discharge)
            if isinstance(among, Reason):
                continue
            fitting = best_fitting(report, cover.day, deal.terms, option, among)
            if len(fitting) > 1:
                return entry.option, report, [placing.cell for placing in fitting]
    return None


def cutoffs(desk: Desk, deal: Deal, found: list[Cover]) -> list[datetime]:
    """The cutoffs of the reports that count the deal. A deal that none counts can still be put right on its day."""
    relevant = [cover for cover in found if cover.counts] or found
    schedules = (sitting.report.schedule for sitting in desk.sittings)
    anywhere = (schedule.cutoff_on(schedule.day_of(deal.reported_at)) for schedule in schedules)
    return [cover.cutoff for cover in relevant] or [min(anywhere)]


def needs_confirmation(found: list[Cover]) -> bool:
    return any(cover.counts and cover.sitting.report.confirmation.required for cover in found)


def may_repeat(found: list[Cover]) -> bool:
    """Whether the deal is a truckload, of which a company may sell several on the same terms."""
    return any(cover.sitting.report.eligibility.repeat_deals for cover in found)


def lot_of(found: list[Cover]) -> str:
    """The market's word for the deal's load, such as "barge"."""
    if may_repeat(found):
        return "load"
    return next((cover.sitting.report.lot for cover in sorted(found, key=lambda c: not c.counts)), "cargo")


def is_withdrawn(record: Record, found: list[Cover]) -> bool:
    """Whether the deal has left every open report. A fixture that fails after the cutoff is still in the draft."""
    drafts = (cover.sees(record) for cover in found if cover.counts and not cover.published)
    return all(deal.status is Status.WITHDRAWN for deal in (record.deal, *drafts))


def is_closed(found: list[Cover]) -> bool:
    """Whether every report that could use the deal has published its day."""
    return bool(found) and all(cover.published for cover in found)


def can_decide(desk: Desk, record: Record) -> bool:
    found = of(desk, record)
    return not (is_withdrawn(record, found) or is_closed(found))


def can_confirm(desk: Desk, record: Record) -> bool:
    expires_at = record.versions[-1].expires_at
    return record.deal.status is Status.UNCONFIRMED and expires_at is not None and desk.at <= expires_at


def can_dispute(desk: Desk, record: Record, company_key: str) -> bool:
    """Each principal has its own say until the cutoff, whatever another has said."""
    deal = record.deal
    has_answered = company_key in record.keys_of(Action.CONFIRMED, Action.DISPUTED)
    if has_answered or deal.is_quote or deal.status in (Status.WITHDRAWN, Status.REJECTED):
        return False
    return can_confirm(desk, record) or desk.at <= max(cutoffs(desk, deal, of(desk, record)))
