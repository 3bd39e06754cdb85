"""Tells the admins what went wrong with a publication, and sends failed posts again."""

from collections import Counter
from datetime import timedelta

from sqlmodel import col, select

from bot.desk import access, subscriptions
from bot.desk.desk import Desk
from notifiers import words
from notifiers.message import Button, Message, heading
from storage import audit, facts, panel
from storage.outbox import Chat
from storage.tables import Outgoing, Role

WORTH_SENDING = timedelta(days=7)
MOST_NAMED = 10


def tell_of_missed(desk: Desk, report: str, days: int) -> None:
    latest = desk.sitting(report).previous
    assert latest
    missed = f"{words.some(days, 'cutoff')} of {latest.report.title}"
    _tell_admins(desk, Message.of(f"The desk missed {missed}. All is now published, and marked as late."))


def tell_of_failure(desk: Desk, report: str) -> None:
    """Once a day of the report, however often it is tried."""
    sitting = desk.sitting(report)
    if facts.get(desk.tx, f"failed:{report}") != sitting.day.isoformat():
        facts.put(desk.tx, f"failed:{report}", sitting.day.isoformat())
        what = f"{sitting.report.title}, {words.day(sitting.day)}"
        _tell_admins(
            desk,
            Message.of(f"The desk missed the cutoff of {what}. It keeps trying, and its log has the error."),
        )


def tell_of_undelivered(desk: Desk, _: str) -> None:
    failed = [row for row in _failed_posts(desk) if not row.reported]
    for row in failed:
        row.reported = True
    if causes := Counter(f"{row.platform}:{row.chat}, {row.error}" for row in failed):
        lines = list(causes)[:MOST_NAMED]
        if len(causes) > MOST_NAMED:
            lines.append(f"… and {len(causes) - MOST_NAMED} more chats.")
        message = Message.of(
            heading(f"{words.some(len(failed), 'post')} could not be delivered"),
            "\n".join(lines),
            "Put the cause right and send them again, or type: unsubscribe REPORT CHAT",
            buttons=[[Button("Send again", "resend", "primary")]],
        )
        _tell_admins(desk, message)


def resend(desk: Desk) -> int:
    """The last week's failed posts, to the chats that still have the report."""
    access.admin(desk)
    again = [row for row in _failed_posts(desk) if _is_still_owed(desk, row)]
    for row in again:
        row.status, row.attempts, row.reported, row.queued_at = "waiting", 0, False, desk.tx.now
    audit.record(desk.tx, "resent", {"outbox": [row.id for row in again]})
    return len(again)


def _failed_posts(desk: Desk) -> list[Outgoing]:
    query = select(Outgoing).where(
        Outgoing.status == "failed",
        col(Outgoing.bulk),
        col(Outgoing.edits).is_(None),
        Outgoing.queued_at > desk.tx.now - WORTH_SENDING,
    )
    return list(desk.tx.session.exec(query.order_by(col(Outgoing.id))))


def _is_still_owed(desk: Desk, row: Outgoing) -> bool:
    return bool(subscriptions.readable(desk, Chat(row.platform, row.chat)))


def _tell_admins(desk: Desk, message: Message) -> None:
    for admin in panel.people(desk.tx, Role.ADMIN):
        desk.tell(admin, message)
