"""Finds which row is the header, and which column is which."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rapidfuzz.distance import DamerauLevenshtein

from bot.reading.files.limits import HEADER_WITHIN, MAX_TEXT
from bot.reading.files.raw_values import RawValue, quoted
from bot.reading.files.spellings import find_unit
from engine.errors import BadInput
from engine.vocabulary import Names, fold

_BRACKETED = re.compile(r"([^(\[]+)[(\[](.+)[)\]]")
_BEFORE_UNIT = re.compile(r"([^\W_]+)[\s_]+(?:in )?(.+)")


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of file."""

    columns: Names
    required: tuple[str, ...]
    qualified: tuple[str, ...] = ()  # columns whose heading may name a unit, as "Price (EUR/t)" does
    sparse: bool = False  # whether a row with a single cell can be data

    def recognise(self, heading: RawValue) -> tuple[str, str] | None:
        """The column that a heading names, and its unit or ""."""
        words = " ".join(str(heading)[:MAX_TEXT].split())
        parts = _BRACKETED.fullmatch(words)
        if not parts and (parts := _BEFORE_UNIT.fullmatch(words)) and not find_unit(parts[2]):
            parts = None
        if parts and (column := self.columns.find(parts[1])) in self.qualified:
            return str(column), parts[2]
        column = self.columns.find(words)
        return (column, "") if column else None

    def score(self, row: Sequence[RawValue]) -> int:
        """The number of columns that the row would name if it were the header."""
        return len({found[0] for raw in row if (found := self.recognise(raw))})

    def no_header(self) -> BadInput:
        return BadInput(
            f"No header was found in the first {HEADER_WITHIN} rows. Send a CSV file or a workbook with "
            f"a row that names the columns: {', '.join(self.required)}."
        )


@dataclass(frozen=True)
class Header:
    headings: Sequence[str]
    positions: dict[str, int]
    qualifiers: dict[str, str]

    @property
    def ignored(self) -> list[int]:
        return [at for at in range(len(self.headings)) if at not in self.positions.values()]


def read_header(row: Sequence[RawValue], layout: Layout) -> Header:
    headings = [str(raw).strip() for raw in row]
    claims: dict[str, dict[int, str]] = {}
    for at, heading in enumerate(headings):
        if found := layout.recognise(heading):
            claims.setdefault(found[0], {})[at] = found[1]
    positions = {column: _settle(column, list(rivals), headings) for column, rivals in claims.items()}
    header = Header(headings, positions, {name: claims[name][at] for name, at in positions.items()})
    _refuse_typos(header, layout)
    if missing := [column for column in layout.required if column not in positions]:
        unknown = ", ".join(quoted(headings[at]) for at in header.ignored[:10] if headings[at])
        fix = f"Add what is missing, or rename what was not understood: {unknown}." if unknown else "Add it."
        raise BadInput(f"The header has no column for {', '.join(missing)}. {fix}")
    return header


def _settle(column: str, rivals: list[int], headings: Sequence[str]) -> int:
    """The documented name wins over a synonym: beside "ref", "id" is some other system's number."""
    best = [at for at in rivals if fold(headings[at]) == fold(column)] or rivals
    if len(best) > 1:
        first, second = (quoted(headings[at]) for at in best[:2])
        raise BadInput(f"Two columns, {first} and {second}, both mean {column}. Rename or delete one.")
    return best[0]


def _refuse_typos(header: Header, layout: Layout) -> None:
    """Ignoring a column headed "staus" would bring withdrawn deals back to life."""
    absent = [column for column in layout.columns.spellings if column not in header.positions]
    for heading in (header.headings[at][:MAX_TEXT] for at in header.ignored):
        for column in absent:
            if len(column) > 3 and DamerauLevenshtein.distance(fold(heading), fold(column)) == 1:
                raise BadInput(
                    f"The heading {quoted(heading)} is nearly {column}. Correct it, or rename the column."
                )
