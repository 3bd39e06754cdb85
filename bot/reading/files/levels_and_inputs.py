"""The two files of reference values: previous levels, and dated inputs."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from bot.reading.files import public_series
from bot.reading.files.date_columns import date_readers
from bot.reading.files.find_table import read_table
from bot.reading.files.header import Layout
from bot.reading.files.number_columns import Amounts, decimal_marks
from bot.reading.files.outcome import Reading
from bot.reading.files.raw_values import RawValue, text
from bot.reading.files.spellings import COLUMNS
from bot.reading.files.table import Table
from engine.assessment import Input
from engine.errors import BadInput

_CURRENCY_PAIR = re.compile(r"(EUR|USD|CHF|GBP)[-/ ]?(EUR|USD|CHF|GBP)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Level:
    """A rate's value before the first day. Route and product are as written: only a report knows them."""

    line: int
    route: str
    product: str
    value: Decimal


Valued = TypeVar("Valued", Level, Input)


def read_previous(data: bytes) -> Reading[Level]:
    table = read_table(data, Layout(COLUMNS["previous"], ("route", "product", "value")))
    rows = table.sound(
        table.required("route", text),
        table.required("product", text),
        # Differentials are published too, and those can be zero or negative.
        table.required("value", Amounts(decimal_marks(table.texts("value"))).signed),
    )
    levels = ((row[0], Level(*row)) for row in rows)
    return _one_value_each(
        table, levels, "route and product", lambda level: (level.route.casefold(), level.product.casefold())
    )


def read_inputs(data: bytes, series: str | None = None) -> Reading[Input]:
    """`series` names what a file of dates and values alone holds, such as a gauge's readings."""
    required = ("date", "value") if series else ("date", "series", "value")
    table = read_table(data, Layout(COLUMNS["inputs"], required, infer=public_series.infer_columns))
    if series and "series" in table:
        raise BadInput("The file names its own series. Leave out --series.")
    if series:
        inputs = public_series.last_readings(table, _series(series))
    else:
        inputs = public_series.exchange_rates(table) if public_series.is_ecb_table(table) else _inputs(table)
    return _one_value_each(table, inputs, "date and series", lambda row: (row.day, row.series.casefold()))


def _inputs(table: Table) -> Iterator[tuple[int, Input]]:
    rows = table.sound(
        table.required("date", date_readers(table, "date")["date"].day),
        table.required("series", _series),
        table.required("value", Amounts(decimal_marks(table.texts("value"))).signed),
    )
    return ((line, Input(*values)) for line, *values in rows)


def _series(raw: RawValue) -> str:
    """Stored as "eur/chf", a rate would never be found, and an older EURCHF would be used in its place."""
    written = unicodedata.normalize("NFKC", text(raw)).removesuffix(".")
    pair = _CURRENCY_PAIR.fullmatch(written)
    return f"{pair[1]}{pair[2]}".upper() if pair else written


def _one_value_each(
    table: Table, rows: Iterable[tuple[int, Valued]], what: str, key: Callable[[Valued], Hashable]
) -> Reading[Valued]:
    """A repeated value counts once. Of two that differ, neither is used."""
    firsts: dict[Hashable, tuple[int, Valued]] = {}
    contested = set()
    for line, row in rows:
        first_line, first = firsts.setdefault(key(row), (line, row))
        if row.value != first.value:
            contested.add(key(row))
            table.faults[line].append(
                f"{table.heading('value')} is {row.value}, but row {first_line} has {first.value} "
                f"for the same {what}. Keep one of them."
            )
        elif line != first_line:
            table.notes.append(f"Skipped row {line}, which repeats row {first_line}.")
    return table.reading([row for _, row in firsts.values() if key(row) not in contested])
