"""What is to be done later. It is stored, so a restart forgets nothing."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Select, TextClause, bindparam, delete, func, text
from sqlmodel import SQLModel, col, select

from storage.database import Tx
from storage.tables import Timer
from storage.tables.base import Plain


def _upsert(on_conflict: str) -> TextClause:
    """As text, because both databases take it, and SQLAlchemy has a separate construct for each."""
    insert = "INSERT INTO timer (kind, subject, due_at, detail_json) VALUES (:kind, :subject, :at, :detail)"
    statement = text(f"{insert} ON CONFLICT (kind, subject) DO {on_conflict}")
    return statement.bindparams(bindparam("at", type_=SQLModel.metadata.tables["timer"].c.due_at.type))


_TIMER = Plain(Timer)
_DUE: Any = (
    Select(*_TIMER.columns())
    .where(col(Timer.due_at) <= bindparam("now"))
    .order_by(
        col(Timer.due_at), func.length(Timer.subject), col(Timer.subject)
    )  # deal 9 comes before deal 10
)
_DUE_OF = _DUE.where(col(Timer.kind).in_(bindparam("kinds", expanding=True)))
_LATER: Any = Select(*_TIMER.columns()).where(
    col(Timer.kind) == bindparam("kind"), col(Timer.due_at) > bindparam("moment")
)
_IS_THAT_ONE = col(Timer.kind) == bindparam("kind"), col(Timer.subject) == bindparam("subject")
_STILL_DUE = select(Timer.kind).where(*_IS_THAT_ONE, col(Timer.due_at) <= bindparam("now"))
_END = delete(Timer).where(*_IS_THAT_ONE, col(Timer.detail_json) == bindparam("detail"))
_POSTPONE = _upsert("UPDATE SET due_at = excluded.due_at")
_START = _upsert("NOTHING")
_START_BY = _upsert("UPDATE SET due_at = excluded.due_at WHERE excluded.due_at < timer.due_at")
_RENEW = _upsert("UPDATE SET detail_json = excluded.detail_json")


def start(tx: Tx, kind: str, subject: str, due_at: datetime, detail_json: str = "null") -> None:
    """A timer that is already running keeps its time."""
    _store(tx, _START, kind, subject, due_at, detail_json)


def start_by(tx: Tx, kind: str, subject: str, due_at: datetime) -> None:
    """A timer that is already running is brought forward, but never put off."""
    _store(tx, _START_BY, kind, subject, due_at, "null")


def renew(tx: Tx, kind: str, subject: str, due_at: datetime, detail_json: str) -> None:
    """A timer that is already running keeps its time, and takes the new detail."""
    _store(tx, _RENEW, kind, subject, due_at, detail_json)


def postpone(tx: Tx, timer: Timer, due_at: datetime) -> None:
    _store(tx, _POSTPONE, timer.kind, timer.subject, due_at, timer.detail_json)


def is_due(tx: Tx, timer: Timer) -> bool:
    """Whether a timer that was read earlier still is."""
    return (
        tx.run(_STILL_DUE, {"kind": timer.kind, "subject": timer.subject, "now": tx.now}).first() is not None
    )


def end(tx: Tx, timer: Timer) -> None:
    """A timer that was renewed since it was read goes on."""
    tx.run(_END, {"kind": timer.kind, "subject": timer.subject, "detail": timer.detail_json})


def _store(tx: Tx, how: TextClause, kind: str, subject: str, due_at: datetime, detail_json: str) -> None:
    tx.run(how, {"kind": kind, "subject": subject, "at": due_at, "detail": detail_json})


def find(tx: Tx, kind: str, subject: str) -> Timer | None:
    return tx.session.get(Timer, (kind, subject), populate_existing=True)


def due(tx: Tx, *kinds: str) -> Sequence[Timer]:
    """The timers whose time has come, only to read: of these kinds, or of all."""
    tx.flush_any(Timer)
    return tx.rows(_TIMER, _DUE_OF if kinds else _DUE, {"now": tx.now, "kinds": kinds})


def later_than(tx: Tx, kind: str, moment: datetime) -> Sequence[Timer]:
    """The timers of that kind whose time is after the moment, only to read."""
    tx.flush_any(Timer)
    return tx.rows(_TIMER, _LATER, {"kind": kind, "moment": moment})


def subjects(tx: Tx, kind: str) -> Sequence[str]:
    return tx.session.exec(select(Timer.subject).where(Timer.kind == kind).order_by(col(Timer.due_at))).all()
