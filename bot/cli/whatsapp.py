"""`whatsapp templates` shows how the desk's templates stand at Meta, and submits them."""

from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import app, group
from bot.settings import load_settings
from engine.errors import BadInput

if TYPE_CHECKING:
    from bot.platforms.whatsapp.account import Account, Standing

whatsapp = group("Set up WhatsApp.")
app.add_typer(whatsapp, name="whatsapp")


@whatsapp.command()
def templates(
    submit: Annotated[bool, typer.Option("--submit", help="Send Meta those that it does not have.")] = False,
) -> None:
    """Show whether Meta has approved each of the desk's templates."""
    import asyncio

    from bot.platforms.whatsapp.account import Account
    from bot.platforms.whatsapp.spec import WhatsAppSettings

    settings = WhatsAppSettings.model_validate(load_settings().model_dump())
    if not settings.whatsapp_token:
        raise BadInput("WhatsApp is not switched on. docs/guides/whatsapp.md shows its four settings.")
    standings = asyncio.run(_standings(Account(settings), submit=submit))
    for each in standings:
        print(each.fault or f"The WhatsApp template {each.template.name} is approved.")
    if any(each.status not in ("APPROVED", "PENDING") for each in standings):
        raise typer.Exit(1)


async def _standings(account: "Account", *, submit: bool) -> list["Standing"]:
    from bot.platforms.whatsapp.account import explained
    from notifiers.sender import SendError

    try:
        found = await account.templates()
        return [await account.submit(each.template) if submit and not each.status else each for each in found]
    except SendError as error:
        raise BadInput(explained(error)) from None
    finally:
        await account.graph.http.aclose()
