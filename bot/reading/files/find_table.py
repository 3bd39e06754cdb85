"""Finds the table in a file, whether that is CSV or a workbook."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice

from bot.reading.files import delimited, limits, workbook
from bot.reading.files.encoding import decode
from bot.reading.files.header import Header, Layout, read_header
from bot.reading.files.raw_values import RawValue, quoted
from bot.reading.files.rejects import PROBLEM, as_cell
from bot.reading.files.table import Table
from bot.reading.files.titles_and_footers import filled, is_footer, is_title
from engine.errors import BadInput
from engine.progress import counted

Row = Sequence[RawValue]

_FOOTER_WITHIN = 50  # rows from the end
_SAMPLED = 300  # rows below the header, which show what a column holds
_BATCH = 1000  # rows that are turned into columns together, so that a file is never held both ways
_FEWEST_HEADINGS = 4  # in a header of which none may be known
_LETTER = re.compile(r"[^\W\d_]")
_LAST_LINE = 2 * limits.MAX_ROWS  # blank rows take time too
_AMOUNTS = ("price", "quantity", "value")
_SPLIT_AMOUNT = re.compile(r"\s*-?\d+(?:\.\d{3})*,\d+\s*")


def read_table(data: bytes, layout: Layout, max_rows: int = limits.MAX_ROWS) -> Table:
    _check_size(data, max_rows)
    if workbook.is_workbook(data):
        return _from_workbook(data, layout, max_rows)
    return _from_text(decode(data), layout, max_rows)


def read_tables(data: bytes, layout: Layout) -> dict[str, Table]:
    """Each sheet that holds such a table, by its name. A CSV file's one table has no name."""
    if not workbook.is_workbook(data):
        return {"": read_table(data, layout)}
    _check_size(data, limits.MAX_ROWS)
    sheets, tables = workbook.sheets(data, limits.MAX_ROWS), {}
    for name, written in sheets.items():
        score, at = _best_header(rows := list(layout.with_one_header(written)), layout)
        if score >= (2 if len(sheets) > 1 else 1):
            with on_sheet(name if len(sheets) > 1 else ""):
                tables[name] = _tabulate(iter(rows), at, layout, limits.MAX_ROWS, delimiter=None)
    if not tables:
        return {"": read_table(data, layout)}  # which says what the likeliest sheet lacks
    if others := [quoted(name) for name in sheets if name not in tables]:
        next(iter(tables.values())).notes.insert(0, f"Found no table to read on {', '.join(others[:10])}.")
    return tables


@contextmanager
def on_sheet(name: str) -> Iterator[None]:
    """Makes a refusal say which sheet it is about."""
    try:
        yield
    except BadInput as refusal:
        if not name:
            raise
        raise BadInput(f"Sheet {quoted(name)}: {refusal} To leave the sheet out, hide it.") from None


def as_csv(data: bytes, layout: Layout, max_rows: int) -> bytes:
    """The file, or a workbook's sheet that holds the table, in a form that is quick to read again."""
    if not workbook.is_workbook(data):
        return data
    out = io.StringIO()
    rows = max(workbook.sheets(data, max_rows).values(), key=lambda rows: _best_header(rows, layout)[0])
    csv.writer(out).writerows(map(as_cell, row) for row in rows)
    return out.getvalue().encode()


def _check_size(data: bytes, max_rows: int) -> None:
    if len(data) > (allowed := limits.allowance(max_rows, limits.MAX_BYTES)):
        raise BadInput(f"The file is larger than {allowed // limits.MB} MB. Split it into smaller files.")


def _from_text(text: str, layout: Layout, max_rows: int) -> Table:
    if not text or text.isspace():
        raise BadInput(f"The file is empty. It needs a header with the columns {', '.join(layout.required)}.")
    headers = {
        mark: _best_header(layout.with_one_header(delimited.records(text, mark)), layout)
        for mark in delimited.delimiters(text)
    }
    delimiter = max(headers, key=lambda mark: headers[mark][0])
    score, at = headers[delimiter]
    if not score:
        raise layout.no_header()
    return _tabulate(
        layout.with_one_header(delimited.records(text, delimiter)), at, layout, max_rows, delimiter
    )


def _from_workbook(data: bytes, layout: Layout, max_rows: int) -> Table:
    sheets = workbook.sheets(data, max_rows)
    headers = {name: _best_header(rows, layout) for name, rows in sheets.items()}
    if not any(score for score, _ in headers.values()):
        raise layout.no_header()
    chosen = max(headers, key=lambda name: headers[name][0])
    others = [name for name in sheets if name != chosen]
    for name in others:
        at = headers[name][1]
        score = layout.score(sheets[name][at]) if at >= 0 else 0
        if score >= max(2, len(layout.required)) and any(map(filled, sheets[name][at + 1 :])):
            raise BadInput(
                f"Sheets {quoted(chosen)} and {quoted(name)} both hold such a table. "
                "Put all rows on one sheet, or send a sheet at a time."
            )
    table = _tabulate(iter(sheets[chosen]), headers[chosen][1], layout, max_rows, delimiter=None)
    if others:
        table.notes.insert(0, f"Read sheet {quoted(chosen)}, and not {', '.join(map(quoted, others[:10]))}.")
    return table


def _best_header(rows: Iterable[Row], layout: Layout) -> tuple[int, int]:
    """The score and index of the first row that names most columns."""
    top: list[Row] = []
    # The wrong delimiter can make nonsense of quotes. The right one meets its error again, and reports it.
    with suppress(BadInput):
        top.extend(islice(rows, limits.HEADER_WITHIN))
    scores = [0, *map(layout.score, top)]
    if layout.hints is not None:
        # Every heading may be unfamiliar, while a title or a cell such as "mt" happens to name a column.
        for at, row in enumerate(top):
            scores[at + 1] += 2 * _heads_a_table(row, next(filter(filled, top[at + 1 :]), ()))
    return max(scores), scores.index(max(scores)) - 1


def _heads_a_table(row: Row, below: Row) -> bool:
    """Whether the row is all words, and the next one has figures."""
    headings, cells = filled(row), filled(below)
    are_words = all(_LETTER.search(heading) or heading == "#" for heading in headings)
    is_wide = min(len(headings), len(cells)) >= _FEWEST_HEADINGS
    return is_wide and are_words and not all(map(_LETTER.search, cells))


def _tabulate(
    rows: Iterator[Row], header_at: int, layout: Layout, max_rows: int, delimiter: str | None
) -> Table:
    *titles, headings = islice(rows, header_at + 1)
    sample = list(islice(rows, _SAMPLED))
    if sum(1 for row in sample if filled(row)) > max_rows + _FOOTER_WITHIN:
        raise limits.too_many_rows(max_rows)  # before anybody is asked about its columns
    header = Header([str(raw).strip() for raw in headings], sample)
    if header.headings[0] == PROBLEM:
        header.settled.add(0)
    table = Table(read_header(header, layout), delimiter, layout.hints.constants if layout.hints else {})
    for line, row in enumerate(titles, 1):
        if not is_title(row, table.header):
            table.misshapen[line] = row
            table.faults[line].append(
                "This looks like data, but is above the header. Move it down, or delete it."
            )
        elif filled(row):
            _skip(table, line, row, "a title")
    below = counted(chain(sample, rows), "Reading rows")
    body = _body(table, enumerate(below, header_at + 2), layout, max_rows)
    columns = _columns(body, len(headings), delimiter)
    table.columns = list(columns)
    if table.is_ragged and delimiter == ",":
        _find_split_amounts(table)
    for _ in range(min(_FOOTER_WITHIN, len(table.lines))):
        if not is_footer([cells[-1] for cells in columns], table.header, layout, at_end=True):
            break
        table.faults.pop(table.lines[-1], None)
        _skip(table, table.lines.pop(), [cells.pop() for cells in columns], "a footer")
    if len(table.lines) > max_rows:
        raise limits.too_many_rows(max_rows)
    for at in table.header.ignored:
        if at in header.settled:
            continue
        if (heading := table.header.headings[at]) or filled(set(table.columns[at])):
            table.notes.append(f"Ignored column {quoted(heading) if heading else at + 1}.")
    return table


def _body(table: Table, rows: Iterable[tuple[int, Row]], layout: Layout, max_rows: int) -> Iterator[Row]:
    """The rows under the header, all of its width, without blank ones, subtotals and repeated headers."""
    headings = table.header.headings
    width = len(headings)
    positions = table.header.positions
    headed = max(at for at, heading in enumerate(headings) if heading or at in table.header.settled) + 1
    required = [positions[column] for column in layout.required if column in positions] or [0]
    first, key = required[0], required[-1]
    lines, most, no_data = table.lines, max_rows + _FOOTER_WITHIN, ("", headings[key])
    for line, row in rows:
        if line > _LAST_LINE or len(lines) > most:
            raise limits.too_many_rows(max_rows)
        # Nearly every row passes this, and needs no closer look.
        plain = len(row) == headed == width and row[first] and str(row[key]).strip() not in no_data
        if not plain:
            if not row or not filled(row) or filled(row) == filled(headings):
                continue
            padded = [*row[:width], *[""] * (width - len(row))]
            if table.delimiter and filled(row[headed:]):
                table.faults[line].append(_spilled(table.delimiter))
                table.misshapen[line] = row
            elif is_footer(padded, table.header, layout, at_end=False):
                _skip(table, line, row, "a total")
                continue
            table.is_ragged |= len(row) != width and len(row) >= len(layout.required)
            row = padded
        lines.append(line)
        yield row


def _columns(rows: Iterator[Row], width: int, delimiter: str | None) -> list[list[RawValue]]:
    columns: list[list[RawValue]] = [[] for _ in range(width)]
    while batch := list(islice(rows, _BATCH)):
        # One string for each of a batch's distinct values keeps a million rows within a few hundred megabytes.
        shared = dict[RawValue, RawValue]().setdefault
        for column, cells in zip(columns, zip(*batch, strict=True), strict=True):
            column += map(shared, cells, cells) if delimiter else cells
    return columns


def _find_split_amounts(table: Table) -> None:
    """Where rows differ in length, the 55 of an unquoted 3,55 can land in a column that nobody reads."""
    for at in map(table.header.positions.get, _AMOUNTS):
        if at is not None and at + 1 in table.header.ignored:
            for line, amount, rest in zip(table.lines, table.columns[at], table.columns[at + 1], strict=True):
                if _SPLIT_AMOUNT.fullmatch(f"{amount},{rest}") and line not in table.faults:
                    table.faults[line].append(_spilled(","))


def _spilled(delimiter: str) -> str:
    mark = "a tab" if delimiter == "\t" else f'"{delimiter}"'
    return (
        "The row seems to have more cells than the header has columns. "
        f"Put quotes around any value that holds {mark}, or give the extra column a heading."
    )


def _skip(table: Table, line: int, row: Row, what: str) -> None:
    table.notes.append(f"Skipped row {line} as {what}: {quoted(' '.join(filled(row)))}.")
