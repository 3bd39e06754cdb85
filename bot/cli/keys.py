"""`keys` makes, lists and revokes the keys to the data API."""

import sys
from typing import Annotated

import typer

from bot.cli.common import Who, app, group, open_desk
from notifiers import words

app.add_typer(keys := group("Keys to the data API and the rates page."), name="keys")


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
            print(
                f"{key.prefix}  {key.created_at:%Y-%m-%d}  {person.name}{'  revoked' if key.revoked else ''}"
            )


@keys.command("revoke")
def revoke_key(
    start: Annotated[str, typer.Argument(help="Its first ten characters, as `keys list` shows.")],
) -> None:
    """Stop a key at once."""
    from bot.desk.subscribers import keys as store

    with open_desk(changing=True) as desk:
        store.revoke(desk, start)
    print("It is revoked.")
