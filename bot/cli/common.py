"""What the commands share. They import the database late, so that `assess` starts quickly."""

import getpass
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Protocol, TypeVar

import typer

from bot.reading.files import Reading
from bot.settings import load_settings, read_bytes
from engine.errors import BadInput

if TYPE_CHECKING:
    from bot.desk.desk import Desk

T = TypeVar("T")


def group(help: str) -> typer.Typer:
    return typer.Typer(
        help=help,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


app = group("A price reporting agency in a chat bot: freight deals in, audited rates out.")


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


FormatOption = Annotated[Format, typer.Option("--format")]


class Reader(Protocol[T]):
    def __call__(self, data: bytes, /) -> Reading[T]: ...


def read_file(path: Path, reader: Reader[T]) -> list[T]:
    data = read_bytes(path)
    try:
        reading = reader(data)
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None
    for note in reading.notes:
        print(f"{path}: {note}", file=sys.stderr)
    return reading.whole(str(path))


def iso_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise BadInput(f'"{text}" is not a day. Write it as year-month-day, like 2026-01-18.') from None
    if not 1990 <= day.year <= 2200:
        raise BadInput(f"{day} is not a day that can be assessed. Check the year.")
    return day


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


@contextmanager
def open_desk(*, changing: bool = False) -> Iterator["Desk"]:
    """A command that changes anything is audited with its arguments, also when it is refused."""
    from sqlalchemy.exc import DatabaseError

    from bot.desk.desk import Desk, agency_of, operating, operator
    from storage import audit
    from storage.database import Database

    settings = load_settings()
    agency, database, actor = agency_of(settings), Database(settings.database_url), f"cli:{_user()}"
    try:
        if not changing:
            with database.read() as tx:
                yield Desk(tx, agency, operator(), tx.now)
            return
        try:
            with operating(database, agency, actor) as desk:
                audit.record(desk.tx, "command", {"arguments": sys.argv[1:]})
                yield desk
        except BadInput as refusal:
            with database.write(actor) as tx:
                audit.record(tx, "refusal", {"arguments": sys.argv[1:], "text": str(refusal)})
            raise
    except DatabaseError as error:
        raise BadInput(f"The database {database} failed, and nothing was changed: {error.orig}") from None
    finally:
        database.close()


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"  # a container may run under an id that has no name
