"""The outcome of reading a file: its rows, its problems and notes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from bot.reading.files.header import Header
from engine.errors import BadInput

T = TypeVar("T")

_LISTED = 10


@dataclass(frozen=True, slots=True)
class Problem:
    """The reason that a row cannot be used. The text names the column, the cause and the fix."""

    line: int  # the row's number in a spreadsheet, titles and header included
    text: str
    ref: str | None = None

    def __str__(self) -> str:
        return f"Row {self.line} ({self.ref}): {self.text}" if self.ref else f"Row {self.line}: {self.text}"


@dataclass(frozen=True)
class Reading(Generic[T]):
    """The sound rows, the problems of the others, and notes on what was skipped."""

    rows: list[T]
    problems: list[Problem]
    notes: list[str]
    # A file of deals has these too.
    header: Header | None = field(default=None, compare=False)
    lacking: tuple[str, ...] = field(default=(), compare=False)  # absent columns that some rows needed
    # Writes the rows with problems as a CSV file, and those of any further deals, given by ref with the reason.
    rejects: Callable[[Mapping[str, str]], str] = field(default=lambda _: "", compare=False)

    def whole(self, name: str) -> list[T]:
        """The rows, for a caller that takes the whole file or none of it."""
        if not self.problems:
            return self.rows
        count = len(self.problems)
        lines = [f"{name} has {count:,} problem{'s' if count > 1 else ''}, so none of it was used."]
        lines += [f"  {problem}" for problem in self.problems[:_LISTED]]
        if count > _LISTED:
            lines.append(f"  … and {count - _LISTED:,} more.")
        raise BadInput("\n".join(lines))
