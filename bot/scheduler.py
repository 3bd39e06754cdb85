"""APScheduler only wakes the desk. What is due is in the database, so a missed run does no harm."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Collection, Sequence
from datetime import UTC, date

from apscheduler.executors.debug import DebugExecutor
from apscheduler.schedulers.asyncio import AsyncIOScheduler
from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.interval import IntervalTrigger

from bot.desk import due
from bot.desk.desk import Agency
from bot.incoming import Platform
from bot.intake import Intake
from storage.database import Database

log = logging.getLogger(__name__)

PATIENCE = 60  # seconds of silence after which a platform that is down no longer holds up a cutoff
LONGEST_REST = 3  # seconds between two runs of the timers
Work = Callable[[], Awaitable[None]]


class Scheduler:
    def __init__(
        self,
        database: Database,
        agency: Agency,
        intake: Intake,
        platforms: Sequence[Platform],
        done: Callable[[], None],
        failed: Callable[[], Collection[str]] = tuple,
    ) -> None:
        """`failed` names the platforms that are not worth waiting for."""
        self._database, self._agency, self._intake = database, agency, intake
        self._platforms, self._done, self._failed = platforms, done, failed
        self._publishing = asyncio.Lock()
        self._work: dict[Work, list[BaseTrigger]] = {}
        self.started, self.ran_at = False, time.monotonic()
        self.every(5, self.publish)
        self.every(1, self._run_timers)
        for schedule in (agency.catalogue.reports[id_].schedule for id_ in agency.running):
            at = {part: getattr(schedule.cutoff, part) for part in ("hour", "minute", "second")}
            self._work[self.publish].append(CronTrigger(**at, timezone=schedule.zone))

    def every(self, seconds: float, work: Work) -> None:
        self._work[work] = [IntervalTrigger(seconds=seconds, timezone=UTC)]

    async def run(self) -> None:
        # A job only sets an event, so it runs on the spot. One waiting for a thread is logged as failed at a stop.
        jobs = AsyncIOScheduler(
            timezone=UTC,
            executors={"default": DebugExecutor()},
            job_defaults={"misfire_grace_time": None, "coalesce": True},
        )
        jobs.start()
        self.started, self.ran_at = False, time.monotonic()
        try:
            async with asyncio.TaskGroup() as group:
                for work, triggers in self._work.items():
                    group.create_task(_when_woken(work, triggers, jobs))
        finally:
            jobs.shutdown(wait=False)

    async def publish(self) -> None:
        async with self._publishing:
            waiting = await asyncio.to_thread(due.reports_due, self._database, self._agency)
            if waiting or not self.started:
                await self._take_in_waiting_messages()
                await asyncio.to_thread(due.publish_due, self._database, self._agency, self._published)
            if all(platform.caught_up.is_set() for platform in self._platforms):
                await asyncio.to_thread(due.note_listening, self._database, self._agency)
            self.started, self.ran_at = True, time.monotonic()
        self._done()

    async def _run_timers(self) -> None:
        # Not before the start's backlog is in: a request must not expire while its answer waits there.
        began = time.monotonic()
        if self.started and await asyncio.to_thread(due.run_timers, self._database, self._agency):
            self._done()
            # On a busy day each deal calls for another study of the whole day, which must leave time for replies.
            await asyncio.sleep(min(2 * (time.monotonic() - began), LONGEST_REST))

    def _published(self, report: str, day: date) -> None:
        log.info("Published %s for %s", report, day)
        self.ran_at = time.monotonic()

    def _awaited(self) -> list[str]:
        failed = self._failed()
        return [
            each.name for each in self._platforms if not each.caught_up.is_set() and each.name not in failed
        ]

    async def _take_in_waiting_messages(self) -> None:
        """Wait while a backlog drains, but never long for a platform that is down."""
        began = time.monotonic()
        while awaited := self._awaited():
            self.ran_at = now = time.monotonic()
            # New messages, there or on another platform, are no reason to wait longer.
            progress = max(began, *(self._intake.backlog_stored_at.get(name, began) for name in awaited))
            if now - progress > PATIENCE or now - began > 10 * PATIENCE:
                return
            await asyncio.sleep(0.05)


async def _when_woken(work: Work, triggers: Sequence[BaseTrigger], jobs: AsyncIOScheduler) -> None:
    """The job runs at the start and after each trigger. Runs never overlap, and a failure ends nothing."""
    woken = asyncio.Event()
    for trigger in triggers:
        jobs.add_job(woken.set, trigger)
    while True:
        woken.clear()
        try:
            await work()
        except Exception:
            log.exception("Scheduled work failed, and will be tried again")
        await woken.wait()
