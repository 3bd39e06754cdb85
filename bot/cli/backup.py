"""`backup`, `restore` and `move` copy a whole desk."""

import shutil
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from bot.cli.common import WHERE, app
from bot.cli.progress import showing_progress
from bot.settings import load_settings
from engine.errors import BadInput


@app.command()
@showing_progress()
def backup(file: Annotated[Path, typer.Argument(help="A new SQLite file.")]) -> None:
    """Copy the desk into one verified file. It may be serving."""
    from storage.copying import sqlite_url

    if file.exists():
        raise BadInput(f"{file} exists already. Name a new file.")
    try:
        # Beside the file, so that it appears whole or not at all. Only its owner can read the folder.
        folder = TemporaryDirectory(".part", dir=file.parent)
    except OSError as error:
        raise BadInput(f"Cannot write {file}: {error.strerror}. Choose another folder.") from None
    with folder:
        unfinished = Path(folder.name, "desk.db")
        unfinished.touch(0o600)
        head = _copy(load_settings().database_url, sqlite_url(unfinished))
        unfinished.replace(file)
    print(f"Wrote {file}, verified up to audit head {head}. It names companies: keep it confidential.")


@app.command()
@showing_progress()
def restore(file: Annotated[Path, typer.Argument(help="What `backup` wrote.")]) -> None:
    """Copy a backup into an empty DATABASE_URL."""
    from storage.copying import holds_a_desk, sqlite_url

    if not file.is_file():
        raise BadInput(f"There is no file {file}. Name one that `freightdesk backup` wrote.")
    # Opening a database migrates it. The backup must stay as it is, and may be on a read-only disk.
    with TemporaryDirectory() as folder:
        for end in ("", "-wal"):
            if Path(f"{file}{end}").exists():
                shutil.copyfile(f"{file}{end}", Path(folder, f"desk.db{end}"))
        if not holds_a_desk(Path(folder, "desk.db")):
            raise BadInput(f"{file} is not a desk's backup. Name a file that `freightdesk backup` wrote.")
        head = _copy(sqlite_url(Path(folder, "desk.db")), load_settings().database_url)
    print(f"Restored, and verified up to audit head {head}.")


@app.command()
@showing_progress()
def move(
    to: Annotated[str, typer.Argument(metavar="URL", help="An empty database, like postgresql://…")],
) -> None:
    """Copy a stopped desk to another database, and verify it."""
    if not to.startswith(("sqlite:///", "postgres")):
        raise BadInput("Give the new database like postgresql://user@host/name or sqlite:///desk.db.")
    head = _copy(load_settings().database_url, to, alone=True)
    print(f"Moved, and verified up to audit head {head}. Now set DATABASE_URL to the new database.")


def _copy(source_url: str, target_url: str, *, alone: bool = False) -> str:
    from sqlalchemy.exc import DatabaseError

    from storage import audit
    from storage.copying import Unsound, copy
    from storage.database import Database

    with ExitStack() as stack:
        source, target = (stack.enter_context(closing(Database(url))) for url in (source_url, target_url))
        if source.file and source.file == target.file:
            raise BadInput(f"{source} cannot be copied onto itself.")
        with source.read() as tx:
            if not audit.head(tx).seq:
                raise BadInput(f"{source} holds no desk, so there is nothing to copy. {WHERE}")
        if alone:
            stack.enter_context(source.alone())
        try:
            return str(copy(source, target))
        except Unsound as fault:
            print(fault, file=sys.stderr)
            raise typer.Exit(1) from None
        except DatabaseError as error:
            raise BadInput(f"Nothing was copied: {error.orig}") from None
