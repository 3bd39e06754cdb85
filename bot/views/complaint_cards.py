"""A complaint as editors and its author see it."""

from datetime import date

from bot.desk.desk import Desk
from notifiers import words
from notifiers.message import Button, Message, heading
from storage.complaint_cases import Complaint


def card(desk: Desk, complaint: Complaint, lead: str, *, with_buttons: bool) -> Message:
    buttons = [] if complaint.steps else [Button("Acknowledge", f"acknowledge {complaint.case.id}")]
    if "answered" not in complaint.steps:
        buttons.append(Button("Answer", f"resolve {complaint.case.id}"))
    return Message.of(
        heading(f"{lead}: {complaint.name}"),
        f"{complaint.by.name}, {desk.when(complaint.case.opened_at)}:\n{complaint.case.text}",
        standing(complaint, desk.context.today),
        buttons=[buttons] if with_buttons else [],
    )


def standing(complaint: Complaint, today: date) -> str:
    """The answer to a complaint, or what the editors owe next and by when."""
    if "answered" in complaint.steps:
        return f"Answered: {complaint.steps['answered'].text}"
    if complaint.steps:
        owed, day = "An answer", complaint.case.answer_by
    else:
        owed, day = "A first response", complaint.case.acknowledge_by
    return f"{owed} {'is overdue since' if today > day else 'is due by'} {words.day(day)}."


def response(complaint: Complaint, step: str, text: str, days_to_refer: int) -> Message:
    if step == "answered":
        then = f"You may refer this to an independent party within {days_to_refer} working days."
    else:
        then = f"You will have a written answer by {words.day(complaint.case.answer_by)}."
    return Message.of(heading(f"Your complaint, {complaint.name}, is {step}"), text, then)
