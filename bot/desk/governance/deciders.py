"""Who had a hand in a day's rates. They cannot be the only check on that day, nor answer a complaint about it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from bot.desk import access
from bot.desk.deals import coverage
from bot.desk.desk import Desk
from bot.desk.sittings import Sitting
from engine.assessment import Assessment
from engine.evidence import Evidence
from engine.report import Cell, Report
from engine.vocabulary import fold
from storage import deals, inputs, panel, publications
from storage.database import Tx
from storage.deals import DECISIONS, Action, Record
from storage.tables import Note, Person


@dataclass(frozen=True)
class Decision:
    person_id: int | None  # none for the command line, as when a file brings a deal that is decided already
    what: str  # such as "rejected K7Q2M"
    reason: str = ""
    record: Record | None = None  # of the deal that it was about
    cell: Cell | None = None  # whose value it set


def on_draft(desk: Desk, sitting: Sitting) -> list[Decision]:
    found = _on_day(desk.tx, sitting.report, sitting.day, sitting.records(desk.tx))
    return [each for each in found if not each.record or coverage.concerns(desk, sitting.report, each.record)]


def of_day(desk: Desk, report: str, day: date) -> set[int | None]:
    """The ids of those who decided it, and of those who signed it or any correction of it."""
    tx = desk.tx
    if not (revisions := publications.revisions(tx, report, day)):
        sitting = desk.open_day(report, day.isoformat())
        return {each.person_id for each in on_draft(desk, sitting)} if sitting else set()
    first, rows = revisions[0], [each.row for each in revisions]
    records = filter(None, (deals.by_ref(tx, deal.ref) for deal in first.evidence.deals))
    deciders = {each.person_id for each in _on_day(tx, first.report, day, records, first.row.audit_seq)}
    return deciders | {person for row in rows for person in (row.signed_by, row.first_signed_by)}


def is_source(
    desk: Desk, person: Person, report: Report, evidence: Evidence, assessment: Assessment, cell: Cell
) -> bool:
    """Whether the person's group has a deal or an indication that the cell's value rests on."""
    cells = resting_on(report, cell)
    # A deal on an outright row can count for its base.
    cells |= {other.cell for other in report.rows.values() if report.differentials and other.base in cells}
    refs = {entry.ref for entry in assessment.entries if entry.cell in cells}
    sources = {fold(indication.company) for indication in evidence.indications if indication.cell in cells}
    sources.update(*(deal.parties for deal in evidence.deals if deal.ref in refs))
    opened = report.schedule.cutoff_on(report.schedule.before(evidence.day))
    return bool(sources & access.interests(desk, person, opened))


def resting_on(report: Report, cell: Cell) -> set[Cell]:
    """The cell, and all that it is worked out from."""
    return {cell}.union(*(resting_on(report, source) for source in report.rows[cell].sources))


def _on_day(
    tx: Tx, report: Report, day: date, records: Iterable[Record], before: int | None = None
) -> Iterator[Decision]:
    """`before` is the audit record that published the day."""
    yield from _values(tx, report, day)
    for record in (record for record in records if coverage.has_route(report, record.deal)):
        # An editor who takes a deal by telephone types its price.
        typist = panel.person(tx, record.row.person_id)
        if typist and access.is_editor(typist) and typist.company_key != record.reporter_key:
            yield Decision(typist.id, f"took {record.ref} by telephone", record=record)
        for event in record.events:
            if event.action in (*DECISIONS, Action.CORRECTED, Action.PLACED) and (
                before is None or event.audit_seq < before
            ):
                yield Decision(event.person_id, f"{event.action} {record.ref}", event.reason, record)
    previous = publications.first_before(tx, report.id, day)
    for row in inputs.typed(tx, report.series, previous.audit_seq if previous else 0, before):
        yield Decision(row.person_id, f"entered {row.series} {row.value}")


def _values(tx: Tx, report: Report, day: date) -> Iterator[Decision]:
    """A value and a range can be two editors' work, so every note counts until its cell is put back to auto."""
    by_cell: dict[Cell, list[Note]] = {}
    for note in (note for note in publications.every_note(tx, report.id, day) if note.route):
        cell = Cell(note.route, note.product)
        by_cell[cell] = [*by_cell.get(cell, ()), note] if note.text else []
    for cell, notes in by_cell.items():
        for note in notes if cell in report.rows else ():
            figures = " and ".join(filter(None, (note.value, note.low and f"{note.low}–{note.high}")))
            yield Decision(note.person_id, f"set {report.name_of(cell)} to {figures}", note.text, cell=cell)
