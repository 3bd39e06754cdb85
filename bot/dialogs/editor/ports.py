"""An editor says what an unknown port means, and lists what has been said."""

from bot.desk import access
from bot.desk.deals import ports
from bot.dialogs.turn import Turn, command
from bot.views import port_cards
from engine.errors import BadInput

MOST_ASKED = 5


# A broker's line may start with Port Hedland, and has a figure after any "=".
@command("port NAME = PLACE", "editor", "say for good what an unknown port means", only_with=r"|[^=]+=\D*")
def port(turn: Turn, text: str) -> None:
    name, sign, place = (part.strip() for part in text.partition("="))
    if not (name and sign):
        raise BadInput("Type the unknown name and the place that it means, like: port Roterdam = Rotterdam")
    if not place:
        turn.say(f"Which port or region is {name}? Type its usual name, like Rotterdam or US Gulf.")
        return turn.expect(f"port {name} =")
    return turn.send(port_cards.outcome(turn.desk, ports.define(turn.desk, name, place)))


@command("ports", "auditor", "list the unknown ports, and those that editors have named", only_with="")
def list_ports(turn: Turn, _: str) -> None:
    unknown = ports.unknown(turn.desk)
    turn.send(port_cards.listing(turn.desk, ports.meanings(turn.desk), unknown))
    if not access.is_editor(access.known(turn.desk)):
        return
    for name, records in sorted(unknown.items(), key=lambda entry: -len(entry[1]))[:MOST_ASKED]:
        turn.send(port_cards.question(turn.desk, name, records))
