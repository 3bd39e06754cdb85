"""How buttons are laid out."""

from collections.abc import Sequence

from notifiers import words
from notifiers.message import COMMAND_BYTES, Button


def rows(buttons: Sequence[Button]) -> list[Sequence[Button]]:
    """Each row has as many buttons as a phone shows whole."""
    longest = max((len(button.label) for button in buttons), default=0)
    across = 3 if longest <= 10 else 2 if longest <= 19 else 1
    return [buttons[start : start + across] for start in range(0, len(buttons), across)]


def bases(start: str) -> list[Sequence[Button]]:
    """A button for each public basis of a judgement. Its command is `start`, and then the basis."""
    choices = words.JUDGEMENT_BASIS.items()
    return rows([Button(text.capitalize(), f"{start} {basis}") for basis, text in choices])


def fits(button: Button) -> bool:
    return len(button.command.encode()) <= COMMAND_BYTES
