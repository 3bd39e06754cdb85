"""A figure that looks like a slip waits here for a second tap."""

import re
import secrets

from bot.desk import access
from bot.desk.deals.typos import Slip
from bot.dialogs.turn import SOON, Turn, command, split
from bot.reading.arguments import read_figure
from bot.reading.numbers import unambiguous
from engine.errors import BadInput
from notifiers.message import Button, Message
from storage import conversations
from storage.conversations import SlipQuestion

MOST_WAITING = 10


def run(turn: Turn, name: str, rest: str) -> None:
    """Runs a command, and asks about its figure if the desk doubts it."""
    try:
        turn.run(name, rest)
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
    question = SlipQuestion(token, typed, corrected, turn.desk.tx.now + SOON, report_day)
    _store(turn, [*_waiting(turn), question])
    buttons = [Button("Keep it", f"keep {token}"), Button("Cancel", f"keep {token} cancel")]
    ask = "Is it right?"
    if corrected:
        buttons.insert(0, Button(f"Use {slip.meant:f}", f"keep {token} meant", "primary"))
        ask = f"Did you mean {slip.meant:f}?"
    how = "Nothing is changed yet. If it is right, tap Keep it, or type: keep"
    turn.send(Message.of(f"⚠ {slip} {ask}", how, buttons=[buttons]), f"slip:{token}")


def _corrected(typed: str, slip: Slip) -> str | None:
    """The command with the figure that was probably meant, if it is plain which word is the figure."""
    figures = re.finditer(r"(?<!\S)[-+]?\d{1,12}(?:[.,]\d{1,8})?(?=[,:]?(?:\s|$))", typed)
    found = [match for match in figures if _is_doubted_figure(match[0], slip)]
    if slip.meant is None or len(found) != 1:
        return None
    return f"{typed[: found[0].start()]}{unambiguous(slip.meant)}{typed[found[0].end() :]}"


def _is_doubted_figure(word: str, slip: Slip) -> bool:
    try:
        return read_figure(word) == slip.figure
    except BadInput:
        return False


def _waiting(turn: Turn) -> list[SlipQuestion]:
    return conversations.waiting_slips(turn.desk.tx, access.known(turn.desk).id, turn.desk.at)


def _store(turn: Turn, waiting: list[SlipQuestion]) -> None:
    conversations.store_slips(turn.desk.tx, access.known(turn.desk).id, waiting[-MOST_WAITING:])
