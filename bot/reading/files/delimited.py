"""Text split into rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

from bot.reading.files.limits import MAX_COLUMNS
from engine.errors import BadInput

_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_LONGEST_LINE = 100_000
_BLOCK = 16_000  # characters
# Lines are cut lazily, and never longer than the limit, so that a huge file is refused before it is split.
_LINE = re.compile(rf"[^\r\n]{{1,{_LONGEST_LINE}}}(?:\r*\n|\r)?|\r?\n|\r")


def delimiters(text: str) -> str:
    """The delimiters worth trying. The header decides between them, unless a `sep=` line has."""
    declared = _DECLARED.match(text)
    return declared[1] if declared else ",;\t|"


def records(text: str, delimiter: str) -> Iterator[list[str]]:
    """The file's rows, blank ones included, so that counting them gives the numbers that the user sees."""
    reader = csv.reader(chain.from_iterable(_lines(text)), delimiter=delimiter, skipinitialspace=True)
    number = lines_read = widest = 0
    try:
        for number, row in enumerate(reader, 1):
            if len(row) > widest:
                widest = len(row)
                if widest > MAX_COLUMNS:
                    raise BadInput(f"Row {number} has over {MAX_COLUMNS} columns. Delete those not needed.")
            if reader.line_num > lines_read + 1 and _swallows_a_row(row, delimiter, widest):
                raise _open_quote(number)
            lines_read = reader.line_num
            yield row
    except csv.Error:
        raise _open_quote(number + 1) from None


def _lines(text: str) -> Iterator[list[str]]:
    """The lines, a block of them at a time."""
    declared = _DECLARED.match(text)
    start = declared.end() if declared else 0
    while first := _LINE.match(text, start):
        if len(first[0]) >= _LONGEST_LINE:
            raise BadInput(f"A line is over {_LONGEST_LINE:,} characters long. Save the table as CSV.")
        end = max(first.end(), text.rfind("\n", start, start + _BLOCK) + 1)
        yield _LINE.findall(text, start, end)
        start = end


def _swallows_a_row(row: list[str], delimiter: str, width: int) -> bool:
    """A remark may run over several lines, but one with a row's worth of delimiters is a stray quote."""
    return any(("\n" in raw or "\r" in raw) and raw.count(delimiter) >= max(width - 1, 2) for raw in row)


def _open_quote(number: int) -> BadInput:
    return BadInput(
        f'Row {number} opens a quotation mark (") that takes in the rows below. Close or remove it.'
    )
