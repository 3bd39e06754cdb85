"""Assesses a day: screens its deals, sets aside far prices and outliers, and values each cell."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache

from engine import far_from_market, outliers, periods
from engine.assessment import Assessment, Exclusion, Input, Reason, deals_and_quotes
from engine.deal import Deal
from engine.eligibility import Screener
from engine.evidence import Evidence, History, Inputs, earlier_inputs
from engine.formula import Lacking
from engine.history import MEMORY
from engine.progress import counted
from engine.report import Report
from engine.restating import restatements
from engine.valuation import Valuation


def assess(report: Report, evidence: Evidence) -> Assessment:
    return with_periods(report, evidence, assess_rates(report, evidence))


def with_periods(report: Report, evidence: Evidence, assessment: Assessment) -> Assessment:
    days = evidence.history.after(report, assessment).days
    return replace(
        assessment,
        averages=tuple(periods.averages(report, days)),
        statistics=tuple(periods.statistics(report, days)),
    )


def assess_rates(report: Report, evidence: Evidence) -> Assessment:
    """The day's rates, without period averages. A deal that breaks the arithmetic is left out."""
    return _rates(Screener(report, evidence.groups), evidence)


def _rates(screener: Screener, evidence: Evidence, *, brief: bool = False) -> Assessment:
    """`brief` is for a day that only feeds later ones. Its rates have their values, but are not described."""
    with suppress(ArithmeticError):
        return _assessed(screener, evidence, brief=brief)
    kept = _calculable(screener, evidence, (), evidence.deals)
    assessment = _assessed(screener, replace(evidence, deals=kept))
    left_out = (
        Exclusion(deal.ref, option, Reason.INCALCULABLE)
        for deal in evidence.deals
        if deal not in kept
        for option in range(len(deal.terms.options))
    )
    return replace(assessment, excluded=(*assessment.excluded, *left_out))


def _calculable(
    screener: Screener, evidence: Evidence, kept: tuple[Deal, ...], more: tuple[Deal, ...]
) -> tuple[Deal, ...]:
    """The kept deals, and those of `more` that can be calculated with. Halving finds them in a few tries."""
    with suppress(ArithmeticError):
        _assessed(screener, replace(evidence, deals=kept + more))
        return kept + more
    if len(more) < 2:
        return kept
    half = len(more) // 2
    return _calculable(screener, evidence, _calculable(screener, evidence, kept, more[:half]), more[half:])


def _assessed(screener: Screener, evidence: Evidence, *, brief: bool = False) -> Assessment:
    report = screener.report
    if restated := restatements(report, evidence):
        evidence = replace(evidence, history=evidence.history.restated(restated))
    inputs = Inputs.of(report, evidence)
    screened = screener.screen(evidence, inputs)
    tested = far_from_market.tested(report, evidence, screened.entries, evidence.standing_indications(report))
    entries, (deals, _) = tested.entries, deals_and_quotes(tested.entries)
    if found := {(e.ref, e.option): why for e, why in outliers.find(report, deals, evidence.history)}:
        entries = [replace(e, outlier=why) if (why := found.get((e.ref, e.option))) else e for e in entries]
    used = [entry for entry in entries if not entry.outlier]
    valuation = Valuation(report, evidence, inputs, used, tested.indications, brief=brief)
    for series in report.shows.series:
        with suppress(Lacking):
            inputs.value(series)
    return Assessment(
        report=report.id,
        day=evidence.day,
        rates=tuple(valuation.rates[cell] for cell in report.cells),
        entries=tuple(entries),
        excluded=tuple(screened.excluded),
        total_volume=screened.total_volume,
        held=tuple(screened.held),
        stdev=None if brief else valuation.stdev,
        inputs=tuple(inputs.used.values()),
        missing_inputs=tuple(inputs.missing),
        set_aside=tuple(tested.set_aside),
        restated=restated,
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
    for assessment in assess_series(report, last, last, deals, history, inputs, groups):
        return assessment
    raise ValueError(f"{report.id} is not published on {last}")


def assess_series(
    report: Report,
    first: date,
    last: date,
    deals: Iterable[Deal],
    history: History,
    inputs: Iterable[Input] = (),
    groups: Mapping[str, str] | None = None,
) -> Iterator[Assessment]:
    """The assessments from `first` to `last`. Days with earlier deals are assessed too, and feed them."""
    by_day: dict[date, list[Deal]] = {}
    date_of, first_from = report.schedule.date_of, cache(report.schedule.first_from)
    for deal in deals:
        by_day.setdefault(first_from(date_of(deal.reported_at)), []).append(deal)
    dated: dict[str, list[Input]] = {}
    for item in sorted(inputs, key=_day):
        dated.setdefault(item.series, []).append(item)

    def between(series: str, start: date, end: date) -> Sequence[Input]:
        items = dated.get(series, [])
        return items[bisect_left(items, start, key=_day) : bisect_right(items, end, key=_day)]

    start = min([first, *by_day])
    if not history.levels and not report.takes_deals:
        # Its changes and averages can only come from the earlier inputs.
        given = (dated[series][0].day for series in report.series if series in dated)
        start = max(min([start, *given]), first - 2 * MEMORY)
    screener = Screener(report, groups or {})
    today: list[Deal] = []
    for day in counted(list(report.schedule.days(start, last)), "Assessing days"):
        known = ((dated[s], report.input_day(s, day)) for s in report.series if s in dated)
        latest = tuple(items[n - 1] for items, until in known if (n := bisect_right(items, until, key=_day)))
        held = [deal for deal in today if deal.ref in history.held] if history.held else []
        today = held + by_day.get(day, [])
        earlier = earlier_inputs(report, day, latest, between)
        evidence = Evidence(day, tuple(today), history, latest, groups or {}, earlier_inputs=earlier)
        # The month before the first day is described too, because its lows and highs are averaged.
        assessment = _rates(screener, evidence, brief=day < first - MEMORY)
        if day >= first:
            yield with_periods(report, evidence, assessment)
        history = history.after(report, assessment)


def _day(item: Input) -> date:
    return item.day
