"""Rows that are not data: titles, totals and footers. When in doubt a row is data, and fails aloud."""

import re
from collections.abc import Iterable, Sequence

from bot.reading.files.cells import Cell
from bot.reading.files.header import Header, Layout
from bot.reading.files.words import FOOTERS

_WORD = re.compile(r"[^\W\d_]+")
_DIGIT = re.compile(r"\d")
_COUNT = re.compile(r"\d{1,4}")
_ID_OR_ADDRESS = re.compile(r"@|\d{5}|\b[UW][A-Z0-9]{4}")


def filled(row: Iterable[Cell]) -> list[str]:
    return [words for cell in row if (words := str(cell).strip())]


def is_title(row: Sequence[Cell], header: Header) -> bool:
    """Above the header, anything is a title that is not about as full as a row of data."""
    cells = filled(row)
    return len(cells) < max(3, len(header.positions) * 2 / 3) or not _DIGIT.search("".join(cells))


def is_footer(row: Sequence[Cell], header: Header, layout: Layout, *, at_end: bool) -> bool:
    cells = filled(row)
    if not cells:
        return False  # its cells lie beyond the last column
    if at_end and not any(map(str.isalnum, "".join(cells))):
        return True  # a ruled line
    wordy = [cell for cell in cells if _WORD.search(cell)]
    first_word = _WORD.search(cells[0])
    says = FOOTERS.find(first_word[0]) if first_word else None
    if layout.sparse:
        return at_end and says is not None and _is_no_name(cells)
    if len(wordy) > 2 or all(str(row[header.positions[column]]).strip() for column in layout.required):
        return False
    if says:
        return at_end or says == "sum"
    # Halfway down, a lone "Bids" or "In CHF" changes what the rows below it mean.
    return at_end and len(cells) == 1 and not _DIGIT.search(cells[0]) and len(cells[0].split()) > 1


def _is_no_name(cells: list[str]) -> bool:
    """Total and Source Energy are companies. "Total: 12" and "Exported on 3 May" are not."""
    first, *rest = cells
    if any(_ID_OR_ADDRESS.search(cell) for cell in rest):
        return False
    return bool(_DIGIT.search(first)) or ":" in first or (bool(rest) and all(map(_COUNT.fullmatch, rest)))
