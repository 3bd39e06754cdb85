"""The optional rule that nobody is the only one to sign what they have decided."""

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.governance import deciders
from bot.desk.operations import admin_notices
from bot.desk.sittings import ReportPreview, Sitting
from bot.views import signatures
from engine.assess import assess_rates
from storage import audit, signoffs
from storage.tables import Person


def to_be_checked(desk: Desk, sitting: Sitting) -> set[int | None]:
    """The people whose signature is not enough by itself. While there are any, the day never goes out unsigned."""
    return {each.person_id for each in _decisions(desk, sitting)}


def briefing(desk: Desk, editor: Person, found: ReportPreview) -> list[str]:
    """The paragraphs that tell an editor who must sign the draft, and what the others decided."""
    decisions = _decisions(desk, found.sitting)
    if not decisions or not access.is_editor(editor):
        return []
    if is_barred(desk, editor, found):
        return [signatures.BARRED]
    return signatures.briefing(desk, editor, decisions, first_signer(desk, found))


def is_barred(desk: Desk, editor: Person, found: ReportPreview) -> bool:
    """Whether one of the day's decisions is about the editor's own group. Who could not take it cannot check it."""
    report = found.sitting.report
    return any(
        (each.record and access.has_interest(desk, editor, each.record.deal))
        or (
            each.cell
            and deciders.is_source(desk, editor, report, found.evidence, found.assessment, each.cell)
        )
        for each in _decisions(desk, found.sitting)
    )


def awaited(desk: Desk, found: ReportPreview) -> list[Person]:
    """The editors whose signature would bring the day nearer to going out."""
    first = first_signer(desk, found)
    able = [each for each in desk.editors() if desk.chats(each) and not is_barred(desk, each, found)]
    rest = [each for each in able if first is None or each.id != first.id]
    is_alone = len(able) == 1 and able[0].id in to_be_checked(desk, found.sitting)
    return [] if is_alone else rest


def forewarn(desk: Desk, sitting: Sitting) -> None:
    """Editors who are used to a report that goes out by itself hear before the cutoff that this one will not."""
    if desk.agency.signoff == "required" or not to_be_checked(desk, sitting):
        return
    evidence = sitting.evidence(desk.tx)
    found = ReportPreview(sitting, evidence, assess_rates(sitting.report, evidence), "")
    for editor in awaited(desk, found):
        desk.tell(editor, signatures.will_wait(desk, sitting))
    warn_if_stuck(desk, found)


def warn_if_stuck(desk: Desk, found: ReportPreview) -> None:
    if to_be_checked(desk, found.sitting) and not awaited(desk, found):
        admin_notices.tell_admins(desk, signatures.nobody_can_sign(found.sitting))


def first_signer(desk: Desk, found: ReportPreview) -> Person | None:
    """Who has signed this very draft. A signature lapses when the draft changes, or its editor may no longer sign."""
    id_ = signoffs.signer(desk.tx, found.sitting.report.id, found.fingerprint)
    signers = (editor for editor in desk.editors() if editor.id == id_)
    return next((editor for editor in signers if not is_barred(desk, editor, found)), None)


def sign_first(desk: Desk, found: ReportPreview) -> None:
    editor, sitting = access.editor(desk), found.sitting
    signoffs.note_signed(desk.tx, editor, sitting.report.id, found.fingerprint)
    signed = {
        "report": sitting.report.id,
        "day": sitting.day,
        "draft": found.fingerprint,
        "person": editor.id,
    }
    audit.record(desk.tx, "signed", signed)


def signer(desk: Desk) -> Person:
    """The command line does not say who is at it, so it could be either of the two."""
    editor = access.editor(desk)
    if desk.agency.second_editor and editor.id is None:
        raise access.Refused("This desk needs to know who signs, so sign from an editor's own chat.")
    return editor


def others(desk: Desk) -> list[Person]:
    """The editors, other than the one who acts, who can be asked to sign."""
    own = access.editor(desk).id
    return [editor for editor in desk.editors() if editor.id != own and desk.chats(editor)]


def _decisions(desk: Desk, sitting: Sitting) -> list[deciders.Decision]:
    return deciders.on_draft(desk, sitting) if desk.agency.second_editor else []
