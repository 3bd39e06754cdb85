"""A file's data as named columns, and the faults found in them so far."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from bot.reading.files.cells import Cell, quoted, trimmed
from bot.reading.files.header import Header
from bot.reading.files.reading import Problem, Reading
from engine.errors import BadInput

T = TypeVar("T")
D = TypeVar("D")

_NOTES_KEPT = 20


@dataclass
class Table:
    """Read a column at a time, since a column decides its own style and repeats few distinct values.

    A parser takes a trimmed cell that is not empty. It raises BadInput with the rest of a sentence that
    begins with the heading and the cell: 'Preis "3.5x" is not a number. …'.
    """

    header: Header
    lines: list[int] = field(default_factory=list)
    columns: list[Sequence[Cell]] = field(default_factory=list)
    faults: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))  # by line
    notes: list[str] = field(default_factory=list)

    def __contains__(self, column: str) -> bool:
        return column in self.header.positions

    def cells(self, column: str) -> Sequence[Cell]:
        return self.columns[self.header.positions[column]] if column in self else [""] * len(self.lines)

    def texts(self, column: str) -> list[str]:
        """The distinct typed cells of a column, from which its style is decided."""
        return [cell.strip() for cell in dict.fromkeys(self.cells(column)) if isinstance(cell, str)]

    def heading(self, column: str) -> str:
        """The column as the user knows it."""
        return (
            " ".join(self.header.headings[self.header.positions[column]].split())
            if column in self
            else column
        )

    def optional(self, column: str, parse: Callable[[Cell], T], default: D) -> list[T | D]:
        if column not in self:
            return [default] * len(self.lines)
        return self._read(column, parse, lambda: default)

    def required(self, column: str, parse: Callable[[Cell], T]) -> list[T]:
        def refuse() -> T:
            raise BadInput("is empty. Fill it in.")

        return self._read(column, parse, refuse)

    def _read(self, column: str, parse: Callable[[Cell], T], empty: Callable[[], D]) -> list[T | D]:
        cells = self.cells(column)
        values: dict[Cell, T | D] = {}
        refusals: dict[Cell, str] = {}
        for cell in dict.fromkeys(cells):
            try:
                content = trimmed(cell)
                values[cell] = empty() if content == "" else parse(content)
            except BadInput as refusal:
                shown = f" {quoted(cell)}" if str(cell).strip() else ""
                refusals[cell] = f"{self.heading(column)}{shown} {refusal}"
        if refusals:
            for line, cell in zip(self.lines, cells, strict=True):
                if cell in refusals:
                    self.faults[line].append(refusals[cell])
        # A refused cell leaves None, which `sound` never hands out.
        return cast("list[T | D]", list(map(values.get, cells)))

    def sound(self, *columns: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
        """The line and the values of each row without a fault."""
        rows = zip(self.lines, *columns, strict=True)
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
