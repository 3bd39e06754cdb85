"""An agency's earlier rates: a long file with a row for each rate, or a sheet with a column for each."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from bot.reading.files import stacked_headings
from bot.reading.files.date_columns import Dates, date_readers
from bot.reading.files.find_table import Row, on_sheet, read_tables
from bot.reading.files.header import Layout
from bot.reading.files.number_columns import Amounts, decimal_marks, unlabelled
from bot.reading.files.outcome import Problem, Reading
from bot.reading.files.rate_headings import RateNames, check_unit
from bot.reading.files.raw_values import RawValue, quoted, text
from bot.reading.files.spellings import COLUMNS, FOOTERS, GAPS
from bot.reading.files.table import Table
from bot.reading.files.titles_and_footers import filled
from bot.reading.numbers import readings
from engine.earlier_rates import EarlierRate, in_decimals_of, with_range
from engine.errors import BadInput
from engine.report import Cell, Report
from engine.vocabulary import Vocabulary
from notifiers.words import some

FIGURES = ("value", "low", "high")
_RATE = "rate:"  # what the name of a sheet's column starts with
_WORD = re.compile(r"[^\W\d_]+")
_DASHES = "-–—. "


class DatedLevel(NamedTuple):
    row: str  # its number, with its sheet if there are several
    rate: EarlierRate


class _Found(NamedTuple):
    """A rate as it is written. Each amount comes with the words around it, as the € of "€ 3,55"."""

    line: int
    day: date
    cell: Cell
    amounts: list[tuple[Decimal, str] | None]  # in the order of FIGURES


@dataclass(frozen=True)
class _Layout(Layout):
    """Beside the usual columns, a heading can name a rate."""

    names: RateNames = field(kw_only=True)

    def recognise(self, heading: RawValue) -> tuple[str, str] | None:
        if usual := super().recognise(heading):
            return usual
        return (f"{_RATE}{heading}", "") if isinstance(heading, str) and self.names.knows(heading) else None

    def with_one_header(self, rows: Iterable[Row]) -> Iterator[Row]:
        return stacked_headings.joined(rows, self.names)


def read_earlier_rates(
    data: bytes, report: Report, vocabulary: Vocabulary, today: date, product: str = ""
) -> Reading[DatedLevel]:
    """`product` stands in where neither the table nor the name of its sheet gives one."""
    names = RateNames(report, vocabulary, product)
    tables = read_tables(data, _Layout(COLUMNS["history"], ("date",), FIGURES, names=names))
    firsts: dict[tuple[date, Cell], DatedLevel] = {}
    problems: list[Problem] = []
    notes: list[str] = []
    for name, table in tables.items():
        sheet = name if len(tables) > 1 else ""
        own = RateNames(report, vocabulary, name) if names.is_product(name) else names
        with on_sheet(sheet):
            _add_rates(firsts, table, sheet, report, _written(table, own, today))
        reading, lead = table.reading(list[DatedLevel]()), f"On sheet {quoted(sheet)}: " if sheet else ""
        problems += [replace(problem, text=lead + problem.text) for problem in reading.problems]
        notes += [*(lead + note for note in reading.notes), *own.notes]
    if not firsts and not problems:
        raise BadInput("The file holds no rate. It needs a row for each date, under the header.")
    return _without_repeats(Reading(list(firsts.values()), problems, list(dict.fromkeys(notes))))


def _written(table: Table, names: RateNames, today: date) -> Iterator[_Found]:
    _drop_totals(table)
    _refuse_second_header(table)
    amounts = [name for name in table.header.positions if name in FIGURES or name.startswith(_RATE)]
    for at in map(table.header.positions.__getitem__, amounts):
        gaps = {raw for raw in set(table.columns[at]) if _is_gap(raw)}
        table.columns[at] = ["" if raw in gaps else raw for raw in table.columns[at]]
    marks = decimal_marks({written for name in amounts for written in table.texts(name)})
    days = table.required("date", partial(_past_day, date_readers(table, "date")["date"], today))
    is_long = "value" in table or "route" in table
    return (_long if is_long else _wide)(table, names, days, marks)


def _long(table: Table, names: RateNames, days: list[date], marks: frozenset[str]) -> Iterator[_Found]:
    if "value" not in table:
        raise BadInput(
            "The header has no column for value. Add it, or rename the column that holds the rates."
        )
    if "route" not in table and len(names.report.routes) > 1:
        raise BadInput("The header has no column for route. Add it, or head each column with its route.")
    for name in (name for name in table.header.positions if name.startswith(_RATE)):
        table.notes.append(f"Ignored column {quoted(table.heading(name))}.")
    routes = table.required("route", text) if "route" in table else [""] * len(days)
    written = routes, table.optional("product", text, ""), table.optional("unit", text, "")
    columns = [_amounts(table, figure, marks) for figure in FIGURES]
    for line, day, route, product, unit, *amounts in table.sound(days, *written, *columns):
        try:
            if any(amounts):
                cell = names.cell(route, product, unit or table.header.qualifiers["value"])
                yield _Found(line, day, cell, amounts)
        except BadInput as refusal:
            table.faults[line].append(str(refusal))


def _wide(table: Table, names: RateNames, days: list[date], marks: frozenset[str]) -> Iterator[_Found]:
    _refuse_unknown_rates(table, names)
    products = table.optional("product", text, "")
    columns = {
        name: _amounts(table, name, marks) for name in table.header.positions if name.startswith(_RATE)
    }
    if not columns:
        raise BadInput(
            f"The header names no route of {names.report.id}. Head each column with a route, "
            "or use the columns date, route, product and value."
        )
    for line, day, product, unit, *row in table.sound(
        days, products, table.optional("unit", text, ""), *columns.values()
    ):
        found: dict[Cell, dict[str, tuple[str, tuple[Decimal, str]]]] = {}
        for name, amount in zip(columns, row, strict=True):
            if amount:
                cell, figure = names.column(name.removeprefix(_RATE), product, unit)
                if (other := found.setdefault(cell, {}).setdefault(figure, (name, amount))[0]) != name:
                    both = f"{quoted(table.heading(other))} and {quoted(table.heading(name))}"
                    raise BadInput(
                        f"Two columns, {both}, both mean {names.report.name_of(cell)}. Delete one."
                    )
        for cell, figures in found.items():
            yield _Found(line, day, cell, [figures[f][1] if f in figures else None for f in FIGURES])


def _refuse_unknown_rates(table: Table, names: RateNames) -> None:
    """A column of remarks can be ignored. One of figures may be a misspelt route, which would be lost."""
    unused = [table.header.positions[figure] for figure in FIGURES if figure in table]
    for at in (*table.header.ignored, *unused):
        written = [raw for raw in table.columns[at] if not _is_gap(raw)]
        figures = [raw for raw in written if isinstance(raw, Decimal) or readings(raw.strip())]
        if 2 * len(figures) > len(written):
            heading = table.header.headings[at]
            cause = names.no_route(heading) if heading else "It has no heading."
            raise BadInput(
                f"Column {at + 1} holds figures. {cause} Correct the heading, or delete the column."
            )


def _amounts(table: Table, column: str, marks: frozenset[str]) -> list[tuple[Decimal, str] | None]:
    amounts = Amounts(decimal_marks(table.texts(column)) or marks)

    def read(raw: RawValue) -> tuple[Decimal, str]:
        number, label = unlabelled(raw)
        return amounts.signed(number), label

    return table.optional(column, read, None)


def _rate(report: Report, found: _Found) -> EarlierRate:
    row = report.rows[found.cell]
    for label in (amount[1] for amount in found.amounts if amount and amount[1]):
        check_unit(row, label)
    value, low, high = (amount and in_decimals_of(row.step, amount[0]) for amount in found.amounts)
    if value is None:
        raise BadInput(f"{row.name} has a low or a high, but no value. Fill it in.")
    if value <= 0 and not report.is_derived(row.cell):
        raise BadInput(f"{row.name} is {value}, and a rate is above zero. Leave it empty if there was none.")
    if (low is None) != (high is None):
        raise BadInput(f"{row.name} has only one end of its range. Give both low and high, or neither.")
    if low is not None and high is not None and low > high:
        raise BadInput(f"{row.name} has a low of {low}, above its high of {high}. Correct them.")
    return EarlierRate(found.day, row.cell, row.unit, value, low, high)


def _add_rates(
    firsts: dict[tuple[date, Cell], DatedLevel],
    table: Table,
    sheet: str,
    report: Report,
    written: Iterator[_Found],
) -> None:
    """A day's rate can be written twice, but not with two values."""
    where = f" of sheet {quoted(sheet)}" if sheet else ""
    for found in written:
        try:
            level = DatedLevel(f"{found.line}{where}", _rate(report, found))
        except BadInput as refusal:
            table.faults[found.line].append(str(refusal))
            continue
        if (first := firsts.setdefault((found.day, found.cell), level)).rate != level.rate:
            table.faults[found.line].append(
                f"{report.name_of(found.cell)} on {found.day} is {with_range(level.rate)}, "
                f"but row {first.row} has {with_range(first.rate)}. Keep one of them."
            )


def _past_day(dates: Dates, today: date, raw: RawValue) -> date:
    if (day := dates.day(raw)) > today:
        raise BadInput("is in the future. Correct it, or delete the row.")
    return day


def _is_gap(raw: RawValue) -> bool:
    return isinstance(raw, str) and (not raw.strip().strip(_DASHES) or GAPS.find(raw) is not None)


def _refuse_second_header(table: Table) -> None:
    first = filled(column[0] for column in table.columns if column)
    if first and not any(map(readings, first)) and not re.search(r"\d", str(table.raw_values("date")[0])):
        raise BadInput(
            f"Row {table.lines[0]} looks like a second row of headings. Join them into one row, "
            "with the route, the product and any unit in each heading."
        )


def _drop_totals(table: Table) -> None:
    """Leave out the rows that have "Average" or "Source: …" in place of a date."""
    dates = table.raw_values("date")
    words = {raw: _WORD.match(raw.strip()) for raw in set(dates) if isinstance(raw, str)}
    if totals := {raw for raw, word in words.items() if word and FOOTERS.find(word[0])}:
        rows = {line: raw for line, raw in zip(table.lines, dates, strict=True) if raw in totals}
        table.notes += [
            f"Skipped row {line} as a total or a remark: {quoted(raw)}." for line, raw in rows.items()
        ]
        table.drop(set(rows))


def _without_repeats(reading: Reading[DatedLevel]) -> Reading[DatedLevel]:
    """One misspelt route is on a thousand rows, which would hide every other problem."""
    counts = Counter(problem.text for problem in reading.problems)
    firsts = {problem.text: problem for problem in reversed(reading.problems)}
    problems = []
    for said, count in counts.items():
        more = f" The same goes for {some(count - 1, 'later row')}." if count > 1 else ""
        problems.append(replace(firsts[said], text=said + more))
    return replace(reading, problems=problems)
