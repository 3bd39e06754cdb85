"""The report as a PDF, in the roomiest layout that keeps it to two pages."""

import io
import threading
from collections.abc import Iterator
from datetime import UTC

from reportlab.lib.pagesizes import A4
from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas

from notifiers import words
from notifiers.documents import content, theme
from notifiers.documents.pdf import rate_tables, typeset
from notifiers.documents.pdf.pages import Page, paginate
from notifiers.documents.pdf.story import Layout, Story
from notifiers.documents.pdf.typeset import CLOSE, MARGIN, REGULAR, ROOMY, WIDTH
from notifiers.edition import Edition

FOOT = 6.5  # the footer's size
# Reportlab's fonts belong to the process, and embedding one moves its position in the font's file.
_ONE_AT_A_TIME = threading.Lock()


def pdf(edition: Edition, cells: content.Choice) -> bytes:
    publication, out = edition.publication, io.BytesIO()
    revision = f", revision {publication.row.revision}" if publication.row.revision > 1 else ""
    title = theme.printable(f"{publication.report.title}, {words.day(publication.row.day)}{revision}")
    agency = theme.printable(edition.agency)
    with _ONE_AT_A_TIME:
        pages = laid_out(edition, cells)
        # Invariant: the same publication gives the same bytes.
        canvas = Canvas(out, A4, invariant=True, initialFontName=REGULAR, lang="en-GB")  # type: ignore[arg-type]
        canvas.setTitle(title)
        canvas.setAuthor(agency)
        canvas.setCreator(agency)
        canvas.setSubject("")
        canvas.setDateFormatter(lambda *_: f"D:{publication.row.published_at.astimezone(UTC):%Y%m%d%H%M%S}Z")
        for number, page in enumerate(pages, 1):
            _footer(
                canvas, f"{title} · {agency}", f"Audit {publication.head}", f"Page {number} of {len(pages)}"
            )
            for part, edge in page:
                part.drawOn(canvas, MARGIN, edge)
            canvas.showPage()
        canvas.save()
    return out.getvalue()


def laid_out(edition: Edition, cells: content.Choice) -> list[Page]:
    typeset.load_fonts()
    story, tried = Story(edition, cells), dict[Layout, list[Page]]()
    for layout, most in _layouts(story):
        if layout not in tried:
            tried[layout] = paginate(story.flowables(layout))
        if len(tried[layout]) <= most:
            return tried[layout]
    # It runs on whatever is given up, so no more is given up than saves a page.
    return min(tried.values(), key=len)


def _layouts(story: Story) -> Iterator[tuple[Layout, int]]:
    """The layouts to try, best first, each with the pages that it may take."""
    if rate_tables.fits(story.report, story.rates, ROOMY):
        # Two more plots are not worth a second page.
        yield from ((Layout(ROOMY, plots), pages) for pages in (1, 2) for plots in (4, 2))
    yield Layout(CLOSE, 4), 2
    # The last period outlasts the plots, as those come with the post too.
    most = len(story.periods)
    yield from ((Layout(CLOSE, 2, left), 2) for left in range(max(most, 1)))
    yield from ((Layout(CLOSE, 0, left), 2) for left in (max(most - 1, 0), most))


def _footer(canvas: Canvas, name: str, audit: str, number: str) -> None:
    canvas.setFont(REGULAR, FOOT)
    canvas.setFillColor(theme.GREY)
    canvas.setStrokeColor(theme.RULE)
    canvas.line(MARGIN, 40, MARGIN + WIDTH, 40)
    first, *more = simpleSplit(name, REGULAR, FOOT, WIDTH - 10)
    canvas.drawString(MARGIN, 31, f"{first}…" if more else first)
    canvas.drawString(MARGIN, 22, audit)
    canvas.drawRightString(MARGIN + WIDTH, 22, number)
