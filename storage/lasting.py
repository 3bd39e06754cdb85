"""Keeps what follows from the sealed tables that seldom grow, such as the methods and the last publication.

Every message needs those. A value is kept under the hash of their latest audit record, so it cannot be stale:
a new row, a rollback or another database gives another hash.
"""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

from sqlalchemy import text

from storage.database import Tx
from storage.tables import (
    HistoryImport,
    InputRow,
    Method,
    PortMeaning,
    PublicationRow,
    Renaming,
    StartingLevels,
)

T = TypeVar("T")

TABLES = (HistoryImport, InputRow, Method, PortMeaning, PublicationRow, Renaming, StartingLevels)
# As text, because SQLAlchemy takes longer to recognise so long a statement than the database takes to run it.
_LATEST = " UNION ALL ".join(f"SELECT max(audit_seq) AS seq FROM {table.__tablename__}" for table in TABLES)
_SEQ = text(f"SELECT max(seq) FROM ({_LATEST}) AS latest")
_HASH = text(f"SELECT hash FROM audit_record WHERE seq = ({_SEQ.text})")


def get(tx: Tx, key: Hashable, work_out: Callable[[], T]) -> T:
    """The value of that key. It must rest on `TABLES` alone, and nobody may change it: all threads share it."""
    if "lasting" not in tx.known:
        latest = tx.run(_HASH).scalar()
        tx.known["lasting"] = _values(latest) if latest else {}
    values = tx.known["lasting"]
    if key not in values:
        values[key] = work_out()
    found: T = values[key]
    return found


def has_changed_since(tx: Tx, seq: int) -> bool:
    return bool((tx.run(_SEQ).scalar() or 0) > seq)


def keep_apart(tx: Tx) -> None:
    """A transaction that sees only a part of the tables shares no value with the others."""
    tx.known["lasting"] = {}


@lru_cache(maxsize=2)  # a reader may still be one row behind the writers
def _values(latest: str) -> dict[Hashable, Any]:
    return {}
