"""Tells the editors what still awaits their decision before a report goes out, and what it would change."""

from datetime import datetime, timedelta

from bot.desk import access
from bot.desk.deals import coverage, review
from bot.desk.desk import Desk
from bot.desk.publications import second_editor
from bot.desk.sittings import Sitting
from bot.views import report_draft
from engine.assess import assess_rates
from engine.assessment import Assessment
from storage import signoffs, timers
from storage.deals import Record
from storage.tables import Person

NOTICE = timedelta(minutes=15)


def plan_calls(desk: Desk) -> None:
    """Each call's timer is named by its cutoff, so that reports with one cutoff share one message."""
    for sitting in desk.sittings:
        if (due_at := sitting.cutoff - NOTICE) > desk.tx.now:
            timers.start(desk.tx, "undecided", sitting.cutoff.isoformat(), due_at)


def call(desk: Desk, subject: str) -> None:
    cutoff = datetime.fromisoformat(subject)
    if desk.tx.now > cutoff:
        return
    closing = [sitting for sitting in desk.sittings if sitting.cutoff == cutoff]
    for editor in desk.editors():
        every = ((sitting.report, listing(desk, editor, sitting)) for sitting in closing)
        if listings := [(report, lines) for report, lines in every if lines]:
            desk.tell(editor, report_draft.call_before_cutoff(desk, cutoff, listings))
    for sitting in closing:
        second_editor.forewarn(desk, sitting)


def waiting(desk: Desk, editor: Person, sitting: Sitting, assessment: Assessment) -> list[Record]:
    """The deals in the editor's queue that this publication would use, or leave out."""
    refs = {entry.ref for entry in assessment.entries} | {out.ref for out in assessment.excluded}
    return [
        record
        for record in review.queue(desk)
        if record.ref in refs
        and coverage.concerns(desk, sitting.report, record)
        and not access.has_interest(desk, editor, record.deal)
    ]


def forget_warning(desk: Desk, sitting: Sitting) -> None:
    """The editor's next attempt to publish will warn of the undecided deals again."""
    signoffs.forget_warning(desk.tx, access.editor(desk), sitting.report.id)


def listing(desk: Desk, editor: Person, sitting: Sitting) -> list[str]:
    """A paragraph for each deal or indication that awaits this editor's decision."""
    report, evidence = sitting.report, sitting.evidence(desk.tx)
    assessment = assess_rates(report, evidence)
    records, own = waiting(desk, editor, sitting, assessment), access.own_group(desk, editor)
    deals = report_draft.undecided_deals(desk, report, evidence, assessment, records)
    return [*deals, *report_draft.far_indications(report, evidence, assessment, own)]
