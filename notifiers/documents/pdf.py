"""The report as a PDF: the day's market first, then charts, longer periods, and how it was made."""

import io
import threading
from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import Any

from reportlab.lib.pagesizes import A4
from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, HRFlowable, Image, PageTemplate, Spacer

from notifiers import posts, words
from notifiers.documents import charts, content, look, pdf_tables, typeset
from notifiers.documents.board import Board
from notifiers.documents.typeset import MARGIN, NOTE, REGULAR, WIDTH, heading, paragraph
from notifiers.edition import Edition

MOST_LINES = 25  # of commentary: more are run together, or they would push the rates off the first page
FOOT = 6.5  # the footer's size
# Reportlab's fonts belong to the process, and embedding one moves its position in the font's file.
_ONE_AT_A_TIME = threading.Lock()


class _Numbered(Canvas):
    """Every footer refers to a form that holds the number of pages, which is known only at the end."""

    def save(self) -> None:
        pages = self.getPageNumber() - 1
        self.beginForm("pages")
        self.setFont(REGULAR, FOOT)
        self.setFillColor(look.GREY)
        self.drawString(MARGIN + WIDTH - 6, 22, str(pages))
        self.endForm()
        super().save()


def pdf(edition: Edition, cells: content.Choice) -> bytes:
    publication, out = edition.publication, io.BytesIO()
    revision = f", revision {publication.row.revision}" * (publication.row.revision > 1)
    title = look.printable(f"{publication.report.title}, {words.day(publication.row.day)}{revision}")
    agency = look.printable(edition.agency)

    def footer(canvas: Canvas, _: Any) -> None:
        canvas.setDateFormatter(lambda *_: f"D:{publication.row.published_at.astimezone(UTC):%Y%m%d%H%M%S}Z")
        canvas.setFont(REGULAR, FOOT)
        canvas.setFillColor(look.GREY)
        canvas.setStrokeColor(look.RULE)
        canvas.line(MARGIN, 40, MARGIN + WIDTH, 40)
        first, *more = simpleSplit(f"{title} · {agency}", REGULAR, FOOT, WIDTH - 10)
        canvas.drawString(MARGIN, 31, first + "…" * bool(more))
        canvas.drawString(MARGIN, 22, f"Audit {publication.head}")
        canvas.drawRightString(MARGIN + WIDTH - 8, 22, f"Page {canvas.getPageNumber()} of")
        canvas.doForm("pages")

    with _ONE_AT_A_TIME:
        typeset.load_fonts()
        frame = Frame(MARGIN, 46, WIDTH, A4[1] - 46 - 30, 0, 0, 0, 0)
        document = BaseDocTemplate(
            out,
            pagesize=A4,
            pageTemplates=[PageTemplate(frames=[frame], onPage=footer)],
            title=title,
            author=agency,
            creator=agency,
            subject="",
            lang="en-GB",
            initialFontName=REGULAR,
            invariant=True,  # the same publication gives the same bytes
        )
        document.build(list(_story(edition, cells)), canvasmaker=_Numbered)
    return out.getvalue()


def _story(edition: Edition, cells: content.Choice) -> Iterator[Flowable]:
    publication = edition.publication
    report, assessment, rates = publication.report, publication.assessment, content.shown(publication, cells)
    yield from _masthead(edition, cells)
    comment, generated = content.commentary(publication, rates)
    if len(comment.splitlines()) > MOST_LINES:
        comment = look.printable(comment)
    yield from (*heading("Commentary"), paragraph(comment))
    if generated:
        yield paragraph(content.GENERATED, NOTE)
    if publication.remarks.notices:
        yield from (*heading("Notices", above=20), *map(paragraph, publication.remarks.notices))
    if rates:
        yield from pdf_tables.rates(report, rates)
    else:
        yield from heading("Rates")
        yield paragraph(content.NO_RATES if cells is None else "None of the chosen rows has had a value.")
    if (outliers := content.outliers(publication, cells)) or report.outliers:
        yield from heading("Outliers, left out" if outliers else "Outliers", above=10)
        yield paragraph("\n".join(posts.outlier(report, entry) for entry in outliers) or "No outliers.")
    recent = "Recent months" if report.schedule.monthly or report.schedule.weekday else "Recent weeks"
    yield from _pictures(recent, list(charts.strips(edition, cells, WIDTH)))
    if levels := list(posts.water_levels(report, assessment)):
        gauges = list(charts.water_strips(edition, cells, WIDTH))
        yield from heading("Water levels", above=15 + sum(board.height for board in gauges[:1]))
        yield from (paragraph(" · ".join(levels)), *map(_image, gauges))
    if edition.panels:
        yield from _pictures("Market background", list(charts.panels(edition, WIDTH)))
        yield paragraph("From outside sources, and not assessed.", NOTE)
    yield from pdf_tables.periods(report, assessment, rates)
    yield from heading("How it was made", above=40)
    yield paragraph(" ".join(posts.how_made(report, assessment)) or "Every rate is calculated.")
    yield paragraph(content.method(report), NOTE)


def _masthead(edition: Edition, cells: content.Choice) -> Iterator[Flowable]:
    publication = edition.publication
    yield paragraph(edition.agency, typeset.AGENCY)
    yield paragraph(publication.report.title, typeset.TITLE)
    selection = " · your selection of rows" * (cells is not None)
    when = f"{words.day(publication.row.day)} · published {content.issued(publication)}{selection}"
    yield paragraph(when, typeset.DATE)
    yield HRFlowable(width="100%", thickness=1.5, color=look.INK)
    if status := posts.status(publication):
        yield from (paragraph(status, typeset.ALERT), Spacer(0, 4))


def _pictures(title: str, boards: Sequence[Board]) -> Iterator[Flowable]:
    if boards:
        yield from heading(title, above=boards[0].height + 2)
    yield from map(_image, boards)


def _image(board: Board) -> Image:
    return Image(io.BytesIO(board.png()), board.width, board.height)
