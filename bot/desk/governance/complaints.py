"""A complaint is a case: taken up within five working days, and answered in writing within thirty."""

from datetime import datetime, time

from bot.desk import access
from bot.desk.deals import confirming
from bot.desk.desk import Desk
from bot.views import complaint_cards
from engine.errors import BadInput
from notifiers.message import Message
from storage import audit, complaint_cases, timers
from storage.complaint_cases import Complaint
from storage.tables import Case, CaseStep, Person

ACKNOWLEDGE_WITHIN, ANSWER_WITHIN = 5, 30
REMIND_ON = (4, 6, 25, 29, 31)  # working days after it was opened
LONGEST = 4000


def complain(desk: Desk, text: str) -> Complaint:
    person, today = access.participant(desk), desk.context.today
    days = desk.agency.catalogue.reports[desk.agency.running[0]].schedule.working_days_after
    case = Case(
        person_id=person.id,
        text=confirming.required(text, longest=LONGEST),
        opened_at=desk.at,
        acknowledge_by=days(today, ACKNOWLEDGE_WITHIN),
        answer_by=days(today, ANSWER_WITHIN),
    )
    complaint = Complaint(audit.seal(desk.tx, case), person, {})
    for count in REMIND_ON:
        morning = datetime.combine(days(today, count), time(9), desk.zone)
        timers.start(desk.tx, "case", f"{case.id} {count}", morning)
    _tell_editors(desk, complaint, "New complaint")
    return complaint


def respond(desk: Desk, number: int, step: str, text: str) -> Complaint:
    """`step` is "acknowledged" or "answered"."""
    editor, complaint = access.editor(desk), handled(desk, number)
    if step in complaint.steps or "answered" in complaint.steps:
        raise BadInput(f"Case {number} is {list(complaint.steps)[-1]} already.")
    if step == "answered":
        text = confirming.required(text, longest=LONGEST)
    audit.seal(desk.tx, CaseStep(case_id=number, step=step, text=text, at=desk.tx.now, person_id=editor.id))
    desk.tell(complaint.by, complaint_cards.response(complaint, step, text, ANSWER_WITHIN))
    return complaint


def handled(desk: Desk, number: int) -> Complaint:
    editor = access.editor(desk)
    if (complaint := complaint_cases.find(desk.tx, number)) is None:
        raise BadInput(f"There is no case {number}. Type cases to see them.")
    if not _is_impartial(desk, editor, complaint):
        raise access.Refused(
            f"Case {number} comes from you, your company or its group, so another editor must handle it."
        )
    return complaint


def visible(desk: Desk) -> list[Complaint]:
    """The person's own complaints, and for an editor also those that they may handle."""
    person = access.known(desk)
    found = complaint_cases.listed(desk.tx, by=None if access.reads_records(person) else person)
    return [each for each in found if each.by.id == person.id or _is_impartial(desk, person, each)]


def remind(desk: Desk, subject: str) -> None:
    number, count = map(int, subject.split())
    complaint = complaint_cases.find(desk.tx, number)
    assert complaint, "a case is never deleted"
    if "answered" not in complaint.steps and (not complaint.steps or count > ACKNOWLEDGE_WITHIN + 1):
        _tell_editors(desk, complaint, "Reminder")


def card(desk: Desk, complaint: Complaint, lead: str, viewer: Person) -> Message:
    may_handle = access.is_editor(viewer) and _is_impartial(desk, viewer, complaint)
    return complaint_cards.card(desk, complaint, lead, with_buttons=may_handle)


def _tell_editors(desk: Desk, complaint: Complaint, lead: str) -> None:
    for editor in desk.editors():
        if _is_impartial(desk, editor, complaint):
            desk.tell(editor, card(desk, complaint, lead, editor))


def _is_impartial(desk: Desk, editor: Person, complaint: Complaint) -> bool:
    return editor.id != complaint.by.id and complaint.by.company_key not in access.own_group(desk, editor)
