"""The deals file. Each row is one option, and rows that share a ref are one deal."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from datetime import date, datetime, time, tzinfo
from functools import cache, partial
from typing import Any

from bot.collector import collector_paused
from bot.reading.draft import UsualUnit, unit_of_voyage
from bot.reading.fields import FILE_FIELDS, Field, Form
from bot.reading.files import deal_parsers, fixture_lists, spellings
from bot.reading.files.date_columns import Dates, date_readers, in_zone, time_of_day
from bot.reading.files.deal_amounts import (
    Price,
    Quantity,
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
from bot.reading.files.placeholders import names_nobody, without_placeholders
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

# The values of every row, by the name of an attribute of `Deal` or `Terms`.
Columns = dict[str, list[Any]]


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
    options = _read_options(table, vocabulary, shared["quantity"], usual_unit)
    timing = timing or (lambda day, _: datetime.combine(day, time.min, zone))
    deals = _deals(_assemble(table, refs, shared, options), timing)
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
) -> Columns:
    """What all rows of a deal must agree on."""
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

    columns: Columns = {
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
    return columns


def _settle_laycans(table: Table, columns: Columns) -> None:
    days = (traded or day for traded, day in zip(columns["traded_at"], columns["reported_at"], strict=True))
    laycans = with_years(table, "load_date", columns["load_date"], days)
    columns["load_date"] = [first for first, _ in laycans]
    if "load_until" in table:
        ends = with_years(table, "load_until", columns["load_until"], columns["load_date"])
        laycans = [
            (first, end[1] or end[0] or last) for end, (first, last) in zip(ends, laycans, strict=True)
        ]
    columns["load_until"] = [last for _, last in laycans]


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
    table: Table, vocabulary: Vocabulary, quantities: list[Quantity], usual_unit: UsualUnit | None
) -> list[Any]:
    """The option of each row that has no fault."""
    place = partial(deal_parsers.id_or_name, vocabulary.places)
    usual_unit = cache(partial(unit_of_voyage, usual_unit, vocabulary)) if usual_unit else None

    def option(
        load: str,
        discharge: str | None,
        price: Price,
        unit: Unit | None,
        currency: str | None,
        row: str | None,
        quantity: Quantity,
    ) -> Option:
        unit = unit or _implied_unit(table, price, load, discharge or load, usual_unit)
        if currency or price.units or price.currencies or price.ambiguous or quantity.measures:
            check_unit(unit, price, currency, quantity)
        check_size(unit, quantity)
        check_known(unit, vocabulary.units)
        if not discharge and unit is not Unit.EUR_PER_100_LITRES:
            table.lacks("discharge")
            raise BadInput(f"{table.heading('discharge')} is missing. Name the port of discharge.")
        return Option(load, discharge or load, price.amount, unit, row or None)

    return table.combined(
        option,
        table.required("load", place),
        table.optional("discharge", place, None),
        table.required("price", price_reader(table, vocabulary.units)),
        table.optional("unit", partial(deal_parsers.unit, vocabulary.units), None),
        table.optional("currency", partial(deal_parsers.currency, vocabulary.units), None),
        table.optional("row", deal_parsers.route_id, None),
        quantities,
    )


def _implied_unit(
    table: Table, price: Price, load: str, discharge: str, usual_unit: UsualUnit | None
) -> Unit:
    unit = min(price.units, default=None) or (usual_unit(load, discharge) if usual_unit else None)
    if unit is None:
        table.lacks("unit")
        raise BadInput(f"unit is missing. Give it in a unit column, as one of: {', '.join(Unit)}.")
    return unit


def _assemble(table: Table, refs: list[str], shared: Columns, options: list[Option]) -> Columns:
    """The first row of each deal that has no fault, with the options of all its rows."""
    firsts: dict[str, int] = {}  # by ref, the position of its first row
    offered: list[tuple[Option, ...]] = list(zip(options, strict=True))
    for line, at, ref in table.sound(range(len(refs)), refs):
        first = firsts.setdefault(ref, at)
        if first == at:
            if fault := _fault(table, shared, at):
                table.faults[line].append(fault)
        elif disagreement := _disagreement(table, shared, at, first):
            table.faults[line].append(disagreement)
        elif len(offered[first]) >= _MAX_OPTIONS:
            table.faults[line].append(f"ref is shared by over {_MAX_OPTIONS} rows. Give each deal its own.")
        elif (
            options[at] in offered[first] and not shared["adjustments"][at]
        ):  # those count options by position
            table.notes.append(f"Skipped row {line}, which repeats an earlier row of {quoted(ref)}.")
        else:
            offered[first] += offered[at]
    for at in filter(shared["adjustments"].__getitem__, firsts.values()):
        if max(each.option for each in shared["adjustments"][at]) >= len(offered[at]):
            said = "adjustments names an option that the deal does not have. Remove it."
            table.faults[table.lines[at]].append(said)
    columns: Columns = {**shared, "ref": refs, "options": offered}
    if len(firsts) == len(refs) and not table.faults:
        return columns
    failed = {ref for line, ref in zip(table.lines, refs, strict=True) if line in table.faults}
    kept = [at for ref, at in firsts.items() if ref not in failed]
    return {name: [values[at] for at in kept] for name, values in columns.items()}


def _fault(table: Table, shared: Columns, at: int) -> str | None:
    is_named = shared["counterparty"][at] or shared["second_counterparty"][at]
    if not is_named and shared["kind"][at] is Kind.DEAL and not fixture_lists.names_both_sides(table):
        # An empty cell says that nobody was named. A missing column may be there under another heading.
        if "counterparty" not in table:
            table.lacks("counterparty")
            return "counterparty is missing. Add that column, or set kind to bid or offer."
        if "kind" not in table and "status" not in table:
            return "counterparty is missing, so this may be a quote. Name the other side, or give its kind."
    if (last := shared["load_until"][at]) and last < (first := shared["load_date"][at]):
        return f"load_until {last} is before load_date {first}. Correct one of them."
    return None


def _disagreement(table: Table, shared: Columns, at: int, first: int) -> str | None:
    differing = [field.column for field in FILE_FIELDS if shared[field.name][at] != shared[field.name][first]]
    if not differing:
        return None
    return (
        f"{', '.join(map(table.heading, differing))} must be as in row {table.lines[first]}, "
        "which has the same ref. Make the rows agree, or give another deal its own ref."
    )


def _deals(columns: Columns, timing: Timing) -> list[Deal]:
    """The deals, with what their rows leave unsaid."""

    def rows(*names: str) -> Iterator[tuple[Any, ...]]:
        return zip(*(columns[name] for name in names), strict=True)

    def made(kind: Any) -> Iterator[Any]:
        return map(kind, *(columns[field.name] for field in fields(kind)))

    columns["quantity"] = [quantity.amount for quantity in columns["quantity"]]
    columns["terms"] = list(made(Terms))
    if any(
        map(names_nobody, {*columns["counterparty"], *columns["second_counterparty"], *columns["vessel"]})
    ):
        columns["terms"] = list(map(without_placeholders, columns["terms"]))
    columns["written_at"] = columns["reported_at"]
    columns["reported_at"] = [
        when if isinstance(when, datetime) else timing(when, terms)
        for when, terms in rows("written_at", "terms")
    ]
    # Midnight would be outside any report's hours.
    columns["traded_at"] = [
        reported if traded and traded.time() == time.min and traded.date() == written else traded
        for traded, written, reported in rows("traded_at", "written_at", "reported_at")
    ]
    confirmed = Status.CONFIRMED
    columns["confirmed_by"] = [
        named or (terms.counterparties if status is confirmed else ())
        for named, status, terms in rows("confirmed_by", "status", "terms")
    ]
    return list(counted(made(Deal), "Reading deals", len(columns["ref"])))
