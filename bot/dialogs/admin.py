"""An admin keeps the panel."""

import re

from bot.desk import access, membership
from bot.dialogs.turn import Turn, command, split
from engine.errors import BadInput
from notifiers.message import heading
from storage import panel
from storage.tables import Person, Role

USAGE = """Type one of these:
invite member Bootes
invite member Bootes, group Orion
invite editor
invite subscriber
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
        code, whom = membership.invite(desk, role, name=name or None), str(role)
    turn.say(
        f"This lets in one {whom}, once, until {desk.when(desk.tx.now + membership.INVITATION_LASTS)}.",
        *(line(code) for line in desk.agency.invitations.values()),
    )


@command("panel", "admin", "the companies and people")
def show_panel(turn: Turn, _: str) -> None:
    access.admin(turn.desk)
    people = panel.people(turn.desk.tx)

    def listed(key: str | None) -> list[str]:
        return [
            f"  #{p.id} {p.name}, {p.role}{', suspended' * p.suspended}"
            for p in people
            if p.company_key == key
        ]

    lines = []
    for company in panel.companies(turn.desk.tx):
        group = f" ({company.group})" if company.group else ""
        lines += [f"{company.name}{group}{', suspended' * company.suspended}", *listed(company.key)]
    turn.say(
        heading("The panel"), "\n".join([*lines, *(["No company", *listed(None)] if listed(None) else [])])
    )


@command("warn COMPANY: WORDS", "admin", "send a company a formal warning")
def warn(turn: Turn, text: str) -> None:
    name, _, words = text.partition(":")
    turn.say(f"{membership.warn(turn.desk, name.strip(), words).name} is warned, and it is on record.")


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
