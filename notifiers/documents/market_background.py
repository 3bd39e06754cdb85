"""An operator's own figures, such as forward curves and arrivals. Each is printed beside its mark."""

from collections.abc import Mapping
from datetime import date

from engine.assessment import Input
from notifiers import words
from notifiers.documents import theme
from notifiers.documents.board import Board, Box, Mark
from notifiers.documents.plots import SMALL
from notifiers.documents.scales import Amounts
from notifiers.tables import grouped

CURVE = 4  # figures or more


def panel(board: Board, box: Box, title: str, figures: Mapping[str, Input], day: date) -> float:
    """Draws one set of figures, and returns its lower edge."""
    width = box.right - box.left
    top = board.paragraph(box.left, box.top, width, title, 1.05, theme.INK, bold=True) + board.size * 0.3
    texts = [*figures, *(f"{item.value:,f}" for item in figures.values())]
    has_room = max(board.measure(text, SMALL) for text in texts) + board.size < width / len(figures)
    draw = _curve if len(figures) >= CURVE and has_room else _bars
    top = draw(board, box._replace(top=top), figures)
    by_day = grouped(figures, lambda label: figures[label].day)
    notes = (
        f"{'All' if len(labels) == len(figures) else words.listed(labels)} as of {words.day(when)}."
        for when, labels in by_day.items()
        if when < day
    )
    return board.paragraph(box.left, top, width, " ".join(notes), SMALL, theme.GREY)


def _curve(board: Board, box: Box, figures: Mapping[str, Input]) -> float:
    size, step = board.size, (box.right - box.left) / len(figures)
    bottom = box.top + size * 6.5
    amounts = Amounts([item.value for item in figures.values()], box.top + size * 1.6, bottom)
    spots = [(box.left + (n + 0.5) * step, amounts(item.value)) for n, item in enumerate(figures.values())]
    board.shapes([box._replace(bottom=bottom).corners], theme.PAPER)
    board.lines([spots], theme.BLUE, size * 0.13)
    board.marks(spots, size * 0.45, Mark(theme.BLUE))
    for (x, _), (label, item) in zip(spots, figures.items(), strict=True):
        board.text(x, box.top + size * 1.15, f"{item.value:,f}", SMALL, align="center")
        board.text(x, bottom + size * 1.2, label, SMALL, theme.GREY, align="center")
    return bottom + size * 1.7


def _bars(board: Board, box: Box, figures: Mapping[str, Input]) -> float:
    """Draws bars from zero. They lie down, so that any label fits."""
    size, top, room = board.size, box.top, (box.right - box.left) / 3
    left = box.left + min(max(map(board.measure, figures)), room) + size
    right = box.right - max(board.measure(f"{item.value:,f}") for item in figures.values()) - size
    low, high = (end(0, *(float(item.value) for item in figures.values())) for end in (min, max))
    for label, item in figures.items():
        start, end = (left + (v - low) / (high - low or 1) * (right - left) for v in (0, float(item.value)))
        board.shapes([Box(start, top + size * 0.2, end, top + size * 1.1).corners], theme.BARS)
        board.text(box.right, top + size, f"{item.value:,f}", align="right")
        top = board.paragraph(box.left, top, room, label, 1, theme.GREY) + size * 0.1
    return top
