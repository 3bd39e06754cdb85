"""Commands that run the desk."""

import asyncio
import logging
from importlib.metadata import version
from typing import Annotated

import typer

from bot.cli.common import app
from bot.logs import start_logging
from bot.settings import load_settings, misspelt


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"freightdesk {version('freightdesk')}")
        raise typer.Exit


@app.callback()
def options(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Options that come before any command."""


@app.command()
def serve() -> None:
    """Run the desk, or with no token the practice chat."""
    from bot import wiring

    settings = load_settings()
    level = logging.INFO if settings.is_live else logging.WARNING
    start_logging(
        settings.secrets, as_json=settings.is_live and settings.freightdesk_logs == "json", level=level
    )
    for doubt in misspelt():
        logging.getLogger(__name__).warning("%s", doubt)
    wiring.serve(settings)


@app.command()
def demo() -> None:
    """Play an invented trading day in the terminal."""
    from bot.cli.demo import play

    asyncio.run(play())
