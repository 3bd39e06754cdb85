"""APScheduler only wakes the desk. What is due is in the database, so a missed run does no harm."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime

from apscheduler.schedulers.asyncio import AsyncIOScheduler
from apscheduler.triggers.cron import CronTrigger

from bot.desk import due
from bot.desk.desk import Agency
from bot.incoming import Platform
from bot.intake import Intake
from storage.database import Database

PATIENCE = 60  # seconds of silence after which a platform that is down no longer holds up a cutoff


class Scheduler:
    def __init__(
        self,
        database: Database,
        agency: Agency,
        intake: Intake,
        platforms: Sequence[Platform],
        done: Callable[[], None],
    ) -> None:
        self._database, self._agency, self._intake = database, agency, intake
        self._platforms, self._done = platforms, done
        self._jobs = AsyncIOScheduler(
            timezone=UTC, job_defaults={"misfire_grace_time": None, "coalesce": True}
        )
        self._publishing, self._timing = asyncio.Lock(), asyncio.Lock()
        self.started = False

    def every(self, seconds: float, job: Callable[[], Awaitable[None]]) -> None:
        self._jobs.add_job(job, "interval", seconds=seconds, next_run_time=datetime.now(UTC))

    async def run(self) -> None:
        for id_ in self._agency.running:
            schedule = self._agency.catalogue.reports[id_].schedule
            at = {part: getattr(schedule.cutoff, part) for part in ("hour", "minute", "second")}
            self._jobs.add_job(self.publish, CronTrigger(**at, timezone=schedule.zone))
        self.every(15, self.publish)
        self.every(1, self.run_timers)
        self._jobs.start()
        try:
            await asyncio.Future()
        finally:
            self._jobs.shutdown(wait=False)

    async def publish(self) -> None:
        async with self._publishing:
            waiting = await asyncio.to_thread(due.reports_due, self._database, self._agency)
            if waiting or not self.started:
                await self._take_in_waiting_messages()
                await asyncio.to_thread(due.publish_due, self._database, self._agency)
            if self._caught_up():
                await asyncio.to_thread(due.note_listening, self._database, self._agency)
            self.started = True
        self._done()

    async def run_timers(self) -> None:
        # A request must not expire while its answer waits in the backlog.
        if self.started:
            async with self._timing:
                if await asyncio.to_thread(due.run_timers, self._database, self._agency):
                    self._done()

    def _caught_up(self) -> bool:
        return all(platform.caught_up.is_set() for platform in self._platforms)

    async def _take_in_waiting_messages(self) -> None:
        """Wait while a backlog drains, however long it is, but never long for a platform that is down."""
        deadline = time.monotonic() + 10 * PATIENCE
        while not self._caught_up() and time.monotonic() < deadline:
            taken = self._intake.count
            with suppress(TimeoutError):
                async with asyncio.timeout(PATIENCE):
                    for platform in self._platforms:
                        await platform.caught_up.wait()
            if self._intake.count == taken:
                return
