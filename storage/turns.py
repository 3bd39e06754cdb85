"""The order in which one process's threads write. SQLite's own wait for a lock polls, and is unfair."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# In seconds. A reply takes three transactions, with less than a lull between them.
LULL = 0.005
LONGEST_WAIT = 0.1


class Turns:
    def __init__(self) -> None:
        self._turn, self._next = threading.Lock(), threading.Lock()
        self._last_writer, self._ended = 0, 0.0

    @contextmanager
    def take(self) -> Iterator[None]:
        """Whoever waits holds `_next`, so that a run of short transactions lets them in between."""
        with self._next:
            self._turn.acquire()
        try:
            yield
        finally:
            self._last_writer, self._ended = threading.get_ident(), time.monotonic()
            self._turn.release()

    @property
    def is_awaited(self) -> bool:
        return self._next.locked()

    def wait_for_lull(self) -> None:
        """Work that was put off calls this before each turn. However busy the desk is, it then goes on."""
        give_up = time.monotonic() + LONGEST_WAIT
        while self._others_are_busy() and time.monotonic() < give_up:
            time.sleep(LULL)

    def _others_are_busy(self) -> bool:
        has_just_ended = self._last_writer != threading.get_ident() and time.monotonic() - self._ended < LULL
        return self._turn.locked() or self.is_awaited or has_just_ended
