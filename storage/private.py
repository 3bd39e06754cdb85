"""Files that name companies and their deals. Only their owner may read them."""

import logging
import os
import stat
from contextlib import suppress
from io import UnsupportedOperation
from pathlib import Path
from typing import IO, Any, BinaryIO

log = logging.getLogger(__name__)

MODE = 0o600
OTHERS = 0o077
SQLITE_ENDS = ("", "-wal", "-shm", "-journal", ".lock")


def create(path: Path) -> BinaryIO:
    """An empty file to write to. One that was there before loses its wider rights."""
    file = open(path, "wb", opener=lambda name, flags: os.open(name, flags, MODE))  # noqa: SIM115
    restrict_stream(file)
    return file


def restrict_stream(stream: IO[Any]) -> None:
    """Restrict output that goes to a file. A pipe or a terminal is left as it is."""
    with suppress(UnsupportedOperation):
        _restrict(stream.fileno(), "The output file")


def restrict_database(file: Path) -> None:
    """Call this before SQLite opens the file, because new -wal and -shm files get the database's rights."""
    # Only a new file is opened here: closing an existing one would drop this process's SQLite locks on it.
    # If it cannot be made, opening the database says why.
    with suppress(OSError):
        file.touch(MODE, exist_ok=False)
    for end in SQLITE_ENDS:
        with suppress(OSError):
            _restrict(f"{file}{end}", f"{file}{end}")


def _restrict(file: int | str, name: str) -> None:
    mode = os.stat(file).st_mode  # noqa: PTH116
    # Windows keeps its rights in access lists, which a file takes from its folder.
    if os.name == "posix" and stat.S_ISREG(mode) and mode & OTHERS:
        try:
            os.chmod(file, stat.S_IMODE(mode) & ~OTHERS)  # noqa: PTH101
        except OSError as error:
            log.warning(
                "%s is open to other users: %s. Its owner should run: chmod 600", name, error.strerror
            )
