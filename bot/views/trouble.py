"""What admins read when something has gone wrong."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from bot.desk.desk import Desk
from engine.report import Report
from notifiers import words
from notifiers.message import Button, Message, heading
from storage.outbox import Chat
from storage.queues import Queue
from storage.tables import Outgoing, Person

MOST_NAMED = 10


def missed_cutoffs(report: Report, count: int) -> Message:
    missed = f"{words.some(count, 'cutoff')} of {report.title}"
    return Message.of(f"The desk missed {missed}. All is now published, and marked as late.")


def failed_publication(report: Report, day: date) -> Message:
    what = f"{report.title}, {words.day(day)}"
    return Message.of(f"The desk missed the cutoff of {what}. It keeps trying, and its log has the error.")


def failed_timer(kind: str) -> Message:
    outlook = "The desk tries it every minute, and its log has the error."
    return Message.of(f'The timed task "{kind}" has failed. {outlook}')


def failed_posts(posts: Sequence[Outgoing]) -> Message:
    return Message.of(
        heading(f"{words.some(len(posts), 'post')} could not be delivered"),
        _chat_list(list(dict.fromkeys(f"{row.platform}:{row.chat}, {row.error}" for row in posts))),
        "Put the cause right and send them again, or type: unsubscribe REPORT CHAT",
        buttons=[[Button("Send again", "resend", "primary")]],
    )


def unreached_people(failures: Sequence[tuple[Person, Chat, str | None]]) -> Message:
    return Message.of(
        heading(f"A message did not reach {words.some(len(failures), 'person', 'people')}"),
        _chat_list([f"{person.name} at {chat}, {error}" for person, chat, error in failures]),
        "They may have missed a deal to confirm. They can type pending to see what awaits them.",
    )


def late_chats(desk: Desk, queues: Sequence[Queue]) -> Message:
    return Message.of(
        heading("A chat is behind" if len(queues) == 1 else f"{len(queues):,} chats are behind"),
        _chat_list([late_chat(desk, queue) for queue in queues]),
        "The desk keeps trying. To stop sending a report to a chat, type: unsubscribe REPORT CHAT",
    )


def late_chat(desk: Desk, queue: Queue) -> str:
    what = words.some(queue.count, "message" if queue.has_text else "file")
    return f"{queue.chat} has waited for {what} since {desk.when(queue.since)}. {queue.error or ''}".strip()


def platform_down(name: str, cause: str) -> Message:
    outlook = "The desk keeps publishing, and keeps trying. Restart it if you change a setting."
    return Message.of(heading(f"The desk has trouble with {name.capitalize()}"), cause, outlook)


def platform_up(name: str) -> Message:
    return Message.of(f"{name.capitalize()} works again.")


def cancelled_secrets(cancelled: dict[str, Any], people: Sequence[Person]) -> Message:
    """`cancelled` is the content of the audit record that lists them."""
    lines = []
    if invitations := cancelled["invitations"]:
        whom = [f"{each['name'] or each['company'] or 'no name'} ({each['role']})" for each in invitations]
        lines.append(f"{words.some(len(whom), 'invitation')}: {', '.join(whom)}. Invite these people again.")
    names = {person.id: person.name for person in people}
    for key in cancelled["keys"]:
        lines.append(
            f"The API key {key['prefix']}… of {names.get(key['person'], 'someone who has left')}. "
            "They can type key new, or the operator can make one with: freightdesk keys create NAME"
        )
    if links := cancelled["links"]:
        lines.append(
            f"{words.some(links, 'e-mail link')}. If such a deal is still open, "
            "an editor can ask the counterparty and then decide."
        )
    return Message.of(
        heading("Some invitations, keys or links no longer work"),
        "The audit log or an attached document held them, so anyone with a pack or an export could have "
        "used them. They are cancelled:",
        *lines,
        "Type panel to check that you know everyone who has joined.",
    )


def _chat_list(lines: Sequence[str]) -> str:
    """A line for each chat, but no more lines than anyone would read."""
    shown = list(lines[:MOST_NAMED])
    if len(lines) > MOST_NAMED:
        shown.append(f"… and {words.some(len(lines) - MOST_NAMED, 'more chat')}.")
    return "\n".join(shown)
