"""The rows that could not be used, as a file that can be mended and sent again."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from bot.reading.files.raw_values import RawValue
from bot.reading.files.table import Table
from bot.reading.numbers import unambiguous
from engine.errors import BadInput
from notifiers.spreadsheet import as_text, as_written

PROBLEM = "problem"  # the first heading. A file that comes back with this column is read without it.


def rejects_file(
    table: Table,
    refs: Sequence[str],
    refused: Mapping[str, str],
    settle: Mapping[str, Callable[[RawValue], str]],
) -> str:
    """The failed deals' rows under the file's own headings, each with its problem in front.

    `settle` rewrites a column's cells, where only the rows that stay behind show what 05/02 or 2.500 means.
    """
    header, reasons = table.header, dict(refused)
    for line, ref in zip(table.lines, refs, strict=True):
        if line in table.faults:
            reasons[ref] = f"It is one deal with row {line}. Keep them together."
    by_position = {header.positions[name]: settle[name] for name in settle if name in header.positions}
    rows = {
        line: (
            reasons[ref],
            [_settled(cells[n], by_position.get(at)) for at, cells in enumerate(table.columns)],
        )
        for n, (line, ref) in enumerate(zip(table.lines, refs, strict=True))
        if ref in reasons
    }
    rows |= {line: ("", list(row)) for line, row in table.misshapen.items() if line in table.faults}
    start = 1 if header.headings[0] == PROBLEM else 0
    out = io.StringIO()
    writer = csv.writer(out, delimiter=table.delimiter or ",")
    writer.writerow([PROBLEM, *map(as_text, header.headings[start:])])
    for line, (reason, row) in sorted(rows.items()):
        problem = " ".join(table.faults.get(line, [reason]))
        writer.writerow([as_text(f"Row {line}: {problem}"), *map(as_cell, row[start:])])
    return out.getvalue() if rows else ""


def as_cell(raw: RawValue) -> str:
    return unambiguous(raw) if isinstance(raw, Decimal) else as_text(as_written(raw))


def _settled(raw: RawValue, settle: Callable[[RawValue], str] | None) -> RawValue:
    if settle and isinstance(raw, str) and raw.strip():
        with suppress(BadInput):
            return settle(raw.strip())
    return raw
