"""The `freightdesk` command. Exit status: 0 done, 1 a check found a fault, 2 bad input or settings."""

import gc
import io
import sys
from importlib import import_module
from importlib.metadata import version
from pkgutil import iter_modules
from typing import Annotated

import typer

from bot.collector import collector_paused
from engine.errors import BadInput

with collector_paused():
    from bot.cli.common import app as app

    # Importing a module of this folder adds its commands to the app.
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    gc.freeze()  # modules last as long as the process, so the collector need never search them


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"freightdesk {version('freightdesk')}")
        raise typer.Exit


@app.callback()
def options(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Options that come before any command."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Exports are UTF-8 wherever they are redirected to, on Windows too.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="freightdesk")
    except BadInput as error:
        print(error, file=sys.stderr)
        sys.exit(2)
