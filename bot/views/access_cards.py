"""Tells a member what their company's deals let them read, and how to get what they may not."""

from collections.abc import Sequence
from datetime import date

from bot.desk.desk import Desk
from bot.desk.subscribers import give_to_get
from engine.report import Report
from notifiers import words
from notifiers.message import Button, Message
from storage.tables import Company, Person

ASK_ADMIN = "An admin can add one."
DAYS = give_to_get.LASTS.days
HOW = (
    f"A deal that your company reports opens its report for {DAYS} days, from when it is confirmed or counts "
    "in the rates. Bids and offers do not. Type deal to report one, or ask an admin for a subscription."
)


def how_to_get(desk: Desk, person: Person | None, reports: Sequence[str]) -> str:
    """What follows "no subscription". Only the person may see it, as it tells of their company's deals."""
    company = desk.company_of(person) if person else None
    if company is None or not give_to_get.is_on(desk):
        return ASK_ADMIN
    if company.suspended:
        return f"{company.name} is suspended from the panel, so its deals open no report. Please contact the agency."
    ends = ((report, give_to_get.last_day(desk, company, report)) for report in reports)
    lapsed = [
        f"{company.name}'s access to {report} ended on {words.day(end)}, because none of its deals has counted "
        f"there for {DAYS} days."
        for report, end in ends
        if end and end < desk.today
    ]
    return " ".join([*lapsed, HOW])


def opened(company: Company, report: Report, until: date) -> Message:
    return Message.of(
        f"Thank you for reporting. Everyone at {company.name} can now read {report.title}, until "
        f"{words.day(until)}. Each further deal that counts renews that for {DAYS} days.",
        buttons=[[Button("Rates", f"rates {report.id}"), Button("Subscribe", f"subscribe {report.id}")]],
    )


def closed(desk: Desk, company: Company, report: Report) -> Message:
    lead = f"You can no longer read {report.title}"
    paused = "Its posts, alerts and saved averages stop, and come back by themselves with your access."
    if not give_to_get.is_on(desk):
        why = "the agency has stopped giving its reports in return for deals"
        return Message.of(f"{lead}, because {why}. Ask an admin for a subscription.", paused)
    if company.suspended:
        why = f"{company.name} is suspended from the panel"
        return Message.of(f"{lead}, because {why}. Please contact the agency.", paused)
    why = f"{company.name} has no deal that counts there from the last {DAYS} days"
    return Message.of(f"{lead}, because {why}.", paused, HOW)
