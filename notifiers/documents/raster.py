"""A board as a PNG."""

import io
from functools import cache

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from notifiers.documents.board import DASHES, RIM, Board
from notifiers.documents.theme import font_file

DPI = 216  # three pixels to a point, as on a phone


def png(board: Board) -> bytes:
    out = io.BytesIO()
    FigureCanvasAgg(figure(board)).print_png(out, metadata={"Software": None})  # type: ignore[no-untyped-call]
    return out.getvalue()


def figure(board: Board) -> Figure:
    drawn = Figure((board.width / 72, board.height / 72), DPI, facecolor="white")
    axes = drawn.add_axes((0, 0, 1, 1), xlim=(0, board.width), ylim=(board.height, 0))
    axes.set_axis_off()
    for shapes, colour in board.areas:
        axes.add_collection(PolyCollection(shapes, facecolors=colour, linewidths=0), autolim=False)
    for lines, colour, width, dashed in board.strokes:
        strokes = LineCollection(lines, colors=colour, linewidths=width, zorder=2)
        strokes.set(linestyle=(0, DASHES) if dashed else "solid", joinstyle="round")
        axes.add_collection(strokes, autolim=False)
    for spots, size, mark in board.dots:
        dots = Line2D([x for x, _ in spots], [y for _, y in spots], linestyle="", color=mark.colour)
        dots.set(marker="s" if mark.square else "o", markersize=size, markeredgewidth=size * RIM)
        if mark.fill == "none":
            dots.set(markerfacecolor="white")
        else:
            dots.set(fillstyle=mark.fill, markerfacecoloralt="white")
        axes.add_line(dots)
    for x, y, text, size, colour, bold, align in board.labels:
        font = _font(size, bold)
        axes.text(x, y, text, fontproperties=font, color=colour, ha=align, parse_math=False, usetex=False)
    return drawn


@cache
def _font(size: float, bold: bool) -> FontProperties:
    return FontProperties(fname=font_file(bold=bold), size=size)
