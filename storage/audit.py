"""The audit log: each record's hash covers the one before it."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from hashlib import sha256
from typing import Any, TypeVar

from sqlalchemy import bindparam, event, func, insert, union_all
from sqlalchemy.orm import ORMExecuteState, with_loader_criteria
from sqlmodel import Session, col, select

from storage import lasting
from storage.codec import canonical
from storage.database import Tx
from storage.masking import Masker, in_json
from storage.tables import SEALED, AuditRecord, DealEvent, Sealed

START = "0" * 64
# The sealed columns in which people write what they like.
FREE_TEXT = ("reason", "text", "announcement", "source")
S = TypeVar("S", bound=Sealed)

_HEAD = select(AuditRecord.seq, AuditRecord.hash).order_by(col(AuditRecord.seq).desc()).limit(1)
_HASH = select(AuditRecord.hash).where(col(AuditRecord.seq) == bindparam("seq"))
_LATEST = union_all(*(select(func.max(table.audit_seq).label("seq")) for table in SEALED)).subquery()
_LAST_SEALED = select(AuditRecord.hash).where(
    col(AuditRecord.seq) == select(func.max(_LATEST.c.seq)).scalar_subquery()
)
_APPEND = insert(AuditRecord)
_SEAL = {table: insert(table) for table in SEALED}


@dataclass(frozen=True)
class Head:
    seq: int
    hash: str

    def __str__(self) -> str:
        """The head as posts show it. Finding another chain with these 96 bits is out of reach."""
        return f"{self.seq}:{self.hash[:24]}"


def digest(seq: int, at: str, kind: str, actor: str, content_json: str, previous: str) -> str:
    return sha256(canonical([seq, at, kind, actor, content_json, previous]).encode()).hexdigest()


def head(tx: Tx) -> Head:
    if "head" not in tx.known:
        tx.known["head"] = Head(*(tx.run(_HEAD).first() or (0, START)))
    last: Head = tx.known["head"]
    return last


def head_at(tx: Tx, seq: int) -> Head:
    return Head(seq, tx.run(_HASH, {"seq": seq}).scalar_one())


def moment(tx: Tx, seq: int) -> datetime:
    return datetime.fromisoformat(tx.session.exec(select(AuditRecord.at).where(AuditRecord.seq == seq)).one())


def last_sealed(tx: Tx) -> str | None:
    """The hash of the latest sealed row's record. While it stays the same, so does all that follows from those rows."""
    return tx.run(_LAST_SEALED).scalar()


def record(tx: Tx, kind: str, content: Mapping[str, Any]) -> Head:
    """Add a record to the log. Any code, key or signed link in the content is masked."""
    return _append(tx, kind, in_json(canonical(content), Masker(tx).suspects))


def _append(tx: Tx, kind: str, content_json: str) -> Head:
    last = head(tx)
    fields: dict[str, Any] = {
        "seq": last.seq + 1,
        "at": tx.now.astimezone(UTC).isoformat(),
        "kind": kind,
        "actor": tx.actor,
        "content_json": content_json,
        "previous": last.hash,
    }
    new = Head(last.seq + 1, digest(**fields))
    tx.run(_APPEND, {**fields, "hash": new.hash})
    tx.known["head"] = new
    return new


def seal(tx: Tx, row: S) -> S:
    """Store a row for good, with an audit record that repeats it."""
    _mask(tx, row)
    row.audit_seq = head(tx).seq + 1
    values = {name: getattr(row, name) for name in type(row).model_fields if name != "id" or row.id}
    row.id = tx.run(_SEAL[type(row)], values).inserted_primary_key[0]  # type: ignore[index]
    _append(tx, str(row.__tablename__), canonical(contents(row)))
    if isinstance(row, lasting.TABLES):
        tx.known.clear()
    return row


def _mask(tx: Tx, row: Sealed) -> None:
    """Mask the row itself, which must equal its record. A publication stays as it is: it repeats other rows."""
    masker = Masker(tx)
    for name in FREE_TEXT:
        if text := getattr(row, name, ""):
            setattr(row, name, masker.suspects(text))
    if isinstance(row, DealEvent):
        row.detail_json = in_json(row.detail_json, masker.secrets)


def contents(row: Sealed) -> dict[str, Any]:
    fields = {}
    for name in type(row).model_fields:
        value = getattr(row, name)
        if isinstance(value, date):
            value = (value.astimezone(UTC) if isinstance(value, datetime) else value).isoformat()
        fields[name.removesuffix("_json")] = json.loads(value) if name.endswith("_json") else value
    return fields


@contextmanager
def as_before(tx: Tx, seq: int) -> Iterator[Tx]:
    """The sealed tables as they were before an audit record: later rows are not seen."""
    earlier = tuple(with_loader_criteria(table, col(table.audit_seq) < seq) for table in SEALED)

    def hide_later(query: ORMExecuteState) -> None:
        query.statement = query.statement.options(*earlier)

    with Session(tx.session.connection()) as session:
        event.listen(session, "do_orm_execute", hide_later)
        lasting.keep_apart(then := Tx(session, tx.now, tx.actor, earlier))
        yield then


def records(tx: Tx, first: int = 1, last: int | None = None) -> Iterator[AuditRecord]:
    """The records in order. They are streamed, because the log can be larger than memory."""
    query = select(AuditRecord).where(AuditRecord.seq >= first).order_by(col(AuditRecord.seq))
    if last is not None:
        query = query.where(AuditRecord.seq <= last)
    yield from tx.session.exec(query.execution_options(yield_per=200))


def of_kind(tx: Tx, kind: str) -> Sequence[AuditRecord]:
    return tx.session.exec(
        select(AuditRecord).where(AuditRecord.kind == kind).order_by(col(AuditRecord.seq))
    ).all()


def latest_of(tx: Tx, kinds: Sequence[str], after: int, count: int) -> Sequence[AuditRecord]:
    query = select(AuditRecord).where(AuditRecord.seq > after, col(AuditRecord.kind).in_(kinds))
    return tx.session.exec(query.order_by(col(AuditRecord.seq).desc()).limit(count)).all()[::-1]


def as_line(item: AuditRecord) -> str:
    """One line of JSON, with the content exactly as it was hashed."""
    front = canonical({"seq": item.seq, "at": item.at, "kind": item.kind, "actor": item.actor})
    back = canonical({"previous": item.previous, "hash": item.hash})
    return f'{front[:-1]},"content":{item.content_json},{back[1:]}'
