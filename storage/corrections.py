"""What was changed after it was published: the desk's own revisions, and mended imports."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby

from sqlmodel import col, select

from engine.revision import Correction
from storage import history_imports, publications
from storage.database import Tx
from storage.history import Point, points_of
from storage.tables import AuditRecord, HistoryImport, PublicationRow

Change = tuple[Point | None, Point | None]  # a rate before and after. None is no value


@dataclass(frozen=True)
class Revised:
    """One day of a report, as one correction changed it."""

    day: date
    at: datetime
    changes: list[Change]
    revision: int | None = None  # none for an imported day, whose rates each have their own
    cause: Correction | None = None


def since(tx: Tx, report: str, moment: datetime, after: int, most: int) -> tuple[list[Revised], int | None]:
    """The corrections made from that moment on, oldest first, and the `after` of the next page if there is one."""
    own = select(col(PublicationRow.audit_seq), col(PublicationRow.id)).where(
        PublicationRow.report == report,
        PublicationRow.revision > 1,
        PublicationRow.published_at >= moment,
        PublicationRow.audit_seq > after,
    )
    imports = select(col(HistoryImport.audit_seq), col(HistoryImport.id), col(AuditRecord.at))
    imports = imports.join(AuditRecord, col(AuditRecord.seq) == HistoryImport.audit_seq)
    imports = imports.where(HistoryImport.report == report, HistoryImport.audit_seq > after)
    # Each is read only if it is on the page.
    records = {seq: _revision(tx, id_) for seq, id_ in tx.session.exec(own).all()}
    for seq, id_, written in tx.session.exec(imports).all():
        if (at := datetime.fromisoformat(written)) >= moment:
            records[seq] = _mended(tx, id_, at)
    page = sorted(records)[:most]
    return [day for seq in page for day in records[seq]], page[-1] if len(records) > most else None


def _revision(tx: Tx, id_: int) -> Iterator[Revised]:
    new = publications.by_id(tx, id_)
    row = new.row
    old = publications.find(tx, row.report, row.day, revision=row.revision - 1)
    assert old, "revisions are numbered without gaps"
    before, after = ({p.cell: p for p in points_of(x.assessment, x.row.revision)} for x in (old, new))
    changes = [(before.get(cell), after.get(cell)) for cell in new.report.cells]
    changes = [change for change in changes if _differs(*change)]
    yield Revised(row.day, row.published_at, changes, row.revision, new.remarks.correction)


def _mended(tx: Tx, id_: int, at: datetime) -> Iterator[Revised]:
    """A rate that is imported for the first time corrects nothing."""
    row = tx.session.get_one(HistoryImport, id_)
    period = tx, row.report, row.first_day, row.last_day
    if not (before := {e.rate[:2]: e for e in history_imports.latest(*period, row.audit_seq)}):
        return
    for day, entries in groupby(history_imports.latest(*period, row.audit_seq + 1), lambda e: e.rate.day):
        pairs = ((before[e.rate[:2]], e) for e in entries if e.rate[:2] in before)
        changes = [(None if a.removed else a.point, None if b.removed else b.point) for a, b in pairs]
        if changes := [change for change in changes if _differs(*change)]:
            yield Revised(day, at, changes)


def _differs(old: Point | None, new: Point | None) -> bool:
    if old is None or new is None:
        return old is not new
    return (old.value, old.low, old.high, old.unit) != (new.value, new.low, new.high, new.unit)
