"""What the commands share. They import the database late, so that `assess` starts quickly."""

import getpass
import io
import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO, TypeVar

import typer

from bot.cli.command_group import CommandGroup
from bot.reading.files import Reading
from bot.settings import load_settings, read_bytes
from engine.errors import BadInput

if TYPE_CHECKING:
    from bot.desk.desk import Desk
    from storage.publications import Publication

T = TypeVar("T")
WHERE = "If you expected one, check the working folder and DATABASE_URL."


def group(help: str) -> typer.Typer:
    return typer.Typer(
        cls=CommandGroup,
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


FormatOption = Annotated[Format, typer.Option("--format", help="json is for scripts.")]
REPORT_HELP = "A report's id, like ara-cpp. `freightdesk reports` lists them."
ReportId = Annotated[str, typer.Argument(help=REPORT_HELP)]
ReportOption = Annotated[str, typer.Option(metavar="ID", help=REPORT_HELP)]
Day = Annotated[str, typer.Option(metavar="DAY", help="Like 2026-01-18.")]
DayOrLatest = Annotated[
    str | None, typer.Option(metavar="DAY", help="Like 2026-01-18. By default, the latest.")
]
Revision = Annotated[
    int | None, typer.Option(min=1, max=9999, help="1 is the original. By default, the latest.")
]
ExportFile = Annotated[Path | None, typer.Option(help="By default, standard output.")]
Who = Annotated[str, typer.Argument(help="A person's name, or # and their number.")]
TableFile = Annotated[Path, typer.Argument(help="A CSV or Excel file.")]


def read_file(path: Path, reader: Callable[[bytes], Reading[T]]) -> list[T]:
    data = read_bytes(path)
    try:
        reading = reader(data)
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None
    for note in reading.notes:
        print(f"{path}: {note}", file=sys.stderr)
    return reading.whole(str(path))


def iso_day(text: str) -> date:
    from bot.reading.arguments import read_full_day

    day = read_full_day(text)
    if not 1990 <= day.year <= 2200:
        raise BadInput(f"{day} is not a day that can be assessed. Check the year.")
    return day


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_records(rows: Sequence[Mapping[str, object]], format: Format, otherwise: str) -> None:
    if format is Format.JSON:
        return print_json(rows)
    blocks = (
        "\n".join(
            f"{key}: {'; '.join(value) if isinstance(value, list) else value}"
            for key, value in row.items()
            if value not in ("", [])
        )
        for row in rows
    )
    return print("\n\n".join(blocks) or otherwise)


@contextmanager
def open_desk(
    *, changing: bool = False, warn_if_empty: bool = True, caught_up: bool = False
) -> Iterator["Desk"]:
    """A command that changes anything is audited with its arguments, also when it is refused.

    One that changes anything, or asks to be `caught_up`, first does the work that the desk has put off.
    """
    from sqlalchemy.exc import DBAPIError

    from bot.desk.desk import Desk, agency_of, operating, operator
    from storage import audit
    from storage.database import Database

    settings = load_settings()
    agency, database, actor = agency_of(settings), Database(settings.database_url), f"cli:{_user()}"
    try:
        if changing or caught_up:
            from bot.desk import due  # late, because it imports every dialog

            due.catch_up(database, agency)
        if not changing:
            with database.read() as tx:
                if warn_if_empty and not audit.head(tx).seq:
                    # In the wrong folder every check would pass, on a database that was made just now.
                    print(f"{database} holds no desk yet. {WHERE}", file=sys.stderr)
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
    except UnicodeEncodeError:
        raise BadInput("An argument is not UTF-8 text. Type it again, or rename the file.") from None
    except DBAPIError as error:
        raise BadInput(f"The database {database} failed, and nothing was changed: {error.orig}") from None
    finally:
        database.close()


@contextmanager
def exporting(desk: "Desk", path: Path | None) -> Iterator[TextIO]:
    """Opens an export's destination. Only its owner can read the file, also one that the shell made with `>`."""
    from storage import private
    from storage.copying import is_database_file

    if path is None:
        private.restrict_stream(sys.stdout)
        yield sys.stdout
        return
    if is_database_file(desk.tx, path):
        raise BadInput(f"{path} is the database. Choose another --output.")
    try:
        with io.TextIOWrapper(private.create(path), "utf-8", "backslashreplace", newline="") as file:
            yield file
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {error.strerror}. Choose another --output.") from None
    print(f"Wrote {path}. It names companies: keep it confidential.", file=sys.stderr)


def not_running_notice(desk: "Desk", report: str) -> str:
    """The notice is empty for a report that is running."""
    id_ = desk.agency.catalogue.report(report).id
    return (
        "" if id_ in desk.agency.running else f"This desk does not run {id_}. Add it to FREIGHTDESK_REPORTS."
    )


def publication(desk: "Desk", report: str, day: str | None, revision: int | None) -> "Publication":
    """What a report published stays readable after it is switched off."""
    from bot.desk.subscribers.subscriptions import published
    from storage.publications import find

    id_ = desk.agency.catalogue.report(report).id
    if (notice := not_running_notice(desk, id_)) and not find(desk.tx, id_):
        raise BadInput(f"{id_} has not been published yet. {notice}")
    return published(desk, id_, iso_day(day) if day else None, revision)


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"  # a container may run under an id that has no name
