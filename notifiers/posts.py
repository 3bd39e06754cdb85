"""The full post, and the pieces that others reuse. Nothing here touches a company, a vessel or a deal's reference."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from engine.assessment import Assessment, Basis, Cause, Price, Rate
from engine.exact import rounded
from engine.input_shares import input_shares
from engine.report import Cell, Report
from engine.rows import ANYWHERE
from engine.vocabulary import shipped_vocabulary
from notifiers import notices, tables, words
from notifiers.message import Message, Part, heading
from storage.publications import Publication

MOST_NAMED = 4  # inputs in a line
OUTLIERS = "Outliers, left out"
NO_RATES = "No rate could be assessed: there are no deals and no earlier values."


def post(publication: Publication, cells: Collection[Cell] | None = None, *, short: bool = False) -> Message:
    """The full post of the whole report, or of the cells that a chat has chosen."""
    report, remarks = publication.report, publication.remarks
    return Message.of(
        title_of(publication),
        status(publication),
        remarks.comment,
        *body(report, publication.assessment, cells, short=short),
        *remarks.notices,
        f"Audit {publication.head}",
    )


def extract(publication: Publication, cells: Collection[Cell]) -> Message:
    """A few rates that someone asked for."""
    report, rates = publication.report, _chosen(publication.assessment, cells)
    rates = [rate for rate in rates if rate.value is not None] or rates
    head, legend = title_of(publication), tables.legend(report, rates)
    return Message.of(head, status(publication), *tables.rate_tables(report, rates), legend)


def live_board(
    report: Report, assessment: Assessment, cells: Collection[Cell] | None = None, *, closed: bool = False
) -> Message:
    """The rates that have moved today. The board is one page, because it is edited in place."""
    moving = [rate for rate in _chosen(assessment, cells) if is_moving(rate)]
    close = f"{report.schedule.cutoff_on(assessment.day).astimezone(report.schedule.zone):%H:%M %Z}"
    for detail in (True, False):
        board = Message.of(
            title(report, assessment, "closed" if closed else "live"),
            *tables.rate_tables(report, moving, detail=detail),
            tables.legend(report, moving) if moving else "No deal counts.",
            f"The closing post at {close} has every route.",
        )
        if len(board.pages()) == 1:
            break
    return replace(board.pages()[0], editing="live")


def is_moving(rate: Rate) -> bool:
    return rate.value is not None and (rate.deals > 0 or rate.basis is Basis.FORMULA)


def title(report: Report, assessment: Assessment, note: str = "") -> Part:
    return heading(f"{report.title}\n{words.day(assessment.day)}{f', {note}' if note else ''}")


def title_of(publication: Publication) -> Part:
    report = publication.report
    notes = ["close"] if report.schedule.live else []
    if publication.remarks.correction:
        notes.append(f"CORRECTED (revision {publication.row.revision})")
    return title(report, publication.assessment, ", ".join(notes))


def status(publication: Publication) -> str:
    row, correction = publication.row, publication.remarks.correction
    if correction:
        return f"Revision {row.revision}. {notices.cause(correction)}"
    zone = publication.report.schedule.zone
    return f"Published late, on {words.moment(row.published_at, zone)}." if row.late else ""


def body(
    report: Report, assessment: Assessment, cells: Collection[Cell] | None = None, *, short: bool = False
) -> Iterator[Part | str]:
    rates = shown(assessment, cells)
    yield from tables.rate_tables(report, rates, detail=not short)
    yield tables.legend(report, rates) if rates else NO_RATES
    if not short:
        yield from extremes(report, rates)
    if left_out := outliers(report, assessment, cells):
        yield from (heading(OUTLIERS), "\n".join(left_out))
    elif report.outliers or report.far:
        yield "No outliers."
    yield "\n".join(restatements(assessment))
    if not short:
        yield from background(report, assessment, rates)
        yield from averages(report, assessment, rates)


def shown(assessment: Assessment, cells: Collection[Cell] | None) -> list[Rate]:
    """A row that has never had a value is left out. One that has lost its value shows that."""
    return [rate for rate in _chosen(assessment, cells) if {rate.value, rate.last, rate.low} != {None}]


def extremes(report: Report, rates: Sequence[Rate]) -> Iterator[Part]:
    if (deals := tables.extremes_table(report, rates)).text:
        yield from (heading("Lowest and highest deals"), deals)


def background(report: Report, assessment: Assessment, rates: Sequence[Rate]) -> Iterator[Part | str]:
    if made := "\n".join(how_made(report, assessment)):
        yield from (heading("How it was made"), made)
    if adjustments := list(route_corrections(report, {rate.cell.route for rate in rates})):
        yield from (heading("Freight adjustments"), "\n".join(adjustments))
    if levels := list(water_levels(report, assessment)):
        yield from (heading("Water levels"), "\n".join(levels))


def averages(report: Report, assessment: Assessment, rates: Sequence[Rate]) -> Iterator[Part]:
    cells = {rate.cell for rate in rates}
    if periods := list(tables.average_tables(report, (a for a in assessment.averages if a.cell in cells))):
        yield from (heading("Averages"), *periods)
    four_weeks = [item for item in assessment.statistics if item.cell in cells]
    if statistics := list(tables.statistics_tables(report, four_weeks)):
        yield from (heading("Last four weeks"), *statistics)


def outliers(report: Report, assessment: Assessment, cells: Collection[Cell] | None) -> list[str]:
    return [outlier(report, p) for p in assessment.outlying_prices if cells is None or p.cell in cells]


def outlier(report: Report, price: Price) -> str:
    row = report.rows[price.cell]
    kind = "" if price.ref else "An indication of "
    return f"{kind}{rounded(price.amount, row.step):,f} {row.unit} on {row.name}: {price.why}."


def restatements(assessment: Assessment) -> Iterator[str]:
    """Why today's changes are not taken from the last published values."""
    for cause, changes in tables.grouped(assessment.restated, lambda change: change.cause).items():
        rates = words.some(len(changes), "rate")
        yield {
            Cause.FLAT_RATES: (
                f"New Worldscale flat rates have taken effect. The last value of {rates} was rebased to be "
                "worth the same dollars, and today's change is taken from that."
            ),
            Cause.YEAR: "A compliance year has closed. The open year's row now continues the next year's level.",
            Cause.UNIT: f"The unit of {rates} has changed, so values in the old unit are no longer used.",
        }[cause]


def how_made(report: Report, assessment: Assessment) -> Iterator[str]:
    if report.takes_deals:
        yield from _market(report, assessment)
    if lost := sum(rate.value is None and rate.last is not None for rate in assessment.rates):
        yield f"Without a value today: {words.some(lost, 'rate')}."
    yield from input_notes(report, assessment)


def input_notes(report: Report, assessment: Assessment, *, only_faults: bool = False) -> Iterator[str]:
    shown_apart = set(report.shows.series)
    old = []
    for item in (item for item in assessment.inputs if item.series not in shown_apart):
        is_old = report.is_old(item.series, item.day, assessment.day)
        if report.is_public(item.series) and (is_old or not only_faults):
            age = f" is old: it is from {words.day(item.day)}" if is_old else ""
            yield f"{item.series} {item.value:f}{age}."
        elif is_old:
            old.append(f"{item.series} ({words.short_day(item.day)} {item.day.year})")
    if old:
        yield f"Inputs from earlier days: {words.listed(words.first_few(old, MOST_NAMED))}."
    # An input of a row that this desk has never run is not missed, unless any deal may need it.
    wanted = {series for rate in assessment.rates if rate.last is not None for series in rate.missing}
    if missing := [
        s for s in assessment.missing_inputs if s in wanted or (report.is_public(s) and s not in shown_apart)
    ]:
        yield f"Missing {words.listed(words.first_few(missing, MOST_NAMED))}."


def route_corrections(report: Report, routes: Collection[str]) -> Iterator[str]:
    if not (report.shows.route_corrections and report.corrections.routes):
        return
    label = shipped_vocabulary().places.including(report.vocabulary.places).label
    for way in report.corrections.routes:
        if way.counts_as in routes:
            route = report.route[way.counts_as]
            ends = ("/".join(map(label, end)) for end in (way.load, way.discharge) if ANYWHERE not in end)
            yield f"{'–'.join(ends)} as {route.name}: {way.add:+f} {route.unit or report.unit}"


def water_levels(report: Report, assessment: Assessment) -> Iterator[str]:
    known = {item.series: item for item in assessment.inputs}
    for gauge, series in report.shows.water_levels.items():
        if item := known.get(series):
            old = f" (old: {words.day(item.day)})" if item.day < assessment.day else ""
            yield f"{gauge} {words.quantity(item.value)} cm{old}"
        else:
            yield f"{gauge}: no reading"


def _market(report: Report, assessment: Assessment) -> Iterator[str]:
    made, measure = input_shares(report, assessment), report.measure
    prices = [f"{words.level_or_range(*ends)} {unit}" for unit, ends in made.prices.items()]
    used = f"Used {words.some(made.deals, 'deal')} and {words.some(made.quotes, 'quote')}"
    traded = f": {words.quantity(made.volume)} {measure} at {words.listed(prices)}" if prices else ""
    yield f"{used}{traded}."
    yield f"Total volume reported: {words.quantity(assessment.total_volume)} {measure}."
    if any(made.shares.values()):
        shares = (
            "Confirmed deals {confirmed}%, one-sided {one_sided}%, quotes {quotes}%, estimates {estimates}%."
        )
        yield shares.format(**made.shares)
    if made.estimates:
        assessed = sum(
            rate.value is not None and not report.is_derived(rate.cell) for rate in assessment.rates
        )
        whole = made.deals + made.quotes + made.estimates
        yield (
            f"The estimates are a share of rates, not of deals: {made.estimates} of {assessed} assessed rates. "
            f"The percentages count each deal, quote and estimated rate once: {whole} in all."
        )
    if assessment.stdev is not None:
        without = ", without outliers" if assessment.outliers else ""
        unit = "%" if report.has_relative_deviation else f" {report.unit}"
        yield f"Standard deviation{without}: {assessment.stdev}{unit}."
    yield f"{words.some(made.corrected, 'price') if made.corrected else 'No price'} corrected to standard terms."


def _chosen(assessment: Assessment, cells: Collection[Cell] | None) -> list[Rate]:
    return [rate for rate in assessment.rates if cells is None or rate.cell in cells]
