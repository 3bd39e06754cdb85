"""A part of a deal, typed while another question is open. Its writer says which of the two it is."""

import json
from hashlib import sha256

from bot.desk import access
from bot.dialogs import second_look
from bot.dialogs.member import report_deal
from bot.dialogs.turn import Turn, command, split
from engine.deal import Kind
from engine.errors import BadInput
from notifiers.message import Button
from storage import conversations


def ask(turn: Turn, awaiting: str, text: str) -> None:
    conversations.hold_text(turn.desk.tx, access.known(turn.desk).id, held := json.dumps([awaiting, text]))
    start = f"meant {_token(held)}"
    turn.say(
        "Is that your answer to my question? It reads like a new deal, and others may see an answer.",
        "Tap a button, or type yes or no.",
        buttons=[[Button("Yes, my answer", f"{start} yes"), Button("No, a new deal", f"{start} no")]],
    )
    turn.expect(start)


@command("meant", "member")
def meant(turn: Turn, said: str) -> None:
    token, choice = split(said.lower())
    person = access.known(turn.desk)
    held = conversations.held_text(turn.desk.tx, person.id)
    if not held or token != _token(held):
        raise BadInput("That question is closed. Type help to see what you can do.")
    if choice not in ("yes", "no"):
        raise BadInput("Type yes if that was your answer, no if it was a new deal, or cancel.")
    conversations.hold_text(turn.desk.tx, person.id, "")
    awaiting, text = json.loads(held)
    if choice == "no":
        return report_deal.begin(turn, Kind.DEAL, text)
    name, rest = split(f"{awaiting} {text}")
    return second_look.run(turn, name, rest)


def _token(held: str) -> str:
    """The token keeps an old button from speaking for a later text."""
    return sha256(held.encode()).hexdigest()[:8]
