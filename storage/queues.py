"""How long each chat has been waiting for its messages."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Integer, Select, cast, func
from sqlmodel import col

from storage.database import Tx
from storage.outbox import IS_FILE, WAITING, Chat
from storage.tables import Outgoing


@dataclass(frozen=True)
class Queue:
    """The messages that wait for one chat."""

    chat: Chat
    count: int
    since: datetime
    has_posts: bool
    has_text: bool  # and not only files
    error: str | None  # why an attempt failed, if one has


def queues_older_than(tx: Tx, queued_before: datetime) -> list[Queue]:
    """The queues whose first message is older than that, the oldest first."""
    since = func.min(Outgoing.queued_at)
    query: Any = Select(
        col(Outgoing.platform),
        col(Outgoing.chat),
        func.count(),
        since,
        func.max(cast(Outgoing.bulk, Integer)),
        func.min(cast(IS_FILE, Integer)),
        func.max(Outgoing.error),
    )
    query = query.where(WAITING).group_by(Outgoing.platform, Outgoing.chat).having(since < queued_before)
    return [
        Queue(Chat(platform, chat), count, first, bool(bulk), not only_files, error)
        for platform, chat, count, first, bulk, only_files, error in tx.session.exec(query.order_by(since))
    ]
