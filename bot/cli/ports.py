"""`port` says what an unknown port means, and `ports` lists what has been said."""

from typing import Annotated

import typer

from bot.cli.common import Format, FormatOption, app, open_desk, print_json
from engine.errors import BadInput


@app.command()
def port(
    meaning: Annotated[list[str], typer.Argument(metavar="NAME = PLACE", help="Like: Roterdam = Rotterdam")],
) -> None:
    """Say for good what an unknown port means. The place "unknown" takes that back."""
    from bot.desk.deals import ports
    from bot.views import port_cards

    name, _, place = (part.strip() for part in " ".join(meaning).partition("="))
    if not (name and place):
        raise BadInput("Give the unknown name and its place, like: freightdesk port Roterdam = Rotterdam")
    with open_desk(changing=True) as desk:
        said = port_cards.outcome(desk, ports.define(desk, name, place))
    print(said.text)


@app.command("ports")
def list_ports(format: FormatOption = Format.TEXT) -> None:
    """List the named ports, and those still unknown."""
    from bot.desk.deals import ports
    from bot.views import port_cards

    with open_desk() as desk:
        meanings, unknown = ports.meanings(desk), ports.unknown(desk)
        if format is not Format.JSON:
            return print(port_cards.listing(desk, meanings, unknown).text)
        named = [{"name": row.name, "place": row.place, "at": row.at.isoformat()} for row in meanings]
        waiting = [{"name": name, "deals": [r.ref for r in records]} for name, records in unknown.items()]
        return print_json({"named": named, "unknown": waiting})
