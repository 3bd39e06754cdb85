"""Orders the commands in the help, and ends a command cleanly when a pipe or a disk gives out."""

import os
import sys
from contextlib import suppress
from typing import Any

import typer
from typer.core import TyperGroup

from engine.errors import BadInput

# In the order in which a new operator needs them. The rest follow by name.
FIRST = ("serve", "demo", "doctor", "assess", "parse", "reports", "new", "rates")


class CommandGroup(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return [*(name for name in FIRST if name in self.commands), *sorted(self.commands.keys() - FIRST)]

    def invoke(self, ctx: Any) -> Any:
        try:
            try:
                result = super().invoke(ctx)
            except Exception:
                with suppress(OSError):  # the command's own verdict stands
                    _flush()
                raise
            _flush()
            return result
        except BrokenPipeError:
            # As in `audit export | head`. Typer would exit with 1, which here means a fault in the records.
            raise typer.Exit from None
        except OSError as error:
            what = f"use {error.filename}" if error.filename else "write the output"
            raise BadInput(
                f"Cannot {what}: {error.strerror or error}. Check the rights and the free space."
            ) from None


def _flush() -> None:
    """Flushes while a failure can be reported. Python would try again at exit, so the rest is dropped."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise
