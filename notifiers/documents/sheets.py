"""Writes plain tables as a workbook. Each has its headings in the first row, and text always stays text."""

import io
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter

from notifiers.documents.theme import INK

Value = str | bool | int | Decimal | date | None
Rows = Iterator[Sequence[Value]]

WIDEST = 100  # characters
WIDEST_WRAPPED = 50
HEADING = 13  # characters in a line
TEXT = {"align": "left", "indent": 1}  # clear of a figure to its left


def workbook(
    tables: Mapping[str, Sequence[Sequence[Value]]],
    title: str,
    author: str,
    created: datetime,
    *,
    wrap: bool = False,
) -> bytes:
    """With `wrap`, long text takes several lines. It always does in the table that is called Notes."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties(
            {"title": " ".join(title.split()), "author": " ".join(author.split()), "created": created}
        )
        for name, (headings, *rows) in tables.items():
            _write(book, name, [str(heading) for heading in headings], rows, wrap=wrap)
    return out.getvalue()


def _write(
    book: Any, name: str, headings: Sequence[str], rows: Sequence[Sequence[Value]], *, wrap: bool
) -> None:
    sheet, formats, is_notes = book.add_worksheet(name), {}, name == "Notes"
    widest = WIDEST_WRAPPED if wrap and not is_notes else WIDEST
    head = {"bold": True, "font_color": "#FFFFFF", "bg_color": INK, "text_wrap": True, "valign": "top"}
    widths = [max(map(len, textwrap.wrap(heading, HEADING))) + 3 for heading in headings]
    for x, heading in enumerate(headings):
        is_text = is_notes or any(isinstance(row[x], str) for row in rows) or not rows
        sheet.write_string(0, x, heading, book.add_format(head | (TEXT if is_text else {"align": "right"})))
    if not is_notes:
        sheet.set_row(0, 45 if max(map(len, headings)) > HEADING else 30)  # the filters' buttons go below
    for y, row in enumerate(rows, 1):
        for x, value in enumerate(row):
            if value is None or value == "":
                continue
            pattern, length = _pattern(value, signed=headings[x] == "Change")
            if pattern not in formats:
                placed = TEXT if is_notes or isinstance(value, str) else {"align": "right"}
                wrapped = {"text_wrap": True, "valign": "top"} if is_notes or wrap else {}
                formats[pattern] = book.add_format({"num_format": pattern, **placed, **wrapped})
            widths[x] = min(max(widths[x], length + (4 if wrap else 2)), widest)
            _put(sheet, y, x, value, formats[pattern])
        if is_notes or wrap:
            lines = max((_lines(value, widest - 5) for value in row if isinstance(value, str)), default=1)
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


def _lines(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.splitlines()) or 1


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
