"""Rows that are not data: titles, totals and footers. When in doubt a row is data, and fails aloud."""

import re
from collections.abc import Iterable, Sequence

from bot.reading.files.header import Header, Layout
from bot.reading.files.raw_values import RawValue
from bot.reading.files.spellings import FOOTERS

_WORD = re.compile(r"[^\W\d_]+")
_DIGIT = re.compile(r"\d")
_COUNT = re.compile(r"\d{1,4}")
_ID_OR_ADDRESS = re.compile(r"@|\d{5}|\b[UW][A-Z0-9]{4}")


def filled(row: Iterable[RawValue]) -> list[str]:
    return [words for raw in row if (words := str(raw).strip())]


def is_title(row: Sequence[RawValue], header: Header) -> bool:
    """Above the header, anything is a title that is not about as full as a row of data."""
    texts = filled(row)
    return len(texts) < max(3, len(header.positions) * 2 / 3) or not _DIGIT.search("".join(texts))


def is_footer(row: Sequence[RawValue], header: Header, layout: Layout, *, at_end: bool) -> bool:
    texts = filled(row)
    if not texts:
        return False  # its cells lie beyond the last column
    if at_end and not any(map(str.isalnum, "".join(texts))):
        return True  # a ruled line
    if at_end and len(texts) <= 2 and texts[0].startswith("©"):
        return True
    wordy = [raw for raw in texts if _WORD.search(raw)]
    first_word = _WORD.search(texts[0])
    says = FOOTERS.find(first_word[0]) if first_word else None
    if layout.sparse:
        return at_end and says is not None and _is_no_name(texts)
    required = (header.positions[column] for column in layout.required if column in header.positions)
    if len(wordy) > 2 or all(str(row[at]).strip() for at in required):
        return False
    if says:
        return at_end or says == "sum"
    # Halfway down, a lone "Bids" or "In CHF" changes what the rows below it mean.
    return at_end and len(texts) == 1 and not _DIGIT.search(texts[0]) and len(texts[0].split()) > 1


def _is_no_name(texts: list[str]) -> bool:
    """Total and Source Energy are companies. "Total: 12" and "Exported on 3 May" are not."""
    first, *rest = texts
    if any(_ID_OR_ADDRESS.search(raw) for raw in rest):
        return False
    return bool(_DIGIT.search(first)) or ":" in first or (bool(rest) and all(map(_COUNT.fullmatch, rest)))
