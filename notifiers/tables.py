"""A publication's figures in monospace tables that fit a phone."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from engine.assessment import Assessment, Basis, Rate, Trade
from engine.report import Cell, Report
from notifiers import words
from notifiers.message import Part, table

WIDTH = 34
PERIODS = {"week": "Week", "10-day": "10-day", "half-month": "Half", "month-to-date": "MTD", "month": "Month"}


def row(name: str, figures: str) -> list[str]:
    """The figures go on a line of their own when the name leaves no room for them."""
    if len(name) + len(figures.lstrip()) < WIDTH:
        return [name + figures.lstrip().rjust(WIDTH - len(name))]
    return [name, figures.rjust(WIDTH)]


def rate_tables(report: Report, rates: Sequence[Rate], *, detail: bool = True) -> Iterator[Part]:
    for group in report.products:
        for unit, same in _by_unit(rate for rate in rates if rate.cell.product == group.id):
            width = max(6, *(len(change(report, rate)) + 1 for rate in same))
            lines = row(f"{group.name}, {unit}", "Chg ")
            for rate in same:
                value = "–" if rate.value is None else f"{rate.value:,f}"
                mark = "*" if rate.low_liquidity and rate.value is not None else " "
                lines += row(
                    report.route[rate.cell.route].name, f"{value}{change(report, rate):>{width}}{mark}"
                )
                lines += _detail(report, rate) if detail else []
            yield table(lines)


def change(report: Report, rate: Rate) -> str:
    if rate.change is None:
        return ""
    if rate.change:
        return f"{rate.change:+,f}"
    if report.shows.change_marks:
        return "p/d" if rate.basis is Basis.CARRIED else "n/c"
    return f"{rate.change:f}"


def extremes_table(report: Report, rates: Sequence[Rate]) -> Part:
    def trade(deal: Trade) -> str:
        return f"{deal.price:,f} ({words.quantity(deal.quantity)} t)"

    lines = []
    for rate in rates:
        if rate.lowest and rate.highest:
            lines.append(report.name_of(rate.cell))
            ends = trade(rate.lowest), trade(rate.highest)
            lines += row(f" {ends[0]}", ends[1]) if rate.lowest != rate.highest else [f" {ends[0]}"]
    return table(lines)


def average_tables(report: Report, assessment: Assessment) -> Iterator[Part]:
    values: dict[str, dict[Cell, Decimal]] = {}
    for average in assessment.averages:
        values.setdefault(average.period, {})[average.cell] = average.value
    if "month" in values:
        values.pop("month-to-date", None)  # on that day they are the same
    periods = list(values)
    for start in range(0, len(periods), 3):
        yield from _columns(
            report, {PERIODS[period]: values[period] for period in periods[start : start + 3]}
        )


def statistics_tables(report: Report, assessment: Assessment) -> Iterator[Part]:
    # A pooled group's are its pool's plus a fixed premium.
    rows = [item for item in assessment.statistics if report.pool(item.cell) == item.cell]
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
            route, unit = report.route[cell.route].name, report.unit_of(cell.route)
            name = route if unit is report.unit else f"{route} {unit.currency}"
            lines += row(name, "".join(texts[n].get(cell, "–").rjust(width[n]) for n in texts))
        if lines:
            yield table([*row(group.name, "".join(name.rjust(width[name]) for name in texts)), *lines])


def _by_unit(rates: Iterable[Rate]) -> Iterator[tuple[str, list[Rate]]]:
    rates = list(rates)
    units = list(dict.fromkeys(rate.unit for rate in rates))
    for unit, same in groupby(sorted(rates, key=lambda rate: units.index(rate.unit)), lambda rate: rate.unit):
        yield unit, list(same)


def _detail(report: Report, rate: Rate) -> list[str]:
    spread = f"{rate.low:,f}–{rate.high:,f}" if rate.low is not None and rate.high is not None else ""
    if rate.basis is not Basis.DEALS:
        basis = words.BASIS[rate.basis]
    elif rate.volume:
        basis = f"{words.some(rate.deals, 'deal')}, {words.quantity(rate.volume)} t"
    else:
        basis = "derived"
    lines = ["  " + "  ".join(filter(None, (spread, basis)))]
    if len(lines[0]) > WIDTH:
        lines = [f"  {spread}", f"  {basis}"]
    if report.shows.last_quote and rate.latest:
        lines.append(
            f"  last {rate.latest.price:,f} at {rate.latest.at.astimezone(report.schedule.zone):%H:%M}"
        )
    return lines
