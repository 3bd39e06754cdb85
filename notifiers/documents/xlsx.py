"""The report as a workbook. Each sheet is one plain table with its headings in the first row."""

import io
import math
import textwrap
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter

from engine.assessment import Rate, Trade
from engine.exact import rounded
from engine.report import Cell, Report
from notifiers import posts, tables
from notifiers.documents import content
from notifiers.documents.theme import INK
from notifiers.edition import Edition

Value = str | bool | int | Decimal | date | None
Rows = Iterator[Sequence[Value]]  # the headings, and then the rows

WIDEST = 100  # characters
HEADING = 13  # characters in a line
TEXT = {"align": "left", "indent": 1}  # clear of a figure to its left
KEY = ("Name", "Route", "Product", "Unit")
DAY = (*KEY, "Date", "Value", "Change", "Low", "High")
RATES = (
    *(*DAY, "Mid", "Basis", "Low liquidity", "Deals", "Quotes", "Indications", "Volume"),
    *("Lowest deal", "Lowest deal quantity", "Highest deal", "Highest deal quantity"),
    *("Last quote", "Last quote at", "Section", "Revision"),
)


def workbook(edition: Edition, cells: content.Choice) -> bytes:
    publication, out = edition.publication, io.BytesIO()
    rates = content.shown(publication, cells)
    sheets = {
        "Rates": _rates(edition, rates),
        "Averages": _averages(edition, rates),
        "Four weeks": _statistics(edition, rates),
        "Outliers": _outliers(edition, cells),
        "History": _history(edition, rates),
        "Inputs": _inputs(edition),
        "Notes": _notes(edition, rates, cells),
    }
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties(
            {
                "title": " ".join(f"{publication.report.title}, {publication.row.day}".split()),
                "author": " ".join(edition.agency.split()),
                "created": publication.row.published_at,
            }
        )
        for name, table in sheets.items():
            headings, *rows = table
            if rows or name not in ("Four weeks", "Inputs"):
                _write(book, name, [str(heading) for heading in headings], rows)
    return out.getvalue()


def _key(report: Report, cell: Cell) -> tuple[str, ...]:
    return content.name_of(report, cell), *cell, report.rows[cell].unit


def _trade(trade: Trade | None) -> tuple[Value, Value]:
    return (trade.price, trade.quantity.normalize()) if trade else (None, None)


def _rates(edition: Edition, rates: Sequence[Rate]) -> Rows:
    report, row = edition.publication.report, edition.publication.row
    # Which columns there are depends on the report alone, so a subscriber's formulas hold from day to day.
    optional = {
        "Mid": report.range.mid,
        "Indications": report.survey,
        "Last quote": report.shows.last_quote,
        "Last quote at": report.shows.last_quote,
        "Section": report.sections,
    }
    kept = [n for n, heading in enumerate(RATES) if optional.get(heading, True)]
    yield [RATES[n] for n in kept]
    for r in rates:
        quote = (r.latest.price, r.latest.at.astimezone(report.schedule.zone)) if r.latest else (None, None)
        values: list[Value] = [*_key(report, r.cell), row.day, r.value, r.change, r.low, r.high, r.mid]
        values += [r.basis.value, r.low_liquidity, r.deals, r.quotes, r.indications, r.volume.normalize()]
        values += [*_trade(r.lowest), *_trade(r.highest), *quote]
        values += [content.section_of(report, r.cell), row.revision]
        yield [values[n] for n in kept]


def _averages(edition: Edition, rates: Sequence[Rate]) -> Rows:
    report, assessment = edition.publication.report, edition.publication.assessment
    cells = {rate.cell for rate in rates}
    yield *KEY, "Period", "Figure", "From", "To", "Value", "Days"
    for a in (average for average in assessment.averages if average.cell in cells):
        yield *_key(report, a.cell), a.period, a.figure, a.first, assessment.day, a.value, a.days


def _statistics(edition: Edition, rates: Sequence[Rate]) -> Rows:
    cells = {rate.cell for rate in rates}
    yield *KEY, "Low", "Mean", "High", "Days"
    for s in (item for item in edition.publication.assessment.statistics if item.cell in cells):
        yield *_key(edition.publication.report, s.cell), s.low, s.mean, s.high, s.days


def _outliers(edition: Edition, cells: content.Choice) -> Rows:
    report = edition.publication.report
    yield *KEY, "Price", "Reason"
    for price in content.outliers(edition.publication, cells):
        yield *_key(report, price.cell), rounded(price.amount, report.rows[price.cell].step), price.why


def _history(edition: Edition, rates: Sequence[Rate]) -> Rows:
    names = {rate.cell: content.name_of(edition.publication.report, rate.cell) for rate in rates}
    yield *DAY, "Basis", "Low liquidity", "Deals", "Volume", "Revision"
    for p in (point for point in edition.points if point.cell in names):
        yield (
            *(names[p.cell], *p.cell, p.unit, p.day, p.value, p.change, p.low, p.high),
            *(p.basis.value, p.low_liquidity, p.deals, p.volume.normalize(), p.revision),
        )


def _inputs(edition: Edition) -> Rows:
    report = edition.publication.report
    names = {series: f"Water level at {gauge}, cm" for gauge, series in report.shows.water_levels.items()}
    for title, labels in report.shows.panels.items():
        names |= {series: f"{title}: {label}" for label, series in labels.items()}
    earlier = [item for readings in edition.water.values() for item in readings]
    yield "Name", "Series", "Date", "Value"
    for item in sorted({*edition.publication.assessment.inputs, *earlier}, key=lambda i: (i.series, i.day)):
        if report.is_public(item.series):
            yield names.get(item.series, item.series), item.series, item.day, item.value


def _notes(edition: Edition, rates: Sequence[Rate], cells: content.Choice) -> Rows:
    publication = edition.publication
    report, assessment = publication.report, publication.assessment
    comment, generated = content.commentary(publication, rates)
    notes: list[tuple[str, Value]] = [
        ("Published by", edition.agency),
        ("Report", report.title),
        ("Date", assessment.day),
        ("Published", content.issued(publication)),
        ("Revision", publication.row.revision),
        ("Status", posts.status(publication)),
        ("Selection", "" if cells is None else "These are the rows that you chose, not the whole report."),
        ("Commentary, generated" if generated else "Commentary", comment),
        *(("Judgement", line) for line in tables.judgements(report, rates)),
        *(("How it was made", line) for line in posts.how_made(report, assessment)),
        ("Total volume", assessment.total_volume.normalize()),
        ("Volumes are in", report.measure),
        ("Standard deviation", assessment.stdev),
        ("Range", content.range_note(report)),
        *(("Notice", notice) for notice in publication.remarks.notices),
        ("Methodology", content.method(report)),
        ("Audit", str(publication.head)),
    ]
    yield "Note", "Text"
    yield from (note for note in notes if note[1] not in ("", None))


def _write(book: Any, name: str, headings: Sequence[str], rows: Sequence[Sequence[Value]]) -> None:
    sheet, formats, is_notes = book.add_worksheet(name), {}, name == "Notes"
    head = {"bold": True, "font_color": "#FFFFFF", "bg_color": INK, "text_wrap": True, "valign": "top"}
    widths = [max(map(len, textwrap.wrap(heading, HEADING))) + 3 for heading in headings]
    for x, heading in enumerate(headings):
        is_text = is_notes or any(isinstance(row[x], str) for row in rows[:1]) or not rows
        sheet.write_string(0, x, heading, book.add_format(head | (TEXT if is_text else {"align": "right"})))
    if not is_notes:
        sheet.set_row(0, 45 if max(map(len, headings)) > HEADING else 30)  # the filters' buttons go below
    for y, row in enumerate(rows, 1):
        for x, value in enumerate(row):
            if value is None:
                continue
            pattern, length = _pattern(value, signed=headings[x] == "Change")
            if pattern not in formats:
                placed = TEXT if is_notes or isinstance(value, str) else {"align": "right"}
                wrapped = {"text_wrap": True, "valign": "top"} if is_notes else {}
                formats[pattern] = book.add_format({"num_format": pattern, **placed, **wrapped})
            widths[x] = min(max(widths[x], length + 2), WIDEST)
            _put(sheet, y, x, value, formats[pattern])
        if is_notes:
            lines = sum(math.ceil((len(line) + 1) / (WIDEST - 5)) for line in str(row[1]).splitlines())
            sheet.set_row(y, min(15 * lines, 409))  # Excel's tallest
    for x, width in enumerate(widths):
        sheet.set_column(x, x, width)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.set_paper(9)  # A4
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.set_footer("&L&F · &A&RPage &P of &N")
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    if not is_notes:
        sheet.autofilter(0, 0, len(rows), len(headings) - 1)


def _pattern(value: Value, *, signed: bool) -> tuple[str, int]:
    """A number format that shows the published digits, and about how many characters that takes."""
    if isinstance(value, Decimal):
        places = len(f"{value:f}".partition(".")[2])
        plain = f"#,##0.{'0' * places}" if places else "#,##0"
        return f"+{plain};-{plain};{plain}" if signed else plain, len(f"{value:+,f}")
    if isinstance(value, date):
        return ("yyyy-mm-dd hh:mm", 16) if isinstance(value, datetime) else ("yyyy-mm-dd", 10)
    if isinstance(value, bool):
        return '"TRUE";"TRUE";"FALSE"', 5  # or LibreOffice shows 1 and 0
    return "0" if isinstance(value, int) else "General", len(str(value))


def _put(sheet: Any, y: int, x: int, value: Value, style: Any) -> None:
    """Writes a value by its type, because the library's own `write` makes formulas and links out of text."""
    if isinstance(value, str):
        # It also takes text between these two tags for XML of its own, and does not escape it.
        looks_like_xml = value.startswith("<r>") and value.endswith("</r>")
        sheet.write_string(y, x, f"{value} " if looks_like_xml else value, style)
    elif isinstance(value, bool):
        sheet.write_boolean(y, x, value, style)
    elif isinstance(value, date):
        local = value.replace(tzinfo=None) if isinstance(value, datetime) else value
        sheet.write_datetime(y, x, local, style)
    else:
        sheet.write_number(y, x, value, style)
