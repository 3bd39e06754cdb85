"""A person joins with an invitation, or asks for help."""

from bot.desk import access
from bot.desk.panel import membership
from bot.desk.subscribers import subscriptions
from bot.dialogs.turn import COMMANDS, Audience, Turn, command
from bot.views import examples
from notifiers.message import Button, Part, heading
from storage.tables import Person, Role

# Help lists the commands in this order. A command that no task names comes last.
TASKS = {
    "Report a deal": "deal bid offer cancel columns",
    "Answer another company's report": "pending confirm dispute",
    "Check or change your deals": "mydeals why amend withdraw fixed attach statement",
    "Give your view of a rate": "indicate cover",
    "Work in a browser": "desk page key signout",
    "Decide on deals": "deals queue approve include reject adjust ask documents port ports phone escalations",
    "Publish a report": "draft publish set comment input correct",
    "Read rates": "rates details history average averages explain subscribe unsubscribe alert",
    "Manage the panel": "invite panel grant revoke rename move remove warn suspend reinstate",
    "Raise or answer a concern": "challenge complain cases resolve appeal feedback consultation respond audit",
}
TASK_OF = {name: task for task, names in TASKS.items() for name in names.split()}
# An auditor changes nothing, so their help has only these.
AUDITORS_TASKS = {
    "Read the records": "audit deals why documents queue draft escalations cases consultation",
    "Work in a browser": "desk page signout",
    "Read rates": "rates details history average explain",
}


@command("start CODE", "anyone")
def start(turn: Turn, code: str) -> None:
    desk, incoming = turn.desk, turn.incoming
    if not code or not incoming.private or not incoming.user:
        return help_(turn, "")
    desk.person = membership.join(desk, code, incoming.platform, incoming.user, incoming.user_name)
    company = desk.company_of(desk.person)
    role = f"{desk.person.role} for {company.name}" if company else desk.person.role
    return _help(turn, desk.person, f"Welcome to {desk.agency.name}. You have joined as {role}.")


@command("help", "anyone", "show this list")
def help_(turn: Turn, _: str) -> None:
    lead = f"{turn.desk.agency.name} assesses freight rates from its panel's deals."
    _help(turn, access.known(turn.desk), lead)


def _help(turn: Turn, person: Person, lead: str) -> None:
    is_member = person.company_key is not None and person.role != Role.SUBSCRIBER
    allowed: dict[Audience, bool] = {
        "member": is_member,
        "subscriber": person.role != Role.MEMBER or bool(subscriptions.entitled(turn.desk, person)),
        "auditor": access.reads_records(person),
        "editor": access.is_editor(person),
        "admin": person.role == Role.ADMIN,
        "anyone": True,
    }
    lines: dict[str, list[str]] = (
        {"Report a deal": [f"{examples.how_to_report(turn.desk)}\n"]} if is_member else {}
    )
    if person.role == Role.AUDITOR:
        listing = {name: task for task, names in AUDITORS_TASKS.items() for name in names.split()}
    else:
        names = (name for name in [*TASK_OF, *COMMANDS] if allowed[COMMANDS[name].audience])
        listing = {name: TASK_OF.get(name, "More") for name in names}
    for name, task in listing.items():
        if (found := COMMANDS[name]).help:
            lines.setdefault(task, []).append(f"{found.usage}: {found.help}")
    parts: list[Part | str] = [lead, "In a command, replace each word in capitals with your own."]
    if is_member or allowed["auditor"]:
        parts.append(
            "REF is the reference at the top of a deal's card, like K7Q2M. Leave it out, and I ask which deal."
        )
    for task, listed in lines.items():
        parts += [heading(task), "\n".join(listed)]
    shortcuts = [Button("Report a deal", "deal"), Button("My deals", "mydeals")] if is_member else []
    if allowed["subscriber"]:
        shortcuts.append(Button("Rates", "rates"))
    turn.say(*parts, buttons=[shortcuts])
