"""A cell as text, and the guard that keeps exported text from acting as a formula."""

import re
import unicodedata
from decimal import Decimal

from bot.reading.files.limits import MAX_TEXT
from engine.errors import BadInput
from notifiers.spreadsheet import as_written

# A workbook's numbers stay numbers: unlike typed ones, they are never ambiguous. Its dates become ISO text.
Cell = str | Decimal

_PLAIN_SPACES = str.maketrans("\u00a0\u202f", "  ")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|N/B|NULL!|DIV/0!|[A-Z]{3,8}[!?]|#{2,})")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how some systems stop Excel from dropping leading zeros


def trimmed(cell: Cell) -> Cell:
    """The cell without padding. Refuses what no column can use."""
    if isinstance(cell, Decimal):
        return cell
    cell = cell.strip().strip("\u200b\u200e\u200f")
    if len(cell) <= MAX_TEXT and cell[:1] not in "#=" and cell.isprintable():
        return cell
    if len(cell) > MAX_TEXT:
        raise BadInput(f"is longer than {MAX_TEXT} characters. Shorten it.")
    if _CONTROL.search(cell):
        raise BadInput("holds a control character. Type it again.")
    if _SPREADSHEET_ERROR.fullmatch(cell):
        raise BadInput("is a spreadsheet's error. Put the value in its place.")
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        return kept[1]
    return cell


def text(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if "'" in cell:
        cell = as_written(cell)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_PLAIN_SPACES))


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and on one line."""
    whole = str(cell).strip()
    shown = "".join(letter if letter.isprintable() else " " for letter in whole[:60])
    return f'"{shown}…"' if len(whole) > 60 else f'"{shown}"'
