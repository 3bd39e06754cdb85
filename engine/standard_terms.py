"""A report's limits of size, loading dates, hours and vessel."""

from datetime import date

from engine.assessment import Reason
from engine.deal import Deal
from engine.evidence import Inputs
from engine.report import Report
from engine.rules import Between
from engine.schedule import Close
from engine.standardise import volume_correction


class Limits:
    """What a deal on one route must keep to."""

    def __init__(self, report: Report, route: str) -> None:
        self._report, self._route, self._rules = report, report.route[route], report.eligibility
        self._sizes, self._laycan = report.volume_of(route), report.laycan_of(route)
        (self._least, self._most), (self._soonest, self._latest) = self._sizes.ends, self._laycan.ends
        self._window = self._rules.window
        self._close = (
            report.closes[self._route.close] if self._rules.held_over and self._route.close else None
        )

    def missed(self, day: date, deal: Deal, inputs: Inputs) -> tuple[dict[Reason, str], tuple[str, ...]]:
        """The limits that the deal misses, each with its figures, and a sentence for each exception granted."""
        report, route, rules, terms = self._report, self._route, self._rules, deal.terms
        missed: dict[Reason, str] = {}
        notes: tuple[str, ...] = ()
        if (
            not self._least <= terms.quantity <= self._most
            and volume_correction(report, route.id, terms.quantity) is None
        ):
            if terms.quantity < self._least and (low := _low_water(report, inputs)):
                notes += (low,)
            else:
                cargo = f"{terms.quantity.normalize():,f} {report.measure}"
                missed[Reason.VOLUME] = (
                    f"it is {cargo}, and {route.name} takes {_span(self._sizes, report.measure)}"
                )
        loads = terms.load_until if terms.load_until and rules.laycan_day == "last" else terms.load_date
        start = _laycan_start(report, day, deal, self._close) if self._close else day
        if not self._soonest <= (ahead := (loads - start).days) <= self._latest:
            days = f"{abs(ahead)} day{'' if abs(ahead) == 1 else 's'} {'before' if ahead < 0 else 'after'}"
            when = f"{days if ahead else 'on'} {start.day} {start:%b}"
            missed[Reason.LAYCAN] = (
                f"it loads {when}, and {route.name} takes loading {_span(self._laycan, 'days')} ahead"
            )
        elif start != day:
            notes += (f"It came after its region's close, so its loading date is counted from {start}.",)
        if window := self._window:
            moment = deal.traded_at if window.by == "traded" and deal.traded_at else deal.reported_at
            local = moment.astimezone(report.schedule.zone)
            if local.date() != day or not window.opens <= local.time() <= window.closes:
                missed[Reason.WINDOW] = (
                    f"it was {window.by} on {local.day} {local:%b at %H:%M %Z}, and the report takes deals "
                    f"from {window.opens:%H:%M} to {window.closes:%H:%M} on {day.day} {day:%b}"
                )
        if terms.built and rules.max_vessel_age and (age := day.year - terms.built) > rules.max_vessel_age:
            missed[Reason.VESSEL] = f"the ship is {age} years old, and the limit is {rules.max_vessel_age}"
        elif terms.double_hull is False and rules.double_hull:
            missed[Reason.VESSEL] = "the ship has no double hull"
        return missed, notes


def _span(limits: Between, unit: str) -> str:
    ends = [f"{end.normalize():,f}" for end in (limits.min, limits.max) if end is not None]
    lead = "up to " if limits.min is None else "at least " if limits.max is None else ""
    return f"{lead}{' to '.join(ends)} {unit}"


def _low_water(report: Report, inputs: Inputs) -> str:
    """A sentence on why there is no minimum size today, or nothing."""
    rule = report.eligibility.low_water
    if rule is None or (reading := inputs.peek(rule.series)) is None or reading.value >= rule.under:
        return ""
    return f"It is under the minimum size, and counts because the water is low: {reading.value:f} cm."


def _laycan_start(report: Report, day: date, deal: Deal, close: Close) -> date:
    """The day that the loading date is counted from: for a fixture that was held over, that of its report."""
    before = report.schedule.before(day)
    reported = deal.reported_at.astimezone(close.zone).date()
    was_held = reported == before or (
        before < reported and deal.reported_at <= report.schedule.cutoff_on(before)
    )
    return reported if was_held else day
