"""One value as a file holds it, and how it is trimmed, turned into text and quoted in a message."""

import re
import unicodedata
from decimal import Decimal

from bot.reading.files.limits import MAX_TEXT
from engine.errors import BadInput
from notifiers.spreadsheet import as_written

# A workbook's numbers stay numbers: unlike typed ones, they are never ambiguous. Its dates become ISO text.
RawValue = str | Decimal

_PLAIN_SPACES = str.maketrans("\u00a0\u202f", "  ")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|N/B|NULL!|DIV/0!|[A-Z]{3,8}[!?]|#{2,})")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how some systems stop Excel from dropping leading zeros


def trimmed(raw: RawValue) -> RawValue:
    """The value without padding. A value that no column can use is refused."""
    if isinstance(raw, Decimal):
        return raw
    raw = raw.strip().strip("\u200b\u200e\u200f")
    if len(raw) <= MAX_TEXT and raw[:1] not in "#=" and raw.isprintable():
        return raw
    if len(raw) > MAX_TEXT:
        raise BadInput(f"is longer than {MAX_TEXT} characters. Shorten it.")
    if _CONTROL.search(raw):
        raise BadInput("holds a control character. Type it again.")
    if _SPREADSHEET_ERROR.fullmatch(raw):
        raise BadInput("is a spreadsheet's error. Put the value in its place.")
    if kept := _KEPT_AS_TEXT.fullmatch(raw):
        return kept[1]
    return raw


def text(raw: RawValue) -> str:
    if isinstance(raw, Decimal):
        return f"{raw:f}"
    if "'" in raw:
        raw = as_written(raw)
    return raw if raw.isascii() else unicodedata.normalize("NFC", raw.translate(_PLAIN_SPACES))


def quoted(raw: RawValue) -> str:
    """The value as a message shows it: short, and on one line."""
    whole = str(raw).strip()
    shown = "".join(letter if letter.isprintable() else " " for letter in whole[:60])
    return f'"{shown}…"' if len(whole) > 60 else f'"{shown}"'
