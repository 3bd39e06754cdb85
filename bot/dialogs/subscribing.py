"""Subscribing a chat, and asking for rates."""

from bot.desk import access, publishing, subscriptions
from bot.dialogs import naming
from bot.dialogs.turn import Turn, command
from engine.errors import BadInput
from engine.explain import explain
from notifiers import posts, words
from notifiers.message import heading
from storage.outbox import Chat


@command("rates", "subscriber", "the latest rates; add a report or a day", in_groups=True)
def rates(turn: Turn, text: str) -> None:
    which = naming.named(turn.desk, text, _readable(turn))
    if which.rest:
        raise BadInput(
            f'"{which.rest[:40]}" is not a report or a day. Type it like: rates {which.reports[0]} 18/01'
        )
    if report := naming.one_report(turn, which.reports, "rates", text):
        publication = subscriptions.rates(turn.desk, turn.chat, report, which.day, which.revision)
        turn.send(posts.post(publication), publishing.card(publication))


@command(
    "explain ROUTE", "subscriber", "the arithmetic of a rate; add a product, report or day", in_groups=True
)
def explain_(turn: Turn, text: str) -> None:
    desk = turn.desk
    which = naming.named(desk, text, _readable(turn))
    if not which.rest:
        raise BadInput("Which rate? Type it like: explain Rotterdam-Antwerp gasoil")
    report, cell = naming.one_cell(desk, which.reports, which.rest)
    found = subscriptions.rates(desk, turn.chat, report, which.day, which.revision)
    if cell not in found.report.cells:
        raise BadInput(f"That rate was not part of {report} on {words.day(found.row.day)}.")
    is_named = turn.incoming.private and access.is_editor(access.known(desk))
    steps = explain(found.report, found.evidence, found.assessment, cell, named=is_named)
    turn.say(heading(f"{found.report.name_of(cell)}\n{report}, {words.day(found.row.day)}"), *steps)


def _readable(turn: Turn) -> list[str]:
    if readable := subscriptions.readable(turn.desk, turn.chat):
        return readable
    access.known(turn.desk)
    raise access.Refused("This chat has no subscription. An admin can add one.")


@command("subscribe REPORT", "subscriber", "get each publication in this chat", in_groups=True)
def subscribe(turn: Turn, text: str) -> None:
    if chosen := _chosen(turn, "subscribe", text):
        chat, report = chosen
        is_new = subscriptions.subscribe(turn.desk, chat, report, from_within=chat == turn.chat)
        sitting = turn.desk.sitting(report)
        turn.say(
            f"{_name(turn, chat)} is {'now' if is_new else 'already'} subscribed to {sitting.report.title}. "
            f"The next cutoff is {turn.desk.when(sitting.cutoff)}."
        )


@command("unsubscribe REPORT", "subscriber", "stop that", in_groups=True)
def unsubscribe(turn: Turn, text: str) -> None:
    if chosen := _chosen(turn, "unsubscribe", text):
        chat, report = chosen
        subscriptions.unsubscribe(turn.desk, chat, report, from_within=chat == turn.chat)
        turn.say(f"{_name(turn, chat)} no longer gets {report}.")


def _chosen(turn: Turn, verb: str, text: str) -> tuple[Chat, str] | None:
    if turn.incoming.user is None:
        raise BadInput(
            f"I cannot see who wrote that. An admin can tell me in private: {verb} REPORT {turn.chat}"
        )
    access.known(turn.desk)
    chats = [subscriptions.read_chat(word) for word in text.split() if ":" in word]
    if report := " ".join(word for word in text.split() if ":" not in word):
        return (chats or [turn.chat])[0], turn.desk.sitting(report).report.id
    only = naming.one_report(turn, turn.desk.agency.running, verb, text)
    return ((chats or [turn.chat])[0], only) if only else None


def _name(turn: Turn, chat: Chat) -> str:
    return "This chat" if chat == turn.chat else str(chat)
