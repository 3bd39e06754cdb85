"""An admin keeps the panel."""

import re

from bot.desk import access, membership, subscriptions, upkeep
from bot.dialogs import naming
from bot.dialogs.turn import Turn, command, split
from engine.errors import BadInput
from notifiers import words
from notifiers.message import Message, heading
from storage import panel
from storage.tables import Person, Role

USAGE = """Type one of these:
invite member Bootes
invite member Bootes, group Orion
invite editor
invite subscriber
invite subscriber ara-cpp until 31/12
invite admin"""


@command("invite ROLE COMPANY", "admin", "a link or code that lets one person in")
def invite(turn: Turn, text: str) -> None:
    desk = turn.desk
    access.admin(desk)
    word, rest = split(text)
    if word.lower() not in tuple(Role):
        if not panel.company(desk.tx, text):
            raise BadInput(USAGE)
        word, rest = Role.MEMBER, text
    role = Role(word.lower())
    name, *group = re.split(r"\s*,\s*group\s+", rest, maxsplit=1, flags=re.IGNORECASE)
    if role is Role.MEMBER:
        is_new = panel.company(desk.tx, name) is None
        code = membership.invite(desk, role, company=name, group=next(iter(group), None))
        whom = f"member of {name}{', a company that is new to the panel' * is_new}"
    else:
        name, until = naming.ending(desk, name)
        reports = [word.lower() for word in name.split() if word.lower() in desk.agency.running]
        name = " ".join(word for word in name.split() if word.lower() not in reports)
        code = membership.invite(desk, role, name=name or None, reports=reports, until=until)
        whom = (
            f"subscriber to {words.listed(reports or list(desk.agency.running))}"
            if role is Role.SUBSCRIBER
            else role
        )
    turn.say(
        f"This lets in one {whom}, once, until {desk.when(desk.tx.now + membership.INVITATION_LASTS)}.",
        *(line(code) for line in desk.agency.invitations.values()),
    )


@command("panel", "admin", "the companies and people")
def show_panel(turn: Turn, _: str) -> None:
    access.admin(turn.desk)
    people = panel.people(turn.desk.tx)

    def described(person: Person) -> str:
        held = (
            f"{g.report}{f' until {g.until}' if g.until else ''}"
            for g in subscriptions.grants(turn.desk, person)
        )
        return ", ".join(
            [f"  #{person.id} {person.name}", person.role, *held, *["suspended"] * person.suspended]
        )

    def listed(key: str | None) -> list[str]:
        return [described(person) for person in people if person.company_key == key]

    lines = []
    for company in panel.companies(turn.desk.tx):
        group = f" ({company.group})" if company.group else ""
        lines += [f"{company.name}{group}{', suspended' * company.suspended}", *listed(company.key)]
    turn.say(
        heading("The panel"), "\n".join([*lines, *(["No company", *listed(None)] if listed(None) else [])])
    )


@command("grant NAME REPORT", "admin", "a subscription; add: until DAY")
def grant(turn: Turn, text: str) -> None:
    access.admin(turn.desk)
    rest, until = naming.ending(turn.desk, text)
    person, report = _person_and_report(turn, rest)
    subscriptions.grant(turn.desk, person, report, until)
    end = f" until {words.day(until)}" if until else ""
    turn.desk.tell(
        person, Message.of(f"You can now read {report}{end}. To get it here, type: subscribe {report}")
    )
    turn.say(f"{person.name} has {report}{end}.")


@command("revoke NAME REPORT", "admin", "end one")
def revoke(turn: Turn, text: str) -> None:
    access.admin(turn.desk)
    person, report = _person_and_report(turn, text)
    subscriptions.revoke(turn.desk, person, report)
    turn.say(f"{person.name} no longer has {report}, nor do the chats that they subscribed.")


def _person_and_report(turn: Turn, text: str) -> tuple[Person, str]:
    name, _, report = text.rpartition(" ")
    if not name:
        raise BadInput("Name a person, then a report, like: grant #12 ara-cpp. Type panel to see the people.")
    return membership.find_person(turn.desk, name), turn.desk.agency.catalogue.report(report).id


@command("resend", "admin", "send undelivered posts again")
def resend(turn: Turn, _: str) -> None:
    turn.say(f"{words.some(upkeep.resend(turn.desk), 'post')} will be sent again.")


@command("warn COMPANY: WORDS", "admin", "send a company a formal warning")
def warn(turn: Turn, text: str) -> None:
    name, _, warning = text.partition(":")
    turn.say(f"{membership.warn(turn.desk, name.strip(), warning).name} is warned, and it is on record.")


@command("suspend NAME: REASON", "admin", "shut out a company or a person")
def suspend(turn: Turn, text: str) -> None:
    _suspend(turn, text, suspended=True)


@command("reinstate NAME", "admin", "let them in again")
def reinstate(turn: Turn, text: str) -> None:
    _suspend(turn, text, suspended=False)


def _suspend(turn: Turn, text: str, *, suspended: bool) -> None:
    name, _, reason = text.partition(":")
    target = membership.suspend(turn.desk, name.strip(), suspended=suspended, reason=reason.strip())
    whom = target.name if isinstance(target, Person) else f"{target.name}, with all its people,"
    turn.say(f"{whom} is {'suspended' if suspended else 'reinstated'}.")
