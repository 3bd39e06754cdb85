"""Tells the admins what went wrong with a publication, a message or a platform, and sends failed posts again."""

import json
from collections.abc import Collection
from datetime import timedelta

from bot.desk import access
from bot.desk.desk import EMAIL, Desk
from bot.desk.subscribers import subscriptions
from bot.views import trouble
from notifiers import mailing
from notifiers.message import Message
from storage import audit, incidents, outbox, panel
from storage.outbox import Chat
from storage.tables import Outgoing, Role

WORTH_SENDING = timedelta(days=7)


def tell_of_failure(desk: Desk, report: str) -> None:
    """The admins hear once for each day of the report, however often it is tried."""
    sitting = desk.sitting(report)
    if incidents.note_failure(desk.tx, "failed", report, sitting.day):
        tell_admins(desk, trouble.failed_publication(sitting.report, sitting.day))


def tell_of_failed_timer(desk: Desk, kind: str) -> None:
    if incidents.note_failure(desk.tx, "failed-timer", kind, desk.today):
        tell_admins(desk, trouble.failed_timer(kind))


def tell_of_undelivered(desk: Desk, _: str) -> None:
    failed = [row for row in outbox.failed_since(desk.tx, desk.tx.now - WORTH_SENDING) if not row.reported]
    for row in failed:
        row.reported = True
    if posts := [row for row in failed if row.bulk]:
        tell_admins(desk, trouble.failed_posts(posts))
    unreached = []
    for chat, error in {Chat(row.platform, row.chat): row.error for row in failed if not row.bulk}.items():
        # Once a day for each chat. The notice can fail too, and would then cause the next one.
        person = desk.person_in(chat)
        if person and incidents.note_failure(desk.tx, "unreached", str(chat), desk.today):
            unreached.append((person, chat, error))
    if unreached:
        tell_admins(desk, trouble.unreached_people(unreached))


def tell_of_cancelled_secrets(desk: Desk, seq: str) -> None:
    [record] = audit.records(desk.tx, int(seq), int(seq))
    message = trouble.cancelled_secrets(json.loads(record.content_json), panel.people(desk.tx))
    for admin in panel.people(desk.tx, Role.ADMIN):
        desk.tell(admin, message)


def resend(desk: Desk) -> int:
    """Queue the last week's failed posts again, for the chats that still have the report. Returns how many."""
    access.admin(desk)
    failed = outbox.failed_since(desk.tx, desk.tx.now - WORTH_SENDING)
    again = [row for row in failed if row.bulk and _is_still_owed(desk, row)]
    for row in again:
        row.status, row.attempts, row.reported, row.queued_at = "waiting", 0, False, desk.tx.now
        row.error = None
    audit.record(desk.tx, "resent", {"outbox": [row.id for row in again]})
    return len(again)


def _is_still_owed(desk: Desk, row: Outgoing) -> bool:
    chat = Chat(row.platform, row.chat)
    if row.platform == EMAIL and (letter := mailing.letter_of(row)):
        return chat in subscriptions.chats(desk, letter.report, chat)
    for report in subscriptions.readable(desk, chat):
        # Every topic of a forum may read a report, but its posts go only to those that are subscribed.
        subscribed = subscriptions.chats(desk, report, chat)
        if not subscribed or chat in subscribed:
            return True
    return False


def tell_admins(
    desk: Desk, message: Message, *, platforms_down: Collection[str] = (), chats_down: Collection[Chat] = ()
) -> None:
    """Write to each admin's working chats, or else by e-mail. With neither, the message waits for their chats."""
    for admin in panel.people(desk.tx, Role.ADMIN):
        if desk.is_shut_out(admin):
            continue
        chats = desk.chats(admin)
        working = [chat for chat in chats if chat.platform not in platforms_down and chat not in chats_down]
        accounts = panel.accounts(desk.tx, admin.id) if desk.agency.sends_email else []
        addresses = [Chat(EMAIL, account.user) for account in accounts if account.platform == EMAIL]
        mailing.send(desk.tx, working or addresses or chats, message)
