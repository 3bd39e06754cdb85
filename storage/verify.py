"""Checks the audit chain, and that what is stored still agrees with it."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from sqlmodel import col, select

from engine.errors import BadInput
from storage import audit, codec, files
from storage.audit import START, Head
from storage.database import Tx
from storage.deals import Action, Document
from storage.tables import SEALED, AuditRecord, DealEvent, Sealed, StoredFile


@dataclass(frozen=True)
class Fault:
    seq: int
    text: str

    def __str__(self) -> str:
        return f"Audit record {self.seq} {self.text}."


def read_head(text: str) -> Head:
    if not (found := re.fullmatch(r"(?:audit\s+)?#?(\d{1,18}):([0-9a-f]{16,64})", text.strip().lower())):
        raise BadInput(f'"{text}" is not an audit head. Copy it from the end of a post, as in 412:9f3c….')
    return Head(int(found[1]), found[2])


def first_fault(tx: Tx, witnessed: Sequence[Head] = ()) -> Fault | None:
    if fault := broken_link(audit.records(tx, first=-(2**63)), Head(0, START), witnessed):
        return fault
    faults = (fault for table in SEALED for fault in _unsealed(tx, table))
    return min(faults, key=lambda fault: fault.seq, default=None) or next(_documents(tx), None)


def broken_link(records: Iterable[AuditRecord], last: Head, witnessed: Sequence[Head] = ()) -> Fault | None:
    for item in records:
        if item.seq != last.seq + 1:
            return Fault(last.seq + 1, f"is missing: the next one is {item.seq}")
        if item.previous != last.hash:
            return Fault(item.seq, "does not follow from the one before it")
        if item.hash != audit.digest(
            item.seq, item.at, item.kind, item.actor, item.content_json, item.previous
        ):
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
        for row, item in tx.session.exec(rows):
            if item is None:
                yield Fault(row.audit_seq, f"is missing: {name} {row.id} refers to it")
            elif item.kind != name or not _repeats(item, row):
                yield Fault(item.seq, f"no longer matches {name} {row.id} as it is stored")
    except (ValueError, TypeError):
        yield Fault(
            0, f"cannot be compared: a row of the table {name} no longer holds what its columns should"
        )
    lost = (
        select(AuditRecord.seq)
        .outerjoin(table, belongs)
        .where(AuditRecord.kind == name, col(table.id).is_(None))
    )
    yield from (Fault(seq, f"describes a {name} that is no longer stored") for seq in tx.session.exec(lost))


def _documents(tx: Tx) -> Iterator[Fault]:
    sound = set(tx.session.exec(select(StoredFile.sha256))) - set(files.altered(tx))
    for event in tx.session.exec(select(DealEvent).where(DealEvent.action == Action.DOCUMENTED)):
        if codec.load(Document, event.detail_json).sha256 not in sound:
            yield Fault(event.audit_seq, "describes a document that was changed or removed")


def _repeats(item: AuditRecord, row: Sealed) -> bool:
    try:
        stored = audit.contents(row)
    except ValueError:
        return False
    # Only the keys that were recorded: a later release may have added columns.
    return all(stored.get(key) == value for key, value in json.loads(item.content_json).items())
