"""What subscribers read. Nothing here touches a company, a vessel or a deal's reference."""

from collections.abc import Iterator

from engine.assessment import Assessment, Rate
from engine.exact import rounded
from engine.makeup import makeup
from engine.report import Report
from engine.rules import Deviation
from notifiers import notices, tables, words
from notifiers.message import Message, Part, heading
from storage.publications import Publication

Parts = Iterator[Part | str]


def post(publication: Publication) -> Message:
    report, row = publication.report, publication.row
    late = f"Published late, on {words.moment(row.published_at, report.schedule.zone)}." if row.late else None
    remarks = publication.remarks
    revised = f"Revision {row.revision}. {notices.cause(remarks.correction)}" if remarks.correction else None
    return Message.of(
        title(report, publication.assessment, "close" if report.schedule.live else ""),
        revised or late,
        remarks.comment,
        *body(report, publication.assessment),
        *remarks.notices,
        f"Audit {publication.head}",
    )


def live_board(report: Report, assessment: Assessment, *, closed: bool = False) -> Message:
    """One page, as it is edited in place: the routes that have traded today."""
    traded = [rate for rate in assessment.rates if rate.deals and rate.value is not None]
    close = f"{report.schedule.cutoff_on(assessment.day).astimezone(report.schedule.zone):%H:%M %Z}"
    for detail in (True, False):
        board = Message.of(
            title(report, assessment, "closed" if closed else "live"),
            *tables.rate_tables(report, traded, detail=detail),
            _legend(traded) if traded else "No deal counts.",
            f"The closing post at {close} has every route.",
        )
        if len(board.pages()) == 1:
            break
    return board.pages()[0]


def title(report: Report, assessment: Assessment, note: str = "") -> Part:
    return heading(f"{report.title}\n{words.day(assessment.day)}{f', {note}' if note else ''}")


def body(report: Report, assessment: Assessment) -> Parts:
    valued = [rate for rate in assessment.rates if rate.value is not None]
    yield from tables.rate_tables(report, valued)
    yield (
        _legend(valued) if valued else "No rate could be assessed: there are no deals and no earlier values."
    )
    if (extremes := tables.extremes_table(report, valued)).text:
        yield from (heading("Lowest and highest deals"), extremes)
    yield from _outliers(report, assessment)
    yield from (heading("How it was made"), "\n".join(_how_made(report, assessment)))
    if levels := list(_water_levels(report, assessment)):
        yield from (heading("Water levels"), "\n".join(levels))
    if averages := list(tables.average_tables(report, assessment)):
        yield from (heading("Averages"), *averages)
    if statistics := list(tables.statistics_tables(report, assessment)):
        yield from (heading("Last four weeks"), *statistics)


def _legend(rates: list[Rate]) -> str:
    return "* Low liquidity" if any(rate.low_liquidity for rate in rates) else ""


def _outliers(report: Report, assessment: Assessment) -> Parts:
    if not assessment.outliers:
        yield "No outliers."
        return
    yield heading("Outliers, left out")
    yield "\n".join(
        f"{rounded(entry.price, report.step_of(entry.cell.route)):,f} {report.unit_of(entry.cell.route)} "
        f"on {report.name_of(entry.cell)}: {entry.outlier}."
        for entry in assessment.outliers
    )


def _how_made(report: Report, assessment: Assessment) -> Iterator[str]:
    made = makeup(report, assessment)
    prices = [f"{low:,f}{f'–{high:,f}' * (low != high)} {unit}" for unit, (low, high) in made.prices.items()]
    used = f"Used {words.some(made.deals, 'deal')} and {words.some(made.quotes, 'quote')}"
    yield f"{used}: {words.quantity(made.volume)} t at {words.listed(prices)}." if prices else f"{used}."
    yield f"Total volume reported: {words.quantity(assessment.total_volume)} t."
    if any(made.shares.values()):
        shares = (
            "Confirmed deals {confirmed}%, one-sided {one_sided}%, quotes {quotes}%, estimates {estimates}%."
        )
        yield shares.format(**made.shares)
    if assessment.stdev is not None:
        relative = isinstance(report.outliers, Deviation) and report.outliers.relative
        without = ", without outliers" * bool(assessment.outliers)
        yield f"Standard deviation{without}: {assessment.stdev}{'%' if relative else f' {report.unit}'}."
    corrected = words.some(made.corrected, "price") if made.corrected else "No price"
    yield f"{corrected} corrected to standard terms."
    if empty := sum(rate.value is None for rate in assessment.rates):
        yield f"Without a value: {words.some(empty, 'rate')}."
    gauges = set(report.shows.water_levels.values())
    for item in assessment.inputs:
        if item.series not in gauges:
            old = f" is old: it is from {words.day(item.day)}" if item.day < assessment.day else ""
            yield f"{item.series} {item.value:f}{old}."
    if missing := [series for series in assessment.missing_inputs if series not in gauges]:
        yield f"Missing {words.listed(missing)}."


def _water_levels(report: Report, assessment: Assessment) -> Iterator[str]:
    known = {item.series: item for item in assessment.inputs}
    for gauge, series in report.shows.water_levels.items():
        if item := known.get(series):
            old = f" (old: {words.day(item.day)})" if item.day < assessment.day else ""
            yield f"{gauge} {words.quantity(item.value)} cm{old}"
        else:
            yield f"{gauge}: no reading"
