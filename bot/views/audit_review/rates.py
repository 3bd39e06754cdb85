"""The review's sheets about published days. Each function gives the rows of one day, from its revisions."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

from bot.desk.sittings import judgement_of
from bot.views import corrections as correction_views
from bot.views.audit_review.period import Period
from engine.assess import assess_rates
from engine.evidence import Judgement
from engine.revision import differences
from notifiers import notices, words
from notifiers.documents.sheets import Rows, Value
from storage import publications as stored
from storage.publications import Publication

PUBLICATIONS = (
    *("Day", "Report", "Revision", "Cutoff", "Published", "Late", "Signed by", "Method version"),
    *("Judgements", "Commentary", "Audit head"),
)
LATE = ("Day", "Report", "Cutoff", "Published", "Minutes after the cutoff", "Signed by", "Audit record")
JUDGEMENTS = (
    *(
        "Day",
        "Report",
        "Rate",
        "Unit",
        "Value",
        "Low",
        "High",
        "By the rules alone",
        "Published value",
        "Outcome",
    ),
    *("Public basis", "Private reason", "Set by", "Set at", "Day signed by", "Audit record"),
)
CORRECTIONS = (
    *("Day", "Report", "Revision", "Rate", "Figure", "Was", "Became", "Ground", "Reason", "What was done"),
    *("Day of the error", "Published", "Signed by", "Audit record"),
)


def publications(period: Period, revisions: list[Publication]) -> Rows:
    for each in revisions:
        row = each.row
        yield (
            *(row.day, row.report, row.revision, period.local(row.cutoff), period.local(row.published_at)),
            "yes" if row.late and row.revision == 1 else "no",
            *(period.signers(row), stored.method_of(period.desk.tx, row).version),
            *(len(each.evidence.judgements), each.remarks.comment, str(each.head)),
        )


def late(period: Period, revisions: list[Publication]) -> Rows:
    if (row := revisions[0].row).late:
        minutes = (row.published_at - row.cutoff) // timedelta(minutes=1)
        times = period.local(row.cutoff), period.local(row.published_at)
        yield row.day, row.report, *times, minutes, period.signers(row), row.audit_seq


def overdue(period: Period) -> Rows:
    """A day that has not gone out at all is the latest of them."""
    now = period.desk.tx.now
    for sitting in period.desk.sittings:
        schedule, day = sitting.report.schedule, max(sitting.day, period.first)
        while sitting.method and day <= period.last and (cutoff := schedule.cutoff_on(day)) < now:
            if schedule.publishes_on(day):
                minutes = (now - cutoff) // timedelta(minutes=1)
                yield day, sitting.report.id, period.local(cutoff), "Not yet", minutes, None, None
            day += timedelta(days=1)


def judgements(period: Period, revisions: list[Publication]) -> Rows:
    """Every value that was set, with those that were replaced or undone before the day went out."""
    original = revisions[0]
    notes = [
        note
        for note in stored.every_note(period.desk.tx, original.row.report, original.row.day)
        if note.route
    ]
    for note in notes:
        judgement = judgement_of(note)
        later = next((n for n in notes if n.id > note.id and (n.route, n.product) == judgement.cell), None)
        if (
            later
            and later.person_id == note.person_id
            and not note.basis
            and replace(judgement_of(later), basis=None) == judgement
        ):
            continue  # the next note is the same judgement, with its basis
        outcome = "Back to the rules" if not note.text else "Replaced or undone" if later else "Published"
        yield _judgement(period, original, judgement, outcome, note.person_id, note.audit_seq)
    for each in revisions[1:]:
        row, correction = each.row, each.remarks.correction
        if correction and correction.day == row.day:
            for judgement in (replace(one, reason=correction.reason) for one in correction.judgements):
                author = row.first_signed_by or row.signed_by
                yield _judgement(
                    period, each, judgement, f"Published in revision {row.revision}", author, row.audit_seq
                )


def corrections(period: Period, revisions: list[Publication]) -> Rows:
    """A row for each changed figure that a contract may settle on."""
    for old, new in pairwise(revisions):
        row, correction = new.row, new.remarks.correction
        assert correction, "only a correction makes a revision"
        ground = notices.GROUNDS[correction.ground] if correction.ground else ""
        cause = ground, correction.reason, "; ".join(correction_views.steps(correction)), correction.day
        changes: list[tuple[Value, ...]] = [
            (new.report.name_of(each.cell), each.figure, _amount(each.old), _amount(each.new))
            for each in differences(old.assessment, new.assessment)
            if each.cell and (each.figure in notices.LISTED or each.figure.endswith("average"))
        ]
        for change in changes or [("No rate changed", None, None, None)]:
            yield (
                *(row.day, row.report, row.revision, *change, *cause),
                *(period.local(row.published_at), period.signers(row), row.audit_seq),
            )


def _judgement(
    period: Period, publication: Publication, judgement: Judgement, outcome: str, by: int | None, seq: int
) -> list[Value]:
    row, report, cell = publication.row, publication.report, judgement.cell
    name, unit, by_rules, published = " ".join(cell), None, None, None
    if cell in report.rows:  # a change of method can drop a rate after it was set
        name, unit, published = (
            report.name_of(cell),
            report.rows[cell].unit,
            publication.assessment.rate(cell).value,
        )
        by_rules = assess_rates(report, replace(publication.evidence, judgements=())).rate(cell).value
    basis = words.JUDGEMENT_BASIS[judgement.basis] if judgement.basis else "not given"
    return [
        *(row.day, row.report, name, unit, judgement.value, *(judgement.ends or (None, None))),
        *(by_rules, published, outcome, basis if judgement.reason else None, judgement.reason),
        *(period.name(by), period.recorded_at(seq), period.signers(row), seq),
    ]


def _amount(value: object) -> Decimal | None:
    return value if isinstance(value, Decimal) else None
