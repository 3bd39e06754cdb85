"""A report's limits of size, loading dates, hours and vessel."""

from datetime import date

from engine.assessment import Reason
from engine.deal import Deal
from engine.evidence import Inputs
from engine.report import Report
from engine.standardise import volume_correction


def off_terms(
    report: Report, day: date, deal: Deal, route: str, inputs: Inputs
) -> tuple[list[Reason], list[str]]:
    """The limits that the deal is outside, and a sentence for each exception that it was granted."""
    rules, terms, reasons, notes = report.eligibility, deal.terms, [], []
    sizes = report.volume_of(route)
    if terms.quantity not in sizes and volume_correction(report, route, terms.quantity) is None:
        if sizes.min is not None and terms.quantity < sizes.min and (low := _low_water(report, inputs)):
            notes.append(low)
        else:
            reasons.append(Reason.VOLUME)
    loads = terms.load_until if rules.laycan_day == "last" and terms.load_until else terms.load_date
    start = _laycan_start(report, day, deal, route)
    if (loads - start).days not in report.laycan_of(route):
        reasons.append(Reason.LAYCAN)
    elif start != day:
        notes.append(f"It came after its region's close, so its loading date is counted from {start}.")
    if window := rules.window:
        moment = deal.traded_at if window.by == "traded" and deal.traded_at else deal.reported_at
        local = moment.astimezone(report.schedule.zone)
        if local.date() != day or not window.opens <= local.time() <= window.closes:
            reasons.append(Reason.WINDOW)
    too_old = terms.built and rules.max_vessel_age and day.year - terms.built > rules.max_vessel_age
    if too_old or (rules.double_hull and terms.double_hull is False):
        reasons.append(Reason.VESSEL)
    return reasons, notes


def _low_water(report: Report, inputs: Inputs) -> str:
    """A sentence on why there is no minimum size today, or nothing."""
    rule = report.eligibility.low_water
    if rule is None or (reading := inputs.peek(rule.series)) is None or reading.value >= rule.under:
        return ""
    return f"It is under the minimum size, and counts because the water is low: {reading.value:f} cm."


def _laycan_start(report: Report, day: date, deal: Deal, route: str) -> date:
    """The day that the loading date is counted from: for a fixture that was held over, that of its report."""
    close = report.route[route].close
    if not (report.eligibility.held_over and close):
        return day
    before = report.schedule.before(day)
    reported = deal.reported_at.astimezone(report.closes[close].zone).date()
    was_held = reported == before or (
        before < reported and deal.reported_at <= report.schedule.cutoff_on(before)
    )
    return reported if was_held else day
