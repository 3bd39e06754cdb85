"""The PDF's tables: the day's rates, their lowest and highest deals, and the figures over longer periods."""

from collections.abc import Callable, Iterator, Sequence

from reportlab.platypus import Flowable

from engine.assessment import Assessment, Basis, Rate, Trade
from engine.report import Cell, Report
from notifiers import tables, words
from notifiers.documents import content, look, typeset
from notifiers.documents.content import figure
from notifiers.documents.typeset import NOTE, Column, heading, paragraph


def rates(report: Report, shown: Sequence[Rate]) -> Iterator[Flowable]:
    columns, extremes = _columns(report, shown), _extremes(report, shown)
    together = typeset.fits(report, shown, columns + extremes)
    yield from heading("Rates")
    yield from typeset.table(report, shown, columns + extremes * together)
    yield paragraph(" ".join(_notes(report, shown)), NOTE)
    if extremes and not together:
        yield from heading("Lowest and highest deals")
        yield from typeset.table(report, [rate for rate in shown if rate.lowest or rate.latest], extremes)


def periods(report: Report, assessment: Assessment, shown: Sequence[Rate]) -> Iterator[Flowable]:
    cells = {rate.cell for rate in shown}
    averages = tables.gathered((a for a in assessment.averages if a.cell in cells), lambda a: a.period)
    statistics = [item for item in assessment.statistics if item.cell in cells]
    groups, notes = [], []
    for period, due in averages.items():
        name, by_figure = content.PERIODS[period], tables.gathered(due, lambda average: average.figure)
        short = "MTD" if period == "month-to-date" else tables.PERIODS[period]
        groups.append(
            [
                Column(
                    f"{short} {which}".removesuffix(" value") if len(by_figure) > 1 else name,
                    {average.cell: figure(average.value) for average in same},
                )
                for which, same in by_figure.items()
            ]
        )
        span = (
            "the latest value" if period in report.shows.repeats else f"from {words.short_day(due[0].first)}"
        )
        notes.append(f"{name}{' (MTD)' * (short == 'MTD' and len(by_figure) > 1)}: {span}.")
    if statistics:
        groups.append(
            [
                Column(f"4-wk {name}", {item.cell: figure(getattr(item, name)) for item in statistics})
                for name in ("low", "mean", "high")
            ]
        )
        notes.append("4-wk: of the values published in the last four weeks.")
    if not groups:
        return
    titles = ["period averages"] * bool(averages) + ["four-week statistics"] * bool(statistics)
    # A short table is not split for the sake of a few rows.
    yield from heading(
        words.listed(titles).capitalize(), above=45 if len(shown) > 24 else 13 * len(shown) + 45
    )
    yield paragraph(" ".join(notes), typeset.LEAD)
    sets: list[list[Column]] = [[]]
    for group in groups:
        if sets[-1] and not typeset.fits(report, shown, sets[-1] + group):
            sets.append([])
        sets[-1] += group
    for columns in sets:
        having = [rate for rate in shown if any(rate.cell in column.texts for column in columns)]
        yield from typeset.table(report, having, columns)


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
