"""Who had a hand in a day's rates. They cannot be the only check on that day, nor answer a complaint about it."""

from collections.abc import Iterable
from datetime import date

from bot.desk import access
from bot.desk.deals import coverage
from bot.desk.sittings import Sitting
from engine.report import Report
from storage import deals, inputs, panel, publications
from storage.database import Tx
from storage.deals import DECISIONS, Action, Record

# People by their ids. None is the command line, from which a file can bring in deals that are decided already.
Deciders = set[int | None]


def of_draft(tx: Tx, sitting: Sitting) -> Deciders:
    return _of_day(tx, sitting.report, sitting.day, sitting.records(tx))


def of_publication(tx: Tx, report: str, day: date) -> Deciders:
    """With those who signed it, or any correction of it."""
    revisions = publications.revisions(tx, report, day)
    first, rows = revisions[0], [each.row for each in revisions]
    records = filter(None, (deals.by_ref(tx, deal.ref) for deal in first.evidence.deals))
    signers = {person for row in rows for person in (row.signed_by, row.first_signed_by) if person}
    return signers | _of_day(tx, first.report, day, records, first.row.audit_seq)


def _of_day(
    tx: Tx, report: Report, day: date, records: Iterable[Record], before: int | None = None
) -> Deciders:
    """`before` is the audit record that published the day."""
    found = _setters(tx, report, day)
    for record in (record for record in records if coverage.has_route(report, record.deal)):
        events = (event for event in record.events if before is None or event.audit_seq < before)
        found |= {event.person_id for event in events if event.action in (*DECISIONS, Action.CORRECTED)}
        # An editor who takes a deal by telephone types its price.
        typist = panel.person(tx, record.row.person_id)
        if typist and access.is_editor(typist) and typist.company_key != record.reporter_key:
            found.add(typist.id)
    previous = publications.first_before(tx, report.id, day)
    return found | inputs.typists(tx, report.series, previous.audit_seq if previous else 0, before)


def _setters(tx: Tx, report: Report, day: date) -> Deciders:
    """A value and a range can be two editors' work, so every note counts until its cell is put back to auto."""
    by_cell: dict[tuple[str, str], Deciders] = {}
    for note in (note for note in publications.every_note(tx, report.id, day) if note.route):
        cell = note.route, note.product
        by_cell[cell] = {*by_cell.get(cell, ()), note.person_id} if note.text else set()
    return set().union(*by_cell.values())
