"""The optional rule that nobody is the only one to sign what they have decided."""

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.governance import deciders
from bot.desk.sittings import ReportPreview, Sitting
from bot.views import signatures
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
    return signatures.briefing(desk, editor, decisions, first_signer(desk, found))


def first_signer(desk: Desk, found: ReportPreview) -> Person | None:
    """Who has signed this very draft. A signature lapses when the draft changes, or its editor is shut out."""
    id_ = signoffs.signer(desk.tx, found.sitting.report.id, found.fingerprint)
    return next((editor for editor in desk.editors() if editor.id == id_), None) if id_ else None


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
    return deciders.on_draft(desk.tx, sitting) if desk.agency.second_editor else []
