"""Some platforms take free text only for a while after a person's last message. That while is their window."""

from dataclasses import replace
from datetime import datetime, timedelta

from notifiers import mailing, words
from notifiers.message import Message, Notice, Part, size_of
from storage import audit, outbox
from storage.database import Tx
from storage.outbox import Chat
from storage.tables import Outgoing

HOUR, DAY = timedelta(hours=1), timedelta(days=1)


def notice_or_hold(tx: Tx, row: Outgoing, message: Message, room: int) -> Message | None:
    """What may go outside the window. Otherwise the row is held, and so leaves the line for those behind it."""
    notice = None if message.notice and _has_passed(tx, message.notice.until) else message.notice
    if notice and notice.kind != "title" and sum(map(size_of, notice.texts)) <= room:
        return replace(message, notice=notice)
    row.status, row.pieces_sent, row.error = "held", 0, None
    if notice:
        # Nobody may confirm terms that were cut short, so they are only told that something waits.
        row.message_json = mailing.written(replace(message, notice=None))
        title = notice.texts[0][: room // 2]  # it fits even if each character counts as two
        pointer = replace(Message.of(title), notice=Notice("waiting", (title,)))
        mailing.send(tx, [Chat(row.platform, row.chat)], pointer, bulk=row.bulk)
    return None


def hold_instead(tx: Tx, row: Outgoing) -> None:
    """A request whose notice has failed still reaches the person when they write."""
    message = mailing.message_of(row)
    if message.notice and message.notice.kind in ("request", "reminder"):
        latest = mailing.message_of(outbox.last_edit(tx, row) or row)
        mailing.send(tx, [Chat(row.platform, row.chat)], replace(latest, notice=None), card=row.card)


def release(tx: Tx, chat: Chat) -> None:
    """The person has written, so what was held for them joins the line again."""
    for row in outbox.waiting_for(tx, chat, "held"):
        message, waited = mailing.message_of(row), tx.now - row.queued_at
        if _has_passed(tx, message.useful_until):
            row.status = "replaced"
            audit.record(tx, "lapsed", {"chat": str(chat), "outbox": row.id})
            continue
        if waited >= HOUR:
            age = words.some(waited // DAY, "day") if waited >= DAY else words.some(waited // HOUR, "hour")
            parts = (Part(f"This message has waited {age} for you."), *message.parts)
            row.message_json = mailing.written(replace(message, parts=parts))
        # From now, or the desk would count as behind with this chat.
        row.status, row.queued_at = "waiting", tx.now


def _has_passed(tx: Tx, moment: datetime | None) -> bool:
    return moment is not None and tx.now > moment
