"""Survey reports take members' indications, and ask for them before each close."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from bot.desk import access
from bot.desk.deals import notify, typos
from bot.desk.desk import Desk
from bot.desk.publications import live
from bot.desk.sittings import Sitting
from bot.views import polls
from engine.errors import BadInput
from engine.report import Cell, Report
from storage import audit, panel, publications, timers
from storage.tables import IndicationRow, Person

LATELY = timedelta(days=14)


def indicate(desk: Desk, report: str, cell: Cell, low: Decimal, high: Decimal, *, sure: bool) -> datetime:
    """Store a member's level or range, and return the close that it counts for."""
    person, company = access.member(desk)
    sitting = _survey(desk, report)
    method = sitting.report
    is_differential = method.differential_in(cell) is not None
    if method.is_derived(cell) and not is_differential:
        raise BadInput(f"{method.name_of(cell)} is worked out from other rates, so it takes no indication.")
    if low > high or (not is_differential and (low < 0 or (low == 0 and method.rows[cell].unit != "days"))):
        raise BadInput("An indication is above zero, and a range has its low end first, like 55-57.")
    day = sitting.day_for(desk.at)
    if desk.at > method.close_of(cell.route, day):
        day = method.schedule.after(day)
    window, local = method.eligibility.window, desk.at.astimezone(method.schedule.zone)
    if window and (local.date() != day or not window.opens <= local.time() <= window.closes):
        raise BadInput(
            f"{report} takes information from {window.opens:%H:%M} to {window.closes:%H:%M} on its own day."
        )
    if not sure:
        typos.check_indication(desk, sitting, cell, low, high)
    said = {"low": f"{low:f}", "high": f"{high:f}", **cell._asdict()}
    row = IndicationRow(report=report, day=day, company=company.name, person_id=person.id, **said)
    audit.seal(desk.tx, row)
    live.touch(desk)
    return method.close_of(cell.route, day)


def cover(desk: Desk, report: str, *, wanted: bool) -> None:
    person, _ = access.member(desk)
    panel.set_poll_wish(desk.tx, person.id, _survey(desk, report).report.id, wanted=wanted)


def plan_polls(desk: Desk) -> None:
    for sitting in desk.sittings:
        report = sitting.report
        if report.survey is None:
            continue
        for close in {report.close_of(route, sitting.day) for route in report.route}:
            if (due_at := close - timedelta(minutes=report.survey.poll_minutes_before)) > desk.tx.now:
                timers.start(desk.tx, "poll", f"{report.id} {sitting.day} {close.isoformat()}", due_at)


def poll(desk: Desk, subject: str) -> None:
    id_, *when = subject.split()
    sitting, day, close = desk.open_day(id_), date.fromisoformat(when[0]), datetime.fromisoformat(when[1])
    if sitting is None or desk.tx.now > close:
        return
    report = sitting.report
    closing = [c for c in report.cells if not report.is_derived(c) and report.close_of(c.route, day) == close]
    for person, usual in _covering(desk, report, day):
        if cells := [cell for cell in closing if cell in usual] if usual else closing:
            desk.tell(person, replace(polls.poll(report, cells, desk.when(close)), useful_until=close))


def _covering(desk: Desk, report: Report, day: date) -> list[tuple[Person, set[Cell]]]:
    """The people to poll, each with their company's usual rates: volunteers, and recent contributors."""
    usual: dict[str, set[Cell]] = {}
    for past in publications.since(desk.tx, report.id, day - LATELY):
        for entry in past.assessment.entries:
            usual.setdefault(desk.names.present(entry.reporter), set()).add(entry.cell)
        for indication in past.evidence.indications:
            usual.setdefault(desk.names.present(indication.company), set()).add(indication.cell)
    wishes = {person.id: (person, wanted) for person, wanted in panel.poll_wishes(desk.tx, report.id)}
    for company in (desk.company_of(person) for person, wanted in wishes.values() if wanted):
        usual.setdefault(company.name if company else "", set())
    return [
        (person, cells)
        for company, cells in usual.items()
        for person in notify.people_of(desk, company)
        if wishes.get(person.id, (person, bool(cells)))[1]
    ]


def _survey(desk: Desk, report: str) -> Sitting:
    if (sitting := desk.sitting(report)).report.survey is None:
        raise BadInput(f"{sitting.report.id} rests on deals and firm quotes alone. Type deal, bid or offer.")
    return sitting
