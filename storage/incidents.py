"""What the desk remembers of outages and failures, so that it makes up for each and reports it once."""

import json
from datetime import date, datetime
from typing import Literal

from storage import facts
from storage.database import Tx

Trouble = Literal["chats-behind", "platforms-down"]


def last_listening(tx: Tx) -> datetime | None:
    """When the desk last heard every platform. None if it has never served."""
    moment = facts.get(tx, "listening")
    return datetime.fromisoformat(moment) if moment else None


def note_listening(tx: Tx) -> None:
    facts.put(tx, "listening", tx.now.isoformat())


def missed_cutoffs(tx: Tx, report: str) -> int:
    """How many late publications the admins have yet to hear of."""
    return int(facts.get(tx, f"missed:{report}") or 0)


def set_missed_cutoffs(tx: Tx, report: str, count: int) -> None:
    facts.put(tx, f"missed:{report}", str(count))


def note_failure(
    tx: Tx, kind: Literal["failed", "failed-timer", "unreached"], subject: str, day: date
) -> bool:
    """Note that a report, a timer or a chat has failed. False when that was noted for the same day."""
    return facts.change(tx, f"{kind}:{subject}", day.isoformat())


def told(tx: Tx, trouble: Trouble) -> dict[str, datetime]:
    """When the admins were told of each chat that is behind, or of each platform that is down."""
    stored = json.loads(facts.get(tx, trouble) or "{}")
    return {name: datetime.fromisoformat(moment) for name, moment in stored.items()}


def set_told(tx: Tx, trouble: Trouble, moments: dict[str, datetime]) -> None:
    facts.put(tx, trouble, json.dumps(moments, default=datetime.isoformat))
