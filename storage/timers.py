"""What is to be done later. It is stored, so a restart forgets nothing."""

from collections.abc import Sequence
from datetime import datetime

from sqlmodel import col, select

from storage.database import Tx
from storage.tables import Timer


def start(tx: Tx, kind: str, subject: str, due_at: datetime, detail_json: str = "null") -> None:
    """A timer that is already running keeps its time."""
    if find(tx, kind, subject) is None:
        tx.session.add(Timer(kind=kind, subject=subject, due_at=due_at, detail_json=detail_json))


def start_by(tx: Tx, kind: str, subject: str, due_at: datetime) -> None:
    """A timer that is already running is brought forward, but never put off."""
    if timer := find(tx, kind, subject):
        timer.due_at = min(timer.due_at, due_at)
    else:
        start(tx, kind, subject, due_at)


def find(tx: Tx, kind: str, subject: str) -> Timer | None:
    return tx.session.get(Timer, (kind, subject))


def due(tx: Tx) -> Sequence[Timer]:
    return tx.session.exec(select(Timer).where(Timer.due_at <= tx.now).order_by(col(Timer.due_at))).all()


def subjects(tx: Tx, kind: str) -> Sequence[str]:
    return tx.session.exec(select(Timer.subject).where(Timer.kind == kind).order_by(col(Timer.due_at))).all()
