"""What subscribers are told beside the rates: corrections, and delays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from engine.report import Cell, Report
from engine.revision import Correction, Difference, Ground
from notifiers import words
from notifiers.message import Message, Part, heading

GROUNDS = {
    Ground.CLERICAL: "a clerical error",
    Ground.CALCULATION: "a calculation error",
    Ground.METHOD: "a misapplied method",
    Ground.FRAUD: "fraud",
}
# The figures that contracts settle on. The others are in the revision itself.
LISTED = ("value", "low", "high", "mid", "average")


def cause(correction: Correction) -> str:
    assert correction.ground, "a correction is published only with its ground"
    return f"{words.day(correction.day)} was corrected for {GROUNDS[correction.ground]}: {correction.reason}"


def changes(report: Report, day: date, revision: int, found: Sequence[Difference]) -> Iterator[Part | str]:
    yield heading(f"{words.day(day)}, revision {revision}")
    by_cell: dict[Cell | None, list[str]] = {}
    for item in found:
        is_private = item.cell is None and item.figure in report.series and not report.is_public(item.figure)
        if is_private:
            by_cell.setdefault(None, []).append(f"  {item.figure} was corrected")
        elif item.cell is None or item.figure in LISTED or item.figure.endswith("average"):
            line = f"  {item.figure} {_figure(item.old)} → {_figure(item.new)}"
            by_cell.setdefault(item.cell, []).append(line)
    lines: list[str] = []
    for cell, rows in by_cell.items():
        lines += [report.name_of(cell) if cell else "The report", *rows]
    others = words.listed(list(dict.fromkeys(item.figure for item in found)))
    yield "\n".join(lines) or f"No rate has changed. The correction affects only these figures: {others}."


def held(report: Report, day: date, until: datetime | None) -> Message:
    zone = report.schedule.zone
    when = f"by {words.moment(until, zone)} at the latest" if until else "once an editor has signed it off"
    message = Message.of(
        heading(f"{report.title}\n{words.day(day)}"), f"This report is held for review. It follows {when}."
    )
    return replace(message, useful_until=report.schedule.cutoff_on(day))  # it must not come after the report


def _figure(value: object) -> str:
    return f"{value:,f}" if isinstance(value, Decimal) else "none"
