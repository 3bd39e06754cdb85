"""The one way from a day's evidence to its rates: screen, remove outliers, then value each cell."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date

from engine import outliers, periods
from engine.assessment import Assessment, Input, by_cell
from engine.deal import Deal, Kind
from engine.eligibility import screen
from engine.evidence import MEMORY, Evidence, History, Inputs
from engine.formula import Lacking
from engine.report import Report
from engine.sheet import Sheet


def assess(report: Report, evidence: Evidence) -> Assessment:
    assessment = assess_rates(report, evidence)
    days = evidence.history.after(report, assessment).days
    return replace(
        assessment,
        averages=tuple(periods.averages(report, days)),
        statistics=tuple(periods.statistics(report, days)),
    )


def assess_rates(report: Report, evidence: Evidence) -> Assessment:
    """The day's own figures, without those over longer periods."""
    inputs = Inputs(evidence.inputs)
    screened = screen(report, evidence, inputs)
    deals = by_cell(entry for entry in screened.entries if entry.kind is Kind.DEAL)
    found = {(e.ref, e.option): why for e, why in outliers.find(report, deals, evidence.history)}
    entries = [
        replace(e, outlier=why) if (why := found.get((e.ref, e.option))) else e for e in screened.entries
    ]
    sheet = Sheet(report, evidence, inputs, [entry for entry in entries if not entry.outlier])
    for series in report.shows.series:
        with suppress(Lacking):
            inputs.value(series)
    return Assessment(
        report=report.id,
        day=evidence.day,
        rates=tuple(sheet.rates[cell] for cell in report.cells),
        entries=tuple(entries),
        excluded=tuple(screened.excluded),
        total_volume=screened.total_volume,
        held=tuple(screened.held),
        stdev=sheet.stdev,
        inputs=tuple(inputs.used.values()),
        missing_inputs=tuple(inputs.missing),
    )


def assess_through(
    report: Report,
    last: date,
    deals: Iterable[Deal],
    history: History,
    inputs: Iterable[Input] = (),
    groups: Mapping[str, str] | None = None,
) -> Assessment:
    """Assess every publication day from the first deal's to `last`, each feeding the next."""
    by_day: dict[date, list[Deal]] = {last: []}
    for deal in deals:
        by_day.setdefault(report.schedule.day_of(deal.reported_at), []).append(deal)
    dated: dict[str, list[Input]] = {}
    for item in sorted(inputs, key=lambda item: item.day):
        dated.setdefault(item.series, []).append(item)
    first = min(by_day)
    if not history.levels and not any(row.takes_deals for row in report.rows.values()):
        # Its changes and averages can only come from the earlier inputs.
        given = (dated[series][0].day for series in report.series if series in dated)
        first = max(min([first, *given]), last - 2 * MEMORY)
    today: list[Deal] = []
    for day in report.schedule.days(first, last):
        known = ((dated[s], report.input_day(s, day)) for s in report.series if s in dated)
        latest = (
            items[n - 1] for items, until in known if (n := bisect_right(items, until, key=lambda i: i.day))
        )
        today = [*(deal for deal in today if deal.ref in history.held), *by_day.get(day, ())]
        evidence = Evidence(day, tuple(today), history, tuple(latest), groups or {})
        if day == last:
            return assess(report, evidence)
        history = history.after(report, assess_rates(report, evidence))
    raise ValueError(f"{report.id} is not published on {last}")
