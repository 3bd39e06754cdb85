"""The flags that say how to read a file of deals, which `deals import` and `assess` share."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from bot.reading.back_series import Coverage
from bot.reading.files import Reading, read_deals
from bot.reading.files.date_columns import OPEN_ORDER
from bot.reading.files.deals import COLUMNS
from bot.reading.files.header import IGNORE, Hints, Unclear
from bot.reading.files.raw_values import quoted
from bot.reading.files.rejects import PROBLEM
from bot.settings import read_bytes
from engine.deal import Deal
from engine.errors import BadInput
from engine.vocabulary import Vocabulary
from notifiers import words


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


ColumnFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="HEADING=COLUMN", help="What a heading means: Frt=price, or Type=ignore."
    ),
]
SetFlags = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="COLUMN=VALUE", help="A value for rows that have none: reporter=Bootes."),
]
DatesFlag = Annotated[DateOrder | None, typer.Option("--dates", help="How to read 05/02/2026.")]
RejectsFlag = Annotated[
    Path | None, typer.Option("--rejects", metavar="FILE", help="Skip bad rows, and write them to this file.")
]

SKIP = "To use the other rows, and have the bad ones in a file to mend, add --rejects rejects.csv"

# Columns that a whole list often has one value for, with an example.
_CONSTANTS = {"reporter": "NAME", "product": "NAME", "unit": "USD/t", "counterparty": "CNR"}


def hints_of(
    columns: Sequence[str] | None, constants: Sequence[str] | None, dates: DateOrder | None
) -> Hints:
    meanings: dict[str, str] = {}
    for flag in columns or ():
        heading, _, name = flag.rpartition("=")
        if not heading.strip():
            raise BadInput(
                f'--column {quoted(flag)} needs a heading and a column, as in --column "Frt=price".'
            )
        column = IGNORE if name.strip().lower() == IGNORE else _column(name, '--column "Frt=price"')
        if heading in meanings or (column != IGNORE and column in meanings.values()):
            raise BadInput(f"--column {quoted(flag)} repeats a heading or a column. Give each only once.")
        meanings[heading] = column
    values = {}
    for flag in constants or ():
        name, _, value = flag.partition("=")
        if not value.strip():
            raise BadInput(f"--set {quoted(flag)} needs a column and a value, as in --set reporter=Bootes.")
        values[_column(name, "--set reporter=Bootes")] = value.strip()
    return Hints(meanings, values, dates is DateOrder.DAY_FIRST if dates else None)


def _column(name: str, example: str) -> str:
    if column := COLUMNS.find(name):
        return column
    known = ", ".join(COLUMNS.spellings)
    raise BadInput(
        f"{quoted(name)} is not a column of a deal. Write it as in {example}, with one of: {known}."
    )


def read_deal_file(
    path: Path, vocabulary: Vocabulary, zone: ZoneInfo, coverage: Coverage, hints: Hints, rejects: Path | None
) -> Reading[Deal]:
    """A bad row refuses the file, unless there is a file for rejects and some row is sound."""
    if rejects:
        _check_destination(rejects, path)
    data = read_bytes(path)
    try:
        reading = read_deals(data, vocabulary, zone, hints=hints, timing=coverage.opening)
    except Unclear as unclear:
        flags = _flags_for(unclear.columns, [unclear.header.labels[at] for at in unclear.suspects])
        raise BadInput("\n".join([f"{path}: {unclear}", *flags])) from None
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None
    advice = _advice(reading)
    for note in [*reading.notes, *(advice if rejects and reading.rows else ())]:
        print(f"{path}: {note}", file=sys.stderr)
    if rejects and reading.rows:
        return reading
    try:
        reading.whole(str(path))
    except BadInput as error:
        if rejects:
            write_rejects(rejects, reading, {})
        raise BadInput("\n".join([str(error), *advice, *([SKIP] if reading.rows else [])])) from None
    return reading


def write_rejects(path: Path, reading: Reading[Deal], refused: Mapping[str, str]) -> None:
    """With no bad rows the file is left empty, so that an earlier run's rows are not mended twice."""
    from storage import private

    text = reading.rejects(refused)
    try:
        with private.create(path) as file:
            file.write(text.encode("utf-8-sig") if text else b"")  # the mark is for Excel
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {error.strerror}. Give --rejects another name.") from None
    if count := len({problem.line for problem in reading.problems}) + len(refused):
        skipped = words.some(count, "bad row")
        print(
            f"Skipped {skipped}. Mend {path}, and read that with the same flags and another --rejects.",
            file=sys.stderr,
        )


def _advice(reading: Reading[Deal]) -> list[str]:
    advice = _flags_for(reading.lacking, [])
    if any(OPEN_ORDER in problem.text for problem in reading.problems):
        advice.append("To say how the dates are written, add --dates day-first or --dates month-first")
    header = reading.header
    if header and reading.problems and not reading.rows:
        # A column that fails in every row is more likely misunderstood than wrong.
        lines = {problem.line for problem in reading.problems}
        for label in (header.labels[at] for at in set(header.positions.values()) - header.settled):
            if len(lines) > 1 and lines == {
                p.line for p in reading.problems if p.text.startswith(f'{label} "')
            }:
                advice.append(f'If {quoted(label)} holds something else, add --column "{label}={IGNORE}"')
    return advice


def _flags_for(columns: Sequence[str], suspects: Sequence[str]) -> list[str]:
    if len(suspects) == 1:
        [label], [column] = suspects, columns
        return [
            f'Or say so with --column "{label}={column}". To leave it out, add --column "{label}={IGNORE}"'
        ]
    lines = []
    for column in columns:
        flag = f'--column "{suspects[0] if suspects else "HEADING"}={column}"'
        constant = f", or for every row, --set {column}={_CONSTANTS[column]}" if column in _CONSTANTS else ""
        lines.append(f"For {column}, add {flag}{constant}")
    return lines


def _check_destination(path: Path, source: Path) -> None:
    """Only an earlier file of rejects is ever overwritten."""
    if not path.is_file():
        return
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        if path.samefile(source):
            raise BadInput(f"{path} is the file that is being read. Give --rejects another name.")
        if file.read(len(PROBLEM)) not in ("", PROBLEM):
            raise BadInput(f"{path} exists, and is not a file of rejects. Give --rejects another name.")
