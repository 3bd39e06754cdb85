"""What the PDF's tables say of each rate, column by column, and the notes that explain it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from engine.assessment import Assessment, Basis, PeriodAverage, Rate, Trade
from engine.periods import span
from engine.report import Cell, Report
from notifiers import tables, words
from notifiers.documents import content, theme
from notifiers.documents.content import figure

SIZE = "Size"
SHORT = {
    Basis.BLEND: "blended",
    Basis.BIDS_OFFERS: "quotes",
    Basis.INDICATIONS: "survey",
    Basis.RELATED_ROUTES: "related",
    Basis.JUDGEMENT: "editor",
}


@dataclass(frozen=True, eq=False)
class Column:
    title: str  # without one, it is a mark on the column before
    texts: dict[Cell, str]
    bold: bool = False
    left: bool = False
    colours: dict[Cell, str] = field(default_factory=dict)
    period: bool = False


@dataclass(frozen=True)
class PeriodColumns:
    """Figures over more than a day, which are printed or left to the workbook together."""

    name: str
    note: str
    columns: list[Column]
    rank: int  # the lowest is the first to go


def of_the_day(report: Report, rates: Sequence[Rate], *, terse: bool) -> list[Column]:
    """The columns of the day's figures that have anything in them."""

    def column(title: str, text: Callable[[Rate], object], **style: Any) -> Column:
        return Column(title, {rate.cell: str(found) for rate in rates if (found := text(rate))}, **style)

    def amounts(title: str, amount: Callable[[Rate], Decimal | None]) -> Column:
        return column(title, lambda rate: amount(rate) is not None and figure(amount(rate)))

    # Where the range is the lowest and highest deal, a terse table adds only their sizes.
    spelt = {rate.cell.product for rate in rates if not (terse and _ranges_over_deals(rate))}

    def deal(rate: Rate, trade: Trade | None) -> str:
        return tables.sized_price(report, trade) if trade and rate.cell.product in spelt else ""

    def sizes(trade: Callable[[Rate], Trade | None]) -> Column:
        unspelt = (rate for rate in rates if rate.cell.product not in spelt)
        texts = {rate.cell: words.quantity(found.quantity) for rate in unspelt if (found := trade(rate))}
        return Column(SIZE, texts, colours=dict.fromkeys(texts, theme.GREY))

    def change(rate: Rate) -> str:
        return ("" if terse else content.arrow(rate.change)) + tables.change(report, rate)

    implied = _implied(report, rates, terse)
    by_change = {rate.cell: theme.colour_of(rate.change) for rate in rates}
    by_basis = {rate.cell: theme.GREY for rate in rates if rate.basis is not Basis.DEALS}
    columns = [
        column("Rate", lambda rate: figure(rate.value), bold=True),
        column("", lambda rate: rate.cell in implied and tables.is_thin(rate) and "*", left=True),
        column("Chg" if terse else "Change", change, colours=by_change),
        amounts("Low", lambda rate: rate.low),
        sizes(lambda rate: rate.lowest),
        amounts("High", lambda rate: rate.high),
        sizes(lambda rate: rate.highest),
        amounts("Mid", lambda rate: rate.mid if report.range.mid else None),
        column(f"Vol. {report.measure}", lambda rate: rate.volume and words.quantity(rate.volume)),
        column("Basis", lambda r: r.cell not in implied and _basis(r, terse), left=True, colours=by_basis),
        column("Lowest deal", lambda rate: deal(rate, rate.lowest)),
        column("Highest deal", lambda rate: deal(rate, rate.highest)),
        column(
            "Last", lambda r: report.shows.last_quote and r.latest and tables.timed_price(report, r.latest)
        ),
    ]
    return [column for column in columns if column.texts]


def notes(report: Report, rates: Sequence[Rate], columns: Sequence[Column], *, terse: bool) -> Iterator[str]:
    if any(map(tables.is_thin, rates)):
        yield "* Low liquidity."
    yield "Change is from the last published value."
    if report.shows.change_marks:
        yield from (f"{mark}: {meaning}." for mark, meaning in tables.CHANGE_MARKS.items())
    yield content.range_note(report)
    if any(column.title == SIZE for column in columns):
        yield f"Size: of the lowest and the highest deal, in {report.measure}."
    if all(rate.basis is Basis.FORMULA for rate in rates):
        yield "These rates are calculated, and not traded."
    elif _implied(report, rates, terse):
        yield "A rate that shows no basis has that of the rate it is calculated from."
    used = {rate.basis for rate in rates if terse}
    yield from (
        f"{word.capitalize()}: {words.BASIS[basis]}." for basis, word in SHORT.items() if basis in used
    )


def periods(report: Report, assessment: Assessment, rates: Sequence[Rate]) -> list[PeriodColumns]:
    cells = {rate.cell for rate in rates}
    averages = _distinct([average for average in assessment.averages if average.cell in cells])
    found, ranges = [], []
    for (period, which), same in tables.grouped(averages, lambda a: (a.period, a.figure)).items():
        title, texts = tables.PERIODS[period], {average.cell: figure(average.value) for average in same}
        if which != "value":
            ranges.append(Column(f"{title} {which}", texts, period=True))
            continue
        name, (first, last) = content.PERIODS[period].lower(), span(period, assessment.day)
        said = f"average from {words.short_day(first)}"
        note = f"{title}: {'the latest value' if period in report.shows.repeats else said}."
        # Contracts settle on the month, so it stays longest.
        rank = 31 if period.startswith("month") else (last - first).days
        found.append(PeriodColumns(f"{name} averages", note, [Column(title, texts, period=True)], rank))
    if statistics := [item for item in assessment.statistics if item.cell in cells]:
        weeks = [
            Column(f"4w {name}", {s.cell: figure(getattr(s, name)) for s in statistics}, period=True)
            for name in ("low", "mean", "high")
        ]
        found.append(PeriodColumns("four-week statistics", "4w: of the last four weeks' values.", weeks, 28))
    return [*found, PeriodColumns("averages of lows, highs and mids", "", ranges, 0)] if ranges else found


def source_of(report: Report, cell: Cell) -> Cell | None:
    """The same route's rate that it is calculated from, as dollars a tonne are from Worldscale."""
    row, name = report.rows[cell], report.route[cell.route].name
    source = next(iter(row.sources), None)
    return source if source and not row.takes_deals and report.route[source.route].name == name else None


def _implied(report: Report, rates: Sequence[Rate], terse: bool) -> set[Cell]:
    """Rates whose basis a note can give, where that saves their block a column."""
    if all(rate.basis is Basis.FORMULA for rate in rates):
        return {rate.cell for rate in rates}
    bases: dict[Cell | None, Basis] = {rate.cell: rate.basis for rate in rates}
    implied = set()
    for _, _, block in tables.blocks(report, rates):
        converted = [rate for rate in block if source_of(report, rate.cell)]
        if terse and all(bases.get(source_of(report, rate.cell)) is rate.basis for rate in converted):
            implied |= {rate.cell for rate in converted}
    return implied


def _distinct(averages: list[PeriodAverage]) -> list[PeriodAverage]:
    """On a month's last day, its average to date would only repeat the month's."""
    month, to_date = (
        {(a.cell, a.figure): a.value for a in averages if a.period == period}
        for period in ("month", "month-to-date")
    )
    return [a for a in averages if a.period != "month-to-date" or to_date != month]


def _ranges_over_deals(rate: Rate) -> bool:
    lowest, highest = rate.lowest, rate.highest
    return not (lowest and highest) or (lowest.price, highest.price) == (rate.low, rate.high)


def _basis(rate: Rate, terse: bool) -> str:
    said = SHORT[rate.basis] if terse and rate.basis in SHORT else words.BASIS[rate.basis]
    if rate.basis is Basis.DEALS:
        said = words.some(rate.deals, "deal") if rate.volume else "derived"
    return f"{said} *" if tables.is_thin(rate) else said
