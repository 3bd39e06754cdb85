"""What is to be done later. It is stored, so a restart forgets nothing."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import TextClause, bindparam, func, text
from sqlmodel import SQLModel, col, select

from storage.database import Tx
from storage.tables import Timer


def _upsert(on_conflict: str) -> TextClause:
    """As text, because both databases take it, and SQLAlchemy has a separate construct for each."""
    insert = "INSERT INTO timer (kind, subject, due_at, detail_json) VALUES (:kind, :subject, :at, :detail)"
    statement = text(f"{insert} ON CONFLICT (kind, subject) DO {on_conflict}")
    return statement.bindparams(bindparam("at", type_=SQLModel.metadata.tables["timer"].c.due_at.type))


_DUE = (
    select(Timer)
    .where(col(Timer.due_at) <= bindparam("now"))
    .order_by(
        col(Timer.due_at), func.length(Timer.subject), col(Timer.subject)
    )  # deal 9 comes before deal 10
    .execution_options(populate_existing=True)
)
_DUE_OF = _DUE.where(col(Timer.kind).in_(bindparam("kinds", expanding=True)))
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


def _store(tx: Tx, how: TextClause, kind: str, subject: str, due_at: datetime, detail_json: str) -> None:
    tx.run(how, {"kind": kind, "subject": subject, "at": due_at, "detail": detail_json})


def find(tx: Tx, kind: str, subject: str) -> Timer | None:
    return tx.session.get(Timer, (kind, subject), populate_existing=True)


def due(tx: Tx, *kinds: str) -> Sequence[Timer]:
    """The timers whose time has come: of these kinds, or of all."""
    return tx.session.exec(_DUE_OF if kinds else _DUE, params={"now": tx.now, "kinds": kinds}).all()


def subjects(tx: Tx, kind: str) -> Sequence[str]:
    return tx.session.exec(select(Timer.subject).where(Timer.kind == kind).order_by(col(Timer.due_at))).all()
