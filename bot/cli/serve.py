"""`serve` runs the desk, `doctor` checks that it can, and `demo` plays an invented day."""

import logging

import typer

from bot.cli.common import app
from bot.logs import start_logging
from bot.settings import load_settings, misspelt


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
def doctor() -> None:
    """Check tokens, chats, database and inputs. It sends nothing."""
    import asyncio

    from bot.doctor import examine

    settings = load_settings()
    start_logging(settings.secrets, as_json=False)
    findings = asyncio.run(examine(settings))
    for verdict, text in findings:
        print(f"{verdict:<6} {text}")
    if any(verdict == "fault" for verdict, _ in findings):
        raise typer.Exit(1)


@app.command()
def demo() -> None:
    """Play an invented trading day in the terminal."""
    import asyncio

    from bot.demo import play

    asyncio.run(play())
