"""The draft: what an editor may set on it, and their signature under it."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from bot.desk import access
from bot.desk.deals import confirming, typos
from bot.desk.desk import Desk
from bot.desk.governance import deciders
from bot.desk.publications import live, publishing, second_editor, undecided
from bot.desk.publications.anonymity import check_anonymous
from bot.desk.sittings import ReportPreview, Sitting, judgement_of
from bot.desk.subscribers import by_email, subscriptions
from bot.views import report_draft, signatures
from engine.assess import assess_rates
from engine.assessment import Assessment, JudgementBasis
from engine.deal import Unit
from engine.errors import BadInput
from engine.evidence import Evidence, Judgement
from engine.exact import rounded
from engine.report import Report
from notifiers import mailing, notices, words
from notifiers.message import Message
from storage import audit, publications, signoffs, timers
from storage.publications import Publication
from storage.tables import Note, Person, Role

LONGEST_COMMENT = 1500
REMIND_AFTER = timedelta(minutes=15)
ONCE = "0"  # the count of a reminder that no other follows


def draft(desk: Desk, report: str) -> ReportPreview:
    access.auditor(desk)
    return desk.sitting(report).preview(desk.tx)


def shown_to(desk: Desk, editor: Person, found: ReportPreview) -> Message:
    """The draft as a message. It is noted as seen, so that a typed `publish` can stand for the button."""
    sitting = found.sitting
    if not access.is_editor(editor):
        return report_draft.to_read(found)
    signoffs.note_seen(desk.tx, editor, sitting.report.id, found.fingerprint)
    waiting = undecided.waiting(desk, editor, sitting, found.assessment)
    own = (n for n in publications.notes(desk.tx, sitting.report.id, sitting.day) if n.person_id == editor.id)
    baseless = max((note for note in own if note.route and not note.basis), key=lambda n: n.id, default=None)
    briefing, may_sign = (
        second_editor.briefing(desk, editor, found),
        not second_editor.is_barred(desk, editor, found),
    )
    return report_draft.draft(
        desk, found, len(waiting), deadline(desk, sitting), baseless, briefing, may_sign
    )


def judge(desk: Desk, report: str, judgement: Judgement, *, sure: bool) -> None:
    """A value and a range are set one at a time, and both stand. With neither, the cell goes back to the rules."""
    found = draft(desk, report)
    rules, editor = found.sitting.report, access.editor(desk)
    _require_current(desk, found.sitting)
    check_judgement(desk, rules, found.evidence, found.assessment, judgement)
    if not sure:
        for figure in _figures(judgement):
            typos.check_value(desk, found.sitting, judgement.cell, figure)
    note = Note(
        report=rules.id, day=found.sitting.day, **judgement.cell._asdict(), text="", person_id=editor.id
    )
    if judgement.value is not None or judgement.ends:
        whole = judgement.over(found.evidence.judgements)
        note.text = confirming.required(judgement.reason)
        note.value = "" if whole.value is None else f"{whole.value:f}"
        note.low, note.high = (f"{end:f}" for end in whole.ends) if whole.ends else ("", "")
        note.basis = judgement.basis or ""
    audit.seal(desk.tx, note)
    live.touch(desk)


def give_basis(desk: Desk, number: int, basis: JudgementBasis) -> str:
    """Adds the public basis to the value in that note, or changes it. Returns the report's id."""
    access.editor(desk)
    if (note := publications.note(desk.tx, number)) is None or not note.route:
        raise BadInput(f"There is no judgement {number}. Type draft to see yours.")
    sitting, meant = desk.sitting(note.report), replace(judgement_of(note), basis=basis)
    if note.day != sitting.day:
        raise BadInput(f"{words.day(note.day)} is published, so its basis can no longer change.")
    standing = (judgement_of(each) for each in publications.notes(desk.tx, note.report, note.day))
    if meant not in (replace(each, basis=basis) for each in standing):
        raise BadInput("That value has been changed since, so nothing was done. Type draft to see it.")
    judge(desk, note.report, meant, sure=True)
    return note.report


def check_judgement(
    desk: Desk, report: Report, evidence: Evidence, assessment: Assessment, judgement: Judgement
) -> None:
    row = report.rows[judgement.cell]
    if deciders.is_source(desk, access.editor(desk), report, evidence, assessment, row.cell):
        raise access.Refused(f"Your own company is a source for {row.name}, so another editor must decide.")
    for figure in _figures(judgement):
        if row.takes_deals and (figure < 0 or (figure == 0 and row.unit != Unit.DAYS)):
            raise BadInput(f"A rate is above zero, and {figure} is not.")
        if rounded(Fraction(figure), row.step) != figure:
            raise BadInput(f"This rate is published in steps of {row.step}, and {figure} is not one.")
    if judgement.value is not None and report.differentials:
        _check_in_step(report, evidence, judgement)


def _check_in_step(report: Report, evidence: Evidence, judgement: Judgement) -> None:
    """A base, its differential and the outright rate must add up, with every value that an editor has set."""
    judgements = (*(each for each in evidence.judgements if each.cell != judgement.cell), judgement)
    after = assess_rates(report, replace(evidence, judgements=judgements))
    for each in judgements:
        if each.value is None or each.cell not in report.rows or after.rate(each.cell).value == each.value:
            continue
        earlier = (other.cell for other in judgements[:-1] if other.value is not None)
        sources = deciders.resting_on(report, judgement.cell)
        other = next((cell for cell in earlier if deciders.resting_on(report, cell) & sources), each.cell)
        raise BadInput(
            f"A base and its differential must add up to the outright rate, and with {judgement.value} they "
            f"would not. First undo an earlier value, like: set {report.id} {' '.join(other)} auto"
        )
    pair = report.differential_in(judgement.cell)
    if pair and (base := after.rate(pair.base).value) is not None and base + (judgement.value or 0) <= 0:
        raise BadInput(f"On a base of {base}, a differential of {judgement.value} leaves no rate above zero.")


def comment(desk: Desk, report: str, text: str, *, sure: bool) -> None:
    editor, sitting = access.editor(desk), desk.sitting(report)
    _require_current(desk, sitting)
    if len(text) > LONGEST_COMMENT:
        raise BadInput(f"A comment has at most {LONGEST_COMMENT:,} characters. Please shorten it.")
    check_anonymous(desk, text, sitting.spent_until, sure=sure, draft=sitting)
    audit.seal(desk.tx, Note(report=sitting.report.id, day=sitting.day, text=text, person_id=editor.id))


def sign_off(desk: Desk, report: str, fingerprint: str | None) -> Publication | Message | None:
    """Publish the draft. Returns None when it is not the draft that the editor saw.

    While deals await a decision, the first attempt returns a warning instead. A signature that needs a
    second one returns a message too.
    """
    editor, found = second_editor.signer(desk), draft(desk, report)
    sitting = found.sitting
    if desk.tx.now <= sitting.cutoff:
        done = f"{words.day(sitting.previous.row.day)} is published. " if sitting.previous else ""
        raise BadInput(f"{done}The next draft closes {desk.when(sitting.cutoff)}, and cannot go out before.")
    if second_editor.is_barred(desk, editor, found):
        raise access.Refused(signatures.BARRED)
    if (fingerprint or signoffs.last_seen(desk.tx, editor, sitting.report.id)) != found.fingerprint:
        return None
    refs = [record.ref for record in undecided.waiting(desk, editor, sitting, found.assessment)]
    if refs and signoffs.note_warned(desk.tx, editor, sitting.report.id, found.fingerprint, refs):
        return report_draft.warning(found, len(refs), undecided.listing(desk, editor, sitting))
    first = second_editor.first_signer(desk, found)
    if first and first.id != editor.id:
        return publishing.publish(desk, found, signed_by=editor, first_signed_by=first)
    if editor.id not in second_editor.to_be_checked(desk, sitting):
        return publishing.publish(desk, found, signed_by=editor)
    others = [
        other for other in second_editor.others(desk) if not second_editor.is_barred(desk, other, found)
    ]
    if first is None:
        second_editor.sign_first(desk, found)
        for other in others:
            desk.tell(other, shown_to(desk, other, found))
    return signatures.awaits_second(others)


def deadline(desk: Desk, sitting: Sitting) -> datetime | None:
    """When the report goes out without a signature, if it ever does."""
    if desk.agency.signoff == "required" or second_editor.to_be_checked(desk, sitting):
        return None
    if desk.agency.signoff == "window":
        return sitting.cutoff + desk.agency.signoff_window
    return sitting.cutoff


def request(desk: Desk, found: ReportPreview) -> None:
    sitting = found.sitting
    signoffs.note_requested(desk.tx, sitting.report.id, sitting.day)
    timers.start(desk.tx, "held", f"{sitting.report.id} {sitting.day}", sitting.cutoff + publishing.LATE)
    timers.start(desk.tx, "unsigned", f"{sitting.report.id} {sitting.day} 1", desk.tx.now + REMIND_AFTER)
    if desk.agency.second_editor and (until := deadline(desk, sitting)):
        # A decision inside the window holds the day, and the editors must not go home thinking that it went out.
        timers.start(
            desk.tx, "unsigned", f"{sitting.report.id} {sitting.day} {ONCE}", until + timedelta(seconds=1)
        )
    for editor in desk.editors():
        desk.tell(editor, shown_to(desk, editor, found))
    second_editor.warn_if_stuck(desk, found)


def remind(desk: Desk, subject: str) -> None:
    """The first reminder is for the editors. The second is for the admins too, and so is one each day after."""
    report, day, count = subject.split()
    sitting = desk.open_day(report, day)
    if sitting is None or ((until := deadline(desk, sitting)) and desk.tx.now > until):
        return
    staff, is_first = desk.editors(), count == "1"
    # An editor who has signed, or may not, cannot end the wait.
    found = draft(desk, report) if desk.agency.second_editor else None
    awaited = second_editor.awaited(desk, found) if found else staff
    editors = [person for person in awaited if person.role == Role.EDITOR]
    for person in (editors or staff) if is_first else staff:
        desk.tell(person, report_draft.reminder(desk, sitting, until, is_first=is_first))
    if found and not is_first:
        second_editor.warn_if_stuck(desk, found)
    if count != ONCE:
        again = desk.tx.now + (REMIND_AFTER if is_first else timedelta(days=1))
        timers.start(desk.tx, "unsigned", f"{report} {day} {int(count) + 1}", again)


def tell_of_delay(desk: Desk, subject: str) -> None:
    if sitting := desk.open_day(*subject.split()):
        # With a second editor no time can be promised, because a later decision would hold the day.
        until = None if desk.agency.second_editor else deadline(desk, sitting)
        notice = notices.held(sitting.report, sitting.day, until)
        mailing.send(desk.tx, subscriptions.posted_to(desk, sitting.report.id), notice, bulk=True)
        by_email.send_notice(desk, sitting.report.id, notice)


def _figures(judgement: Judgement) -> list[Decimal]:
    return [figure for figure in (judgement.value, *(judgement.ends or ())) if figure is not None]


def _require_current(desk: Desk, sitting: Sitting) -> None:
    """Words that were meant for one day must not land on the next."""
    if sitting.previous is None:
        return
    original = subscriptions.published(desk, sitting.report.id, sitting.previous.row.day, revision=1).row
    if desk.at < original.published_at - timedelta(seconds=1):  # platforms round their times down
        raise BadInput(
            f"{words.day(original.day)} was published before this reached me, so it changed nothing. "
            f"Send it again if it is for {words.day(sitting.day)}."
        )
