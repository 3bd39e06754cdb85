"""Asks why. The person taps a usual reason, or types their own."""

from collections.abc import Sequence

from bot.dialogs.turn import Turn
from bot.views import deal_card
from bot.views.buttons import rows
from notifiers.message import Button, Message
from storage.deals import Record


def ask_reason(turn: Turn, record: Record, question: str, usual: Sequence[str] = ()) -> None:
    start = deal_card.command(turn.verb, record)
    buttons = rows([Button(reason, f"{start} {reason}") for reason in usual])
    text = f"{question} Tap one, or type your own." if usual else question
    turn.show(_card(turn, record), Message.of(text, buttons=buttons))
    turn.expect(start)


def said(turn: Turn, record: Record, text: str) -> None:
    """The text replaces the question, if one was asked."""
    turn.show(_card(turn, record), Message.of(text), becomes="answered")


def _card(turn: Turn, record: Record) -> str:
    return f"reason:{record.row.id}:{turn.chat}"
