"""A complaint is a case: taken up within five working days, answered in writing within thirty, and open to appeal.

Whoever decided the day that it is about has no part in it, and whoever answered it has none in its appeal.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time

from bot.desk import access
from bot.desk.deals import confirming, coverage
from bot.desk.desk import Desk
from bot.desk.governance import deciders
from bot.desk.operations import admin_notices
from bot.reading.arguments import days_named
from bot.views import complaint_cards
from engine.errors import BadInput
from engine.schedule import DAY
from engine.vocabulary import fold
from notifiers import words
from notifiers.message import Message
from storage import audit, complaint_cases, deals, panel, publications, timers
from storage.complaint_cases import Complaint, Step
from storage.tables import Case, CaseStep, CaseSubject, Person, Role

ACKNOWLEDGE_WITHIN, ANSWER_WITHIN = 5, 30
REMIND_ON = (4, 6, 25, 29, 31)  # working days after it was opened
REMIND_OF_APPEAL_ON = (25, 29, 31)
LONGEST, MOST_REFS = 4000, 20


def complain(desk: Desk, text: str) -> Complaint:
    person = access.participant(desk)
    case = Case(
        person_id=person.id,
        text=confirming.required(text, longest=LONGEST),
        opened_at=desk.at,
        acknowledge_by=_working_days_on(desk, ACKNOWLEDGE_WITHIN),
        answer_by=_working_days_on(desk, ANSWER_WITHIN),
    )
    complaint = _link(desk, Complaint(audit.seal(desk.tx, case), person, {}), _publications_named(desk, text))
    _plan_reminders(desk, complaint, Step.ANSWERED, REMIND_ON)
    _tell_editors(desk, complaint, "New complaint")
    return complaint


def say_about(desk: Desk, number: int, text: str) -> Complaint:
    """Adds the publications that a case is about. None can be taken off, or its deciders could let themselves in."""
    person, complaint = access.participant(desk), _find(desk, number)
    if complaint.by.id != person.id:
        handled(desk, number)
    is_general = text.strip().lower() == complaint_cards.NO_DAY
    if not (named := [("", desk.today)] if is_general else _publications_named(desk, text)):
        raise BadInput(
            f"I find no publication of that day. Type it like: concerns {number} {desk.agency.running[0]} 18/01"
        )
    linked = _link(desk, complaint, named)
    if linked.owed and linked != complaint:
        _tell_editors(desk, linked, "New complaint", but=_handlers(desk, complaint))
    return linked


def acknowledge(desk: Desk, number: int, text: str) -> Complaint:
    if (complaint := handled(desk, number)).steps:
        raise BadInput(f"Case {number} is {list(complaint.steps)[-1]} already.")
    return _respond(desk, complaint, Step.ACKNOWLEDGED, text)


def answer(desk: Desk, number: int, text: str, outsider: str = "") -> Complaint:
    """Answers a case, or decides its appeal. An admin can pass on the words of an independent `outsider`."""
    complaint = _for_outsider(desk, number, outsider) if outsider else handled(desk, number)
    if complaint.owed is None:
        raise BadInput(f"Case {number} is {list(complaint.steps)[-1]} already.")
    return _respond(desk, complaint, complaint.owed, confirming.required(text, longest=LONGEST), outsider)


def appealable(desk: Desk, number: int) -> Complaint:
    person, complaint = access.participant(desk), _find(desk, number)
    if complaint.by.id != person.id:
        raise access.Refused(f"Only the person who made case {number} can appeal.")
    if Step.APPEALED in complaint.steps:
        raise BadInput(f"Case {number} is appealed already, and there is one appeal.")
    if (last_day := appeal_by(desk, complaint)) is None:
        raise BadInput(f"Case {number} has no answer yet, so there is nothing to appeal against.")
    if desk.day_acted > last_day:
        raise BadInput(
            f"The time to appeal ended on {words.day(last_day)}. To open a new case, type: complain"
        )
    return complaint


def appeal(desk: Desk, number: int, text: str) -> Complaint:
    step = CaseStep(
        case_id=number,
        step=Step.APPEALED,
        person_id=appealable(desk, number).by.id,
        text=confirming.required(text, longest=LONGEST),
        at=desk.at,
        next_by=_working_days_on(desk, ANSWER_WITHIN),
    )
    audit.seal(desk.tx, step)
    complaint = _link(desk, _find(desk, number), _publications_named(desk, text))
    _plan_reminders(desk, complaint, Step.DECIDED, REMIND_OF_APPEAL_ON)
    _tell_editors(desk, complaint, "Appeal")
    return complaint


def appeal_by(desk: Desk, complaint: Complaint) -> date | None:
    """The last day for an appeal. The first release stored none, so its answers take today's period."""
    if (step := complaint.steps.get(Step.ANSWERED)) is None:
        return None
    return step.next_by or step.at.astimezone(desk.zone).date() + desk.agency.appeal_period


def handled(desk: Desk, number: int) -> Complaint:
    editor, complaint = access.editor(desk), _find(desk, number)
    if why := _conflict(desk, editor, complaint):
        raise access.Refused(f"{why}, so another editor must handle it.")
    return complaint


def visible(desk: Desk) -> list[Complaint]:
    """The person's own complaints. An editor also sees those that they may handle, and an auditor all."""
    person = access.known(desk)
    found = complaint_cases.listed(desk.tx, by=None if access.reads_records(person) else person)
    if person.role == Role.AUDITOR:
        return found
    return [each for each in found if each.by.id == person.id or not _conflict(desk, person, each)]


def remind(desk: Desk, subject: str) -> None:
    number, count, *owed = subject.split()
    complaint = complaint_cases.find(desk.tx, int(number))
    assert complaint, "a case is never deleted"
    is_owed = complaint.owed == (owed[0] if owed else Step.ANSWERED)  # the first release named no step
    if is_owed and (not complaint.steps or int(count) > ACKNOWLEDGE_WITHIN + 1):
        _tell_editors(desk, complaint, "Reminder")


def card(desk: Desk, complaint: Complaint, lead: str, viewer: Person) -> Message:
    may_handle = access.is_editor(viewer) and not _conflict(desk, viewer, complaint)
    own_appeal = appeal_by(desk, complaint) if viewer.id == complaint.by.id else None
    return complaint_cards.card(desk, complaint, lead, with_buttons=may_handle, appeal_by=own_appeal)


def _find(desk: Desk, number: int) -> Complaint:
    """Someone else's case gets the same answer as one that does not exist."""
    person, complaint = access.known(desk), complaint_cases.find(desk.tx, number)
    if complaint is None or not (access.is_editor(person) or complaint.by.id == person.id):
        raise BadInput(f"There is no case {number}. Type cases to see them.")
    return complaint


def _for_outsider(desk: Desk, number: int, name: str) -> Complaint:
    access.admin(desk)
    complaint, name = _find(desk, number), confirming.required(name, longest=100)
    if any(
        fold(person.name) == fold(name) and person.role != Role.AUDITOR for person in panel.people(desk.tx)
    ):
        raise access.Refused(f"{name} is on the panel. An editor answers from their own chat.")
    if (
        (earlier := complaint.steps.get(Step.ANSWERED))
        and complaint.owed
        and fold(earlier.outsider) == fold(name)
    ):
        raise access.Refused(f"{name} answered case {number}, so someone else must decide its appeal.")
    return complaint


def _respond(desk: Desk, complaint: Complaint, step: Step, text: str, outsider: str = "") -> Complaint:
    row = CaseStep(
        case_id=complaint.case.id,
        step=step,
        text=text,
        at=desk.tx.now,
        person_id=access.editor(desk).id,
        next_by=desk.today + desk.agency.appeal_period if step is Step.ANSWERED else None,
        outsider=" ".join(outsider.split()),
    )
    desk.tell(complaint.by, complaint_cards.response(complaint, audit.seal(desk.tx, row)))
    return _find(desk, complaint.case.id)


def _publications_named(desk: Desk, text: str) -> list[tuple[str, date]]:
    """The days that the words name, and those of the deals that they name. The open day can be one of them."""
    days, open_days = days_named(text, desk.context.today), {s.report.id: s.day for s in desk.sittings}
    named = [
        (report, day)
        for day in days
        for report in _reports_named(desk, text)
        if day == open_days.get(report) or publications.find(desk.tx, report, day)
    ]
    refs = [
        word for word in dict.fromkeys(re.findall(r"\w{4,}", text)) if word.isupper() or not word.isalpha()
    ]
    for record in filter(None, (deals.by_ref(desk.tx, ref) for ref in refs[:MOST_REFS])):
        if access.may_see(access.known(desk), record):
            covers = coverage.worth_naming(record.deal, coverage.of(desk, record))
            named += [(cover.sitting.report.id, cover.day) for cover in covers]
    return list(dict.fromkeys(named))


def _reports_named(desk: Desk, text: str) -> Sequence[str]:
    """Words that name no report are taken to be about every report."""
    reports = desk.agency.catalogue.reports.values()
    said = {word.strip(".,:;()") for word in text.lower().split()}
    return [r.id for r in reports if r.id in said or r.title.lower() in text.lower()] or desk.agency.running


def _latest_publications(desk: Desk, case: Case) -> Iterator[tuple[str, date]]:
    """What the complainant had last been sent. "The rate is too low" is most likely about that."""
    for report in _reports_named(desk, case.text):
        row = publications.first_before(desk.tx, report, case.opened_at.date() + 2 * DAY)
        while row and row.published_at > case.opened_at:
            row = publications.first_before(desk.tx, report, row.day)
        if row:
            yield report, row.day


def _link(desk: Desk, complaint: Complaint, named: Iterable[tuple[str, date]]) -> Complaint:
    by = access.known(desk).id
    for report, day in (each for each in named if each not in complaint.about):
        audit.seal(desk.tx, CaseSubject(case_id=complaint.case.id, report=report, day=day, person_id=by))
    return _find(desk, complaint.case.id)


def _working_days_on(desk: Desk, count: int) -> date:
    schedule = desk.agency.catalogue.reports[desk.agency.running[0]].schedule
    return schedule.working_days_after(desk.context.today, count)


def _plan_reminders(desk: Desk, complaint: Complaint, owed: Step, counts: Iterable[int]) -> None:
    for count in counts:
        morning = datetime.combine(_working_days_on(desk, count), time(9), desk.zone)
        timers.start(desk.tx, "case", f"{complaint.case.id} {count} {owed}", morning)


def _tell_editors(desk: Desk, complaint: Complaint, lead: str, but: Sequence[Person] = ()) -> None:
    for editor in (handlers := _handlers(desk, complaint)):
        if editor not in but:
            desk.tell(editor, complaint_cards.card(desk, complaint, lead, with_buttons=True))
    if not handlers:
        admin_notices.tell_admins(desk, complaint_cards.nobody_impartial(complaint))


def _handlers(desk: Desk, complaint: Complaint) -> list[Person]:
    return [editor for editor in desk.editors() if not _conflict(desk, editor, complaint)]


def _conflict(desk: Desk, editor: Person, complaint: Complaint) -> str | None:
    """Why the editor may not handle the case. The command line, which has no id, only reads and passes on."""
    if editor.id is None:
        return None
    name, answered = complaint.name.capitalize(), complaint.steps.get(Step.ANSWERED)
    if editor.id == complaint.by.id or complaint.by.company_key in access.own_group(desk, editor):
        return f"{name} comes from you, your company or its group"
    if complaint.owed is Step.DECIDED and answered and answered.person_id == editor.id:
        return f"{name} is an appeal against your own answer"
    is_unclear = complaint.is_unclear
    for report, day in _latest_publications(desk, complaint.case) if is_unclear else complaint.about:
        if editor.id in deciders.of_day(desk, report, day):
            lead = "names no day, and may be about" if is_unclear else "is about"
            return f"{name} {lead} {report} of {words.day(day)}, which you decided or signed"
    return None
