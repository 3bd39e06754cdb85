"""A script: a workbook on standard input, its sheets as JSON on standard output.

A few hundred bytes can make the native reader allocate gigabytes or abort, so it gets a process of its own.
It imports nothing of the project, which keeps its start quick.
"""

import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from datetime import date, time

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*\bt=)"e"')


def main(max_rows: int, max_columns: int, memory: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # macOS, or a lower limit already in force
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    workbook = CalamineWorkbook.from_filelike(_errors_as_text(sys.stdin.buffer.read()))
    sheets = []
    for about in workbook.sheets_metadata:
        shown = about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
        rows = _rows(workbook.get_sheet_by_name(about.name), max_rows, max_columns) if shown else []
        sheets.append((about.name, rows))
    sys.stdout.write(json.dumps(sheets))


def _errors_as_text(data: bytes) -> io.BytesIO:
    """The reader gives #N/A as an empty cell, which would then take its column's default unseen."""
    if not data.startswith(b"PK"):
        return io.BytesIO(data)
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as original, zipfile.ZipFile(out, "w") as copy:
        for name in original.namelist():
            part = original.read(name)
            has_errors = name.endswith(".xml") and b't="e"' in part
            copy.writestr(name, _ERROR_CELL.sub(rb'\1"str"', part) if has_errors else part)
    out.seek(0)
    return out


def _rows(sheet: CalamineSheet, max_rows: int, max_columns: int) -> list[list[str | float]] | None:
    """The sheet's rows, or None if the sheet is too large."""
    if sheet.end is None:
        return []
    if sheet.end[0] >= max_rows or sheet.end[1] >= max_columns:
        return None
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    # A cell merged downwards shows its value beside every row, but stores it only in the first.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row) and any(row):
                row[left] = rows[top][left]
    return rows


def _cell(value: object) -> str | float:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        shown = float(f"{value:.15g}")  # Excel's own precision: 3.55, not 3.5500000000000003
        return int(shown) if shown.is_integer() else shown
    return value if type(value) is int else str(value)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
