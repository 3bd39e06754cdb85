"""The buttons under a post. Where many people read, one person's tap must not disturb the others."""

import re
from dataclasses import replace

from bot.desk.publications import printing, publishing
from bot.desk.publications.printing import Order
from bot.desk.subscribers import subscriptions
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command
from bot.incoming import Answer
from bot.views import post_cards
from engine.errors import BadInput
from engine.report import Cell
from notifiers import details, mailing, words
from notifiers.message import Message
from storage import publications
from storage.outbox import Chat
from storage.publications import Publication

TOPIC = r"ranges|comment|extremes|averages|method|pdf|section\d{1,3}"
# A button names its publication by number, as a report's id may not fit. "mine" is the chat's own choice of routes.
BUTTON = re.compile(rf"#(\d{{1,15}}) ({TOPIC})(?: v([1-9]\d{{0,3}}))?( mine)?(?: p([1-9]\d{{0,2}}))?")


@command(
    "details ranges",
    "subscriber",
    "show what a post's button shows. Or say: extremes, averages or method. You can add a report or a day",
    in_groups=True,
    only_with=rf"(?i)(.*\s)?({TOPIC})(\s.*)?|",
)
def details_(turn: Turn, text: str) -> None:
    if not (said := BUTTON.fullmatch(text)):
        return _typed(turn, text)
    desk, (number, topic, revision, mine, page) = turn.desk, said.groups()
    if (posted := publications.report_and_day(desk.tx, int(number))) is None:
        raise BadInput("I do not have that post. For the latest, type: rates")
    report, day = posted
    found = subscriptions.rates(desk, turn.chat, report, day, int(revision or 0))
    cells = subscriptions.choice_of(desk, turn.chat, report).cells(found.report) if mine else None
    _choose_place(turn, report)
    if not turn.tapped or turn.chat.id == turn.incoming.user:
        return _send(turn, found, topic, cells)
    if topic == "pdf":
        return _shared_pdf(turn, found, cells)
    turning = f"details {text}".removesuffix(f" p{page}")
    answer = post_cards.turnable(_answer(turn, found, topic, cells), int(page or 1), turning)
    return _shared_answer(turn, found, topic, answer)


def _typed(turn: Turn, text: str) -> None:
    readable, said = rate_names.readable(turn), text.lower().split()
    topics = [word for word in said if re.fullmatch(TOPIC, word)]
    which = rate_names.named(turn.desk, " ".join(word for word in said if word not in topics), readable)
    if len(topics) != 1 or which.rest:
        raise BadInput(
            f"Ask for ranges, extremes, averages or method. Type it like: details {readable[0]} 18/01 ranges"
        )
    if report := rate_names.one_report(turn, which.reports, text):
        _send(turn, subscriptions.rates(turn.desk, turn.chat, report, which.day, which.revision), topics[0])


def _choose_place(turn: Turn, report: str) -> None:
    """The post's thread. Where there are none, the person's own chat, if they may read the report there."""
    aside, account = turn.incoming.aside, turn.account
    if aside and turn.chat.id == turn.incoming.chat:  # the router answers a suspended person in private
        turn.chat = replace(turn.chat, origin=aside)
    if turn.tapped and account and not (turn.incoming.private or _is_in_thread(turn)):
        own = Chat(account.platform, account.user)
        if report in subscriptions.readable(turn.desk, own):
            turn.chat, turn.answer = own, Answer(note="I will answer you in private.")


def _is_in_thread(turn: Turn) -> bool:
    return bool(turn.chat.origin and turn.chat.origin.thread)


def _send(turn: Turn, found: Publication, topic: str, cells: list[Cell] | None = None) -> None:
    if topic == "pdf":
        _order_pdf(turn, found, cells)
        turn.send(Message.of(post_cards.file_follows(found)), publishing.card(found))
    else:
        for page in _answer(turn, found, topic, cells):
            turn.send(replace(page, folded=turn.tapped), publishing.card(found))


def _shared_answer(turn: Turn, found: Publication, topic: str, answer: Message) -> None:
    """A thread gets one reply for each button. A chat without threads gets one for the post, edited in place."""
    tx, thread = turn.desk.tx, turn.chat.origin and turn.chat.origin.thread
    card = f"details:{found.row.report}:{found.row.day}:{turn.chat}" + (
        f":{thread}:{topic}" if thread else ""
    )
    if not mailing.redraw(tx, card, lambda _: answer):
        turn.send(answer, card)
    where = "the post's thread" if thread else "my reply to this post, further down. Tap the reply to open it"
    turn.answer = Answer(note=f"It is in {where}.")


def _shared_pdf(turn: Turn, found: Publication, cells: list[Cell] | None) -> None:
    where = "in the post's thread" if _is_in_thread(turn) else "in this chat"
    if publications.is_first_request(turn.desk.tx, found, f"{turn.chat}:{cells is None}", turn.desk.today):
        _order_pdf(turn, found, cells)
        turn.answer = Answer(note=f"The PDF follows in a moment, {where}.")
    else:
        turn.answer = Answer(note=f"Someone has asked for the PDF today. Look for it {where}.")


def _order_pdf(turn: Turn, found: Publication, cells: list[Cell] | None) -> None:
    printing.order(turn.desk, Order(found.row.id, ".pdf", tuple(cells) if cells else None), [turn.chat])


def _answer(turn: Turn, found: Publication, topic: str, cells: list[Cell] | None) -> list[Message]:
    report, day = found.row.report, found.row.day
    if (detail := details.one(found, cells, topic)) is None:
        raise BadInput(
            f"{report} of {words.day(day)} has nothing under that. For its post, type: rates {report} {day}"
        )
    return post_cards.answer(found, detail, subscriptions.published(turn.desk, report, day))
