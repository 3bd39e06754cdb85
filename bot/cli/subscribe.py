"""`subscribe`, `grant` and their opposites say who gets a report; `resend` repeats its failed posts."""

import sys
from typing import Annotated

import typer

from bot.cli.common import ReportId, Who, app, iso_day, not_running_notice, open_desk
from bot.platforms.registry import PLATFORMS
from notifiers import words

CHAT_FORMS = [f"{spec.name}:{form}" for spec in PLATFORMS for form in spec.chat_forms]
ChatId = Annotated[str, typer.Argument(help=words.listed(CHAT_FORMS, "or"))]
Until = Annotated[str | None, typer.Option(metavar="DAY", help="The last day.")]


@app.command()
def subscribe(
    chat: ChatId,
    report: ReportId,
    only: Annotated[str, typer.Option(help="Sections or routes, with commas between.")] = "",
    short: Annotated[
        bool, typer.Option("--short", help="No chart. With --full, rates and outliers alone.")
    ] = False,
    until: Until = None,
    workbook: Annotated[bool, typer.Option("--workbook", help="By e-mail: attach it, not the PDF.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Every figure in the post, and no buttons.")] = False,
) -> None:
    """Send a report to a chat, or to an e-mail address."""
    from bot.desk.desk import EMAIL
    from bot.desk.subscribers import subscriptions
    from bot.reading.cells import find_parts

    with open_desk(changing=True) as desk:
        catalogue = desk.agency.catalogue
        choice = subscriptions.Choice(
            find_parts(catalogue.report(report), catalogue.vocabulary, only),
            short,
            workbook=workbook,
            brief=not full,
        )
        last = iso_day(until) if until else None
        place = subscriptions.read_chat(chat)
        is_new = subscriptions.subscribe(desk, place, report, from_within=False, choice=choice, until=last)
        notice = not_running_notice(desk, report)
        if place.platform == EMAIL and not desk.agency.sends_email:
            notice = "No e-mail can be sent until you set SMTP_URL and FREIGHTDESK_PUBLIC_URL."
    print(f"{chat} is {'now' if is_new else 'already'} subscribed to {report}.")
    if notice:
        print(notice, file=sys.stderr)


@app.command()
def unsubscribe(chat: ChatId, report: ReportId) -> None:
    """Stop sending a report to a chat or an address."""
    from bot.desk.subscribers import subscriptions

    with open_desk(changing=True) as desk:
        subscriptions.unsubscribe(desk, subscriptions.read_chat(chat), report, from_within=False)
    print(f"{chat} no longer gets {report}.")


@app.command()
def grant(name: Who, report: ReportId, until: Until = None) -> None:
    """Give a person a subscription. A new name becomes a subscriber who reads by key alone."""
    from bot.desk.panel import membership
    from bot.desk.subscribers import subscriptions

    with open_desk(changing=True) as desk:
        person, is_new = membership.subscriber(desk, name)
        subscriptions.grant(
            desk, person, desk.agency.catalogue.report(report).id, iso_day(until) if until else None
        )
        notice = not_running_notice(desk, report)
    who = f"{person.name}, a new subscriber," if is_new else person.name
    print(f"{who} has {report} until {until}." if until else f"{who} has {report}.")
    if notice:
        print(notice, file=sys.stderr)


@app.command()
def revoke(name: Who, report: ReportId) -> None:
    """End a person's subscription."""
    from bot.desk.panel import membership
    from bot.desk.subscribers import subscriptions

    with open_desk(changing=True) as desk:
        subscriptions.revoke(
            desk, membership.find_person(desk, name), desk.agency.catalogue.report(report).id
        )
    print(f"{name} no longer has {report}.")


@app.command()
def resend() -> None:
    """Send the last week's undelivered posts again."""
    from bot.desk.operations import admin_notices

    with open_desk(changing=True) as desk:
        count = admin_notices.resend(desk)
    print(f"{words.some(count, 'post')} will be sent again.")
