"""A correction as its editor previews it, and as subscribers read it."""

from collections.abc import Iterator
from datetime import datetime

from engine.revision import Correction, is_material
from notifiers import notices, tables, words
from notifiers.message import Button, Message, Part, heading
from storage.publications import Publication, Revision
from storage.tables import Person


def notice(correction: Correction, revisions: list[Revision], stored: list[Publication]) -> Message:
    whole = f"rates {correction.report} {revisions[0].old.row.day}"
    return Message.of(
        heading(f"Correction: {stored[0].report.title}"),
        *_changes(correction, revisions),
        f"For the whole report: {whole}. To see it as first published, add v1.",
        f"Audit {stored[-1].head}",
    )


def letter(correction: Correction, revisions: list[Revision], stored: list[Publication]) -> Message:
    """The notice by e-mail, where there is nothing to type, and the subject must tell one from another."""
    title = heading(f"Correction: {stored[0].report.title}\n{words.day(revisions[0].old.row.day)}")
    return Message.of(title, *_changes(correction, revisions), f"Audit {stored[-1].head}")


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


def to_check(author: Person, number: int, correction: Correction, revisions: list[Revision]) -> Message:
    """A correction as its second editor sees it."""
    return Message.of(
        heading(f"For your signature: a correction of {revisions[0].old.report.title}"),
        f"{author.name} has signed this: {'; '.join(steps(correction))}.",
        *_changes(correction, revisions),
        f"Check it. Then tap to publish it, or type: revise {number} publish",
        buttons=[[Button("Publish correction", f"revise {number} publish", "primary")]],
    )


def steps(correction: Correction) -> list[str]:
    """What the correction does, in the words of the `correct` command. It names deals, so it is never posted."""
    return [
        *(f"exclude {ref}" for ref in correction.excluded),
        *(f"include {ref}" for ref in correction.included),
        *(
            f"price {each.ref} {each.price:f}{f' option {each.option + 1}' if each.option else ''}"
            for each in correction.prices
        ),
        *(f"input {each.series} {each.value:f}" for each in correction.inputs),
        *(
            f"set {' '.join(each.cell)} {words.between(*each.ends) if each.ends else each.value}"
            for each in correction.judgements
        ),
    ] or ["recalculate"]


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
