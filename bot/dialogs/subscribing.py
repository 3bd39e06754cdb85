"""Subscribing a chat, and asking for rates."""

from datetime import date

from bot.desk import access, subscriptions
from bot.dialogs.prompts import rows
from bot.dialogs.turn import Turn, command
from bot.reading.arguments import read_day
from engine.errors import BadInput
from notifiers import posts
from notifiers.message import Button
from storage.outbox import Chat


@command("rates", "subscriber", "the latest rates; add a report or a day", in_groups=True)
def rates(turn: Turn, text: str) -> None:
    desk, readable = turn.desk, subscriptions.readable(turn.desk, turn.chat)
    if not readable:
        access.known(desk)
        raise access.Refused("This chat has no subscription. An admin can add one.")
    named = [word for word in text.lower().split() if word in desk.agency.catalogue.reports]
    rest = " ".join(word for word in text.split() if word.lower() not in named)
    day: date | None = read_day(rest, desk.context.today) if rest else None
    if not named and len(readable) > 1:
        buttons = [
            Button(desk.sitting(id_).report.title, f"rates {id_} {day or ''}".strip()) for id_ in readable
        ]
        return turn.say("Which report?", buttons=rows(buttons))
    return turn.send(posts.post(subscriptions.rates(desk, turn.chat, (named or readable)[0], day)))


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
    reports = [sitting.report for sitting in turn.desk.sittings]
    turn.say(
        "Which report?", buttons=rows([Button(r.title, f"{verb} {r.id} {text}".strip()) for r in reports])
    )
    return None


def _name(turn: Turn, chat: Chat) -> str:
    return "This chat" if chat == turn.chat else str(chat)
