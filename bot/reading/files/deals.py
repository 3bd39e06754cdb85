"""The deals file. Each row is one option, and rows that share a ref are one deal."""

import gc
import re
from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, time, tzinfo
from functools import cache, partial
from typing import Any

from bot.reading.draft import UsualUnit, unit_of_voyage
from bot.reading.fields import FILE_FIELDS, RECORD_FIELDS, TERM_FIELDS, Field, Form, values_of
from bot.reading.files import deal_parsers, fixture_lists, spellings
from bot.reading.files.date_columns import Dates, date_readers, in_zone, time_of_day
from bot.reading.files.deal_amounts import (
    Price,
    check_known,
    check_size,
    check_unit,
    price_reader,
    quantity_reader,
)
from bot.reading.files.find_table import read_table
from bot.reading.files.header import Hints, Layout, Unclear
from bot.reading.files.limits import MAX_ROWS
from bot.reading.files.outcome import Reading
from bot.reading.files.placeholders import without_placeholders
from bot.reading.files.raw_values import RawValue, quoted, text
from bot.reading.files.rejects import rejects_file
from bot.reading.files.table import Table
from bot.reading.files.titles_and_footers import filled
from bot.reading.files.yearless_dates import read_laycan, with_years
from bot.reading.numbers import is_ambiguous, unambiguous
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.errors import BadInput
from engine.progress import counted
from engine.vocabulary import Names, Vocabulary, fold

# The moment at which a deal is taken to have been reported, when its row gives only the day.
Timing = Callable[[date, Terms], datetime]
COLUMNS = Names({name: [] for name in spellings.VAGUE.spellings}).including(
    spellings.COLUMNS["deals"].spellings
)

TERMS = ("product", "load", "quantity", "price", "load_date")
_DATED = [field.column for field in FILE_FIELDS if field.form in ("day", "moment")]
_MAX_OPTIONS = 100

# What all rows of a deal must agree on. It is a tuple, because a file can have millions.
# Its fields come from the table, so mypy knows a row only as Any.
_Shared = namedtuple("_Shared", [field.name for field in FILE_FIELDS])  # type: ignore[misc]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Years of deals make millions of objects and no cycles. Searching them takes a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@collector_paused()
def read_deals(
    data: bytes,
    vocabulary: Vocabulary,
    zone: tzinfo,
    *,
    reporter: str | None = None,
    now: datetime | None = None,
    usual_unit: UsualUnit | None = None,
    max_rows: int = MAX_ROWS,
    hints: Hints | None = None,
    timing: Timing | None = None,
) -> Reading[Deal]:
    """The deals in the order of their first rows. If one row of a deal fails, the whole deal does.

    `reporter`, `now` and `usual_unit(load, discharge)` fill in what a member's upload leaves out. What the
    file does say is returned as it stands: whether the sender may claim it is for the desk to decide.
    """
    is_upload, hints = reporter is not None and now is not None, hints or Hints()
    if reporter and not is_upload:
        hints = replace(hints, constants={"reporter": reporter, **hints.constants})
    table = read_table(data, layout_of_deals(vocabulary, hints, is_upload=is_upload), max_rows)
    _refuse_unread(table, "kind", spellings.KINDS, Kind.DEAL)
    _refuse_unread(table, "status", spellings.STATUSES, Status.UNCONFIRMED)
    if not table.header.qualifiers.get("price"):
        _refuse_unread(table, "unit", spellings.UNITS)
    fixture_lists.skip_time_charters(table)
    fixture_lists.refuse_failed(table)
    fixture_lists.spell_out_thousands(table)
    fixture_lists.spell_out_millions(table)

    has_refs = "ref" in table and not is_upload
    written_refs = table.required("ref", text) if has_refs else table.optional("ref", text, None)
    refs = [ref or f"row {line}" for line, ref in zip(table.lines, written_refs, strict=True)]
    dates = date_readers(table, *_DATED, day_first=hints.day_first)
    shared = _read_shared(table, vocabulary, dates, zone, reporter, now)
    options = _read_options(table, vocabulary, shared, usual_unit)
    timing = timing or (lambda day, _: datetime.combine(day, time.min, zone))
    deals = [
        _deal(*parts, timing) for parts in counted(_assemble(table, refs, shared, options), "Reading deals")
    ]
    return replace(
        table.reading(deals, written_refs),
        header=table.header,
        lacking=tuple(sorted(table.lacking)),
        rejects=partial(_rejects, table, vocabulary, refs, dates),
    )


def layout_of_deals(vocabulary: Vocabulary, hints: Hints, *, is_upload: bool) -> Layout:
    required = TERMS if is_upload else ("reported_at", "reporter", *TERMS)
    infer = partial(fixture_lists.infer_columns, vocabulary, needs_date=not is_upload)
    return Layout(spellings.COLUMNS["deals"], required, ("price", "quantity"), hints=hints, infer=infer)


def own_ref(deal: Deal) -> str | None:
    """The reference that its file gave the deal. Without one, a deal is known by its row's number."""
    return None if re.fullmatch(r"row \d+", deal.ref) else deal.ref


def _refuse_unread(table: Table, column: str, values: Names, default: str | None = None) -> None:
    """These columns have defaults, so one under an unknown heading would turn bids into deals unseen."""
    for at in () if column in table else table.header.spare:
        found = {values.find(spellings.spelled_out(raw)) for raw in filled(set(table.columns[at]))}
        if None not in found and found - {default}:
            heading = quoted(table.header.labels[at])
            said = f"The column {heading} seems to hold each deal's {column}. Head it {column}."
            raise Unclear(said, table.header, [column], [at])


def _rejects(
    table: Table, vocabulary: Vocabulary, refs: list[str], dates: dict[str, Dates], refused: Mapping[str, str]
) -> str:
    read_quantity = quantity_reader(table, vocabulary.units)

    def quantity(raw: RawValue) -> str:
        return unambiguous(read_quantity(raw).amount) if is_ambiguous(raw) else str(raw)

    settle = {column: reader.in_plain_order for column, reader in dates.items()}
    return rejects_file(table, refs, refused, {**settle, "quantity": quantity})


def _read_shared(
    table: Table,
    vocabulary: Vocabulary,
    dates: dict[str, Dates],
    zone: tzinfo,
    reporter: str | None,
    now: datetime | None,
) -> list[Any]:
    by_form: dict[Form, Callable[[RawValue], object]] = {
        **deal_parsers.BY_FORM,
        "product": partial(deal_parsers.id_or_name, vocabulary.products),
        "quantity": quantity_reader(table, vocabulary.units),
    }
    by_name: dict[str, Callable[[RawValue], object]] = {
        "reported_at": partial(dates["reported_at"].day_or_moment, zone=zone),
        "load_date": partial(read_laycan, dates["load_date"]),
        "load_until": partial(read_laycan, dates["load_until"]),
    }
    given = {"reported_at": now, "reporter": reporter}

    def parser(field: Field) -> Callable[[RawValue], object]:
        if field.editors_only and reporter:
            return deal_parsers.editors_only
        if field.name in by_name:
            return by_name[field.name]
        if field.form == "day":
            return dates[field.column].day
        if field.form == "moment":
            return partial(dates[field.column].moment, zone=zone)
        return by_form[field.form]

    columns: dict[str, list[Any]] = {
        field.name: table.required(field.column, parser(field))
        if field.required and not given.get(field.name)
        else table.optional(field.column, parser(field), given.get(field.name, field.default))
        for field in FILE_FIELDS
    }
    _settle_laycans(table, columns)
    if "time" in table:
        columns["reported_at"] = _with_times(table, columns["reported_at"], zone)
    if fixture_lists.names_both_sides(table):
        columns["counterparty"] = _other_side(
            table, "charterer", columns["reporter"], columns["counterparty"]
        )
        columns["second_counterparty"] = _other_side(
            table, "owner", columns["reporter"], columns["second_counterparty"]
        )
    return list(map(_Shared._make, zip(*columns.values(), strict=True)))


def _settle_laycans(table: Table, columns: dict[str, list[Any]]) -> None:
    fixed = [traded or day for traded, day in zip(columns["traded_at"], columns["reported_at"], strict=True)]
    laycans = with_years(table, "load_date", columns["load_date"], fixed)
    columns["load_date"] = [first for first, _ in laycans]
    ends = with_years(table, "load_until", columns["load_until"], columns["load_date"])
    columns["load_until"] = [end[1] or end[0] or last for end, (_, last) in zip(ends, laycans, strict=True)]


def _with_times(table: Table, days: list[Any], zone: tzinfo) -> list[Any]:
    """Where the time has a column of its own, it still decides the cutoff."""
    moments = []
    for line, day, clock in zip(table.lines, days, table.optional("time", time_of_day, None), strict=True):
        try:
            is_open = day and clock is not None and not isinstance(day, datetime)
            moments.append(in_zone(datetime.combine(day, clock or time.min), zone) if is_open else day)
        except BadInput as refusal:
            table.faults[line].append(f"{table.heading('time')} {refusal}")
            moments.append(None)
    return moments


def _other_side(table: Table, column: str, reporters: list[Any], named: list[Any]) -> list[Any]:
    """An owner's own list names the owner in every row, and a company is not its own counterparty."""
    sides = zip(table.optional(column, text, None), reporters, named, strict=True)
    return [side if side and fold(side) != fold(reporter or "") else other for side, reporter, other in sides]


def _read_options(
    table: Table, vocabulary: Vocabulary, shared: list[Any], usual_unit: UsualUnit | None
) -> dict[int, Option]:
    """The option of each row that has no fault, by the row's number."""
    place = partial(deal_parsers.id_or_name, vocabulary.places)
    rows = table.sound(
        table.required("load", place),
        table.optional("discharge", place, None),
        table.required("price", price_reader(table, vocabulary.units)),
        table.optional("unit", partial(deal_parsers.unit, vocabulary.units), None),
        table.optional("currency", partial(deal_parsers.currency, vocabulary.units), None),
        table.optional("row", deal_parsers.route_id, None),
        (terms.quantity for terms in shared),
    )
    usual_unit = cache(partial(unit_of_voyage, usual_unit, vocabulary)) if usual_unit else None
    options = {}
    for line, load, discharge, price, unit, currency, row, quantity in rows:
        try:
            unit = unit or _implied_unit(table, price, load, discharge or load, usual_unit)
            if currency or price.units or price.currencies or price.ambiguous or quantity.measures:
                check_unit(unit, price, currency, quantity)
            check_size(unit, quantity)
            check_known(unit, vocabulary.units)
            if not discharge and unit is not Unit.EUR_PER_100_LITRES:
                table.lacks("discharge")
                raise BadInput(f"{table.heading('discharge')} is missing. Name the port of discharge.")
            options[line] = Option(load, discharge or load, price.amount, unit, row or None)
        except BadInput as refusal:
            table.faults[line].append(str(refusal))
    return options


def _implied_unit(
    table: Table, price: Price, load: str, discharge: str, usual_unit: UsualUnit | None
) -> Unit:
    unit = min(price.units, default=None) or (usual_unit(load, discharge) if usual_unit else None)
    if unit is None:
        table.lacks("unit")
        raise BadInput(f"unit is missing. Give it in a unit column, as one of: {', '.join(Unit)}.")
    return unit


def _assemble(
    table: Table, refs: list[str], shared: list[Any], options: dict[int, Option]
) -> list[tuple[str, Any, list[Option]]]:
    """The ref, the shared terms and the options of each deal that has no fault."""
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
    return [(ref, terms, offered) for ref, (_, terms, offered) in firsts.items() if ref not in failed]


def _fault(table: Table, terms: Any) -> str | None:
    is_named = terms.counterparty or terms.second_counterparty
    if terms.kind is Kind.DEAL and not is_named and not fixture_lists.names_both_sides(table):
        # An empty cell says that nobody was named. A missing column may be there under another heading.
        if "counterparty" not in table:
            table.lacks("counterparty")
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


def _deal(ref: str, row: Any, options: list[Option], timing: Timing) -> Deal:
    agreed, record = values_of(row, TERM_FIELDS), values_of(row, RECORD_FIELDS)
    agreed["quantity"] = row.quantity.amount
    terms = without_placeholders(Terms(options=tuple(options), **agreed))
    if not isinstance(row.reported_at, datetime):
        record["reported_at"] = timing(row.reported_at, terms)
    if row.traded_at and row.traded_at.time() == time.min and row.traded_at.date() == row.reported_at:
        record["traded_at"] = record["reported_at"]  # midnight would be outside any report's hours
    if row.status is Status.CONFIRMED and not row.confirmed_by:
        record["confirmed_by"] = terms.counterparties
    return Deal(ref, terms=terms, **record)
