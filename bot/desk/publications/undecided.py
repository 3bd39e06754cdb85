"""Tells the editors what still awaits their decision before a report goes out, and what it would change."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk import access
from bot.desk.deals import coverage, flagging, review
from bot.desk.desk import Desk
from bot.desk.sittings import Sitting
from bot.views import deal_card
from engine.assess import assess_rates
from engine.assessment import Assessment
from engine.deal import Adjustment
from engine.eligibility import screen
from engine.evidence import Evidence, Inputs
from engine.exact import rounded, shown
from engine.report import Report
from engine.revision import Correction
from engine.vocabulary import fold
from notifiers import words
from notifiers.message import Button, Message, Part, heading
from storage import timers
from storage.deals import Record
from storage.tables import Person

NOTICE = timedelta(minutes=15)
MOST_LISTED = 8


def plan_calls(desk: Desk) -> None:
    """By the moment, so that reports with one cutoff share one message."""
    for sitting in desk.sittings:
        if (due_at := sitting.cutoff - NOTICE) > desk.tx.now:
            timers.start(desk.tx, "undecided", sitting.cutoff.isoformat(), due_at)


def call(desk: Desk, subject: str) -> None:
    cutoff = datetime.fromisoformat(subject)
    if desk.tx.now > cutoff:
        return
    closing = [sitting for sitting in desk.sittings if sitting.cutoff == cutoff]
    for editor in desk.editors():
        parts: list[Part | str] = []
        for sitting in closing:
            if lines := listing(desk, editor, sitting):
                parts += [heading(sitting.report.title), *lines]
        if parts:
            lead = f"The cutoff is {desk.when(cutoff)}, and these still await a decision."
            desk.tell(editor, Message.of(lead, *parts, buttons=[[Button("Queue", "queue", "primary")]]))


def waiting(desk: Desk, editor: Person, sitting: Sitting, assessment: Assessment) -> list[Record]:
    """The deals in the editor's queue that this publication would use, or leave out."""
    refs = {entry.ref for entry in assessment.entries} | {out.ref for out in assessment.excluded}
    return [
        record
        for record in review.queue(desk)
        if record.ref in refs
        and coverage.has_route(sitting.report, record.deal)
        and not access.has_interest(desk, editor, record.deal)
    ]


def listing(desk: Desk, editor: Person, sitting: Sitting) -> list[str]:
    """A paragraph for each, with what deciding it the other way would change."""
    report, evidence = sitting.report, sitting.evidence(desk.tx)
    assessment = assess_rates(report, evidence)
    records = waiting(desk, editor, sitting, assessment)
    lines = [
        f"{deal_card.summary(desk, record)}\n⚑ {flagging.open_flags(desk, record)[-1].text}\n"
        f"{_effect(report, evidence, assessment, record.ref)}"
        for record in records[:MOST_LISTED]
    ]
    if more := records[MOST_LISTED:]:
        lines.append(f"The queue has {words.some(len(more), 'more deal')}.")
    return [*lines, *_indications(desk, editor, report, evidence, assessment)]


def _indications(
    desk: Desk, editor: Person, report: Report, evidence: Evidence, assessment: Assessment
) -> Iterator[str]:
    judged = {judgement.cell for judgement in evidence.judgements}
    for price in assessment.far_indications:
        if price.cell not in judged and fold(price.reporter) not in access.own_group(desk, editor):
            yield (
                f"{price.reporter} indicates {shown(price.amount)} on {report.name_of(price.cell)}, which is set "
                f"aside. The rate will be {_figure(assessment.rate(price.cell).value)} unless you set it."
            )


def _effect(report: Report, evidence: Evidence, assessment: Assessment, ref: str) -> str:
    counts = any(entry.ref == ref and not entry.outlier for entry in assessment.entries)
    decision = Correction(report.id, evidence.day)
    decision = replace(decision, excluded=(ref,)) if counts else replace(decision, included=(ref,))
    decided = decision.applied(evidence)
    start = "It counts now. Rejecting it" if counts else "It is left out now. Including it"
    if off_size := [e for e in screen(report, decided, Inputs.of(report, decided)).off_size if e.ref == ref]:
        prices = tuple(Adjustment(report.id, e.option, *e.cell, rounded(e.price)) for e in off_size)
        deals = (replace(deal, adjustments=prices) if deal.ref == ref else deal for deal in decided.deals)
        decided = replace(decided, deals=tuple(deals))
        start = "It is left out for its size. Counting it at its own price, with Correct price,"
    other = assess_rates(report, decided)
    own = {entry.cell for entry in (*assessment.entries, *other.entries) if entry.ref == ref}
    if not own:
        reason = next(out.reason for out in other.excluded if out.ref == ref)
        return f"It is left out, because {words.REASON[reason]}."
    changed = [
        (old, new) for old, new in zip(assessment.rates, other.rates, strict=True) if old.value != new.value
    ]
    if not changed:
        return f"{start} would change no rate."
    old, new = next((pair for pair in changed if pair[0].cell in own), changed[0])
    move = f"{report.name_of(old.cell)} from {_figure(old.value)} to {_figure(new.value)}"
    others = f", and move {words.some(len(changed) - 1, 'other rate')}" if len(changed) > 1 else ""
    return f"{start} would take {move}{others}."


def _figure(value: Decimal | None) -> str:
    return "no value" if value is None else f"{value:,f}"
