"""Tells the admins what went wrong with a publication, a message or a platform, and sends failed posts again."""

from collections.abc import Collection, Sequence
from datetime import timedelta

from bot.desk import access
from bot.desk.desk import EMAIL, Desk
from bot.desk.subscribers import subscriptions
from notifiers import mailing, words
from notifiers.message import Button, Message, heading
from storage import audit, incidents, outbox, panel
from storage.outbox import Chat
from storage.tables import Outgoing, Role

WORTH_SENDING = timedelta(days=7)
MOST_NAMED = 10


def tell_of_missed(desk: Desk, report: str, days: int) -> None:
    latest = desk.sitting(report).previous
    assert latest
    missed = f"{words.some(days, 'cutoff')} of {latest.report.title}"
    tell_admins(desk, Message.of(f"The desk missed {missed}. All is now published, and marked as late."))


def tell_of_failure(desk: Desk, report: str) -> None:
    """Once a day of the report, however often it is tried."""
    sitting = desk.sitting(report)
    if incidents.note_failure(desk.tx, "failed", report, sitting.day):
        what = f"{sitting.report.title}, {words.day(sitting.day)}"
        tell_admins(
            desk,
            Message.of(f"The desk missed the cutoff of {what}. It keeps trying, and its log has the error."),
        )


def tell_of_failed_timer(desk: Desk, kind: str) -> None:
    if incidents.note_failure(desk.tx, "failed-timer", kind, desk.today):
        text = (
            f'The timed task "{kind}" has failed. The desk tries it every minute, and its log has the error.'
        )
        tell_admins(desk, Message.of(text))


def tell_of_undelivered(desk: Desk, _: str) -> None:
    failed = [row for row in outbox.failed_since(desk.tx, desk.tx.now - WORTH_SENDING) if not row.reported]
    for row in failed:
        row.reported = True
    _tell_of_failed_posts(desk, [row for row in failed if row.bulk])
    _tell_of_unreached_people(desk, [row for row in failed if not row.bulk])


def _tell_of_unreached_people(desk: Desk, failed: Sequence[Outgoing]) -> None:
    """Once a day for each chat. The notice can fail too, and would then cause the next one."""
    lines = []
    for chat, error in {Chat(row.platform, row.chat): row.error for row in failed}.items():
        if (person := desk.person_in(chat)) and incidents.note_failure(
            desk.tx, "unreached", str(chat), desk.today
        ):
            lines.append(f"{person.name} at {chat}, {error}")
    if lines:
        advice = "They may have missed a deal to confirm. They can type pending to see what awaits them."
        title = heading(f"A message did not reach {words.some(len(lines), 'person', 'people')}")
        tell_admins(desk, Message.of(title, chat_list(lines), advice))


def _tell_of_failed_posts(desk: Desk, failed: Sequence[Outgoing]) -> None:
    if causes := dict.fromkeys(f"{row.platform}:{row.chat}, {row.error}" for row in failed):
        message = Message.of(
            heading(f"{words.some(len(failed), 'post')} could not be delivered"),
            chat_list(list(causes)),
            "Put the cause right and send them again, or type: unsubscribe REPORT CHAT",
            buttons=[[Button("Send again", "resend", "primary")]],
        )
        tell_admins(desk, message)


def resend(desk: Desk) -> int:
    """The last week's failed posts, to the chats that still have the report."""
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
    for report in subscriptions.readable(desk, chat):
        # Every topic of a forum may read a report, but its posts go only to those that are subscribed.
        subscribed = subscriptions.chats(desk, report, chat)
        if not subscribed or chat in subscribed:
            return True
    return False


def chat_list(lines: Sequence[str]) -> str:
    """One line a chat, cut to a length that can be read."""
    shown = list(lines[:MOST_NAMED])
    if len(lines) > MOST_NAMED:
        shown.append(f"… and {words.some(len(lines) - MOST_NAMED, 'more chat')}.")
    return "\n".join(shown)


def tell_admins(
    desk: Desk, message: Message, *, platforms_down: Collection[str] = (), chats_down: Collection[Chat] = ()
) -> None:
    """In their chats that work, or else by e-mail. If they have neither, it waits for their chats."""
    for admin in panel.people(desk.tx, Role.ADMIN):
        if desk.is_shut_out(admin):
            continue
        chats = desk.chats(admin)
        working = [chat for chat in chats if chat.platform not in platforms_down and chat not in chats_down]
        accounts = panel.accounts(desk.tx, admin.id) if desk.agency.sends_email else []
        addresses = [Chat(EMAIL, account.user) for account in accounts if account.platform == EMAIL]
        mailing.send(desk.tx, working or addresses or chats, message)
