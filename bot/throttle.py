"""A token bucket for each caller, so that one of them cannot use up the desk."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

MOST_CALLERS = 20_000
SHUT_OUT = timedelta(minutes=1)
BYTES_A_MESSAGE = 100_000  # a file counts as so many messages


class Throttle:
    def __init__(self, burst: int, per_second: float) -> None:
        self._burst, self._rate = burst, per_second
        self._buckets: dict[str, tuple[float, datetime]] = {}
        self._lock = threading.Lock()

    def wait(self, caller: str, now: datetime, cost: float = 1) -> float:
        """The seconds until the caller may go on. At zero, the call has been counted."""
        with self._lock:
            left, then = self._buckets.pop(caller, (self._burst, now))
            left = min(self._burst, left + max((now - then).total_seconds(), 0) * self._rate)
            self._buckets[caller] = (left - cost if left >= cost else left), now
            if len(self._buckets) > MOST_CALLERS:
                del self._buckets[next(iter(self._buckets))]  # the one that has been quiet longest
            return max(cost - left, 0) / self._rate

    @contextmanager
    def free_if_failing(self, caller: str) -> Iterator[None]:
        before = self._buckets.get(caller)
        try:
            yield
        except Exception:
            with self._lock:
                self._buckets.pop(caller, None)
                self._buckets.update({caller: before} if before else {})
            raise


class Floods:
    """A sender who goes over the limit is told so, and is then not heard for a minute.

    What they send meanwhile is only counted: storing it would let one person fill the disk.
    """

    def __init__(self) -> None:
        self._panel, self._strangers = Throttle(300, 1 / 5), Throttle(30, 1 / 60)
        self._shut: dict[str, tuple[datetime, int]] = {}  # until when, and how many were dropped
        self.dropped = 0

    @contextmanager
    def counting_only_if_stored(self, sender: str) -> Iterator[None]:
        """On a full disk one message is offered again and again. As a flood, it would be dropped."""
        before = self._shut.get(sender)
        try:
            with self._panel.free_if_failing(sender), self._strangers.free_if_failing(sender):
                yield
        except Exception:
            self._shut.pop(sender, None)
            self._shut.update({sender: before} if before else {})
            raise

    def admits(self, sender: str, at: datetime, *, known: bool, size: int) -> bool:
        limit = self._panel if known else self._strangers
        if not limit.wait(sender, at, 1 + size // BYTES_A_MESSAGE):
            return True
        if len(self._shut) > MOST_CALLERS:
            self._shut.clear()
        self._shut[sender] = at + SHUT_OUT, 0
        return False

    def is_shut_out(self, sender: str, at: datetime) -> bool:
        return at < self._shut.get(sender, (at, 0))[0]

    def drops(self, sender: str, at: datetime) -> bool:
        until, count = self._shut.get(sender, (at, 0))
        if at < until:
            self._shut[sender], self.dropped = (until, count + 1), self.dropped + 1
        return at < until

    def take_count(self, sender: str) -> int:
        """How many of the sender's messages were dropped, for the audit record of their next one."""
        return self._shut.pop(sender, (None, 0))[1]
