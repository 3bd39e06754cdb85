"""What the PDF holds, in order: the day's market first, then charts, longer periods, and how it was made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reportlab.platypus import Flowable, HRFlowable, Spacer

from notifiers import posts, words
from notifiers.documents import charts, content, theme
from notifiers.documents.board import Board
from notifiers.documents.pdf import columns, rate_tables, typeset
from notifiers.documents.pdf.picture import Picture
from notifiers.documents.pdf.typeset import NOTE, WIDTH, Scale, heading, paragraph
from notifiers.edition import Edition
from notifiers.tables import judgements

# Of commentary, when roomy and when terse: more are run together, or they would crowd out the rates.
MOST_LINES, MOST_TERSE_LINES = 25, 10


@dataclass(frozen=True)
class Layout:
    scale: Scale
    plots: int
    left: int = 0  # how many periods are left to the workbook


class Story:
    """The PDF's contents. It keeps what every layout shares, as several may be tried."""

    def __init__(self, edition: Edition, cells: content.Choice) -> None:
        self.edition, self.cells, self.publication = edition, cells, edition.publication
        self.report, self.assessment = self.publication.report, self.publication.assessment
        self.rates = content.shown(self.publication, cells)
        self.periods = columns.periods(self.report, self.assessment, self.rates)
        self._gauges = list(charts.water_strips(edition, cells, WIDTH))
        self._panels = list(charts.panels(edition, WIDTH))
        self._strips: dict[int, list[Board]] = {}

    def flowables(self, layout: Layout) -> Iterator[Flowable]:
        report, body = self.report, layout.scale.body
        yield from self._masthead()
        yield from self._remarks(layout.scale)
        day, longer = self._tables(layout)
        yield from day
        if judged := " ".join(judgements(report, self.rates)):
            yield from (heading("Judgement"), paragraph(judged, body))
        if (outliers := content.outliers(self.publication, self.cells)) or report.outliers or report.far:
            yield heading("Outliers, left out" if outliers else "Outliers")
            yield paragraph("\n".join(posts.outlier(report, e) for e in outliers) or "No outliers.", body)
        yield from (paragraph(text, body) for text in posts.restatements(self.assessment))
        yield from self._recent(layout.plots)
        if levels := list(posts.water_levels(report, self.assessment)):
            readings = paragraph(" · ".join(levels), body)
            readings.keepWithNext = bool(self._gauges)
            yield from (heading("Water levels"), readings, *map(Picture, self._gauges))
        yield from _pictures("Market background", self._panels, "From outside sources, and not assessed.")
        yield from longer
        yield heading("How it was made")
        yield paragraph(
            " ".join(posts.how_made(report, self.assessment)) or "Every rate is calculated.", body
        )
        if method := content.method(report):
            yield paragraph(method, NOTE)

    def _masthead(self) -> Iterator[Flowable]:
        publication = self.publication
        yield paragraph(self.edition.agency, typeset.AGENCY)
        yield paragraph(self.report.title, typeset.TITLE)
        selection = " · your selection of rows" if self.cells is not None else ""
        when = f"{words.day(publication.row.day)} · published {content.issued(publication)}{selection}"
        yield paragraph(when, typeset.DATE)
        yield HRFlowable(width="100%", thickness=1.5, color=theme.INK)
        if status := posts.status(publication):
            yield from (paragraph(status, typeset.ALERT), Spacer(0, 4))

    def _remarks(self, scale: Scale) -> Iterator[Flowable]:
        comment, generated = content.commentary(self.publication, self.rates)
        if len(comment.splitlines()) > (MOST_TERSE_LINES if scale.terse else MOST_LINES):
            comment = theme.printable(comment)
        yield from (heading("Commentary"), paragraph(comment, scale.body))
        if generated:
            yield paragraph(content.GENERATED, NOTE)
        if notices := self.publication.remarks.notices:
            yield from (heading("Notices"), *(paragraph(notice, scale.body) for notice in notices))

    def _recent(self, plots: int) -> Iterator[Flowable]:
        if not plots:
            yield paragraph("There is no room for charts today. The workbook has the history.", NOTE)
            return
        if plots not in self._strips:
            self._strips[plots] = list(charts.strips(self.edition, self.cells, WIDTH, plots))
        slow = self.report.schedule.monthly or self.report.schedule.weekday
        yield from _pictures("Recent months" if slow else "Recent weeks", self._strips[plots])

    def _tables(self, layout: Layout) -> tuple[list[Flowable], list[Flowable]]:
        if not self.rates:
            why = posts.NO_RATES if self.cells is None else "None of the chosen rows has had a value."
            return [heading("Rates"), paragraph(why, layout.scale.body)], []
        lowest = sorted(self.periods, key=lambda period: period.rank)[: layout.left]
        kept = [period for period in self.periods if period not in lowest]
        left = [period for period in self.periods if period in lowest]
        return rate_tables.tables(self.report, self.rates, layout.scale, kept, left)


def _pictures(title: str, boards: Sequence[Board], lead: str = "") -> Iterator[Flowable]:
    if boards:
        yield heading(title)
        if lead:
            yield paragraph(lead, typeset.LEAD)
        yield from map(Picture, boards)
