"""Decodes a file's bytes, as Windows and spreadsheets save them."""

import codecs
import re

from engine.errors import BadInput

_FIX = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

# cp1252 takes nearly any bytes, so it is believed only where the result could be Western text. These are
# accents in UTF-8 beside a stray byte, and the long runs of accents and signs that other alphabets turn into.
_NOT_CP1252 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80\x82][\x80-\xbf]|[\x80-\x9f\xa1-\xff]{4}")


def decode(data: bytes) -> str:
    """The text of a file: by its byte-order mark, else UTF-16, UTF-8 or cp1252. Line ends are kept."""
    for encoding in _candidates(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            break
        if encoding == "cp1252" and (odd := _NOT_CP1252.search(data)):
            line = data.count(b"\n", 0, odd.start()) + 1
            raise BadInput(f"The file mixes encodings, or has an unknown one: see line {line}. {_FIX}")
        # Files that were joined end to end have marks inside; old DOS tools end a file with Ctrl-Z.
        return text.replace("\ufeff", "").removesuffix("\x1a")
    raise BadInput(f"The file is not text, or its encoding is damaged. {_FIX}")


def _candidates(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Without a mark, UTF-16 shows itself by the zero half of every Latin letter.
    head = data[:1024]
    if head[1::2].count(0) > len(head) / 4:
        return ("utf-16-le",)
    if head[0::2].count(0) > len(head) / 4:
        return ("utf-16-be",)
    return ("utf-8", "cp1252")
