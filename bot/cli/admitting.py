"""Commands that let people, chats and programs in."""

import sys
from typing import Annotated

import typer

from bot.cli.common import ReportId, app, group, idleness, iso_day, open_desk
from bot.platforms.registry import CHAT_PLATFORMS
from engine.errors import BadInput
from notifiers import words

app.add_typer(keys := group("Keys to the data API and the rates page."), name="keys")
Who = Annotated[str, typer.Argument(help="A person's name, or # and their number.")]
CHAT_FORMS = [f"{spec.name}:{form}" for spec in CHAT_PLATFORMS for form in spec.chat_forms]
ChatId = Annotated[str, typer.Argument(help=words.listed(CHAT_FORMS, "or"))]
Until = Annotated[str | None, typer.Option(metavar="DAY", help="The last day.")]


@app.command()
def invite(
    role: Annotated[str, typer.Argument(help="admin, editor, member or subscriber")],
    name: Annotated[str | None, typer.Argument(help="The person's name.")] = None,
    company: Annotated[
        str | None, typer.Option(help="Needed for a member. For an editor, their own, or none.")
    ] = None,
    group: Annotated[str | None, typer.Option(help="The company's group.")] = None,
) -> None:
    """Make a code that lets one person in. This is how the first admin joins."""
    from bot.desk.panel import membership
    from storage.tables import Role

    if (role := role.lower()) not in tuple(Role):
        raise BadInput(f'"{role}" is not a role. Use {words.listed(list(Role), "or")}.')
    with open_desk(changing=True) as desk:
        code = membership.invite(desk, Role(role), company=company, group=group, name=name)
    print(f"Within {membership.INVITATION_LASTS.days} days, the new {role} sends the bot one of these:")
    for spec in CHAT_PLATFORMS:
        print(f"  on {spec.name.title():<9} {spec.start_command} {code}")


@app.command()
def subscribe(
    chat: ChatId,
    report: ReportId,
    only: Annotated[str, typer.Option(help="Sections or routes, with commas between.")] = "",
    short: Annotated[bool, typer.Option("--short", help="Rates and outliers alone.")] = False,
    until: Until = None,
) -> None:
    """Send a report to a chat."""
    from bot.desk.subscribers import subscriptions
    from bot.reading.cells import find_parts

    with open_desk(changing=True) as desk:
        catalogue = desk.agency.catalogue
        choice = subscriptions.Choice(find_parts(catalogue.report(report), catalogue.vocabulary, only), short)
        last = iso_day(until) if until else None
        is_new = subscriptions.subscribe(
            desk, subscriptions.read_chat(chat), report, from_within=False, choice=choice, until=last
        )
        idle = idleness(desk, report)
    print(f"{chat} is {'now' if is_new else 'already'} subscribed to {report}.")
    if idle:
        print(idle, file=sys.stderr)


@app.command()
def unsubscribe(chat: ChatId, report: ReportId) -> None:
    """Stop sending a report to a chat."""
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
        idle = idleness(desk, report)
    print(f"{person.name}{', a new subscriber,' * is_new} has {report}{f' until {until}' * bool(until)}.")
    if idle:
        print(idle, file=sys.stderr)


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


@keys.command()
def create(name: Who) -> None:
    """Make a key that reads what the person may. It is shown only now."""
    from bot.desk.panel import membership
    from bot.desk.subscribers import keys as store
    from bot.desk.subscribers import subscriptions

    with open_desk(changing=True) as desk:
        person = membership.find_person(desk, name)
        key, reports = store.create(desk, person), subscriptions.entitled(desk, person)
    print(key)
    print(f"It reads {words.listed(reports) or 'nothing yet: see `freightdesk grant`'}.", file=sys.stderr)


@keys.command("list")
def list_keys() -> None:
    """Show how each key starts, and whose it is."""
    from bot.desk.subscribers import keys as store

    with open_desk() as desk:
        for key, person in store.listed(desk):
            print(f"{key.prefix}  {key.created_at:%Y-%m-%d}  {person.name}{'  revoked' * key.revoked}")


@keys.command("revoke")
def revoke_key(
    start: Annotated[str, typer.Argument(help="Its first ten characters, as `keys list` shows.")],
) -> None:
    """Stop a key at once."""
    from bot.desk.subscribers import keys as store

    with open_desk(changing=True) as desk:
        store.revoke(desk, start)
    print("It is revoked.")
