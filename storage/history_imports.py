"""Imports of earlier rates. They are sealed, and the `rate` table serves them as it serves the publications."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache, partial
from itertools import groupby
from typing import Any, NamedTuple

from sqlmodel import col, func, select
from sqlmodel.sql.expression import SelectOfScalar

from engine import earlier_rates
from engine.assessment import Basis
from engine.earlier_rates import LONGEST_GAP, EarlierRate
from engine.history import History
from engine.progress import counted
from engine.report import Cell, Report
from engine.schedule import DAY
from storage import audit, codec, history
from storage.database import Tx
from storage.history import Point
from storage.tables import HistoryImport, InputRow, PublicationRow

NO_VOLUME = Decimal(0)
# What each entry of a sealed row holds, after its cell and unit.
COLUMNS = ("date", "revision", "value", "change", "low", "high", "removed")


class Entry(NamedTuple):
    """What an import says of one cell on one day."""

    rate: EarlierRate
    revision: int
    change: Decimal | None
    removed: bool = False

    @property
    def point(self) -> Point:
        day, cell, unit, value, low, high = self.rate
        return Point(
            day, cell, self.revision, unit, Basis.IMPORTED, 0, False, value, self.change, low, high, NO_VOLUME
        )


def add(tx: Tx, report: str, entries: Sequence[Entry], source: str, reason: str) -> None:
    """Seal the entries, a year to a record, and serve them."""
    held = {day for id_, day in history.days(tx) if id_ == report}
    in_order = counted(sorted(entries, key=_day), "Storing rates")
    for _, same in groupby(in_order, lambda entry: entry.rate.day.year):
        year = list(same)
        audit.seal(
            tx,
            HistoryImport(
                report=report,
                source=source,
                reason=reason,
                rates_json=_dump(year),
                first_day=_day(year[0]),
                last_day=_day(year[-1]),
            ),
        )
        history.remove(tx, report, [(e.rate.day, e.rate.cell) for e in year if _day(e).isoformat() in held])
        history.insert_points(tx, report, [entry.point for entry in year if not entry.removed])


def latest(tx: Tx, report: str, first: date, last: date, before_seq: int | None = None) -> list[Entry]:
    """The latest entry for each cell and day of the period, in the order of the days."""
    query = _covering(first, last).where(HistoryImport.report == report)
    if before_seq:
        query = query.where(HistoryImport.audit_seq < before_seq)
    entries = (entry for row in tx.session.exec(query) for entry in _load(row.rates_json, first, last))
    return sorted({entry.rate[:2]: entry for entry in entries}.values(), key=_day)


def of_day(tx: Tx, day: date) -> list[HistoryImport]:
    """Every report's imports that say something of the day, in the order in which they were stored."""
    return [row for row in tx.session.exec(_covering(day, day)) if any(_load(row.rates_json, day, day))]


def served(tx: Tx) -> Iterator[tuple[str, date, list[Point]]]:
    """Each report and day whose rates are imported. Once the desk publishes a day, only its own are served."""
    own = set(tx.session.exec(select(col(PublicationRow.report), col(PublicationRow.day))))
    starts = tx.session.exec(select(col(HistoryImport.report), col(HistoryImport.first_day)))
    for report, year in sorted({(report, day.year) for report, day in starts}):
        for day, same in groupby(latest(tx, report, date(year, 1, 1), date(year, 12, 31)), _day):
            if (report, day) not in own:
                yield report, day, [entry.point for entry in same if not entry.removed]


def confirm_gaps(tx: Tx, report: str, gaps: Mapping[Cell, Sequence[date]], source: str) -> None:
    """Keep the operator's word that these rates were not published on these days."""
    by_code = {cell.code(report): [day.isoformat() for day in days] for cell, days in gaps.items()}
    audit.record(tx, "history_gaps_confirmed", {"report": report, "source": source, "gaps": by_code})


def confirmed_gaps(tx: Tx, report: str) -> dict[str, set[date]]:
    """By the rate's code. They are read from the chain itself, because they make an average final."""
    found: dict[str, set[date]] = {}
    for record in audit.of_kind(tx, "history_gaps_confirmed"):
        if (content := json.loads(record.content_json))["report"] == report:
            for code, days in content["gaps"].items():
                found.setdefault(code, set()).update(map(date.fromisoformat, days))
    return found


def first_own_day(tx: Tx, report: str) -> date | None:
    return tx.session.exec(select(func.min(PublicationRow.day)).where(PublicationRow.report == report)).one()


def flat_rate(tx: Tx, series: str, year: int) -> Decimal | None:
    """The last value that an input had in a year."""
    query = select(InputRow.value).where(
        InputRow.series == series, col(InputRow.day).between(date(year, 1, 1), date(year, 12, 31))
    )
    value = tx.session.exec(query.order_by(col(InputRow.day).desc(), col(InputRow.id).desc())).first()
    return Decimal(value) if value else None


def taken_in(tx: Tx, report: Report, day: date, known: History, given: History) -> History:
    """The history with any import that it lacks.

    A day that is published knows only the imports that it knew then. Otherwise a correction of one price
    would also change the rates that a later import has given a past.
    """
    spans = select(col(HistoryImport.audit_seq), col(HistoryImport.last_day))
    imports = dict(tx.session.exec(spans.where(HistoryImport.report == report.id)).all())
    if max(imports, default=0) <= known.imported:
        return known
    original = select(func.min(PublicationRow.audit_seq)).where(
        PublicationRow.report == report.id, PublicationRow.day == day
    )
    published = tx.session.exec(original).one()
    seen = {seq: last for seq, last in imports.items() if not published or seq < published}
    if max(seen, default=0) <= known.imported:
        return known
    own_from = min(day, first_own_day(tx, report.id) or day)
    last = min(own_from - DAY, max(seen.values()))
    # Twice the gap, because the last days may have been removed.
    entries = latest(tx, report.id, last - 2 * LONGEST_GAP, last, published)
    rates = [entry.rate for entry in entries if not entry.removed]
    found = earlier_rates.taken_in(report, known, rates, own_from, given, partial(flat_rate, tx))
    return replace(found, imported=max(seen))


def _covering(first: date, last: date) -> SelectOfScalar[HistoryImport]:
    query = select(HistoryImport).where(HistoryImport.first_day <= last, HistoryImport.last_day >= first)
    return query.order_by(col(HistoryImport.id))


def _day(entry: Entry) -> date:
    return entry.rate.day


def _dump(entries: Iterable[Entry]) -> str:
    series: dict[tuple[Cell, str], list[list[Any]]] = {}
    for (day, cell, unit, value, low, high), revision, change, removed in entries:
        amounts = [None if amount is None else f"{amount:f}" for amount in (value, change, low, high)]
        series.setdefault((cell, unit), []).append([day.isoformat(), revision, *amounts, removed])
    cells = [{**cell._asdict(), "unit": unit, "days": days} for (cell, unit), days in series.items()]
    return codec.canonical({"columns": COLUMNS, "cells": cells})


def _load(text: str, first: date, last: date) -> Iterator[Entry]:
    start, end, amount = first.isoformat(), last.isoformat(), cache(_amount)
    for series in json.loads(text)["cells"]:
        cell, unit = Cell(series["route"], series["product"]), series["unit"]
        for day, revision, value, change, low, high, removed in series["days"]:
            if start <= day <= end:
                rate = EarlierRate(
                    date.fromisoformat(day), cell, unit, Decimal(value), amount(low), amount(high)
                )
                yield Entry(rate, revision, amount(change), removed)


def _amount(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)
