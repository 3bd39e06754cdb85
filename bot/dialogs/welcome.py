"""A person joins with an invitation, or asks for help."""

from bot.desk import access
from bot.desk.panel import membership
from bot.desk.subscribers import subscriptions
from bot.dialogs.turn import COMMANDS, Audience, Command, Turn, command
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
# An editor's help explains these, and only names the rest, so that it fits one message.
EDITORS_TASKS = ("Work in a browser", "Decide on deals", "Publish a report", "Manage the panel", "More")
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
def help_(turn: Turn, text: str) -> None:
    """With a command's name, it explains that command's task alone."""
    person = access.known(turn.desk)
    for task, commands in _tasks(turn, person).items():
        if COMMANDS.get(text.strip().lower()) in commands:
            return turn.say(heading(task), "\n".join(map(_explained, commands)))
    return _help(turn, person, f"{turn.desk.agency.name} assesses freight rates from its panel's deals.")


def _tasks(turn: Turn, person: Person) -> dict[str, list[Command]]:
    """The commands that the person's role allows."""
    allowed: dict[Audience, bool] = {
        "member": _is_member(person),
        "subscriber": person.role != Role.MEMBER or bool(subscriptions.entitled(turn.desk, person)),
        "auditor": access.reads_records(person),
        "editor": access.is_editor(person),
        "admin": person.role == Role.ADMIN,
        "anyone": True,
    }
    if person.role == Role.AUDITOR:
        listing = {name: task for task, names in AUDITORS_TASKS.items() for name in names.split()}
    else:
        names = (name for name in [*TASK_OF, *COMMANDS] if allowed[COMMANDS[name].audience])
        listing = {name: TASK_OF.get(name, "More") for name in names}
    tasks: dict[str, list[Command]] = {}
    for name, task in listing.items():
        if COMMANDS[name].help:
            tasks.setdefault(task, []).append(COMMANDS[name])
    return tasks


def _help(turn: Turn, person: Person, lead: str) -> None:
    tasks, is_member = _tasks(turn, person), _is_member(person)
    parts: list[Part | str] = [lead, "In a command, replace each word in capitals with your own."]
    if is_member or access.reads_records(person):
        parts.append(
            "REF is the reference at the top of a deal's card, like K7Q2M. Leave it out, and I ask which deal."
        )
    named = []
    for task, commands in tasks.items():
        if access.is_editor(person) and task not in EDITORS_TASKS:
            named.append(f"{task}: {', '.join(found.usage.split()[0] for found in commands)}")
        else:
            example = [f"{examples.how_to_report(turn.desk)}\n"] if task == "Report a deal" else []
            parts += [heading(task), "\n".join([*example, *map(_explained, commands)])]
    if named:
        parts += [
            heading("Other commands"),
            "\n".join(named),
            "To read what one does, add it to help, like: help rates",
        ]
    shortcuts = [Button("Report a deal", "deal"), Button("My deals", "mydeals")] if is_member else []
    if "Read rates" in tasks:
        shortcuts.append(Button("Rates", "rates"))
    turn.say(*parts, buttons=[shortcuts])


def _explained(found: Command) -> str:
    return f"{found.usage}: {found.help}"


def _is_member(person: Person) -> bool:
    return person.company_key is not None and person.role != Role.SUBSCRIBER
