"""Imports the rates that an agency published before its desk did."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.publications import live
from bot.desk.sittings import in_force, open_sitting
from bot.desk.subscribers import saved_averages
from engine import earlier_rates
from engine.deal import Unit
from engine.earlier_rates import EarlierRate
from engine.progress import counted
from engine.report import Cell, Report
from notifiers.tables import grouped
from storage import audit, history_imports, publications
from storage.history_imports import Entry


@dataclass(frozen=True)
class Plan:
    """What a file would change. Nothing is stored yet."""

    report: Report
    state: str | None  # of the records that it was worked out from
    entries: list[Entry]  # to store: the rates below, and those whose change follows from them
    added: list[EarlierRate]
    corrected: list[tuple[EarlierRate, EarlierRate]]  # old and new
    removed: list[EarlierRate]
    known: int
    skipped: list[EarlierRate]  # of days that are the desk's own
    slips: list[tuple[EarlierRate, Decimal]]  # each with the value that was likely meant
    gaps: dict[Cell, list[date]]  # the file's publication days that lack a rate, and are not yet confirmed
    own_from: date  # the day of the desk's first publication, past or to come
    has_published: bool
    lasts: list[EarlierRate]  # each cell's last value before that day
    lacking_flat_rates: list[str]  # without which a last value of an earlier year cannot be rebased


def plan(desk: Desk, report: Report, rates: Sequence[EarlierRate], *, replacing: bool = False) -> Plan:
    """With `replacing`, an imported rate is removed if the file has its cell and its period, but not its day."""
    access.admin(desk)
    published = history_imports.first_own_day(desk.tx, report.id)
    own_from, end = published or open_sitting(desk.tx, report).day, published or date.max
    given = grouped((rate for rate in rates if rate.day < end), lambda rate: rate.cell)
    imported = history_imports.latest(desk.tx, report.id, date.min, date.max)
    stored = grouped((e for e in imported if e.rate.day < end), lambda entry: entry.rate.cell)
    period = (min(r.day for r in rates), max(r.day for r in rates)) if replacing and rates else None
    expected, gaps = _publication_days(desk, report, [r.day for r in rates if r.day < own_from]), {}
    confirmed = history_imports.confirmed_gaps(desk.tx, report.id)
    entries: list[Entry] = []
    slips: list[tuple[EarlierRate, Decimal]] = []
    added, corrected, removed, lasts = [], [], [], []
    for cell in counted(report.cells, "Comparing rates"):
        old = {entry.rate.day: entry for entry in stored.get(cell, ())}
        standing = {day: entry.rate for day, entry in old.items() if not entry.removed}
        new = {rate.day: _keeping_range(rate, standing.get(rate.day)) for rate in given.get(cell, ())}
        gone = {day for day in standing.keys() - new if new and period and period[0] <= day <= period[1]}
        series = [rate for day, rate in sorted((standing | new).items()) if day not in gone]
        lasts += [rate for rate in series if rate.day < own_from][-1:]
        if new:
            added += [rate for day, rate in new.items() if day not in standing]
            corrected += [(standing[day], r) for day, r in new.items() if standing.get(day, r) != r]
            removed += [standing[day] for day in sorted(gone)]
            slips += earlier_rates.slips(report, series)
            on_record = {rate.day for rate in series} | confirmed.get(cell.code(report.id), set())
            if lacking := [day for day in expected if day not in on_record]:
                gaps[cell] = lacking
            entries += _changed(report, series, old)
            entries += [
                Entry(standing[day], old[day].revision + 1, None, removed=True) for day in sorted(gone)
            ]
    skipped = [rate for rate in rates if rate.day >= end]
    return Plan(
        report=report,
        state=audit.last_sealed(desk.tx),
        entries=entries,
        added=added,
        corrected=corrected,
        removed=removed,
        known=len(rates) - len(added) - len(corrected) - len(skipped),
        skipped=skipped,
        slips=slips,
        gaps=gaps,
        own_from=own_from,
        has_published=published is not None,
        lasts=lasts,
        lacking_flat_rates=list(_lacking_flat_rates(desk, report, lasts, own_from)),
    )


def still_holds(desk: Desk, planned: Plan) -> bool:
    return planned.state == audit.last_sealed(desk.tx)


def store(desk: Desk, planned: Plan, source: str, reason: str = "", *, complete: bool = False) -> None:
    """With `complete`, the operator confirms that no rate was published in the file's gaps."""
    access.admin(desk)
    history_imports.add(desk.tx, planned.report.id, planned.entries, source, reason)
    if gaps := planned.gaps if complete else {}:
        history_imports.confirm_gaps(desk.tx, planned.report.id, gaps, source)
    if planned.entries or gaps:
        live.touch(desk)
        saved_averages.note_correction(desk, planned.report.id)


def _publication_days(desk: Desk, report: Report, days: Sequence[date]) -> list[date]:
    """From the first of the days to the last, by the method that a contract's price takes for imported days."""
    if not days:
        return []
    method = in_force(publications.methods(desk.tx, report.id), min(days))
    return list((publications.report_of(method) if method else report).schedule.days(min(days), max(days)))


def _keeping_range(rate: EarlierRate, old: EarlierRate | None) -> EarlierRate:
    """A sheet of values alone does not take away the ranges that another file gave."""
    return old if old and rate.low is None and (old.value, old.unit) == (rate.value, rate.unit) else rate


def _changed(report: Report, series: Sequence[EarlierRate], stored: dict[date, Entry]) -> Iterator[Entry]:
    """The entries that differ from those stored. A new change alone makes no new revision."""
    for before, rate in zip([None, *series], series, strict=False):
        change = earlier_rates.change(report, before, rate)
        if (old := stored.get(rate.day)) is None:
            yield Entry(rate, 1, change)
        elif old.removed or old.rate != rate:
            yield Entry(rate, old.revision + 1, change)
        elif old.change != change:
            yield old._replace(change=change)


def _lacking_flat_rates(desk: Desk, report: Report, lasts: Sequence[EarlierRate], day: date) -> Iterator[str]:
    for rate in lasts if report.worldscale.yearly else ():
        if rate.unit == Unit.WORLDSCALE and rate.day.year < day.year:
            for series in report.flat_rates.get(rate.cell.route, ()):
                if not history_imports.flat_rate(desk.tx, series, rate.day.year):
                    yield f"{series} of {rate.day.year}"
