"""A correction as its editor previews it, and as subscribers read it."""

from collections.abc import Iterator
from datetime import datetime

from engine.revision import Correction, is_material
from notifiers import notices, tables, words
from notifiers.message import Message, Part, heading
from storage.publications import Publication, Revision


def notice(correction: Correction, revisions: list[Revision], stored: list[Publication]) -> Message:
    whole = f"rates {correction.report} {revisions[0].old.row.day}"
    return Message.of(
        heading(f"Correction: {stored[0].report.title}"),
        *_changes(correction, revisions),
        f"For the whole report: {whole}. To see it as first published, add v1.",
        f"Audit {stored[-1].head}",
    )


def preview(
    correction: Correction, revisions: list[Revision], others: list[str], commands: list[str]
) -> Iterator[Part | str]:
    """`others` are the reports that used the same deals. `commands` correct those that used these rates."""
    yield heading("This is what would change")
    yield from _changes(correction, revisions)
    if others:
        yield f"The same deals are in {words.listed(others)}. Correct that too."
    if commands:
        yield "\n".join(["Other reports have used these rates. Afterwards, type:", *commands])


def advice(correction: Correction, first: Revision, now: datetime) -> str:
    """What the method says of corrected trade data, where it says anything."""
    report, rule = first.old.report, first.old.report.materiality
    if rule is None or not (correction.excluded or correction.included or correction.prices):
        return ""
    if not is_material(report, rule, first.differences):
        return (
            f"By the method this needs no correction: no low or high moves, and no value by {rule.percent}%."
        )
    days, schedule = rule.within_working_days, report.schedule
    if now.astimezone(schedule.zone).date() > schedule.working_days_after(correction.day, days):
        return f"It comes over {words.some(days, 'working day')} late, so the method leaves it to you."
    return (
        f"By the method this needs a correction: a low or high moves, or a value by {rule.percent}% or more."
    )


def _changes(correction: Correction, revisions: list[Revision]) -> Iterator[Part | str]:
    yield notices.cause(correction)
    for each in revisions:
        row = each.old.row
        yield from notices.changes(each.old.report, row.day, row.revision + 1, each.differences)
        if row.day == correction.day:
            rates = [each.assessment.rate(judgement.cell) for judgement in correction.judgements]
            yield "\n".join(tables.judgements(each.old.report, rates))
