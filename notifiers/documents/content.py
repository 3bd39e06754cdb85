"""What the charts and files say, whatever they look like."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from engine.assessment import Price, Rate
from engine.input_shares import input_shares
from engine.report import Cell, Report
from notifiers import posts, tables, words
from storage.publications import Publication

Choice = Collection[Cell] | None

PERIODS = {
    "week": "Week",
    "10-day": "10-day",
    "half-month": "Half-month",
    "month-to-date": "Month to date",
    "month": "Month",
}
GENERATED = "Generated from the figures: the editor wrote no commentary."


def chosen(publication: Publication, cells: Choice) -> list[Rate]:
    """The chosen rates, in the order of the post."""
    rates = [rate for rate in publication.assessment.rates if cells is None or rate.cell in cells]
    return [rate for _, _, block in tables.blocks(publication.report, rates) for rate in block]


def shown(publication: Publication, cells: Choice) -> list[Rate]:
    """The chosen rates that have or had a value. One that has lost its value shows that."""
    return [rate for rate in chosen(publication, cells) if rate.value is not None or rate.last is not None]


def name_of(report: Report, cell: Cell) -> str:
    """A cell's name, or its ids: a history may hold rows that the report has since dropped."""
    return row.name if (row := report.rows.get(cell)) else f"{cell.route}, {cell.product}"


def outliers(publication: Publication, cells: Choice) -> list[Price]:
    return [price for price in publication.assessment.outlying_prices if cells is None or price.cell in cells]


def section_of(report: Report, cell: Cell) -> str:
    section = report.rows[cell].section
    return report.sections[section] if section else ""


def figure(value: Decimal | None) -> str:
    return "–" if value is None else f"{value:,f}"


def arrow(change: Decimal | None) -> str:
    """An arrow for the change, because colour alone must not tell a rise from a fall."""
    return "" if not change else "▲ " if change > 0 else "▼ "


def commentary(publication: Publication, rates: Sequence[Rate]) -> tuple[str, bool]:
    """The text, and whether it was generated."""
    if publication.remarks.comment:
        return publication.remarks.comment, False
    return " ".join(_facts(publication, [rate for rate in rates if rate.value is not None])), True


def range_note(report: Report) -> str:
    if report.range.rule == "deviation":
        kind = "relative standard" if report.has_relative_deviation else "standard"
        return f"Low and high are the rate less and plus one {kind} deviation."
    return ""


def method(report: Report) -> str:
    if not report.source:
        return ""
    return f"Methodology followed: {report.source}. This implies no tie to its publisher, and no endorsement."


def issued(publication: Publication) -> str:
    """The time of publication, with its day only when that is not the report's own."""
    moment = publication.row.published_at.astimezone(publication.report.schedule.zone)
    day = "" if moment.date() == publication.row.day else f"{words.day(moment.date())}, "
    return f"{day}{moment:%H:%M %Z}"


def _facts(publication: Publication, rates: Sequence[Rate]) -> Iterator[str]:
    report, assessment = publication.report, publication.assessment
    changes = [rate.change for rate in rates if rate.change is not None]
    if not rates:
        yield "No rate has a value."
    elif not changes:
        yield f"{words.some(len(rates), 'rate')} published, with no earlier value to compare."
    else:
        counts = {
            "up": sum(change > 0 for change in changes),
            "down": sum(change < 0 for change in changes),
            "unchanged": changes.count(Decimal(0)),
            "new": len(rates) - len(changes),
        }
        moves = [f"{count:,} {word}" for word, count in counts.items() if count]
        yield f"{words.some(len(rates), 'rate')}: {words.listed(moves)}."
    # In proportion, as units differ. A margin near zero would always win, so traded rates come first.
    moved = [(rate, rate.change, rate.last) for rate in rates if rate.change and rate.last]
    if traded := [move for move in moved if move[0].volume]:
        rate, change, _ = max(traded, key=lambda move: abs(Fraction(move[1]) / Fraction(move[2])))
        yield (
            f"Of the traded rates, {name_of(report, rate.cell)} moved most in proportion: "
            f"{'up' if change > 0 else 'down'} {abs(change):,f} to {figure(rate.value)} {rate.unit}."
        )
    if report.takes_deals:
        made = input_shares(report, assessment)
        volume = f" for {words.quantity(made.volume)} {report.measure}"
        yield f"The report used {words.some(made.deals, 'deal') + volume if made.deals else 'no deals'}."
    levels = posts.water_levels(report, assessment)
    yield from (f"Water level: {level}." for level in levels if level.startswith("Kaub "))
