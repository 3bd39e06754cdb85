"""A file's data as named columns, and the faults found in them so far."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import compress
from typing import Any, TypeVar

from bot.reading.files.header import Header
from bot.reading.files.outcome import Problem, Reading
from bot.reading.files.raw_values import RawValue, quoted, trimmed
from engine.errors import BadInput
from engine.progress import counted

T = TypeVar("T")
D = TypeVar("D")

_NOTES_KEPT = 20


@dataclass
class Table:
    """A table is read by column, since a column has its own style and few distinct values.

    A parser takes a trimmed cell that is not empty. It raises BadInput with the rest of a sentence that
    begins with the heading and the cell: 'Preis "3.5x" is not a number. …'.
    """

    header: Header
    delimiter: str | None = None  # a workbook has none
    constants: Mapping[str, str] = field(default_factory=dict)  # by column, what an empty cell holds
    lines: list[int] = field(default_factory=list)
    columns: list[Sequence[RawValue]] = field(default_factory=list)
    faults: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))  # by line
    notes: list[str] = field(default_factory=list)
    misshapen: dict[int, Sequence[RawValue]] = field(
        default_factory=dict
    )  # rows that fit no columns, by line
    is_ragged: bool = False  # some rows are not as wide as the header
    lacking: set[str] = field(default_factory=set)  # absent columns that some rows needed

    def __contains__(self, column: str) -> bool:
        return column in self.header.positions or column in self.constants

    def raw_values(self, column: str) -> Sequence[RawValue]:
        at, constant = self.header.positions.get(column), self.constants.get(column, "")
        if at is None:
            return [constant] * len(self.lines)
        cells = self.columns[at]
        return [raw if str(raw).strip() else constant for raw in cells] if constant else cells

    def lines_where(self, column: str, holds: Callable[[RawValue], bool]) -> set[int]:
        raw_values = self.raw_values(column)
        wanted = set(filter(holds, set(raw_values)))
        return set(compress(self.lines, map(wanted.__contains__, raw_values))) if wanted else set()

    def rewrite(self, column: str, change: Callable[[RawValue], RawValue]) -> None:
        if (at := self.header.positions.get(column)) is not None:
            changed = {raw: new for raw in set(self.columns[at]) if (new := change(raw)) != raw}
            if changed:
                self.columns[at] = [changed.get(raw, raw) for raw in self.columns[at]]

    def drop(self, lines: set[int]) -> None:
        kept = [line not in lines for line in self.lines]
        self.lines = list(compress(self.lines, kept))
        self.columns = [list(compress(cells, kept)) for cells in self.columns]
        for line in lines:
            self.faults.pop(line, None)

    def texts(self, column: str) -> list[str]:
        """The distinct typed cells of a column, from which its style is decided."""
        return [raw.strip() for raw in dict.fromkeys(self.raw_values(column)) if isinstance(raw, str)]

    def heading(self, column: str) -> str:
        """The column's heading as the file has it, or its name if the file lacks it."""
        at = self.header.positions.get(column)
        return column if at is None else self.header.labels[at]

    def lacks(self, column: str) -> None:
        """Notes that a row needed the column, so that the sender can be asked where it is."""
        if column not in self:
            self.lacking.add(column)

    def optional(self, column: str, parse: Callable[[RawValue], T], default: D) -> list[T | D]:
        if column not in self:
            return [default] * len(self.lines)
        return self._read(column, parse, lambda: default)

    def required(self, column: str, parse: Callable[[RawValue], T]) -> list[T]:
        def refuse() -> T:
            raise BadInput("is empty. Fill it in.")

        return self._read(column, parse, refuse)

    def _read(self, column: str, parse: Callable[[RawValue], T], empty: Callable[[], D]) -> list[T | D]:
        raw_values = self.raw_values(column)
        # A refused cell keeps its None, which `sound` never hands out.
        values: dict[RawValue, Any] = dict.fromkeys(raw_values)
        refusals: dict[RawValue, str] = {}
        for raw in values:
            try:
                content = trimmed(raw)
                values[raw] = empty() if content == "" else parse(content)
            except BadInput as refusal:
                shown = f" {quoted(raw)}" if str(raw).strip() else ""
                refusals[raw] = f"{self.heading(column)}{shown} {refusal}"
        if refusals:
            for line, raw in zip(self.lines, raw_values, strict=True):
                if raw in refusals:
                    self.faults[line].append(refusals[raw])
        return list(map(values.__getitem__, raw_values))

    def combined(self, parse: Callable[..., T], *columns: Iterable[Hashable]) -> list[T | None]:
        """What each row's values come to together, or None for a row with a fault. Like rows are parsed once."""
        parse, found = cache(parse), list[T | None]()
        rows = zip(*columns, strict=True)
        for line, values in zip(counted(self.lines, "Checking rows"), rows, strict=True):
            try:
                found.append(None if line in self.faults else parse(*values))
            except BadInput as refusal:
                self.faults[line].append(str(refusal))
                found.append(None)
        return found

    def sound(self, *columns: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
        """The line and the values of each row without a fault."""
        rows = zip(counted(self.lines, "Checking rows"), *columns, strict=True)
        return (row for row in rows if row[0] not in self.faults) if self.faults else rows

    def reading(self, rows: list[T], refs: Sequence[str | None] = ()) -> Reading[T]:
        ref_of = dict(zip(self.lines, refs, strict=False)) if self.faults else {}
        problems = [
            Problem(line, text, ref_of.get(line))
            for line in sorted(self.faults)
            for text in self.faults[line]
        ]
        notes = self.notes[:_NOTES_KEPT]
        if len(self.notes) > _NOTES_KEPT:
            notes.append(f"… and {len(self.notes) - _NOTES_KEPT:,} more notes.")
        return Reading(rows, problems, notes)
