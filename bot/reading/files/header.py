"""Finds which row is the header, and which column is which."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from rapidfuzz.distance import DamerauLevenshtein

from bot.reading.files.limits import HEADER_WITHIN, MAX_TEXT
from bot.reading.files.raw_values import RawValue, quoted
from bot.reading.files.spellings import find_unit, names_a_unit
from engine.errors import BadInput
from engine.vocabulary import Names, fold

IGNORE = "ignore"  # what a heading means when its column is not to be read

_BRACKETED = re.compile(r"([^(\[]+)[(\[](.+)[)\]]")
_BEFORE_UNIT = re.compile(r"([^\W_]+)[\s_]+(?:in )?(.+)")


@dataclass(frozen=True)
class Hints:
    """What the sender says of a file, where the file itself leaves it open."""

    columns: Mapping[str, str] = field(default_factory=dict)  # by label, the column that it is, or IGNORE
    constants: Mapping[str, str] = field(default_factory=dict)  # by column, the value where a row has none
    day_first: bool | None = None

    def meaning(self, label: str) -> str | None:
        return next((column for named, column in self.columns.items() if same(named, label)), None)


@dataclass(frozen=True)
class Header:
    headings: Sequence[str]
    sample: Sequence[Sequence[RawValue]] = ()  # the first rows below it
    positions: dict[str, int] = field(default_factory=dict)
    qualifiers: dict[str, str] = field(default_factory=dict)
    settled: set[int] = field(default_factory=set)  # the positions that the sender has spoken for

    @cached_property
    def labels(self) -> list[str]:
        """A name for each column that no other has: a second "Port" is "Port #2"."""
        names = [
            " ".join(heading[:MAX_TEXT].split()) or f"column {number}"
            for number, heading in enumerate(self.headings, 1)
        ]
        keys = list(map(_key, names))
        earlier = [keys[:at].count(key) for at, key in enumerate(keys)]
        return [f"{name} #{count + 1}" if count else name for name, count in zip(names, earlier, strict=True)]

    @property
    def ignored(self) -> list[int]:
        return [at for at in range(len(self.headings)) if at not in self.positions.values()]

    @property
    def spare(self) -> list[int]:
        """The positions that nothing is known of."""
        return [
            at for at in self.ignored if at not in self.settled and (self.headings[at] or self.examples(at))
        ]

    def examples(self, at: int) -> list[str]:
        cells = (str(row[at]).strip() for row in self.sample if at < len(row))
        return list(dict.fromkeys(filter(None, cells)))

    def place(self, column: str, at: int, qualifier: str = "") -> None:
        self.positions[column], self.qualifiers[column] = at, qualifier


class Unclear(BadInput):
    """The header leaves open where a column is. The sender can say so, and need not edit the file."""

    def __init__(
        self, text: str, header: Header, columns: Sequence[str], suspects: Sequence[int] = ()
    ) -> None:
        super().__init__(text)
        self.header, self.columns = header, columns
        self.suspects = suspects  # the positions that seem to hold it, if any do


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of file."""

    columns: Names
    required: tuple[str, ...]
    qualified: tuple[str, ...] = ()  # columns whose heading may name a unit, as "Price (EUR/t)" does
    sparse: bool = False  # whether a row with a single cell can be data
    hints: Hints | None = None  # None for a kind of file whose headings must be known
    infer: Callable[[Header], None] = lambda _: None  # places the columns that no heading names for certain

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

    def with_one_header(self, rows: Iterable[Sequence[RawValue]]) -> Iterator[Sequence[RawValue]]:
        """A kind of file whose headings can take several rows joins them here."""
        return iter(rows)

    def score(self, row: Sequence[RawValue]) -> int:
        """The number of columns that the row would name if it were the header."""
        known = {found[0] for raw in row if (found := self.recognise(raw))}
        hinted = {self.hints.meaning(str(raw)[:MAX_TEXT]) for raw in row} if self.hints else set()
        return len((known | hinted) - {None})

    def no_header(self) -> BadInput:
        return BadInput(
            f"No header was found in the first {HEADER_WITHIN} rows. Send a CSV file or a workbook with "
            f"a row that names the columns: {', '.join(self.required)}."
        )


def same(label: str, other: str) -> bool:
    return _key(label) == _key(other)


def _key(label: str) -> str:
    """Headings are compared as names are, except that "Rate $" is not "Rate €"."""
    return fold(label) + "".join(sign for sign in label if sign in "€$£%") or label.strip()


def read_header(header: Header, layout: Layout) -> Header:
    hints = layout.hints or Hints()
    _follow(header, hints, layout)
    claims: dict[str, dict[int, str]] = {}
    for at in header.spare:
        if (found := layout.recognise(header.headings[at])) and found[0] not in header.positions:
            claims.setdefault(found[0], {})[at] = found[1]
    for column, rivals in claims.items():
        at = _settle(column, list(rivals), header)
        header.place(column, at, rivals[at])
    layout.infer(header)
    _refuse_typos(header, layout)
    if missing := [name for name in layout.required if name not in {*header.positions, *hints.constants}]:
        unknown = ", ".join(quoted(header.labels[at]) for at in header.spare[:20])
        fix = f"Add what is missing, or rename what was not understood: {unknown}." if unknown else "Add it."
        raise Unclear(f"The header has no column for {', '.join(missing)}. {fix}", header, missing)
    return header


def _follow(header: Header, hints: Hints, layout: Layout) -> None:
    for named, column in hints.columns.items():
        at = next((at for at, label in enumerate(header.labels) if same(label, named)), None)
        if at is None:
            headings = ", ".join(map(quoted, header.labels[:30]))
            raise BadInput(f"No column is headed {quoted(named)}. The headings are {headings}.")
        header.settled.add(at)
        if column != IGNORE:
            header.place(column, at, _qualifier(header.headings[at]) if column in layout.qualified else "")


def _qualifier(heading: str) -> str:
    """The unit at the end of an unfamiliar heading. To drop the "kt" of "Size kt" would misread every row."""
    words = heading[:MAX_TEXT].replace("_", " ").split()
    if bracketed := _BRACKETED.fullmatch(" ".join(words)):
        return bracketed[2]
    return next(filter(names_a_unit, (" ".join(words[start:]) for start in range(len(words)))), "")


def _settle(column: str, rivals: list[int], header: Header) -> int:
    """The documented name wins over a synonym: beside "ref", "id" is some other system's number."""
    best = [at for at in rivals if fold(header.headings[at]) == fold(column)] or rivals
    if len(best) > 1:
        first, second = (quoted(header.labels[at]) for at in best[:2])
        text = f"Two columns, {first} and {second}, both mean {column}. Rename or delete one."
        raise Unclear(text, header, [column], best)
    return best[0]


def _refuse_typos(header: Header, layout: Layout) -> None:
    """Ignoring a column headed "staus" would bring withdrawn deals back to life."""
    absent = [column for column in layout.columns.spellings if column not in header.positions]
    for at in header.spare:
        heading = header.headings[at][:MAX_TEXT]
        for column in absent:
            if len(column) > 3 and DamerauLevenshtein.distance(fold(heading), fold(column)) == 1:
                text = f"The heading {quoted(heading)} is nearly {column}. Correct it, or rename the column."
                raise Unclear(text, header, [column], [at])
