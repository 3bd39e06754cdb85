"""When each person last wrote, on a platform that takes free text only for a while after that."""

from datetime import datetime

from storage import facts
from storage.database import Tx
from storage.outbox import Chat


def heard_at(tx: Tx, chat: Chat) -> datetime | None:
    stored = facts.get(tx, f"window:{chat}")
    return datetime.fromisoformat(stored) if stored else None


def note_heard(tx: Tx, chat: Chat, at: datetime) -> None:
    """Messages come in any order, so an older one changes nothing."""
    facts.put(tx, f"window:{chat}", max(at, heard_at(tx, chat) or at).isoformat())


def shut(tx: Tx, chat: Chat, opened_at: datetime) -> None:
    """The platform says that the window of that moment is over. One that the person has opened since stays."""
    if heard_at(tx, chat) == opened_at:
        facts.remove(tx, f"window:{chat}")
