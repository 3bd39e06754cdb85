"""What editors read before a report goes out: its draft, the reminders, and what is still undecided."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from bot.desk.deals import flagging
from bot.desk.desk import Desk
from bot.desk.sittings import ReportPreview, Sitting
from bot.views import deal_card, port_cards
from bot.views.buttons import bases
from engine.assess import assess_rates
from engine.assessment import Assessment, Reason
from engine.deal import Adjustment
from engine.eligibility import screen
from engine.evidence import Evidence, Inputs
from engine.exact import rounded, shown
from engine.report import Cell, Report
from engine.revision import Correction
from engine.vocabulary import fold
from notifiers import words
from notifiers.message import Button, Message, Part, heading
from notifiers.preview import report_preview
from storage.deals import Record
from storage.tables import Note

MOST_LISTED = 8
QUEUE = Button("Queue", "queue", "primary")


def to_read(found: ReportPreview) -> Message:
    return Message.of(
        *report_preview(found.sitting.report, found.evidence, found.assessment),
        f"Comment: {found.comment}" if found.comment else None,
    )


def draft(
    desk: Desk,
    found: ReportPreview,
    undecided: int,
    deadline: datetime | None,
    baseless: Note | None,
    briefing: list[str],
    may_sign: bool,
) -> Message:
    """`baseless` is a value of this editor's that has no public basis yet. `briefing` says who must sign."""
    sitting, report = found.sitting, found.sitting.report
    is_closed = desk.tx.now > sitting.cutoff
    if not is_closed:
        state = f"It closes {desk.when(sitting.cutoff)}."
    elif deadline:
        state = f"It awaits sign-off, and goes out by itself {desk.when(deadline)}."
    else:
        state = "It awaits sign-off."
    buttons = (
        [Button("Publish", f"publish {report.id} {found.fingerprint}", "primary")]
        if is_closed and may_sign
        else []
    )
    if undecided:
        buttons.append(Button("Queue", "queue"))
    if unknown := _unknown_ports(desk, found):
        buttons.append(port_cards.PORTS)
    return Message.of(
        *to_read(found).parts,
        port_cards.waiting(unknown).text if unknown else None,
        f"It has {words.some(undecided, 'deal')} in the queue." if undecided else None,
        "\n".join(briefing),
        f"{state}\nTo replace a value, type: set {report.id} ROUTE PRODUCT VALUE REASON",
        _ask_basis(report, baseless) if baseless else None,
        buttons=[*(bases(f"judged {baseless.id}") if baseless else ()), buttons],
    )


def _ask_basis(report: Report, note: Note) -> str:
    figure = note.value or f"{note.low}–{note.high}"
    return (
        f"What does your {figure} on {report.name_of(Cell(note.route, note.product))} rest on? Subscribers "
        f"will read the answer, but not your reason. Tap one, or type it like: judged {note.id} bids-offers"
    )


def _unknown_ports(desk: Desk, found: ReportPreview) -> list[str]:
    refs = {out.ref for out in found.assessment.excluded if out.reason is Reason.ROUTE}
    named = (port for deal in found.evidence.deals if deal.ref in refs for port in deal.terms.ports)
    return [port for port in dict.fromkeys(named) if desk.vocabulary.is_unknown(port)]


def reminder(desk: Desk, sitting: Sitting, deadline: datetime | None, *, is_first: bool) -> Message:
    what, closed = f"{sitting.report.title}, {words.day(sitting.day)}", desk.when(sitting.cutoff)
    if is_first:
        text = f"Reminder: {what} has awaited sign-off since {closed}."
    else:
        text = f"No editor has signed off {what}, which closed {closed}. An admin can do it too."
        if desk.agency.second_editor:
            text = f"{what} closed {closed}, and still lacks a signature. An admin can sign too."
    then = f"It goes out by itself {desk.when(deadline)}." if deadline else "Subscribers are waiting for it."
    return Message.of(f"{text} {then}", buttons=[[Button("Draft", f"draft {sitting.report.id}", "primary")]])


def warning(found: ReportPreview, undecided: int, listing: list[str]) -> Message:
    return Message.of(
        f"Not published yet: the queue has {words.some(undecided, 'undecided deal')} for this report.",
        *listing,
        "To publish it as it stands, tap Publish anyway, or type publish again.",
        buttons=[[QUEUE, Button("Publish anyway", f"publish {found.sitting.report.id} {found.fingerprint}")]],
    )


def call_before_cutoff(desk: Desk, cutoff: datetime, listings: list[tuple[Report, list[str]]]) -> Message:
    parts: list[Part | str] = [f"The cutoff is {desk.when(cutoff)}, and these still await a decision."]
    for report, lines in listings:
        parts += [heading(report.title), *lines]
    return Message.of(*parts, buttons=[[QUEUE]])


def undecided_deals(
    desk: Desk, report: Report, evidence: Evidence, assessment: Assessment, records: list[Record]
) -> Iterator[str]:
    """A paragraph for each deal, with what deciding it the other way would change."""
    for record in records[:MOST_LISTED]:
        flag = flagging.open_flags(desk, record)[-1]
        effect = _effect(report, evidence, assessment, record.ref)
        yield f"{deal_card.summary(desk, record)}\nFlagged: {flag.text}\n{effect}"
    if more := records[MOST_LISTED:]:
        yield f"The queue has {words.some(len(more), 'more deal')}."


def far_indications(
    report: Report, evidence: Evidence, assessment: Assessment, own: set[str]
) -> Iterator[str]:
    """A sentence for each indication that is set aside, unless it is from the editor's `own` group."""
    judged = {judgement.cell for judgement in evidence.judgements}
    for price in assessment.far_indications:
        if price.cell not in judged and fold(price.reporter) not in own:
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
    pairs = zip(assessment.rates, other.rates, strict=True)
    changed = [(old, new) for old, new in pairs if old.value != new.value]
    if not changed:
        return f"{start} would change no rate."
    old, new = next((pair for pair in changed if pair[0].cell in own), changed[0])
    move = f"{report.name_of(old.cell)} from {_figure(old.value)} to {_figure(new.value)}"
    others = f", and move {words.some(len(changed) - 1, 'other rate')}" if len(changed) > 1 else ""
    return f"{start} would take {move}{others}."


def _figure(value: Decimal | None) -> str:
    return "no value" if value is None else f"{value:,f}"
