"""A drawing, in points from its top left corner. It measures text, so that labels can be fitted.

It only lists what is on it: `raster` paints that as a PNG, and `pdf.picture` on a page.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from notifiers.documents.theme import INK, printable, width_of

Spot = tuple[float, float]
Align = Literal["left", "center", "right"]
DASHES = (2, 1.5)  # in widths of the line
RIM = 0.2  # of a mark's size
MOST_LINES = 3  # of a wrapped text


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def corners(self) -> list[Spot]:
        left, top, right, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


class Mark(NamedTuple):
    colour: str
    fill: Literal["full", "left", "none"] = "full"
    square: bool = False


class Label(NamedTuple):
    x: float
    y: float
    text: str
    size: float
    colour: str
    bold: bool
    align: Align


class Board:
    def __init__(self, width: float, size: float) -> None:
        """`size` is the size of ordinary text. `end_at` sets the height, once that is known."""
        self.width, self.height, self.size = width, 1.0, size
        # Painted in this order.
        self.areas: list[tuple[Sequence[Sequence[Spot]], str]] = []
        self.strokes: list[tuple[Sequence[Sequence[Spot]], str, float, bool]] = []
        self.dots: list[tuple[Sequence[Spot], float, Mark]] = []
        self.labels: list[Label] = []

    def end_at(self, height: float) -> "Board":
        self.height = round(height)
        return self

    def measure(self, text: str, scale: float = 1, *, bold: bool = False) -> float:
        return width_of(text, self.size * scale, bold=bold)

    def wrap(self, text: str, width: float, scale: float = 1, *, bold: bool = False) -> list[str]:
        """The text in lines that fit the width. What overruns MOST_LINES is cut, with an ellipsis."""
        lines: list[str] = []
        rest = printable(text)[:400]
        while rest and len(lines) < MOST_LINES:
            line, end, tail = rest, len(rest), "…" if len(lines) == MOST_LINES - 1 else ""
            while end > 1 and self.measure(line, scale, bold=bold) > width:
                space = rest.rfind(" ", 0, end)
                end = space if space > 0 else end * 9 // 10
                line = rest[:end] + tail
            lines.append(line)
            rest = rest[end:].lstrip()
        return lines

    def text(
        self,
        x: float,
        y: float,
        text: str,
        scale: float = 1,
        colour: str = INK,
        *,
        bold: bool = False,
        align: Align = "left",
    ) -> None:
        """Adds a label with its baseline at `y`."""
        self.labels.append(Label(x, y, printable(text), self.size * scale, colour, bold, align))

    def paragraph(
        self, x: float, top: float, width: float, text: str, scale: float, colour: str, *, bold: bool = False
    ) -> float:
        """Adds wrapped text, and returns its lower edge."""
        for line in self.wrap(text, width, scale, bold=bold):
            self.text(x, top + self.size * scale, line, scale, colour, bold=bold)
            top += self.size * scale * 1.3
        return top

    def lines(
        self, lines: Sequence[Sequence[Spot]], colour: str, width: float, *, dashed: bool = False
    ) -> None:
        self.strokes.append((lines, colour, width, dashed))

    def shapes(self, shapes: Sequence[Sequence[Spot]], colour: str) -> None:
        self.areas.append((shapes, colour))

    def marks(self, spots: Sequence[Spot], size: float, mark: Mark) -> None:
        self.dots.append((spots, size, mark))
