"""The colours and the typeface that every chart and page shares."""

import unicodedata
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path

from reportlab.pdfbase.ttfonts import TTFontFile

INK = "#14283C"
GREY = "#566573"
RULE = "#DDE3E9"
PAPER = "#F3F6F9"
BLUE = "#155A9C"
BAND = "#CFE1F3"
BARS = "#93A4B5"
AMBER = "#B86200"
WATER = "#0B7A86"
RISE = "#17713F"
FALL = "#B3261E"


def colour_of(change: Decimal | None) -> str:
    return GREY if not change else RISE if change > 0 else FALL


@cache
def font_file(*, bold: bool = False) -> Path:
    """Matplotlib's own copy of the typeface, so that every machine prints the same."""
    import matplotlib

    return Path(
        matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    )


def printable(text: str) -> str:
    """The text on one line, without invisible characters. Missing emoji go, and missing letters are marked."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if text.isascii() and text.isprintable():
        return text
    visible = (
        c for c in text if unicodedata.category(c) not in ("Cc", "Cf") and not "\ufe00" <= c <= "\ufe0f"
    )
    kept = (c for c in visible if ord(c) in _letters() or unicodedata.category(c) not in ("So", "Sk"))
    return "".join(c if ord(c) in _letters() else "\ufffd" for c in kept)


def width_of(text: str, size: float, *, bold: bool = False) -> float:
    return _thousandths(text, bold) * size / 1000


@lru_cache(maxsize=8192)
def _thousandths(text: str, bold: bool) -> float:
    widths = _widths(bold)
    return sum(widths.get(ord(letter), 1000) for letter in printable(text))


@cache
def _widths(bold: bool) -> dict[int, float]:
    return dict(TTFontFile(str(font_file(bold=bold))).charWidths)


@cache
def _letters() -> frozenset[int]:
    return frozenset(_widths(False).keys() & _widths(True).keys())
