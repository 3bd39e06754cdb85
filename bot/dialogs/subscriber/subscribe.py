"""A subscriber or an admin chooses which chats get a report."""

from bot.desk import access
from bot.desk.desk import EMAIL
from bot.desk.subscribers import subscriptions
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command
from bot.reading.cells import find_parts
from engine.errors import BadInput
from notifiers import words
from storage.outbox import Chat


@command(
    "subscribe REPORT",
    "subscriber",
    "get a report in this chat. You can add sections or routes, full for every figure, or short for no chart",
    in_groups=True,
)
def subscribe(turn: Turn, text: str) -> None:
    if not (chosen := _chosen(turn, text)):
        return
    desk, (chat, report, rest) = turn.desk, chosen
    sitting = desk.sitting(report)
    rest, until = rate_names.ending(desk, rest)
    names = " ".join(word for word in rest.split() if word.lower() not in ("short", "full", "workbook"))
    only = find_parts(sitting.report, desk.agency.catalogue.vocabulary, names)
    said, is_here = rest.lower().split(), chat == turn.chat
    choice = subscriptions.Choice(
        only, "short" in said, workbook="workbook" in said, brief="full" not in said
    )
    is_new = subscriptions.subscribe(desk, chat, report, from_within=is_here, choice=choice, until=until)
    parts = [sitting.report.sections.get(id_) or sitting.report.route[id_].name for id_ in choice.only]
    end = f" until {words.day(until)}" if until else ""
    routes = words.listed(list(dict.fromkeys(parts))) or "every route"
    others = [str(other) for other in subscriptions.chats(desk, report, chat) if other != chat]
    turn.say(
        f"{_name(turn, chat)} is {'now' if is_new else 'still'} subscribed to {sitting.report.title}{end}: "
        f"{_kind(chat, choice)} of {routes}. The next cutoff is {desk.when(sitting.cutoff)}.",
        f"This group also gets it in {words.listed(others)}. To stop that, type: unsubscribe {report} {others[0]}"
        if others
        else None,
    )


@command("unsubscribe REPORT", "subscriber", "stop getting a report in this chat", in_groups=True)
def unsubscribe(turn: Turn, text: str) -> None:
    if chosen := _chosen(turn, text):
        chat, report, _ = chosen
        chat = subscriptions.unsubscribe(turn.desk, chat, report, from_within=chat == turn.chat)
        turn.say(f"{_name(turn, chat)} no longer gets {report}.")


def _chosen(turn: Turn, text: str) -> tuple[Chat, str, str] | None:
    """The chat, the report, and the other words."""
    if turn.incoming.user is None:
        raise BadInput(
            f"I cannot see who wrote that. An admin can tell me in private: {turn.verb} REPORT {turn.chat}"
        )
    access.known(turn.desk)
    chats = [subscriptions.read_chat(word) for word in text.split() if ":" in word]
    others = " ".join(word for word in text.split() if ":" not in word)
    reports, rest = rate_names.leading_report(turn.desk, others)
    report = rate_names.one_report(turn, reports, text)
    return ((chats or [turn.chat])[0], report, rest) if report else None


def _kind(chat: Chat, choice: subscriptions.Choice) -> str:
    if chat.platform == EMAIL and not choice.short:
        return f"e-mails with the {'workbook' if choice.workbook else 'PDF'}"
    if choice.short:
        return "short posts"
    return "brief posts" if choice.brief else "full posts"


def _name(turn: Turn, chat: Chat) -> str:
    if chat != turn.chat:
        return "This group" if chat == turn.chat.whole else str(chat)
    return "This chat" if chat == chat.whole else "This topic"
