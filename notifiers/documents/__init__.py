"""Charts and files for subscribers: pure functions from published figures to bytes.

The drawing libraries take a second to load, so each is imported when it is first needed.
"""

from collections.abc import Collection, Mapping, Sequence

from engine.assessment import Input
from engine.errors import BadInput
from engine.report import Cell, Report
from notifiers import words
from notifiers.documents.csv_files import history_csv as history_csv
from notifiers.documents.csv_files import rates_csv
from notifiers.edition import Edition
from storage.history import Point
from storage.publications import Publication

SUFFIXES = (".png", ".pdf", ".xlsx", ".csv")
MEDIA_TYPES = {
    "png": "image/png",
    "pdf": "application/pdf",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def render(edition: Edition, suffix: str, cells: Collection[Cell] | None = None) -> bytes:
    """The file of the whole report, or of the cells that a chat has chosen."""
    match _known(suffix):
        case ".png":
            from notifiers.documents.charts import daily
            from notifiers.documents.raster import png

            return png(daily(edition, cells))
        case ".pdf":
            from notifiers.documents.pdf.document import pdf

            return pdf(edition, cells)
        case ".xlsx":
            from notifiers.documents.xlsx import workbook

            return workbook(edition, cells)
    return rates_csv(edition.publication, cells)


def file_name(edition: Edition, suffix: str) -> str:
    return publication_file_name(edition.publication, suffix)


def publication_file_name(publication: Publication, suffix: str) -> str:
    """A revision has a name of its own, so that it never overwrites what was first published."""
    row = publication.row
    revision = f"-revision-{row.revision}" if row.revision > 1 else ""
    return f"{row.report}-{row.day}{revision}{_known(suffix)}"


def history_chart(
    agency: str, report: Report, points: Sequence[Point], water: Mapping[str, Sequence[Input]] | None = None
) -> bytes:
    """A PNG of up to four cells, over the days of the points. `water` is by gauge, as in an edition."""
    from notifiers.documents.charts import history
    from notifiers.documents.raster import png

    return png(history(agency, report, points, water or {}))


def _known(suffix: str) -> str:
    if suffix.lower() not in SUFFIXES:
        raise BadInput(f'There is no "{suffix}" file of a report. Use {words.listed(list(SUFFIXES), "or")}.')
    return suffix.lower()
