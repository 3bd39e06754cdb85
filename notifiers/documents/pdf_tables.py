"""The PDF's tables: the day's rates, their lowest and highest deals, and the figures over longer periods."""

from collections.abc import Callable, Iterator, Sequence

from reportlab.platypus import Flowable

from engine.assessment import Assessment, Basis, PeriodAverage, Rate, Trade
from engine.report import Cell, Report
from notifiers import tables, words
from notifiers.documents import content, look, typeset
from notifiers.documents.content import figure
from notifiers.documents.typeset import LEAD, Column, heading, paragraph


def rates(report: Report, shown: Sequence[Rate]) -> Iterator[Flowable]:
    columns, extremes = _columns(report, shown), _extremes(report, shown)
    together = typeset.fits(report, shown, columns + extremes)
    yield from heading("Rates", above=typeset.opening(report, shown) + 15)
    yield paragraph(" ".join(_notes(report, shown)), LEAD)
    yield from typeset.table(report, shown, columns + extremes * together)
    if extremes and not together:
        traded = [rate for rate in shown if rate.lowest]
        yield from heading("Lowest and highest deals", above=typeset.opening(report, traded))
        yield from typeset.table(report, traded, extremes)


def periods(report: Report, assessment: Assessment, shown: Sequence[Rate]) -> Iterator[Flowable]:
    cells = {rate.cell for rate in shown}
    averages = _distinct([average for average in assessment.averages if average.cell in cells])
    statistics = [item for item in assessment.statistics if item.cell in cells]
    if not (averages or statistics):
        return
    notes = [
        f"{content.PERIODS[period]}: "
        + ("the latest value." if period in report.shows.repeats else f"from {words.short_day(first)}.")
        for period, first in dict.fromkeys((average.period, average.first) for average in averages)
    ]
    weeks = [
        Column(f"4-wk {name}", {item.cell: figure(getattr(item, name)) for item in statistics})
        for name in ("low", "mean", "high")
        if statistics
    ]
    columns, values = _averages(averages), _averages([a for a in averages if a.figure == "value"])
    if len(columns) > len(values) and not typeset.fits(report, shown, columns + weeks):
        columns = values
        notes.append("The averages of lows, highs and mids are in the workbook.")
    notes += ["4-wk: of the values published in the last four weeks."] * bool(weeks)
    titles = ["period averages"] * bool(averages) + ["four-week statistics"] * bool(weeks)
    together = typeset.fits(report, shown, columns + weeks)
    parts = []
    for part in filter(None, [columns + weeks] if together else [columns, weeks]):
        parts.append(([rate for rate in shown if any(rate.cell in column.texts for column in part)], part))
    yield from heading(words.listed(titles).capitalize(), above=typeset.opening(report, parts[0][0]) + 25)
    yield paragraph(" ".join(notes), LEAD)
    for having, part in parts:
        yield from typeset.table(report, having, part)


def _distinct(averages: list[PeriodAverage]) -> list[PeriodAverage]:
    """On a month's last day, its average to date would only repeat the month's."""
    month, to_date = (
        {(a.cell, a.figure): a.value for a in averages if a.period == period}
        for period in ("month", "month-to-date")
    )
    return [a for a in averages if a.period != "month-to-date" or to_date != month]


def _averages(averages: Sequence[PeriodAverage]) -> list[Column]:
    return [
        Column(
            content.PERIODS[period] if which == "value" else f"{tables.PERIODS[period]} {which}",
            {average.cell: figure(average.value) for average in same},
        )
        for (period, which), same in tables.gathered(averages, lambda a: (a.period, a.figure)).items()
    ]


def _texts(shown: Sequence[Rate], text: Callable[[Rate], object]) -> dict[Cell, str]:
    return {rate.cell: str(found) for rate in shown if (found := text(rate))}


def _columns(report: Report, shown: Sequence[Rate]) -> list[Column]:
    """Those that have anything in them."""

    def amounts(name: str) -> Column:
        values = {rate.cell: getattr(rate, name.lower()) for rate in shown}
        return Column(name, {cell: figure(value) for cell, value in values.items() if value is not None})

    columns = [
        Column("Rate", _texts(shown, lambda rate: figure(rate.value)), bold=True),
        Column(
            "Change",
            _texts(shown, lambda rate: content.arrow(rate.change) + tables.change(report, rate)),
            colours={rate.cell: look.colour_of(rate.change) for rate in shown},
        ),
        *map(amounts, ("Low", "High", *["Mid"] * report.range.mid)),
        Column(f"Vol. {report.measure}", _texts(shown, lambda r: r.volume and words.quantity(r.volume))),
        Column(
            "Basis",
            _texts(shown, _basis),
            left=True,
            colours={rate.cell: look.GREY for rate in shown if rate.basis is not Basis.DEALS},
        ),
    ]
    return [column for column in columns if column.texts]


def _basis(rate: Rate) -> str:
    said = words.BASIS[rate.basis]
    if rate.basis is Basis.DEALS:
        said = words.some(rate.deals, "deal") if rate.volume else "derived"
    return said + " *" * (rate.low_liquidity and rate.value is not None)


def _extremes(report: Report, shown: Sequence[Rate]) -> list[Column]:
    def deal(trade: Trade | None) -> str:
        return f"{trade.price:,f} ({words.quantity(trade.quantity)} {report.measure})" if trade else ""

    def last(trade: Trade | None) -> str:
        return f"{trade.price:,f} at {trade.at.astimezone(report.schedule.zone):%H:%M}" if trade else ""

    columns = [
        Column("Lowest deal", _texts(shown, lambda rate: deal(rate.lowest))),
        Column("Highest deal", _texts(shown, lambda rate: deal(rate.highest))),
        Column("Last", _texts(shown, lambda rate: report.shows.last_quote and last(rate.latest))),
    ]
    return [column for column in columns if column.texts]


def _notes(report: Report, shown: Sequence[Rate]) -> Iterator[str]:
    if any(rate.low_liquidity and rate.value is not None for rate in shown):
        yield "* Low liquidity."
    yield "Change is from the last published value."
    if report.shows.change_marks:
        yield "n/c: no change. p/d: carried from the previous day."
    yield content.range_note(report)
