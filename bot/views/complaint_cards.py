"""A complaint as editors and its author see it."""

from datetime import date

from bot.desk.desk import Desk
from bot.views.buttons import rows
from notifiers import words
from notifiers.message import Button, Message, heading
from storage.complaint_cases import Complaint, Step
from storage.tables import CaseStep

NO_DAY = "none"  # what is typed for a complaint about no single day


def receipt(complaint: Complaint, recent: list[date]) -> Message:
    """`recent` are the latest days that were published, for a complaint that names none."""
    case = complaint.case
    lead = (
        f"Your complaint is {complaint.name}. An editor takes it up by {words.day(case.acknowledge_by)}, "
        f"and answers in writing by {words.day(case.answer_by)}."
    )
    if complaint.about or not recent:
        return Message.of(lead, about(complaint))
    buttons = [Button(words.short_day(day), f"concerns {case.id} {day}") for day in recent]
    buttons.append(Button("No single day", f"concerns {case.id} {NO_DAY}"))
    ask = (
        f"If it is about one day's rates, tap the day, or type it like: concerns {case.id} {recent[0]:%d/%m}"
    )
    return Message.of(lead, ask, buttons=rows(buttons))


def about(complaint: Complaint) -> str:
    if complaint.is_general and not complaint.about:
        return "It is about no single day."
    days = words.listed([f"{report} of {words.day(day)}" for report, day in complaint.about])
    return f"It is about {days}. Nobody who decided or signed that can answer it." if days else ""


def card(
    desk: Desk, complaint: Complaint, lead: str, *, with_buttons: bool, appeal_by: date | None = None
) -> Message:
    number, today = complaint.case.id, desk.context.today
    buttons = [Button("Acknowledge", f"acknowledge {number}")] if with_buttons and not complaint.steps else []
    if with_buttons and complaint.owed:
        buttons.append(Button("Answer", f"resolve {number}"))
    if appeal_by and today <= appeal_by and Step.APPEALED not in complaint.steps:
        buttons.append(Button("Appeal", f"appeal {number}"))
    hint = f"If it is about one day's rates, first type: concerns {number} REPORT DAY"
    appealed = complaint.steps.get(Step.APPEALED)
    return Message.of(
        heading(f"{lead}: {complaint.name}"),
        f"{complaint.by.name}, {desk.when(complaint.case.opened_at)}:\n{complaint.case.text}",
        about(complaint) or (hint if with_buttons else None),
        f"Answered: {complaint.steps[Step.ANSWERED].text}\nAppealed: {appealed.text}" if appealed else None,
        standing(complaint, today),
        buttons=[buttons],
    )


def standing(complaint: Complaint, today: date) -> str:
    """The last word on a complaint, or what the editors owe next and by when."""
    steps = complaint.steps
    if Step.DECIDED in steps:
        return f"Decided on appeal: {steps[Step.DECIDED].text}"
    if Step.APPEALED in steps and (day := steps[Step.APPEALED].next_by):
        owed = "A decision on the appeal"
    elif Step.ANSWERED in steps:
        return f"Answered: {steps[Step.ANSWERED].text}"
    elif steps:
        owed, day = "An answer", complaint.case.answer_by
    else:
        owed, day = "A first response", complaint.case.acknowledge_by
    return f"{owed} {'is overdue since' if today > day else 'is due by'} {words.day(day)}."


def response(complaint: Complaint, step: CaseStep) -> Message:
    number, buttons = complaint.case.id, []
    if step.step == Step.DECIDED:
        then = "This is the agency's last word on the case."
    elif step.next_by:
        until = words.day(step.next_by)
        then = f"If you disagree, you can appeal to someone else until {until}. Type: appeal {number} WHY"
        buttons = [Button("Appeal", f"appeal {number}")]
    else:
        then = f"You will have a written answer by {words.day(complaint.case.answer_by)}."
    what = "appeal" if step.step == Step.DECIDED else "complaint"
    by = f"This answer is from {step.outsider}, who is outside the agency." if step.outsider else None
    return Message.of(
        heading(f"Your {what}, {complaint.name}, is {step.step}"), step.text, by, then, buttons=[buttons]
    )


def nobody_impartial(complaint: Complaint) -> Message:
    unclear = "It names no day, so I take it to be about the latest rates, until its author says otherwise."
    return Message.of(
        f"No editor may answer {complaint.name}, because each has a part in it. Invite another editor, or ask "
        "someone outside the agency. The operator can read the case, and pass on that person's answer:",
        f'freightdesk complaints\nfreightdesk resolve {complaint.case.id} --by "NAME" --answer "WORDS"',
        unclear if complaint.is_unclear else None,
    )
