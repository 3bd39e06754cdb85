"""Reads a table that is pasted into the chat: a spreadsheet's cells, or columns drawn in plain text.

Rows copied from a deals file are read as that file. Any other row is written out as the line that a broker
would type, so that "18/01" and "tomorrow" mean what they do in chat, and what is missing is asked for.
"""

import csv
import io
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

from bot.reading.files import spellings
from bot.reading.files.header import Layout

_LAYOUT = Layout(spellings.COLUMNS["deals"], (), ("price", "quantity"))
_FEWEST_HEADINGS = 3  # that are known. With fewer, the row may be talk.
_HEADER_WITHIN = 10  # lines
_GAP = re.compile(r" {2,}")
_RULE = re.compile(r"[\s|+:=-]*|`{3}\w*")
_FIGURE = re.compile(r"[-\d.,' ]+%?")
_TOUCHING_FIGURES = re.compile(r"(?<=\d)\t+(?=\d)")

# What a line says of each column, in the order in which it says them.
_PHRASES = {
    "kind": "{}",
    "quantity": "quantity {}",
    "product": "{}",
    "load": "from {}",
    "discharge": "to {}",
    "price": "price {}",
    "currency": "{}",
    "unit": "{}",
    "load_date": "load {}",
    "load_until": "- {}",
    "counterparty": "with {}",
    "vessel": 'vessel "{}"',
    "built": "built {}",
}
# These continue the phrase before them.
_CONTINUING = ("discharge", "currency", "unit", "load_until")


@dataclass(frozen=True)
class _Table:
    above: Sequence[str]
    headings: Sequence[str]
    below: Sequence[str]
    mark: str  # between cells

    @property
    def columns(self) -> list[tuple[str, str]]:
        """What each heading names, and its unit. Both are "" for an unknown one."""
        return [_LAYOUT.recognise(heading) or ("", "") for heading in self.headings]

    def is_left_out(self, column: str, cell: str) -> bool:
        """A row's number or a commission must not stand in for a price whose cell is empty."""
        has_amounts = {"price", "quantity"} <= {name for name, _ in self.columns}
        return not column and has_amounts and _FIGURE.fullmatch(cell) is not None

    @property
    def is_a_file(self) -> bool:
        """Whether it has a column that no line can say, such as a reference or a status."""
        return any(column and column not in _PHRASES for column, _ in self.columns)


def as_file(text: str, commands: Container[str]) -> bytes | None:
    """The table as CSV, if its rows were copied from a deals file and no command stands above them."""
    table = _find(text)
    if not (table and table.is_a_file):
        return None
    if table.above and table.above[0].split()[0].removeprefix("/").lower() in commands:
        return None
    file = io.StringIO()
    titles, rows = ([line] for line in table.above), (_cells(line, table.mark) for line in table.below)
    csv.writer(file, delimiter="\t").writerows([*titles, table.headings, *rows])
    return file.getvalue().encode()


def as_lines(text: str) -> str:
    """The text, with a line in words for each row of its table."""
    table = _find(text)
    if not table or table.is_a_file:
        return _apart(text)
    return "\n".join([*table.above, *(_in_words(table, line) for line in table.below)])


def left_out(text: str) -> list[str]:
    """The headings of the columns of figures that `as_lines` does not pass on."""
    table = _find(text)
    if not table or table.is_a_file:
        return []
    rows = [_cells(line, table.mark) for line in table.below]
    return [
        heading
        for at, (heading, (column, _)) in enumerate(zip(table.headings, table.columns, strict=True))
        if heading and any(table.is_left_out(column, row[at]) for row in rows if at < len(row))
    ]


def _apart(text: str) -> str:
    """Keeps the cells 2 and 500 from being read as 2 500."""
    return _TOUCHING_FIGURES.sub(" | ", text)


def _find(text: str) -> _Table | None:
    if len(text) > csv.field_size_limit():
        return None
    lines = [line for line in text.splitlines() if not _RULE.fullmatch(line)]
    for at, line in enumerate(lines[:-1][:_HEADER_WITHIN]):
        for mark in ("\t", "|", ";", ",", "  "):
            if mark in line and _LAYOUT.score(headings := _cells(line, mark)) >= _FEWEST_HEADINGS:
                if any(_FIGURE.fullmatch(heading) for heading in headings):
                    return None  # "qty, 2500, price, 3.55" is a line
                return _Table(lines[:at], headings, lines[at + 1 :], mark)
    return None


def _cells(line: str, mark: str) -> list[str]:
    if mark == "  ":
        return _GAP.split(line.strip())
    if mark == "|":
        line = line.strip().removeprefix("|").removesuffix("|")
    return [cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])]


def _in_words(table: _Table, line: str) -> str:
    row, width = _cells(line, table.mark), len(table.headings)
    if "\t" in line:
        row += [""] * (width - len(row))  # an app trims the empty cells at a message's end
    if len(row) != width:
        return _apart(line)  # nothing says which cell is under which heading
    return "".join(_phrases(table, row)).removeprefix(",").strip()


def _phrases(table: _Table, row: Sequence[str]) -> Iterator[str]:
    columns = table.columns
    for name, phrase in _PHRASES.items():
        for (column, unit), cell in zip(columns, row, strict=True):
            if column == name and cell:
                yield (" " if name in _CONTINUING else ", ") + phrase.format(f"{cell} {unit}".strip())
    for (column, _), heading, cell in zip(columns, table.headings, row, strict=True):
        if not column and cell and not table.is_left_out(column, cell):
            yield f", {heading} {cell}"
