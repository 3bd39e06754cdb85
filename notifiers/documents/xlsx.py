"""The report as a workbook. Each sheet is one plain table with its headings in the first row."""

from collections.abc import Sequence

from engine.assessment import Rate, Trade
from engine.exact import rounded
from engine.report import Cell, Report
from notifiers import posts, tables
from notifiers.documents import content, sheets
from notifiers.documents.sheets import Rows, Value
from notifiers.edition import Edition

KEY = ("Name", "Route", "Product", "Unit")
DAY = (*KEY, "Date", "Value", "Change", "Low", "High")
RATES = (
    *(*DAY, "Mid", "Basis", "Low liquidity", "Deals", "Quotes", "Indications", "Volume"),
    *("Lowest deal", "Lowest deal quantity", "Highest deal", "Highest deal quantity"),
    *("Last quote", "Last quote at", "Section", "Revision", "Code"),
)


def workbook(edition: Edition, cells: content.Choice) -> bytes:
    publication = edition.publication
    rates = content.shown(publication, cells)
    contents = {
        "Rates": _rates(edition, rates),
        "Averages": _averages(edition, rates),
        "Four weeks": _statistics(edition, rates),
        "Outliers": _outliers(edition, cells),
        "History": _history(edition, rates),
        "Inputs": _inputs(edition),
        "Notes": _notes(edition, rates, cells),
    }
    every = {name: list(rows) for name, rows in contents.items()}
    kept = {name: rows for name, rows in every.items() if rows[1:] or name not in ("Four weeks", "Inputs")}
    title = f"{publication.report.title}, {publication.row.day}"
    return sheets.workbook(kept, title, edition.agency, publication.row.published_at)


def _key(report: Report, cell: Cell) -> tuple[str, ...]:
    return content.name_of(report, cell), *cell, report.rows[cell].unit


def _trade(trade: Trade | None) -> tuple[Value, Value]:
    return (trade.price, trade.quantity.normalize()) if trade else (None, None)


def _rates(edition: Edition, rates: Sequence[Rate]) -> Rows:
    report, row = edition.publication.report, edition.publication.row
    # Which columns there are depends on the report alone, so a subscriber's formulas hold from day to day.
    optional = {
        "Mid": report.range.mid,
        "Indications": report.survey,
        "Last quote": report.shows.last_quote,
        "Last quote at": report.shows.last_quote,
        "Section": report.sections,
    }
    kept = [n for n, heading in enumerate(RATES) if optional.get(heading, True)]
    yield [RATES[n] for n in kept]
    for r in rates:
        quote = (r.latest.price, r.latest.at.astimezone(report.schedule.zone)) if r.latest else (None, None)
        values: list[Value] = [*_key(report, r.cell), row.day, r.value, r.change, r.low, r.high, r.mid]
        values += [r.basis.value, r.low_liquidity, r.deals, r.quotes, r.indications, r.volume.normalize()]
        values += [*_trade(r.lowest), *_trade(r.highest), *quote]
        values += [content.section_of(report, r.cell), row.revision, r.cell.code(report.id)]
        yield [values[n] for n in kept]


def _averages(edition: Edition, rates: Sequence[Rate]) -> Rows:
    report, assessment = edition.publication.report, edition.publication.assessment
    cells = {rate.cell for rate in rates}
    yield *KEY, "Period", "Figure", "From", "To", "Value", "Days"
    for a in (average for average in assessment.averages if average.cell in cells):
        yield *_key(report, a.cell), a.period, a.figure, a.first, assessment.day, a.value, a.days


def _statistics(edition: Edition, rates: Sequence[Rate]) -> Rows:
    cells = {rate.cell for rate in rates}
    yield *KEY, "Low", "Mean", "High", "Days"
    for s in (item for item in edition.publication.assessment.statistics if item.cell in cells):
        yield *_key(edition.publication.report, s.cell), s.low, s.mean, s.high, s.days


def _outliers(edition: Edition, cells: content.Choice) -> Rows:
    report = edition.publication.report
    yield *KEY, "Price", "Reason"
    for price in content.outliers(edition.publication, cells):
        yield *_key(report, price.cell), rounded(price.amount, report.rows[price.cell].step), price.why


def _history(edition: Edition, rates: Sequence[Rate]) -> Rows:
    names = {rate.cell: content.name_of(edition.publication.report, rate.cell) for rate in rates}
    yield *DAY, "Basis", "Low liquidity", "Deals", "Volume", "Revision", "Code"
    for p in (point for point in edition.points if point.cell in names):
        yield (
            *(names[p.cell], *p.cell, p.unit, p.day, p.value, p.change, p.low, p.high),
            *(p.basis.value, p.low_liquidity, p.deals, p.volume.normalize(), p.revision),
            p.cell.code(edition.publication.report.id),
        )


def _inputs(edition: Edition) -> Rows:
    report = edition.publication.report
    names = {series: f"Water level at {gauge}, cm" for gauge, series in report.shows.water_levels.items()}
    for title, labels in report.shows.panels.items():
        names |= {series: f"{title}: {label}" for label, series in labels.items()}
    earlier = [item for readings in edition.water.values() for item in readings]
    yield "Name", "Series", "Date", "Value"
    for item in sorted({*edition.publication.assessment.inputs, *earlier}, key=lambda i: (i.series, i.day)):
        if report.is_public(item.series):
            yield names.get(item.series, item.series), item.series, item.day, item.value


def _notes(edition: Edition, rates: Sequence[Rate], cells: content.Choice) -> Rows:
    publication = edition.publication
    report, assessment = publication.report, publication.assessment
    comment, generated = content.commentary(publication, rates)
    notes: list[tuple[str, Value]] = [
        ("Published by", edition.agency),
        ("Report", report.title),
        ("Date", assessment.day),
        ("Published", content.issued(publication)),
        ("Revision", publication.row.revision),
        ("Status", posts.status(publication)),
        ("Selection", "" if cells is None else "These are the rows that you chose, not the whole report."),
        ("Commentary, generated" if generated else "Commentary", comment),
        *(
            ("Rests on one deal", report.name_of(r.cell))
            for r in rates
            if tables.rests_on_one_deal(r.basis, r.deals)
        ),
        *(("Judgement", line) for line in tables.judgements(report, rates)),
        *(("How it was made", line) for line in posts.how_made(report, assessment)),
        ("Total volume", assessment.total_volume.normalize()),
        ("Volumes are in", report.measure),
        ("Standard deviation", assessment.stdev),
        ("Range", content.range_note(report)),
        *(("Notice", notice) for notice in publication.remarks.notices),
        ("Methodology", content.method(report)),
        ("Audit", str(publication.head)),
    ]
    yield "Note", "Text"
    yield from (note for note in notes if note[1] not in ("", None))
