"""Commands that look after the desk: checks, backups and moves."""

import asyncio
import sys
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import app, open_desk
from bot.settings import load_settings
from engine.errors import BadInput
from notifiers import words


@app.command()
def doctor() -> None:
    """Check the tokens, the rights in each subscribed chat, the database and the inputs. It sends nothing."""
    from bot.doctor import examine
    from bot.logs import start_logging

    settings = load_settings()
    start_logging(settings.secrets, as_json=False)
    findings = asyncio.run(examine(settings))
    for verdict, text in findings:
        print(f"{verdict:<6} {text}")
    if any(verdict == "fault" for verdict, _ in findings):
        raise typer.Exit(1)


@app.command()
def backup(file: Annotated[Path, typer.Argument(help="A new SQLite file.")]) -> None:
    """Copy the whole desk into one file, and verify the copy. The desk may be serving."""
    if file.exists():
        raise BadInput(f"{file} exists already. Name a new file.")
    unfinished = file.with_name(f"{file.name}.part")
    unfinished.unlink(missing_ok=True)
    try:
        head = _copy(load_settings().database_url, f"sqlite:///{unfinished}")
        unfinished.replace(file)
    finally:
        unfinished.unlink(missing_ok=True)
    print(f"Wrote {file}, verified up to audit head {head}. It names companies: keep it confidential.")


@app.command()
def restore(file: Path) -> None:
    """Copy a backup into the database of DATABASE_URL, which must be empty."""
    if not file.is_file():
        raise BadInput(f"There is no file {file}.")
    print(
        f"Restored, and verified up to audit head {_copy(f'sqlite:///{file}', load_settings().database_url)}."
    )


@app.command()
def move(
    to: Annotated[str, typer.Argument(metavar="URL", help="An empty database, like postgresql://…")],
) -> None:
    """Copy the desk to another database, and verify it there. Stop the desk first."""
    head = _copy(load_settings().database_url, to, alone=True)
    print(f"Moved, and verified up to audit head {head}. Now set DATABASE_URL to the new database.")


@app.command()
def resend() -> None:
    """Send the last week's undelivered posts again."""
    from bot.desk import upkeep

    with open_desk(changing=True) as desk:
        count = upkeep.resend(desk)
    print(f"{words.some(count, 'post')} will be sent again.")


def _copy(source_url: str, target_url: str, *, alone: bool = False) -> str:
    from contextlib import ExitStack, closing

    from sqlalchemy.exc import DatabaseError

    from storage.copying import Unsound, copy
    from storage.database import Database

    with ExitStack() as stack:
        source, target = (stack.enter_context(closing(Database(url))) for url in (source_url, target_url))
        if source.file and source.file == target.file:
            raise BadInput(f"{source} cannot be copied onto itself.")
        if alone:
            stack.enter_context(source.alone())
        try:
            return str(copy(source, target))
        except Unsound as fault:
            print(fault, file=sys.stderr)
            raise typer.Exit(1) from None
        except DatabaseError as error:
            raise BadInput(f"Nothing was copied: {error.orig}") from None
