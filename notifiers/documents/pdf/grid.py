"""A band on a page. Where a page ends inside it, the rest repeats its headings."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.textobject import PDFTextObject
from reportlab.platypus import Flowable

from notifiers.documents import theme
from notifiers.documents.pdf.bands import Band, Key
from notifiers.documents.pdf.column_layout import ColumnLayout
from notifiers.documents.pdf.columns import Column
from notifiers.documents.pdf.typeset import BOLD, REGULAR, WIDTH, Scale, paragraph

WHITE = "#FFFFFF"
UNBROKEN = 12  # rows that a roomy page keeps together
FEWEST = 3  # rows on either side of a break


class Grid(Flowable):
    def __init__(self, band: Band, layout: ColumnLayout, scale: Scale, keys: Sequence[Key]) -> None:
        super().__init__()
        self.band, self.ruling, self.scale = band, layout, scale
        self.rows = {key: self._lines(key[0], layout.names) for key in keys}
        self.stacked = layout.stacked or len(band.groups) > 1
        self.head = scale.line * (2 if self.stacked else 1) + 1
        self.width, self.spaceAfter = WIDTH, 3
        self.height = self.head + scale.line * sum(map(len, self.rows.values()))

    def split(self, width: float, room: float) -> list[Flowable]:
        keys = list(self.rows)
        ends = accumulate(len(lines) * self.scale.line for lines in self.rows.values())
        count = min(sum(self.head + end <= room for end in ends), len(keys) - FEWEST)
        if count < FEWEST or (len(keys) <= UNBROKEN and not self.scale.terse):
            return []
        return [Grid(self.band, self.ruling, self.scale, part) for part in (keys[:count], keys[count:])]

    def reminder(self) -> list[Flowable]:
        """What goes above it when it opens a page."""
        section = self.band.section
        return [paragraph(f"{section}, continued", self.scale.section)] if section else []

    def draw(self) -> None:
        canvas, line, top = self.canv, self.scale.line, self.height - self.head
        text = canvas.beginText()
        text.setHorizScale(100 * self.scale.stretch)
        self._headings(text)
        for n, (key, lines) in enumerate(self.rows.items()):
            if n % 2:
                self._fill(top, len(lines) * line, theme.PAPER)
            for down, name in enumerate(lines):
                self._put(text, name, 0, top - down * line)
            for group, places in zip(self.band.groups, self.ruling.places, strict=False):
                cell = group.rates[key].cell if key in group.rates else None
                for column in group.widths:
                    if cell in column.texts:
                        said, colour = column.texts[cell], column.colours.get(cell, theme.INK)
                        self._put(
                            text, said, self._x(column, places, said, column.bold), top, colour, column.bold
                        )
            top -= len(lines) * line
        canvas.setStrokeColor(theme.BARS)
        canvas.setLineWidth(0.4)
        canvas.lines([(0, 0, WIDTH, 0), *((x, 0, x, self.height) for x in self._dividers())])
        canvas.drawText(text)

    def _headings(self, text: PDFTextObject) -> None:
        top, line, layout = self.height - 0.5, self.scale.line, self.ruling
        self._fill(self.height, self.head, theme.BAND if self.stacked else theme.INK)
        if self.stacked:
            self._fill(self.height, line + 0.5, theme.INK)
        for group, start in zip(self.band.groups, layout.starts, strict=False):
            first, *more = self._lines(group.title, WIDTH - start + 1, BOLD)
            self._put(text, f"{first}…" if more else first, start, top, WHITE, True)
        colour = theme.INK if self.stacked else WHITE
        for group, places in zip(self.band.groups, layout.places, strict=False):
            for column in group.widths:
                x = self._x(column, places, column.title, True)
                self._put(text, column.title, x, top - line if self.stacked else top, colour, True)

    def _dividers(self) -> Iterator[float]:
        """The vertical rules: between groups, and between the day's figures and a period's."""
        yield from self.ruling.starts[1 : len(self.band.groups)]
        places = self.ruling.places[0]
        if len(self.ruling.places) == 1:
            ends = [right for column, (_, right) in places.items() if not column.period]
            starts = [left for column, (left, _) in places.items() if column.period]
            if ends and starts:
                yield (ends[-1] + starts[0]) / 2

    def _lines(self, text: str, width: float, font: str = REGULAR) -> list[str]:
        room = (width - 2 * self.scale.padding) / self.scale.stretch + 0.01
        return simpleSplit(theme.printable(text), font, self.scale.size, room) or [""]

    def _x(self, column: Column, places: dict[Column, tuple[float, float]], text: str, bold: bool) -> float:
        left, right = places[column]
        return left if column.left else right - self.scale.width_of(text, bold=bold)

    def _put(
        self,
        text: PDFTextObject,
        said: str,
        x: float,
        top: float,
        colour: str = theme.INK,
        bold: bool = False,
    ) -> None:
        scale = self.scale
        text.setTextOrigin(x + scale.padding, top - scale.line / 2 - scale.size * 0.35)
        text.setFont(BOLD if bold else REGULAR, scale.size)
        text.setFillColor(colour)
        text.textOut(theme.printable(said) + " ")  # the space parts the figures when they are copied

    def _fill(self, top: float, height: float, colour: str) -> None:
        self.canv.setFillColor(colour)
        self.canv.rect(0, top - height, WIDTH, height, stroke=0, fill=1)
