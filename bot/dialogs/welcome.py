"""Joining, and help."""

from bot.desk import access
from bot.desk.panel import membership
from bot.desk.subscribers import subscriptions
from bot.dialogs.turn import COMMANDS, Audience, Turn, command
from notifiers.message import Button, Part, heading
from storage.tables import Person, Role

TITLES: dict[Audience, str] = {
    "member": "Deals",
    "subscriber": "Rates",
    "editor": "Editing",
    "admin": "The panel",
    "anyone": "For everyone",
}
EXAMPLES = """Type a deal on one line, in any order:
2500t gasoil Rotterdam-Antwerp 3.55 load 18/01 with Bootes
Several routes: 4kt naphtha ARA 1.80/2.80/3.80 Friday with Bootes
As a broker: … between Bootes and Cygnus
To repeat your last: same again, 3.60
You can also paste a list, or send a CSV or Excel file.
Nothing counts until you tap Submit."""


@command("start CODE", "anyone")
def start(turn: Turn, code: str) -> None:
    desk, incoming = turn.desk, turn.incoming
    if not code or not incoming.private or not incoming.user:
        return help_(turn, "")
    desk.person = membership.join(desk, code, incoming.platform, incoming.user, incoming.user_name)
    company = desk.company_of(desk.person)
    role = f"{desk.person.role} for {company.name}" if company else desk.person.role
    return _help(turn, desk.person, f"Welcome to {desk.agency.name}. You have joined as {role}.")


@command("help", "anyone", "this list")
def help_(turn: Turn, _: str) -> None:
    _help(
        turn,
        access.known(turn.desk),
        f"{turn.desk.agency.name} assesses freight rates from its panel's deals.",
    )


def _help(turn: Turn, person: Person, lead: str) -> None:
    reports = person.company_key is not None and person.role != Role.SUBSCRIBER
    allowed: dict[Audience, bool] = {
        "member": reports,
        "subscriber": person.role != Role.MEMBER or bool(subscriptions.entitled(turn.desk, person)),
        "editor": access.is_editor(person),
        "admin": person.role == Role.ADMIN,
        "anyone": True,
    }
    parts: list[Part | str] = []
    for audience in (audience for audience, may in allowed.items() if may):
        lines = (f"{c.usage}: {c.help}" for c in COMMANDS.values() if c.audience == audience and c.help)
        parts += [heading(TITLES[audience]), EXAMPLES if audience == "member" else "", "\n".join(lines)]
    shortcuts = [Button("Report a deal", "deal"), Button("My deals", "mydeals")] if reports else []
    if allowed["subscriber"]:
        shortcuts.append(Button("Rates", "rates"))
    turn.say(lead, *parts, buttons=[shortcuts])
