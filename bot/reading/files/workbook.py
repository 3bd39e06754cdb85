"""A workbook's sheets as rows of cells."""

import io
import json
import subprocess
import sys
import zipfile
from decimal import Decimal
from pathlib import Path

from bot.reading.files import limits
from bot.reading.files.raw_values import RawValue, quoted
from engine.errors import BadInput

_ZIP = b"PK\x03\x04"  # .xlsx, .xlsb, .ods
_COMPOUND = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password
_SCRIPT = Path(__file__).with_name("workbook_process.py")
_UNREADABLE = (
    "The file cannot be read as a workbook: it is damaged, has a password, has a stray cell far from "
    "the table, or is another kind of file. Save the table as CSV, or in a new workbook."
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def sheets(data: bytes, max_rows: int) -> dict[str, list[list[RawValue]]]:
    """The rows of each sheet, by the sheet's name. A hidden sheet has no rows."""
    if data.startswith(_ZIP):
        _check_unpacked_size(data, limits.allowance(max_rows, limits.MAX_UNPACKED))
    # Titles, footers and blank rows do not count; the table applies the exact limit.
    bounds = (2 * max_rows + 2 * limits.HEADER_WITHIN, limits.MAX_COLUMNS, limits.WORKBOOK_MEMORY)
    try:
        done = subprocess.run(
            [sys.executable, "-P", _SCRIPT, *map(str, bounds)],
            input=data,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise BadInput("The workbook takes too long to open. Save the table as CSV.") from None
    except subprocess.CalledProcessError:
        raise BadInput(_UNREADABLE) from None
    found = dict(json.loads(done.stdout, parse_float=Decimal, parse_int=Decimal, parse_constant=str))
    for name, rows in found.items():
        if rows is None:
            raise BadInput(
                f"Sheet {quoted(name)} has more than {max_rows:,} rows or {limits.MAX_COLUMNS} columns. "
                "Split it, or delete what is not needed."
            )
    return found


def _check_unpacked_size(data: bytes, allowed: int) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise BadInput(_UNREADABLE) from None
    if size > allowed:
        raise BadInput(f"The workbook unpacks to more than {allowed // limits.MB} MB. Save the table as CSV.")
