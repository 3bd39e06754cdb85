"""A correction is a new revision of a published day, and of each later day whose figures follow from it."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from typing import Any

from bot.desk import access
from bot.desk.deals import confirming, notify, typos
from bot.desk.desk import EMAIL, Desk
from bot.desk.governance import deciders
from bot.desk.operations import importing
from bot.desk.publications import live, publishing, second_editor, signoff
from bot.desk.publications.anonymity import check_anonymous
from bot.desk.subscribers import by_email, saved_averages, subscriptions
from bot.reading.numbers import unambiguous
from bot.views import corrections, deal_card, short_forms, signatures
from engine.assess import assess
from engine.checks import own_rate
from engine.errors import BadInput
from engine.exact import shown
from engine.far_from_market import Yardstick
from engine.restating import opening_history
from engine.revision import Correction, differences
from notifiers import mailing, words
from notifiers.message import Message
from notifiers.tables import grouped
from storage import audit, codec, deals, history_imports, outbox, publications, signoffs
from storage.deals import Action
from storage.outbox import Chat
from storage.publications import Publication, Revision
from storage.tables import Person, Proposal, PublicationRow


def revisions(desk: Desk, correction: Correction) -> list[Revision]:
    """What the correction would change. Nothing is stored."""
    access.editor(desk)
    first = subscriptions.published(desk, correction.report, correction.day)
    _check(desk, correction, first)
    history, found = publications.history_before(desk.tx, first.report, correction.day), []
    given = publications.starting_levels(desk.tx, correction.report)
    for old in publications.since(desk.tx, correction.report, correction.day):
        history = history_imports.taken_in(desk.tx, old.report, old.row.day, history, given)
        evidence = replace(correction.applied(old.evidence), history=history)
        assessment = assess(old.report, evidence)
        changed = list(differences(old.assessment, assessment))
        if changed or (old.row.day == correction.day and evidence != old.evidence):
            found.append(Revision(old, evidence, assessment, changed))
        history = history.after(old.report, assessment)
    if not any(revision.differences for revision in found):
        raise BadInput("That changes no published figure, so there is nothing to correct.")
    return found


def propose(desk: Desk, correction: Correction) -> tuple[Proposal, list[Revision]]:
    found = revisions(desk, correction)
    editor, text = access.editor(desk), codec.dump(correction)
    proposal = Proposal(person_id=editor.id, correction_json=text, fingerprint=_fingerprint(found))
    desk.tx.save(proposal)
    return proposal, found


def proposed(desk: Desk, number: int) -> Correction:
    return codec.load(Correction, _proposal(desk, number).correction_json)


def publish(desk: Desk, number: int) -> list[Publication] | Message | None:
    """Publish a proposed correction. Returns None when its effect is no longer the one that the editor saw.

    A signature that needs a second one returns a message.
    """
    editor = second_editor.signer(desk)
    proposal, correction, tx = _proposal(desk, number), proposed(desk, number), desk.tx
    if correction.ground is None:
        raise BadInput("A correction needs one of the four grounds. Type correct to begin again.")
    confirming.required(correction.reason)
    found = revisions(desk, correction)
    if _fingerprint(found) != proposal.fingerprint:
        return None
    if desk.agency.second_editor and proposal.person_id == editor.id:
        return _sign_first(desk, proposal, correction, found)
    proposal.published = True
    author = next((each for each in desk.editors() if each.id == proposal.person_id), editor)
    stored = [_store(desk, correction, revision, author) for revision in found]
    _amend_records(desk, correction, found[0].old, author)
    desk.forget_sittings()
    live.touch(desk)
    saved_averages.note_correction(desk, correction.report)
    # Each chat hears of the days that it got, and of no others: its subscription may have ended since.
    owed: dict[Chat, list[Revision]] = {}
    for revision in found:
        for chat in outbox.holders(tx, publishing.card(revision.old)):
            owed.setdefault(chat, []).append(revision)
    for chats in grouped(owed, lambda chat: tuple(each.old.row.day for each in owed[chat])).values():
        days = owed[chats[0]]
        notice = short_forms.title(corrections.notice(correction, days, stored))
        mailing.send(tx, [chat for chat in chats if chat.platform != EMAIL], notice, bulk=True)
        revised = next(each for each in stored if each.row.day == days[0].old.row.day)
        by_email.send_correction(desk, chats, corrections.letter(correction, days, stored), revised)
    return stored


def doubts(desk: Desk, correction: Correction, first: Revision) -> Iterator[str]:
    """A correction can hold a slip too. Its preview is the second look, so these only warn."""
    report, evidence = first.old.report, first.evidence
    yardstick = Yardstick(report, evidence.day, opening_history(report, evidence))
    repriced = {(change.ref, change.option) for change in correction.prices}
    figures = [(e.cell, e.price) for e in first.assessment.entries if (e.ref, e.option) in repriced]
    figures += [(j.cell, Fraction(j.value)) for j in correction.judgements if j.value is not None]
    for cell, figure in figures:
        if move := yardstick.far_move(cell, figure):
            yield f"{shown(figure)} on {report.name_of(cell)} is {move}."
    for item in correction.inputs:
        try:
            typos.check_input(desk, item)
        except typos.Slip as slip:
            yield str(slip)


def also_published_in(desk: Desk, correction: Correction) -> list[str]:
    """The other reports that have used the same deals. Each needs a correction of its own."""
    found = []
    for record in filter(None, (deals.by_ref(desk.tx, ref) for ref in _refs(correction))):
        for report in (id_ for id_ in desk.agency.running if id_ != correction.report):
            other = publications.that_took(desk.tx, report, record.row)
            if other and any(entry.ref == record.ref for entry in other.assessment.entries):
                found.append(f"{report} {other.row.day}")
    return list(dict.fromkeys(found))


def consequences(desk: Desk, found: list[Revision]) -> list[str]:
    """The commands that would carry the new rates into the reports whose formulas have used the old ones."""
    new: dict[object, Decimal] = {
        (revision.old.row.day, (revision.old.row.report, item.cell)): item.new
        for revision in found
        for item in revision.differences
        if item.figure == "value" and isinstance(item.new, Decimal)
    }
    commands = []
    for report in (sitting.report for sitting in desk.sittings if any(map(own_rate, sitting.report.series))):
        for later in publications.since(desk.tx, report.id, found[0].old.row.day):
            changes = [
                f"input {item.series} {unambiguous(value)}"
                for item in later.assessment.inputs
                if (value := new.get((item.day, own_rate(item.series)))) is not None and value != item.value
            ]
            if changes:
                commands.append(f"correct {report.id} {later.row.day} {'; '.join(changes)}")
    return commands


def _check(desk: Desk, correction: Correction, first: Publication) -> None:
    known = {deal.ref: deal for deal in first.evidence.deals}
    for ref in _refs(correction):
        if ref not in known:
            raise BadInput(
                f"{ref} was not among the deals of {words.day(correction.day)}. Later information corrects nothing."
            )
        access.require_impartial(desk, known[ref])
    for change in correction.prices:
        if change.price <= 0 or not 0 <= change.option < len(known[change.ref].terms.options):
            raise BadInput(f"Give {change.ref} a price above zero, on one of its options.")
    for judgement in correction.judgements:
        if judgement.cell not in first.report.rows:
            raise BadInput(f"That rate was not part of {correction.report} on {words.day(correction.day)}.")
        signoff.check_judgement(desk, first.report, first.evidence, first.assessment, judgement)
    if correction.reason:
        confirming.required(correction.reason)
    check_anonymous(desk, correction.reason, first.row.cutoff)


def _refs(correction: Correction) -> list[str]:
    repriced = (change.ref for change in correction.prices)
    return list(dict.fromkeys([*correction.excluded, *correction.included, *repriced]))


def _proposal(desk: Desk, number: int) -> Proposal:
    editor = access.editor(desk)
    proposal = signoffs.proposal(desk.tx, number)
    # Once its author has signed it, any editor may take it up, unless the author has since been shut out.
    authors = [editor, *(desk.editors() if proposal and proposal.signed else ())]
    if proposal is None or proposal.person_id not in (each.id for each in authors) or proposal.published:
        raise BadInput("That correction is not yours, or is published already. Type correct to begin one.")
    return proposal


def _sign_first(desk: Desk, proposal: Proposal, correction: Correction, found: list[Revision]) -> Message:
    author, refs, old = access.editor(desk), _refs(correction), found[0].old
    changed = [deal for deal in old.evidence.deals if deal.ref in refs]
    others = [
        other
        for other in second_editor.others(desk)
        if not any(access.has_interest(desk, other, deal) for deal in changed)
        and not any(
            deciders.is_source(desk, other, old.report, old.evidence, old.assessment, judgement.cell)
            for judgement in correction.judgements
        )
    ]
    if not proposal.signed:
        proposal.signed = True
        audit.record(desk.tx, "signed", {"correction": codec.plain(correction), "person": author.id})
        for other in others:
            desk.tell(other, corrections.to_check(author, proposal.id, correction, found))
    return signatures.awaits_second(others)


def _fingerprint(found: list[Revision]) -> str:
    effect = [(revision.old.row.id, revision.differences) for revision in found]
    return sha256(repr(effect).encode()).hexdigest()


def _store(desk: Desk, correction: Correction, revision: Revision, author: Person) -> Publication:
    old, signer = revision.old, access.editor(desk)
    new: dict[str, Any] = {
        "revision": old.row.revision + 1,
        "published_at": desk.tx.now,
        "signed_by": signer.id,
        "first_signed_by": None if author.id == signer.id else author.id,
        "evidence_json": codec.dump(revision.evidence),
        "assessment_json": codec.dump(revision.assessment),
        "remarks_json": codec.dump(replace(old.remarks, correction=correction)),
    }
    return publications.add(desk.tx, PublicationRow(**old.row.model_dump(exclude={"id", "audit_seq"}) | new))


def _amend_records(desk: Desk, correction: Correction, old: Publication, editor: Person) -> None:
    """Correct the deals and inputs too, so that a report which is still open does not repeat the error."""
    tx = desk.tx
    importing.set_inputs(desk, correction.inputs, f"{editor.name}, by a correction")
    for record in filter(None, (deals.by_ref(tx, ref) for ref in _refs(correction))):
        terms = correction.deal(record.deal).terms
        happened = {
            Action.CORRECTED: terms != record.deal.terms,
            Action.INCLUDED: record.ref in correction.included,
            Action.REJECTED: record.ref in correction.excluded,
        }
        for action in (action for action, did in happened.items() if did):
            detail = terms if action is Action.CORRECTED else None
            record = deals.note(
                tx, record, action, at=tx.now, person_id=editor.id, reason=correction.reason, detail=detail
            )
            where = f"in a correction of {old.report.title}, {words.day(old.row.day)}"
            news = f"An editor has {action} {deal_card.summary(desk, record)}, {where}."
            notify.tell_reporter(desk, record, news)
        notify.redraw_cards(desk, record)
