"""A board on a page, as lines and text: sharp in print, and its labels can be searched."""

from collections.abc import Sequence

from reportlab.pdfgen.pathobject import PDFPathObject
from reportlab.platypus import Flowable

from notifiers.documents.board import DASHES, RIM, Board, Mark, Spot
from notifiers.documents.pdf.typeset import BOLD, REGULAR
from notifiers.documents.theme import width_of


class Picture(Flowable):
    def __init__(self, board: Board) -> None:
        super().__init__()
        self.board, self.width, self.height = board, board.width, board.height

    def draw(self) -> None:
        canvas, board = self.canv, self.board
        for shapes, colour in board.areas:
            canvas.setFillColor(colour)
            for shape in shapes:
                canvas.drawPath(self._path(shape), stroke=0, fill=1)
        canvas.setLineJoin(1)
        for lines, colour, width, dashed in board.strokes:
            canvas.setStrokeColor(colour)
            canvas.setLineWidth(width)
            canvas.setDash([length * width for length in DASHES] if dashed else [])
            for line in lines:
                canvas.drawPath(self._path(line))
        canvas.setDash([])
        for spots, size, mark in board.dots:
            for x, y in spots:
                self._mark(x, self.height - y, size, mark)
        for x, y, text, size, colour, bold, align in board.labels:
            canvas.setFont(BOLD if bold else REGULAR, size)
            canvas.setFillColor(colour)
            before = width_of(text, size, bold=bold) * {"left": 0, "center": 0.5, "right": 1}[align]
            canvas.drawString(x - before, self.height - y, text)

    def _path(self, spots: Sequence[Spot]) -> PDFPathObject:
        path = PDFPathObject()
        for n, (x, y) in enumerate(spots):
            (path.lineTo if n else path.moveTo)(x, self.height - y)
        return path

    def _mark(self, x: float, y: float, size: float, mark: Mark) -> None:
        canvas, half = self.canv, size / 2
        canvas.setLineWidth(size * RIM)
        canvas.setStrokeColor(mark.colour)
        canvas.setFillColor(mark.colour if mark.fill == "full" else "#FFFFFF")
        if mark.square:
            canvas.rect(x - half, y - half, size, size, fill=1)
        else:
            canvas.circle(x, y, half, fill=1)
        if mark.fill == "left":
            canvas.setFillColor(mark.colour)
            canvas.wedge(x - half, y - half, x + half, y + half, 90, 180, stroke=0, fill=1)
