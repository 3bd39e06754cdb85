"""Fits a message's text, tables and buttons to a small screen. No word, figure or choice is left out."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from notifiers.message import Button, Message, Part, size_of, table
from notifiers.sender import Abilities, Choices

CHOOSE, MORE = "Choose one.", "Here are more choices."
# What a sender may add to a part: the break before it, a table's fences, and the marks on a heading's lines.
MARKS_A_PART, MARKS_A_LINE = 10, 2
# A row's name ends at a wide gap, or before a figure that no word follows.
_GAP = re.compile(r"(?<=\S)(?: {2,}| (?=[-+]?\d[\d,.]+(?: |$))(?!.*[A-Za-z]{3}))")
_NOTE = re.compile(r" {1,3}\S")  # a line that says more about the row above


def pieces(message: Message, abilities: Abilities) -> list[Message]:
    """The messages to send for it, which are as few as can be."""
    if width := abilities.table_width:
        parts = (_narrowed(part, width) if part.style == "table" else part for part in message.parts)
        message = replace(message, parts=tuple(parts))
    if (choices := abilities.choices) is None:
        return message.pages()
    # Of two buttons that say the same command, one is enough, and a platform may refuse the pair.
    buttons = list({button.command: button for row in message.buttons for button in row}.values())
    if not buttons:
        return message.pages()
    return [
        piece
        for at in range(0, len(buttons), choices.rows)
        for piece in _above(
            [Part(MORE)] if at else message.parts, buttons[at : at + choices.rows], at, choices
        )
    ]


def with_extras(message: Message, extras: Sequence[Button], choices: Choices | None) -> Message:
    """Where the list is full, the text says what to type, because one more list would be one more message."""
    offered = {button.command for row in message.buttons for button in row}
    new = tuple(button for button in extras if button.command not in offered)
    if choices and new and len(offered) <= choices.rows < len(offered) + len(new):
        hints = "\n".join(f"{button.label}: type {button.command}" for button in new)
        return replace(message, parts=(*message.parts, Part(hints)))
    return replace(message, buttons=(*message.buttons, new))


def _above(parts: Sequence[Part], buttons: list[Button], earlier: int, choices: Choices) -> list[Message]:
    """The buttons go under as much of the text's end as may stand above them. The rest goes before."""
    labels = [button.label for button in buttons]
    are_alike = len({cut(label, choices.row_label) for label in labels}) < len(labels)
    if are_alike or max(map(size_of, labels)) > choices.row_note:
        # The text then has them whole, by number. That is a last resort, because a typed "2" reads as a price.
        labels = [f"{number}. {label}" for number, label in enumerate(labels, earlier + 1)]
        parts = [*parts, Part("\n".join(labels))]
        buttons = [
            replace(b, label=cut(text, choices.row_label)) for b, text in zip(buttons, labels, strict=True)
        ]
    start = 0
    while sum(map(_room, parts[start:])) > choices.text:
        start += 1
    if start and start < len(parts) and parts[start - 1].style == "heading":
        start += 1  # a heading stays with what it heads
    before = Message.of(*parts[:start]).pages() if start else []
    return [*before, Message.of(*parts[start:] or [Part(CHOOSE)], buttons=[buttons])]


def _room(part: Part) -> int:
    lines = part.text.count("\n") + 1 if part.style == "heading" else 0
    return size_of(part.text) + MARKS_A_PART + MARKS_A_LINE * lines


def cut(label: str, longest: int) -> str:
    if size_of(label) <= longest:
        return label
    while size_of(label) >= longest:
        label = label[:-1]
    return f"{label.rstrip()}…"


def _narrowed(part: Part, width: int) -> Part:
    lines = part.text.split("\n")
    excess = max(map(len, lines)) - width
    return (
        table([each for line in lines for each in _narrow_row(line, excess, width)]) if excess > 0 else part
    )


def _narrow_row(line: str, excess: int, width: int) -> Iterator[str]:
    """Every row's figures move left by the same amount, so that they stay in their columns."""
    if _NOTE.match(line) and len(line) <= width:
        yield line
        return
    if line.startswith("  "):
        name, figures = "", line.lstrip()
    elif gap := _GAP.search(line):
        name, figures = line[: gap.start()], line[gap.end() :]
    else:
        name, figures = line, ""
    end = len(line) - excess
    if figures and len(name) + len(figures) < end:
        yield name + figures.rjust(end - len(name))
        return
    yield from textwrap.wrap(name, width, subsequent_indent=" ")
    if len(figures) > width:
        yield from textwrap.wrap(" ".join(figures.split()), width, initial_indent=" ", subsequent_indent=" ")
    elif figures or not name:
        yield figures.rjust(end)
