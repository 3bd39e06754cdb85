"""A comment on a change of method gets an answer. Both go out with the change, unless they are confidential."""

import re
from datetime import timedelta

from bot.desk import access
from bot.desk.deals import confirming
from bot.desk.desk import Desk
from bot.desk.governance import methods
from bot.desk.publications.anonymity import check_anonymous
from bot.desk.sittings import Sitting
from bot.views import method_comments
from engine.errors import BadInput
from storage import consultations, panel, timers
from storage.consultations import Comment
from storage.tables import Person

TIMER = "feedback"
REMIND_EVERY = timedelta(days=7)
LONGEST = 4000


def comment(desk: Desk, report: str, text: str, *, confidential: bool) -> Comment:
    person, sitting = access.participant(desk), desk.sitting(report)
    if (proposal := methods.proposed(desk, sitting)) is None:
        raise BadInput(f"No change to {sitting.report.id} is under consultation. To complain, type: complain")
    text = confirming.required(text, longest=LONGEST)
    added = consultations.add(desk.tx, proposal, person, text, confidential=confidential)
    _ask_editors(desk, added, "New")
    return added


def keep_confidential(desk: Desk, number: int) -> None:
    """Only its author can do this, so that the agency cannot hide a comment that it dislikes."""
    person, found = access.participant(desk), _find(desk, number)
    if found is None or found.person_id != person.id:
        raise access.Refused(f"You have no comment {number}.")
    if found.published_on:
        raise BadInput(f"Comment {number} was published already, without your name.")
    if not found.confidential:
        consultations.mark_confidential(desk.tx, found)


def answerable(desk: Desk, number: int) -> Comment:
    editor = access.editor(desk)
    if (found := _find(desk, number)) is None:
        raise BadInput(f"There is no comment {number}. Type consultation to see them.")
    if found.answer:
        raise BadInput(f"Comment {number} is answered already.")
    if not may_answer(desk, editor, found):
        raise access.Refused(
            f"Comment {number} comes from you, your company or its group, so another editor must answer."
        )
    return found


def answer(desk: Desk, number: int, text: str) -> Comment:
    found, text = answerable(desk, number), confirming.required(text, longest=LONGEST)
    if not found.confidential:
        check_anonymous(desk, text, found.at)
        if name := _authors_name_in(text, found):
            raise BadInput(f'The answer will be published, and "{name}" shows who commented. Leave it out.')
    is_named = _names_a_source(desk, found)
    answered = consultations.add_answer(desk.tx, found, access.editor(desk), text, names_a_source=is_named)
    if author := panel.person(desk.tx, found.person_id):
        desk.tell(author, method_comments.answer(answered))
    return answered


def may_answer(desk: Desk, editor: Person, found: Comment) -> bool:
    author = panel.person(desk.tx, found.person_id)
    is_own = author and (author.id == editor.id or author.company_key in access.own_group(desk, editor))
    return access.is_editor(editor) and not found.answer and not is_own


def visible(desk: Desk) -> list[Comment]:
    """Editors and auditors see every comment. Others see their own, and those that are published."""
    person = access.known(desk)
    found = consultations.comments(desk.tx)
    return [c for c in found if access.reads_records(person) or c.person_id == person.id or c.published_on]


def release(desk: Desk, sitting: Sitting) -> list[str]:
    """The notices of the comments that go out with this publication, each of which goes out once.

    They wait while their change is only proposed. A late answer, or one on a withdrawn change, goes out next.
    """
    starts = bool(methods.new_announcement(sitting))
    if methods.proposed(desk, sitting) and not starts:
        return []
    unpublished = [c for c in consultations.comments(desk.tx, sitting.report.id) if not c.published_on]
    due = [each for each in unpublished if each.is_public]
    for each in due:
        consultations.note_published(desk.tx, each, sitting.day)
    waiting = sum(not each.answer and not each.confidential for each in unpublished) if starts else 0
    return method_comments.notices(due, waiting)


def remind(desk: Desk, subject: str) -> None:
    if (found := _find(desk, int(subject))) and not found.answer:
        _ask_editors(desk, found, "Unanswered")


def _ask_editors(desk: Desk, found: Comment, lead: str) -> None:
    timers.start(desk.tx, TIMER, str(found.number), desk.tx.now + REMIND_EVERY)
    for editor in (each for each in desk.editors() if may_answer(desk, each, found)):
        desk.tell(editor, method_comments.card(found, f"{lead} comment", with_button=True))


def _find(desk: Desk, number: int) -> Comment | None:
    return next((each for each in consultations.comments(desk.tx) if each.number == number), None)


def _names_a_source(desk: Desk, found: Comment) -> bool:
    try:
        check_anonymous(desk, found.text, found.at)
    except BadInput:
        return True
    return bool(_authors_name_in(found.text, found))


def _authors_name_in(text: str, found: Comment) -> str | None:
    """People sign what they write, and are greeted, often by one of their names alone."""
    if re.search(rf"\b{re.escape(found.by)}\b", text, re.IGNORECASE):
        return found.by
    names = (name for name in re.findall(r"\w{3,}", found.by) if name[0].isupper())
    return next((name for name in names if re.search(rf"\b{name}\b", text)), None)
