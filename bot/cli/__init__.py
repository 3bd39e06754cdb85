"""The `freightdesk` command. Exit status: 0 done, 1 a check found a fault, 2 bad input or settings."""

import io
import sys

from bot.cli import admitting, calculating, governing, keeping, operating, panel, proving, running
from bot.cli.common import app
from engine.errors import BadInput

__all__ = [
    "admitting",
    "calculating",
    "governing",
    "keeping",
    "main",
    "operating",
    "panel",
    "proving",
    "running",
]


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
