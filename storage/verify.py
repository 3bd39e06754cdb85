"""Checks the audit chain, and that what is stored still agrees with it."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from sqlmodel import col, select

from engine.errors import BadInput
from engine.progress import counted
from storage import audit, files, history, history_imports, publications
from storage.audit import START, Head
from storage.database import Tx
from storage.deals import Action
from storage.tables import SEALED, AuditRecord, Outgoing, Sealed

REINDEX = "The command `freightdesk audit reindex` rebuilds that table from the publications and imports"


@dataclass(frozen=True)
class Fault:
    seq: int
    text: str

    def __str__(self) -> str:
        return f"Audit record {self.seq} {self.text}."


class Unrecorded(Fault):
    """A fault in something that no audit record describes. Its number is 0."""

    def __str__(self) -> str:
        return f"{self.text}."


def read_head(text: str) -> Head:
    if not (found := re.fullmatch(r"(?:audit\s+)?#?(\d{1,18}):([0-9a-f]{16,64})", text.strip().lower())):
        raise BadInput(f'"{text}" is not an audit head. Copy it from the end of a post, as in 412:9f3c….')
    return Head(int(found[1]), found[2])


def first_fault(tx: Tx, witnessed: Sequence[Head] = ()) -> Fault | None:
    """The records come first, because the rest is held against them."""
    return record_fault(tx, witnessed) or next(_files(tx), None) or next(rate_faults(tx), None)


def record_fault(tx: Tx, witnessed: Sequence[Head] = ()) -> Fault | None:
    """The first fault in the chain, or else in the sealed rows."""
    records = counted(audit.records(tx, first=-(2**63)), "Checking records", audit.head(tx).seq)
    if fault := broken_link(records, Head(0, START), witnessed):
        return fault
    faults = (fault for table in SEALED for fault in _unsealed(tx, table))
    return min(faults, key=lambda fault: fault.seq, default=None)


def rate_faults(tx: Tx) -> Iterator[Fault]:
    """The history that subscribers are served must be what was published, no more and no less."""
    yield from unpublished_rates(tx)
    for publication in counted(publications.latest_revisions(tx), "Checking publications"):
        row = publication.row
        for difference in history.differences(tx, publication.assessment, row.revision):
            published = f"publishes {row.report} {row.day}"
            yield Fault(row.audit_seq, f"{published}, but the rates table {difference}. {REINDEX}")


def unpublished_rates(tx: Tx) -> Iterator[Fault]:
    """Faults on the days that the desk did not publish: those must hold what was imported, or nothing."""
    published = {(report, day.isoformat()) for report, day in publications.days(tx)}
    for report, imported, points in counted(history_imports.served(tx), "Checking imported days"):
        published.add((report, imported.isoformat()))
        for difference in history.differences_from(tx, report, imported, points):
            yield Unrecorded(
                0, f"{report} {imported} was imported, but the rates table {difference}. {REINDEX}"
            )
    for report, day in sorted(history.days(tx) - published):
        rows = f"The rates table has rows for {report} {day}"
        yield Unrecorded(0, f"{rows}, but nothing was published for that day. {REINDEX}")


def broken_link(records: Iterable[AuditRecord], last: Head, witnessed: Sequence[Head] = ()) -> Fault | None:
    for item in records:
        if item.seq != last.seq + 1:
            return Fault(last.seq + 1, f"is missing: the next one is {item.seq}")
        if item.previous != last.hash:
            return Fault(item.seq, "does not follow from the one before it")
        digest = audit.digest(item.seq, item.at, item.kind, item.actor, item.content_json, item.previous)
        if item.hash != digest:
            return Fault(item.seq, "was changed: it does not match its hash")
        if any(head.seq == item.seq and not item.hash.startswith(head.hash) for head in witnessed):
            return Fault(item.seq, "is not the one that was posted: the chain was rewritten at or before it")
        last = Head(item.seq, item.hash)
    if beyond := [head.seq for head in witnessed if not 0 < head.seq <= last.seq]:
        return Fault(min(beyond), f"was posted but is missing: the chain ends at {last.seq}")
    return None


def _unsealed(tx: Tx, table: type[Sealed]) -> Iterator[Fault]:
    name = str(table.__tablename__)
    belongs = col(table.audit_seq) == col(AuditRecord.seq)
    rows = select(table, AuditRecord).outerjoin(AuditRecord, belongs).execution_options(yield_per=100)
    try:
        for row, item in counted(tx.session.exec(rows), f"Checking {name}"):
            if item is None:
                yield Fault(row.audit_seq, f"is missing: {name} {row.id} refers to it")
            elif item.kind != name or not _repeats(item, row):
                yield Fault(item.seq, f"no longer matches {name} {row.id} as it is stored")
    except (ValueError, TypeError):
        yield Fault(
            0, f"cannot be compared: a row of the table {name} no longer holds what its columns should"
        )
    orphans = select(AuditRecord.seq).outerjoin(table, belongs).where(col(table.id).is_(None))
    for seq in tx.session.exec(orphans.where(AuditRecord.kind == name)):
        yield Fault(seq, f"describes a {name} that is no longer stored")


def _files(tx: Tx) -> Iterator[Fault]:
    """Faults in uploads, charter parties and charts. Records that mention such a file name it by its hash."""
    stored, altered = files.digests(tx), set(files.altered(tx))

    def damage(digest: str | None) -> str | None:
        if digest in altered:
            return "changed"
        return None if digest in stored else "removed"

    for seq, file in _recorded_files(tx):
        if what := damage(file["sha256"]):
            yield Fault(
                seq, f"describes a document that was {what}: {file['name']}, SHA-256 {file['sha256']}"
            )
    queued = select(Outgoing.file_name, Outgoing.file_sha256).where(col(Outgoing.file_sha256).is_not(None))
    for name, digest in tx.session.exec(queued.distinct()).all():
        if what := damage(digest):
            yield Unrecorded(0, f"The outgoing file {name or 'of an e-mail'} was {what}: SHA-256 {digest}")
    for digest in sorted(altered):
        yield Unrecorded(0, f"The stored file {digest} was changed: it does not match its hash")


def _recorded_files(tx: Tx) -> Iterator[tuple[int, dict[str, str]]]:
    query = select(AuditRecord).where(col(AuditRecord.content_json).contains('"sha256":'))
    for item in tx.session.exec(query.order_by(col(AuditRecord.seq)).execution_options(yield_per=200)):
        content = json.loads(item.content_json)
        is_attached = item.kind == "deal_event" and content["action"] == Action.DOCUMENTED
        if file := content["detail"] if is_attached else content.get("file"):
            yield item.seq, file


def _repeats(item: AuditRecord, row: Sealed) -> bool:
    try:
        stored = audit.contents(row)
    except ValueError:
        return False
    # A column that a later release added is not in the record, so it must still be empty.
    recorded = json.loads(item.content_json)
    is_filled_in = any(stored[key] for key in stored.keys() - recorded.keys())
    return not is_filled_in and all(stored.get(key) == value for key, value in recorded.items())
