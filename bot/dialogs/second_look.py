"""A figure that looks like a slip waits here for a second tap."""

import re
import secrets
from dataclasses import dataclass
from datetime import date, datetime

from bot.desk import access
from bot.desk.deals.slips import Slip
from bot.dialogs.turn import COMMANDS, SOON, Turn, command, split
from bot.reading.arguments import read_figure
from bot.reading.numbers import unambiguous
from engine.errors import BadInput
from notifiers.message import Button, Message
from storage import codec, facts

MOST_WAITING = 10


@dataclass(frozen=True)
class Question:
    token: str
    typed: str  # the command as it was given
    corrected: str | None  # the same, with the figure that was probably meant
    until: datetime
    report_day: tuple[str, date] | None  # the draft that it is for


@dataclass(frozen=True)
class Questions:
    waiting: tuple[Question, ...] = ()


def run(turn: Turn, name: str, rest: str) -> None:
    """Runs a command, and asks about its figure if the desk doubts it."""
    try:
        COMMANDS[name].run(turn, rest)
    except Slip as slip:
        _ask(turn, f"{name} {rest}", slip)


@command("keep", "member")
def keep(turn: Turn, text: str) -> None:
    """Alone, it answers the latest question. A button adds which question, and may add "meant" or "cancel"."""
    token, choice = split(text)
    waiting = _waiting(turn)
    question = next((q for q in reversed(waiting) if token in ("", q.token)), None)
    if question is None or (choice == "meant" and question.corrected is None):
        raise BadInput("No figure is waiting for that answer any more. Type the command again.")
    _store(turn, [other for other in waiting if other is not question])
    card = f"slip:{question.token}"
    if choice == "cancel":
        return turn.show(card, Message.of("Cancelled. Nothing was changed."))
    if question.report_day and turn.desk.sitting(question.report_day[0]).day != question.report_day[1]:
        raise BadInput("That day has been published since, so nothing was changed. Type the command again.")
    turn.is_sure = choice != "meant"
    typed = question.typed if turn.is_sure else question.corrected or ""
    turn.show(card, Message.of(f"You chose: {typed}"))
    return run(turn, *split(typed))


def forget(turn: Turn) -> bool:
    """Drops the questions that wait, and says whether there were any."""
    if waiting := _waiting(turn):
        _store(turn, [])
    return bool(waiting)


def _ask(turn: Turn, typed: str, slip: Slip) -> None:
    sitting, token = slip.sitting, secrets.token_hex(4)
    corrected = _corrected(typed, slip)
    report_day = (sitting.report.id, sitting.day) if sitting else None
    _store(turn, [*_waiting(turn), Question(token, typed, corrected, turn.desk.tx.now + SOON, report_day)])
    buttons = [Button("Keep it", f"keep {token}"), Button("Cancel", f"keep {token} cancel")]
    ask = "Is it right?"
    if corrected:
        buttons.insert(0, Button(f"Use {slip.meant:f}", f"keep {token} meant", "primary"))
        ask = f"Did you mean {slip.meant:f}?"
    how = "Nothing is changed yet. If it is right, tap Keep it, or type: keep"
    turn.send(Message.of(f"⚠ {slip} {ask}", how, buttons=[buttons]), f"slip:{token}")


def _corrected(typed: str, slip: Slip) -> str | None:
    """None where it is not plain which word is the figure."""
    figures = re.finditer(r"(?<!\S)[-+]?\d{1,12}(?:[.,]\d{1,8})?(?=[,:]?(?:\s|$))", typed)
    found = [match for match in figures if _is(match[0], slip)]
    if slip.meant is None or len(found) != 1:
        return None
    return f"{typed[: found[0].start()]}{unambiguous(slip.meant)}{typed[found[0].end() :]}"


def _is(word: str, slip: Slip) -> bool:
    try:
        return read_figure(word) == slip.figure
    except BadInput:
        return False


def _waiting(turn: Turn) -> list[Question]:
    stored = facts.get(turn.desk.tx, _name(turn))
    return [q for q in codec.load(Questions, stored or "{}").waiting if turn.desk.at <= q.until]


def _store(turn: Turn, waiting: list[Question]) -> None:
    facts.put(turn.desk.tx, _name(turn), codec.dump(Questions(tuple(waiting[-MOST_WAITING:]))))


def _name(turn: Turn) -> str:
    return f"slips:{access.known(turn.desk).id}"
