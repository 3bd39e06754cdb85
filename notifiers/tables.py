"""A publication's figures in monospace tables that fit a phone."""

import textwrap
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TypeVar

from engine.assessment import Basis, PeriodAverage, Rate, Statistics, Trade
from engine.report import Cell, Report
from notifiers import words
from notifiers.message import Part, heading, table

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

WIDTH = 34
PERIODS = {"week": "Week", "10-day": "10-day", "half-month": "Half", "month-to-date": "MTD", "month": "Month"}
SHORT_PERIODS = {"half-month": "Half: the half-month", "month-to-date": "MTD: the month to date"}
CHANGE_MARKS = {"n/c": "no change", "p/d": "carried from the previous day"}


def row(name: str, figures: str) -> list[str]:
    """A table's row. The figures go on a line of their own when the name leaves no room for them."""
    *first, last = textwrap.wrap(name, WIDTH, subsequent_indent=" ") or [""]
    if len(last) + len(figures.lstrip()) < WIDTH:
        return [*first, last + figures.lstrip().rjust(WIDTH - len(last))]
    return [*first, last, figures.rjust(WIDTH)]


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    found: dict[K, list[T]] = {}
    for item in items:
        found.setdefault(key(item), []).append(item)
    return found


def blocks(report: Report, rates: Sequence[Rate]) -> Iterator[tuple[str | None, str, list[Rate]]]:
    """The rates as they are laid out everywhere: by section, then by product group and unit."""
    sections, groups = grouped(rates, lambda rate: report.rows[rate.cell].section), list(report.group)
    for section in (id_ for id_ in (None, *report.sections) if id_ in sections):
        in_order = sorted(sections[section], key=lambda rate: groups.index(rate.cell.product))
        for (group, unit), same in grouped(in_order, lambda rate: (rate.cell.product, rate.unit)).items():
            yield section and report.sections[section], f"{report.group[group].name}, {unit}", same


def sectioned(
    report: Report, rates: Sequence[Rate], lines: Callable[[str, list[Rate]], Sequence[str]]
) -> Iterator[Part]:
    """A table for each block, under its section's heading. `lines` takes the block's title and rates."""
    current = None
    for section, title, same in blocks(report, rates):
        if section and section != current:
            yield heading(current := section)
        yield table(lines(title, same))


def rate_lines(
    report: Report,
    title: str,
    columns: str,
    rates: Sequence[Rate],
    mark: Callable[[Rate], str],
    below: Callable[[Rate], Sequence[str]] = lambda _: (),
) -> list[str]:
    """A block's rows: the route, its value and change, and then its mark."""
    width = max(6, *(len(change(report, rate)) + 1 for rate in rates))
    lines = row(title, columns)
    for rate in rates:
        lines += row(route_name(report, rate), f"{value(rate)}{change(report, rate):>{width}}{mark(rate)}")
        lines += below(rate)
    return lines


def rate_tables(report: Report, rates: Sequence[Rate], *, detail: bool = True) -> Iterator[Part]:
    def below(rate: Rate) -> list[str]:
        return _detail(report, rate) if detail else []

    return sectioned(report, rates, lambda title, same: rate_lines(report, title, "Chg ", same, star, below))


def legend(report: Report, rates: Sequence[Rate]) -> str:
    """The meaning of each mark that the rates' table shows, and what the editor's values rest on."""
    changes = {change(report, rate) for rate in rates}
    lines = [f"{mark}: {meaning}" for mark, meaning in CHANGE_MARKS.items() if mark in changes]
    if any(map(is_thin, rates)):
        lines.insert(0, "* Low liquidity: too few deals or companies")
    return "\n".join([*lines, *judgements(report, rates)])


def judgements(report: Report, rates: Sequence[Rate]) -> Iterator[str]:
    for rate in rates:
        if rate.judgement_basis:
            basis = words.JUDGEMENT_BASIS[rate.judgement_basis]
            yield f"The editor's judgement on {report.name_of(rate.cell)} rests on {basis}."


def is_thin(rate: Rate) -> bool:
    """One deal is thin in every report, even where the method's own test lets it pass."""
    return rate.value is not None and (rate.low_liquidity or rests_on_one_deal(rate.basis, rate.deals))


def rests_on_one_deal(basis: Basis, deals: int) -> bool:
    return deals == 1 and basis in (Basis.DEALS, Basis.BLEND)


def star(rate: Rate) -> str:
    return "*" if is_thin(rate) else " "


def value(rate: Rate) -> str:
    return "–" if rate.value is None else f"{rate.value:,f}"


def route_name(report: Report, rate: Rate) -> str:
    name = report.route[rate.cell.route].name
    return f"{name} ({rate.year})" if rate.year else name


def change(report: Report, rate: Rate) -> str:
    if rate.change is None:
        return ""
    if rate.change:
        return f"{rate.change:+,f}"
    if report.shows.change_marks:
        return "p/d" if rate.basis is Basis.CARRIED else "n/c"
    return f"{rate.change:f}"


def sized_price(report: Report, deal: Trade) -> str:
    return f"{deal.price:,f} ({words.quantity(deal.quantity)} {report.measure})"


def timed_price(report: Report, deal: Trade) -> str:
    return f"{deal.price:,f} at {deal.at.astimezone(report.schedule.zone):%H:%M}"


def extremes_table(report: Report, rates: Sequence[Rate]) -> Part:
    lines = []
    for rate in rates:
        if rate.lowest and rate.highest:
            lines += textwrap.wrap(report.name_of(rate.cell), WIDTH)
            ends = sized_price(report, rate.lowest), sized_price(report, rate.highest)
            lines += row(f" {ends[0]}", ends[1]) if ends[0] != ends[1] else [f" {ends[0]}"]
    return table(lines)


def average_tables(report: Report, averages: Iterable[PeriodAverage]) -> Iterator[Part]:
    """The averages of the values. The averages of lows and highs are only in the files."""
    values: dict[str, dict[Cell, Decimal]] = {}
    for average in (average for average in averages if average.figure == "value"):
        values.setdefault(average.period, {})[average.cell] = average.value
    if "month" in values:
        values.pop("month-to-date", None)  # on that day they are the same
    periods = list(values)
    for start in range(0, len(periods), 3):
        yield from _columns(report, {PERIODS[p]: values[p] for p in periods[start : start + 3]})
    if meanings := [SHORT_PERIODS[period] for period in periods if period in SHORT_PERIODS]:
        yield Part("\n".join(meanings))


def statistics_tables(report: Report, statistics: Iterable[Statistics]) -> Iterator[Part]:
    # A pooled group's statistics are its pool's plus a fixed premium.
    rows = [item for item in statistics if report.rows[item.cell].pool == item.cell]
    columns = {
        name: {item.cell: getattr(item, name.lower()) for item in rows} for name in ("Low", "Mean", "High")
    }
    yield from _columns(report, columns)


def _columns(report: Report, columns: dict[str, dict[Cell, Decimal]]) -> Iterator[Part]:
    cells = [cell for cell in report.cells if any(cell in column for column in columns.values())]
    texts = {
        name: {cell: f"{value:,f}" for cell, value in column.items()} for name, column in columns.items()
    }
    width = {name: 1 + max([len(name), *map(len, column.values())]) for name, column in texts.items()}
    for group in report.products:
        lines = []
        for cell in (cell for cell in cells if cell.product == group.id):
            name, unit = report.route[cell.route].name, report.rows[cell].unit
            if unit != (group.unit or report.unit):
                name += f" {unit.removesuffix('/t')}"
            lines += row(name, "".join(texts[n].get(cell, "–").rjust(width[n]) for n in texts))
        if lines:
            yield table([*row(group.name, "".join(name.rjust(width[name]) for name in texts)), *lines])


def _detail(report: Report, rate: Rate) -> list[str]:
    pieces = []
    if rate.low is not None and rate.high is not None and not rate.low == rate.high == rate.value:
        pieces.append(words.between(rate.low, rate.high))
        if rate.mid is not None and rate.mid != rate.value:
            pieces.append(f"mid {rate.mid:,f}")
    if rate.basis is Basis.DEALS and rate.volume:
        pieces.append(f"{words.some(rate.deals, 'deal')}, {words.quantity(rate.volume)} {report.measure}")
    elif rate.basis is Basis.DEALS and pieces:
        pieces.append("derived")
    elif rate.basis not in (Basis.DEALS, Basis.FORMULA):
        pieces.append(words.BASIS[rate.basis])
    if rate.last_traded and not rate.deals and not report.is_derived(rate.cell):
        pieces.append(f"traded {words.short_day(rate.last_traded)}")
    if report.shows.last_quote and rate.latest:
        pieces.append(f"last {timed_price(report, rate.latest)}")
    lines: list[str] = []
    for piece in pieces:
        if lines and len(lines[-1]) + 2 + len(piece) <= WIDTH:
            lines[-1] += f"  {piece}"
        else:
            lines.append(f"  {piece}")
    return lines
