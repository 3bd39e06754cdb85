"""CSV, with the decimal strings and the column names of the JSON."""

import csv
import io
from collections.abc import Iterable, Sequence

from engine.report import Report
from notifiers import figures
from notifiers.documents import content
from notifiers.spreadsheet import as_text
from storage.history import Point
from storage.publications import Publication

RATES = (
    *("report", "date", "revision", "route", "product", "name", "section", "unit"),
    *("value", "change", "low", "high", "mid", "basis", "deals", "quotes", "indications", "volume"),
    *("low_liquidity", "lowest_deal_price", "lowest_deal_quantity", "highest_deal_price"),
    *("highest_deal_quantity", "last_quote", "last_quote_at", "audit", "judgement_basis", "code"),
)
HISTORY = (
    *("report", "date", "revision", "route", "product", "name", "unit"),
    *("value", "change", "low", "high", "basis", "deals", "volume", "low_liquidity", "code", "last_traded"),
)
_FREE_TEXT = ("name", "section", "unit")


def rates_csv(publication: Publication, cells: content.Choice) -> bytes:
    """Rows without a value stay in, so that a rate is on the same line every day."""
    report, row = publication.report, publication.row
    published = figures.for_subscribers(report, publication.assessment)["rates"]
    by_cell = {(rate["route"], rate["product"]): rate for rate in published}
    rows = []
    for cell in (rate.cell for rate in content.chosen(publication, cells)):
        rate = by_cell[cell]
        ends = {
            f"{end}_{name}": value
            for end in ("lowest_deal", "highest_deal")
            for name, value in (rate[end] or {}).items()
        }
        names = {"name": content.name_of(report, cell), "section": content.section_of(report, cell)}
        imprint = {"report": report.id, "date": row.day, "revision": row.revision, "audit": publication.head}
        rows.append(rate | ends | names | imprint)
    return _written(RATES, rows)


def history_csv(report: Report, points: Sequence[Point]) -> bytes:
    names = {cell: content.name_of(report, cell) for cell in {point.cell for point in points}}
    rows = (
        figures.point(point, report.id) | {"report": report.id, "name": names[point.cell]} for point in points
    )
    return _written(HISTORY, rows)


def _written(columns: Sequence[str], rows: Iterable[figures.Json]) -> bytes:
    out = io.StringIO()
    writer = csv.DictWriter(out, columns, extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        texts = {name: as_text(row[name]) for name in _FREE_TEXT if name in row}
        writer.writerow(row | texts | {"low_liquidity": str(row["low_liquidity"]).lower()})
    # Without the byte order mark, Excel reads Köln as KÃ¶ln.
    return out.getvalue().encode("utf-8-sig")
