"""A person's own page, where a platform has one: what awaits them, and the latest rates."""

from bot.desk import access
from bot.desk.deals import confirming, review
from bot.desk.desk import Desk
from bot.desk.governance import complaints
from bot.desk.subscribers import subscriptions
from bot.views import deal_card
from bot.views.buttons import rows
from engine.errors import BadInput
from notifiers import brief, words
from notifiers.message import Button, Message, Part, heading
from storage import publications
from storage.outbox import Chat

MOST_DEALS = 5


def home(desk: Desk, chat: Chat) -> Message:
    parts: list[Part | str] = []
    buttons: list[list[Button]] = []
    try:
        person = access.known(desk)
    except BadInput as refusal:
        parts.append(str(refusal))
    else:
        waiting = _as_member(desk, buttons)
        if access.is_editor(person):
            waiting += _as_editor(desk, buttons)
        parts += [heading("Awaiting you"), "\n".join(waiting) or "Nothing."]
    posts = []
    for report in subscriptions.readable(desk, chat):
        if latest := publications.find(desk.tx, report):
            choice = subscriptions.choice_of(desk, chat, report)
            rates = Message.of(*brief.at_a_glance(latest, choice.cells(latest.report)))
            parts += rates.parts if len(rates.pages()) == 1 else rates.parts[:2]
            posts.append(Button(latest.report.title, f"rates {report}"))
    if posts:
        parts.append("For a report's whole post, tap it below.")
    return Message.of(*parts, buttons=[*buttons, *rows(posts)])


def _as_member(desk: Desk, buttons: list[list[Button]]) -> list[str]:
    try:
        pending = confirming.pending(desk)
    except access.Refused:
        return []
    answer = [Button("Answer them", "pending")] if pending else []
    buttons.append([Button("Report a deal", "deal", "primary"), *answer])
    lines = [f"To confirm: {deal_card.summary(desk, record)}" for record in pending[:MOST_DEALS]]
    if len(pending) > MOST_DEALS:
        lines.append(f"And {len(pending) - MOST_DEALS} more.")
    return lines


def _as_editor(desk: Desk, buttons: list[list[Button]]) -> list[str]:
    buttons.append([Button("Queue", "queue"), Button("Draft", "draft"), Button("Cases", "cases")])
    lines = []
    if queued := len(review.queue(desk)):
        lines.append(f"{words.some(queued, 'deal')} in the queue.")
    lines += [f"To sign off: {s.report.title}." for s in desk.sittings if desk.tx.now > s.cutoff]
    if cases := sum(bool(found.owed) for found in complaints.visible(desk)):
        lines.append(f"{words.some(cases, 'open complaint')}.")
    return lines
