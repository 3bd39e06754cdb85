"""The PDF's tables: the day's rates, and the figures over longer periods beside or after them."""

from collections.abc import Iterator, Sequence

from reportlab.platypus import Flowable

from engine.assessment import Rate
from engine.report import Report
from notifiers import words
from notifiers.documents.pdf import columns
from notifiers.documents.pdf.bands import Arranger
from notifiers.documents.pdf.column_layout import column_layouts
from notifiers.documents.pdf.columns import Column, PeriodColumns
from notifiers.documents.pdf.grid import Grid
from notifiers.documents.pdf.typeset import LEAD, Scale, heading, paragraph


def fits(report: Report, rates: Sequence[Rate], scale: Scale) -> bool:
    """Whether each rate's figures of the day go on one line."""
    return Arranger(report, columns.of_the_day(report, rates, terse=scale.terse), scale).fits(rates)


def tables(
    report: Report,
    rates: Sequence[Rate],
    scale: Scale,
    kept: Sequence[PeriodColumns],
    left: Sequence[PeriodColumns],
) -> tuple[list[Flowable], list[Flowable]]:
    """The day's table, and the periods' table if they do not fit in it. The `left` periods go to the workbook."""
    day = columns.of_the_day(report, rates, terse=scale.terse)
    longer = [column for period in kept for column in period.columns]
    notes = list(columns.notes(report, rates, day, terse=scale.terse))
    explained = [period.note for period in kept]
    if left:
        explained.append(
            f"Left to the workbook, for room: the {words.listed([period.name for period in left])}."
        )
    if not longer or Arranger(report, day + longer, scale).fits(rates):
        return list(_table("Rates", notes + explained, report, rates, day + longer, scale)), []
    return (
        list(_table("Rates", notes, report, rates, day, scale)),
        list(_table("Longer periods", explained, report, rates, longer, scale)),
    )


def _table(
    title: str, notes: list[str], report: Report, rates: Sequence[Rate], shown: list[Column], scale: Scale
) -> Iterator[Flowable]:
    yield from (heading(title), paragraph(" ".join(notes), LEAD))
    bands, current = list(Arranger(report, shown, scale).bands(rates)), None
    for band, layout in zip(bands, column_layouts(bands, shown, scale), strict=True):
        if band.section and band.section != current:
            yield paragraph(current := band.section, scale.section)
        yield Grid(band, layout, scale, band.keys)
