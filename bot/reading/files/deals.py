"""The deals file. Each row is one option, and rows that share a ref are one deal."""

import gc
from collections import namedtuple
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, tzinfo
from functools import cache, partial
from typing import Any

from bot.reading.draft import UsualUnit, unit_of_voyage
from bot.reading.fields import FILE_FIELDS, RECORD_FIELDS, TERM_FIELDS, Field, Form, values_of
from bot.reading.files import deal_parsers, spellings
from bot.reading.files.date_columns import date_readers
from bot.reading.files.deal_amounts import Price, check_size, check_unit, price_reader, quantity_reader
from bot.reading.files.find_table import read_table
from bot.reading.files.header import Layout
from bot.reading.files.limits import MAX_ROWS
from bot.reading.files.outcome import Reading
from bot.reading.files.raw_values import RawValue, quoted, text
from bot.reading.files.table import Table
from bot.reading.files.titles_and_footers import filled
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.errors import BadInput
from engine.vocabulary import Names, Vocabulary

_TERMS = ("product", "load", "quantity", "price", "load_date")
_DATED = [field.column for field in FILE_FIELDS if field.form in ("day", "moment", "day or moment")]
_MAX_OPTIONS = 100

# What all rows of a deal must agree on. It is a tuple, because a file can have millions.
# Its fields come from the table, so mypy knows a row only as Any.
_Shared = namedtuple("_Shared", [field.name for field in FILE_FIELDS])  # type: ignore[misc]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles. Searching them for some takes a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def read_deals(
    data: bytes,
    vocabulary: Vocabulary,
    zone: tzinfo,
    *,
    reporter: str | None = None,
    now: datetime | None = None,
    usual_unit: UsualUnit | None = None,
    max_rows: int = MAX_ROWS,
) -> Reading[Deal]:
    """The deals in the order of their first rows. If one row of a deal fails, the whole deal does.

    `reporter`, `now` and `usual_unit(load, discharge)` fill in what a member's upload leaves out. What the
    file does say is returned as it stands: whether the sender may claim it is for the desk to decide.
    """
    is_upload = reporter is not None and now is not None
    required = _TERMS if is_upload else ("ref", "reported_at", "reporter", *_TERMS)
    table = read_table(data, Layout(spellings.COLUMNS["deals"], required, ("price", "quantity")), max_rows)
    _refuse_unread(table, "kind", spellings.KINDS)
    _refuse_unread(table, "status", spellings.STATUSES)

    written_refs = table.optional("ref", text, None) if is_upload else table.required("ref", text)
    refs = [ref or f"row {line}" for line, ref in zip(table.lines, written_refs, strict=True)]
    shared = _read_shared(table, vocabulary, zone, reporter, now)
    options = _read_options(table, vocabulary, shared, usual_unit)
    return table.reading(_assemble(table, refs, shared, options), written_refs)


def _refuse_unread(table: Table, column: str, values: Names) -> None:
    """These columns have defaults, so one under an unknown heading would turn bids into deals unseen."""
    for at in () if column in table else table.header.ignored:
        raw_values = filled(set(table.columns[at]))
        if raw_values and all(map(values.find, raw_values)):
            heading = quoted(table.header.headings[at])
            raise BadInput(f"The column {heading} seems to hold each deal's {column}. Head it {column}.")


def _read_shared(
    table: Table, vocabulary: Vocabulary, zone: tzinfo, reporter: str | None, now: datetime | None
) -> list[Any]:
    dates = date_readers(table, *_DATED)
    parsers: dict[Form, Callable[[RawValue], object]] = {
        **deal_parsers.BY_FORM,
        "product": partial(deal_parsers.id_or_name, vocabulary.products),
        "quantity": quantity_reader(table),
    }
    given = {"reported_at": now, "reporter": reporter}

    def parser(field: Field) -> Callable[[RawValue], object]:
        if field.editors_only and reporter:
            return deal_parsers.editors_only
        if field.form == "day":
            return dates[field.column].day
        if field.column in dates:
            return partial(dates[field.column].moment, zone=zone, needs_time=field.form == "moment")
        return parsers[field.form]

    columns = [
        table.required(field.column, parser(field))
        if field.required and not given.get(field.name)
        else table.optional(field.column, parser(field), given.get(field.name, field.default))
        for field in FILE_FIELDS
    ]
    return list(map(_Shared._make, zip(*columns, strict=True)))


def _read_options(
    table: Table, vocabulary: Vocabulary, shared: list[Any], usual_unit: UsualUnit | None
) -> dict[int, Option]:
    """The option of each row that has no fault, by the row's number."""
    place = partial(deal_parsers.id_or_name, vocabulary.places)
    rows = table.sound(
        table.required("load", place),
        table.optional("discharge", place, None),
        table.required("price", price_reader(table)),
        table.optional("unit", deal_parsers.unit, None),
        table.optional("currency", partial(spellings.one_of, spellings.CURRENCIES), None),
        table.optional("row", deal_parsers.route_id, None),
        (terms.quantity for terms in shared),
    )
    usual_unit = cache(partial(unit_of_voyage, usual_unit, vocabulary)) if usual_unit else None
    options = {}
    for line, load, discharge, price, unit, currency, row, quantity in rows:
        try:
            unit = unit or _implied_unit(price, load, discharge or load, usual_unit)
            if currency or price.units or price.currencies or price.ambiguous or quantity.measures:
                check_unit(unit, price, currency, quantity)
            check_size(unit, quantity)
            if not discharge and unit is not Unit.EUR_PER_100_LITRES:
                raise BadInput(f"{table.heading('discharge')} is missing. Name the port of discharge.")
            options[line] = Option(load, discharge or load, price.amount, unit, row or None)
        except BadInput as refusal:
            table.faults[line].append(str(refusal))
    return options


def _implied_unit(price: Price, load: str, discharge: str, usual_unit: UsualUnit | None) -> Unit:
    unit = min(price.units, default=None) or (usual_unit(load, discharge) if usual_unit else None)
    if unit is None:
        raise BadInput(f"unit is missing. Give it in a unit column, as one of: {', '.join(Unit)}.")
    return unit


def _assemble(table: Table, refs: list[str], shared: list[Any], options: dict[int, Option]) -> list[Deal]:
    firsts: dict[str, tuple[int, Any, list[Option]]] = {}
    for line, ref, terms in table.sound(refs, shared):
        if ref not in firsts:
            firsts[ref] = line, terms, [options[line]]
            if fault := _fault(table, terms):
                table.faults[line].append(fault)
            continue
        first_line, first, offered = firsts[ref]
        if terms != first:
            table.faults[line].append(_disagreement(table, terms, first, first_line))
        elif len(offered) >= _MAX_OPTIONS:
            table.faults[line].append(f"ref is shared by over {_MAX_OPTIONS} rows. Give each deal its own.")
        elif options[line] in offered and not terms.adjustments:  # those count options by position
            table.notes.append(f"Skipped row {line}, which repeats an earlier row of {quoted(ref)}.")
        else:
            offered.append(options[line])
    for line, terms, offered in firsts.values():
        if terms.adjustments and max(each.option for each in terms.adjustments) >= len(offered):
            table.faults[line].append("adjustments names an option that the deal does not have. Remove it.")
    failed = {ref for line, ref in zip(table.lines, refs, strict=True) if line in table.faults}
    return [_deal(ref, terms, offered) for ref, (_, terms, offered) in firsts.items() if ref not in failed]


def _fault(table: Table, terms: Any) -> str | None:
    if terms.kind is Kind.DEAL and not (terms.counterparty or terms.second_counterparty):
        # An empty cell says that nobody was named. A missing column may be there under another heading.
        if "counterparty" not in table:
            return "counterparty is missing. Add that column, or set kind to bid or offer."
        if "kind" not in table and "status" not in table:
            return "counterparty is missing, so this may be a quote. Name the other side, or give its kind."
    if terms.load_until and terms.load_until < terms.load_date:
        return f"load_until {terms.load_until} is before load_date {terms.load_date}. Correct one of them."
    return None


def _disagreement(table: Table, terms: Any, first: Any, first_line: int) -> str:
    differing = [
        field.column for field, mine, theirs in zip(FILE_FIELDS, terms, first, strict=True) if mine != theirs
    ]
    return (
        f"{', '.join(map(table.heading, differing))} must be as in row {first_line}, which has the same ref. "
        "Make the rows agree, or give another deal its own ref."
    )


def _deal(ref: str, row: Any, options: list[Option]) -> Deal:
    agreed, record = values_of(row, TERM_FIELDS), values_of(row, RECORD_FIELDS)
    agreed["quantity"] = row.quantity.amount
    terms = Terms(options=tuple(options), **agreed)
    if row.status is Status.CONFIRMED and not row.confirmed_by:
        record["confirmed_by"] = terms.counterparties
    return Deal(ref, terms=terms, **record)
