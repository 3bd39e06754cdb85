"""The running desk: platforms bring messages in, the scheduler publishes, and the dispatcher sends."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import timedelta

from bot.desk import methods
from bot.desk.desk import Agency, operating
from bot.desk.printing import Press, print_due
from bot.feeds import Feeds
from bot.incoming import Platform
from bot.intake import Intake
from bot.scheduler import Scheduler
from notifiers.dispatcher import Dispatcher
from storage import audit, outbox
from storage.database import Database
from storage.leadership import Leadership

log = logging.getLogger(__name__)

# In seconds. A platform that is down at the start must not keep the desk from being ready for the other.
READY_ANYWAY = 10
STUCK = 180
LEADER_CHECK = 1


class Service:
    def __init__(
        self, database: Database, agency: Agency, platforms: Sequence[Platform], feeds: Feeds | None = None
    ) -> None:
        lines = {platform.name: platform.invitation for platform in platforms}
        self.database, self.platforms = database, platforms
        self.agency = replace(agency, invitations=lines)
        self.dispatcher = Dispatcher(database, {platform.name: platform.sender for platform in platforms})
        self.intake = Intake(database, self.agency, self.dispatcher.wake)
        self.scheduler = Scheduler(database, self.agency, self.intake, platforms, self.dispatcher.wake)
        self.scheduler.every(1, self._print)
        if feeds:
            self.scheduler.every(feeds.seconds, feeds.fetch)
        self.leads: bool | None = None  # not known until it has first been claimed
        self._since = time.monotonic()
        self._heard = dict.fromkeys(lines, self._since)

    def troubles(self) -> list[str]:
        """What the health check reports. It is well when there are none."""
        now = time.monotonic()
        if not (self.scheduler.started or self.leads is False or now - self._since > READY_ANYWAY):
            return ["starting"]
        found = [f"{name} has not been heard" for name, at in self._heard.items() if now - at > STUCK]
        found += ["the outbox is stuck"] * (now - self.dispatcher.turned_at > STUCK)
        return found + ["the scheduler is stuck"] * bool(self.leads and now - self.scheduler.ran_at > STUCK)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """If any part fails, all stop: a desk that half works would lose deals quietly."""
        self._open()
        try:
            async with asyncio.TaskGroup() as group:
                everywhere = (platform.run(self.intake) for platform in self.platforms if not platform.polls)
                tasks = [
                    group.create_task(part) for part in (*everywhere, self._lead(), self.dispatcher.run())
                ]
                yield
                for task in tasks:
                    task.cancel()
        except ExceptionGroup as failures:
            raise _first(failures) from None
        finally:
            await self.dispatcher.finish()
            for platform in self.platforms:
                await platform.close()

    async def _lead(self) -> None:
        leadership = Leadership(self.database)
        try:
            while True:
                if not await self._claims(leadership):
                    await asyncio.sleep(LEADER_CHECK)
                    continue
                log.info("This process polls and runs the scheduler")
                async with asyncio.TaskGroup() as group:
                    polling = (platform.run(self.intake) for platform in self.platforms if platform.polls)
                    tasks = [group.create_task(part) for part in (*polling, self.scheduler.run())]
                    while await self._claims(leadership):
                        await asyncio.sleep(LEADER_CHECK)
                    log.warning("This process has lost the database, and no longer leads")
                    for task in tasks:
                        task.cancel()
        finally:
            leadership.give_up()

    async def _claims(self, leadership: Leadership) -> bool:
        self.leads = await asyncio.to_thread(leadership.claim)
        for platform in self.platforms:
            if platform.caught_up.is_set() or (platform.polls and not self.leads):
                self._heard[platform.name] = time.monotonic()
        # A poller that is working through a backlog is not caught up, and is not stuck either.
        for name, at in self.intake.stored_at.items():
            self._heard[name] = max(self._heard.get(name, at), at)
        return self.leads

    async def _print(self) -> None:
        with Press() as press:
            while await asyncio.to_thread(print_due, self.database, self.agency, press.draw):
                self.dispatcher.wake()

    def _open(self) -> None:
        with operating(self.database, self.agency, "freightdesk") as desk:
            audit.record(desk.tx, "started", {"reports": self.agency.running, "signoff": self.agency.signoff})
            for change in methods.record_versions(desk):
                log.warning("%s", change)
            if self.database.file:
                outbox.release_leases(desk.tx, desk.tx.now + timedelta(seconds=1))


def _first(failure: Exception) -> Exception:
    return _first(failure.exceptions[0]) if isinstance(failure, ExceptionGroup) else failure
