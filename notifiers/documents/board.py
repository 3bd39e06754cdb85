"""A surface to draw on, in points from its top left corner. It measures text, so that labels can be fitted."""

import io
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, NamedTuple

from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from notifiers.documents.look import INK, font_file, printable

DPI = 216  # three pixels to a point, as on a phone
Spot = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def corners(self) -> list[Spot]:
        return [
            (self.left, self.top),
            (self.right, self.top),
            (self.right, self.bottom),
            (self.left, self.bottom),
        ]


class Board:
    def __init__(self, width: float, size: float) -> None:
        """`size` is that of its ordinary text. Its height is set once that is known."""
        self.width, self.height, self.size = width, 1.0, size
        self.figure = Figure(dpi=DPI, facecolor="white")
        self._canvas = FigureCanvasAgg(self.figure)
        self._ruler = RendererAgg(1, 1, DPI)  # type: ignore[no-untyped-call]
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()

    def end_at(self, height: float) -> "Board":
        self.height = round(height)
        self.figure.set_size_inches(self.width / 72, self.height / 72)
        self.axes.set(xlim=(0, self.width), ylim=(self.height, 0))
        return self

    def png(self) -> bytes:
        out = io.BytesIO()
        self._canvas.print_png(out, metadata={"Software": None})  # type: ignore[no-untyped-call]
        return out.getvalue()

    def measure(self, text: str, scale: float = 1, *, bold: bool = False) -> float:
        font = _font(self.size * scale, bold)
        width, _, _ = self._ruler.get_text_width_height_descent(printable(text), font, False)  # type: ignore[no-untyped-call]
        return float(width) * 72 / DPI

    def wrap(
        self, text: str, width: float, scale: float = 1, *, bold: bool = False, most: int = 3
    ) -> list[str]:
        """Only what overruns `most` lines is cut, and then with an ellipsis."""
        lines: list[str] = []
        rest = printable(text)[:400]
        while rest and len(lines) < most:
            end, tail = len(rest), "…" * (len(lines) == most - 1)
            while end > 1 and self.measure(rest[:end] + tail * (end < len(rest)), scale, bold=bold) > width:
                space = rest.rfind(" ", 0, end)
                end = space if space > 0 else end * 9 // 10
            lines.append(rest[:end] + tail * (end < len(rest)))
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
        align: Literal["left", "center", "right"] = "left",
    ) -> None:
        """`y` is its baseline."""
        font = _font(self.size * scale, bold)
        self.axes.text(
            x, y, printable(text), fontproperties=font, color=colour, ha=align, parse_math=False, usetex=False
        )

    def paragraph(
        self, x: float, top: float, width: float, text: str, scale: float, colour: str, *, bold: bool = False
    ) -> float:
        """Gives where it ends."""
        for line in self.wrap(text, width, scale, bold=bold):
            self.text(x, top + self.size * scale, line, scale, colour, bold=bold)
            top += self.size * scale * 1.3
        return top

    def lines(
        self, lines: Sequence[Sequence[Spot]], colour: str, width: float, *, dashed: bool = False
    ) -> None:
        drawn = LineCollection(lines, colors=colour, linewidths=width, zorder=2)
        drawn.set(linestyle=(0, (2, 1.5)) if dashed else "solid", joinstyle="round")
        self.axes.add_collection(drawn, autolim=False)

    def shapes(self, shapes: Sequence[Sequence[Spot]], colour: str) -> None:
        self.axes.add_collection(PolyCollection(shapes, facecolors=colour, linewidths=0), autolim=False)

    def marks(self, spots: Sequence[Spot], size: float, **style: Any) -> None:
        xs, ys = [x for x, _ in spots], [y for _, y in spots]
        self.axes.add_line(Line2D(xs, ys, linestyle="", markersize=size, markeredgewidth=size / 5, **style))


@cache
def _font(size: float, bold: bool) -> FontProperties:
    return FontProperties(fname=font_file(bold=bold), size=size)
