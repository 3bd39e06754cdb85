"""Keeps each platform running by itself, so that the failure of one does not end the desk."""

import asyncio
import logging
import time
from collections.abc import Sequence

from bot.desk.desk import EMAIL
from bot.incoming import Inbox, Platform
from engine.errors import BadInput

log = logging.getLogger(__name__)

# In seconds.
FIRST_PAUSE = 0.5
LONGEST_PAUSE = 30.0
PASSING = 10  # a token is sometimes refused for a moment, and then accepted again


def first_error(error: Exception) -> Exception:
    """The first error inside a task group's failure."""
    return first_error(error.exceptions[0]) if isinstance(error, ExceptionGroup) else error


class Supervisor:
    def __init__(self, platforms: Sequence[Platform]) -> None:
        self._platforms = platforms
        self.has_served = False  # whether this desk has ever been heard, in this process or an earlier one
        self._errors: dict[str, str] = {}  # what ended a platform's run, until it has caught up again
        self._refused: set[str] = set()
        self._since: dict[str, float] = {}

    async def run(self, platform: Platform, inbox: Inbox) -> None:
        """Runs until cancelled. It raises only at a new desk where every chat platform is set up wrongly."""
        pause = FIRST_PAUSE
        try:
            while True:
                try:
                    # In a task of its own, so that only a stop of the desk counts as cancelling this one.
                    await asyncio.create_task(platform.run(inbox))
                except Exception as error:
                    if (task := asyncio.current_task()) and task.cancelling():
                        raise asyncio.CancelledError from None  # the error came with the stop, and hid it
                    if platform.name not in self._errors:
                        pause = FIRST_PAUSE
                    self._note(platform, error)
                await asyncio.sleep(pause)
                pause = min(2 * pause, LONGEST_PAUSE)
        finally:
            self._errors.pop(platform.name, None)  # another replica polls now, and knows better

    def refresh(self) -> None:
        """Notes which platforms have failed or recovered. The service calls it often."""
        for platform in self._platforms:
            if platform.caught_up.is_set():
                self._errors.pop(platform.name, None)
                self.has_served |= platform.name != EMAIL
            if self._fault(platform):
                self._since.setdefault(platform.name, time.monotonic())
            else:
                self._since.pop(platform.name, None)

    def faults(self) -> dict[str, str]:
        """Each platform's lasting failure, with its fix."""
        now = time.monotonic()
        return {
            platform.name: fault
            for platform in self._platforms
            if (fault := self._fault(platform)) and now - self._since.get(platform.name, now) >= PASSING
        }

    def _fault(self, platform: Platform) -> str | None:
        return self._errors.get(platform.name) or platform.fault

    def _note(self, platform: Platform, error: Exception) -> None:
        if isinstance(error, BadInput):
            self._refused.add(platform.name)
            chats = {each.name for each in self._platforms} - {EMAIL}
            if chats <= self._refused and not self.has_served:
                raise error
            self._errors[platform.name] = str(error)
            log.error("%s The desk carries on, and tries again.", error)
        else:
            self._errors[platform.name] = (
                f"An error in freightdesk itself ({type(error).__name__}) stopped it. The log has its place."
            )
            log.error("%s failed, and is started again", platform.name, exc_info=error)
