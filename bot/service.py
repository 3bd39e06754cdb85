"""The running desk: platforms bring messages in, the scheduler publishes, and the dispatcher sends."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Collection, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import timedelta

from bot.desk.desk import Agency, Desk, operating, operator
from bot.desk.governance import methods
from bot.desk.operations import delays
from bot.desk.publications.printing import Press, print_due
from bot.desk.subscribers import give_to_get, statements
from bot.feeds import Feeds
from bot.incoming import Platform
from bot.intake import Intake
from bot.scheduler import Scheduler
from bot.supervisor import Supervisor, first_error
from notifiers import words
from notifiers.dispatcher import Dispatcher
from storage import audit, incidents, outbox
from storage.database import Database
from storage.leader_lock import Leadership

log = logging.getLogger(__name__)

# In seconds. A platform that is down at the start must not keep the desk from being ready for the other.
READY_ANYWAY = 10
STUCK = 180
LEADER_CHECK = 1
WATCH = 1
UNHEARD = "For some minutes the desk has not been able to take in all its messages. The log has the cause."


class Service:
    def __init__(
        self, database: Database, agency: Agency, platforms: Sequence[Platform], feeds: Feeds | None = None
    ) -> None:
        lines = {platform.name: platform.invitation for platform in platforms}
        self.database, self.platforms = database, platforms
        self.agency = replace(agency, invitations=lines)
        self.dispatcher = Dispatcher(database, {platform.name: platform.sender for platform in platforms})
        self.intake = Intake(database, self.agency, self.dispatcher.wake)
        self.supervisor = Supervisor(platforms)
        self.scheduler = Scheduler(
            database, self.agency, self.intake, platforms, self.dispatcher.wake, self.supervisor.faults
        )
        self.scheduler.every(1, self._print)
        if feeds:
            self.scheduler.every(feeds.seconds, feeds.fetch)
        self.leads: bool | None = None  # not known until it has first been claimed
        self._since = time.monotonic()
        self._heard = dict.fromkeys(lines, self._since)
        self._opened_at = database.clock()
        self._chats_behind = 0

    @property
    def is_ready(self) -> bool:
        """Whether it can take requests, whatever is wrong with a platform or a chat."""
        return self.scheduler.started or self.leads is False or time.monotonic() - self._since > READY_ANYWAY

    def troubles(self) -> list[str]:
        """What the health check reports. It is well when there are none."""
        if not self.is_ready:
            return ["starting"]
        now = time.monotonic()
        found = [f"{name} has not been heard" for name in self._unheard()]
        if now - self.dispatcher.turned_at > STUCK:
            found.append("the outbox is stuck")
        if self.leads and now - self.scheduler.ran_at > STUCK:
            found.append("the scheduler is stuck")
        if self._chats_behind:  # not by name, since anyone can ask
            found.append(f"the desk is behind with {words.some(self._chats_behind, 'chat')}")
        return found

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """A platform that fails is started again. If any other part fails, all stop."""
        self._open()
        try:
            async with asyncio.TaskGroup() as group:
                parts = [self.supervisor.run(each, self.intake) for each in self.platforms if not each.polls]
                parts += [self._lead(), self.dispatcher.run(), self._watch()]
                tasks = [group.create_task(part) for part in parts]
                yield
                for task in tasks:
                    task.cancel()
        except ExceptionGroup as failures:
            raise first_error(failures) from None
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
                    polling = (
                        self.supervisor.run(each, self.intake) for each in self.platforms if each.polls
                    )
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
        self.supervisor.refresh()
        for platform in self.platforms:
            if _is_well(platform) or (platform.polls and not self.leads):
                self._heard[platform.name] = time.monotonic()
        # A poller that is working through a backlog is not caught up, and is not stuck either.
        faults = self.supervisor.faults()
        for name, at in self.intake.stored_at.items():
            if name not in faults:
                self._heard[name] = max(self._heard.get(name, at), at)
        return self.leads

    def _unheard(self) -> list[str]:
        return [name for name, at in self._heard.items() if time.monotonic() - at > STUCK]

    async def _watch(self) -> None:
        """Every replica looks, for its health check. The leader alone tells the admins."""
        while True:
            down = dict.fromkeys(self._unheard(), UNHEARD) | self.supervisor.faults()
            working = [each.name for each in self.platforms if _is_well(each) and each.name not in down]
            try:
                await asyncio.to_thread(self._look_for_delays, down, working)
            except Exception:
                log.exception("The desk could not look for late messages, and will try again")
            await asyncio.sleep(WATCH)

    def _look_for_delays(self, down: Mapping[str, str], working: Collection[str]) -> None:
        names = [platform.name for platform in self.platforms]
        with self.database.read() as tx:
            desk = Desk(tx, self.agency, operator(), tx.now)
            queues = delays.behind(desk, names)
            # A desk that has just started gets its time to deliver, or it could never be called ready.
            if tx.now - self._opened_at > delays.LATE:
                self._chats_behind = sum(queue.chat.platform in names for queue in queues)
            has_news = self.leads and delays.has_news(desk, queues, down, working)
        if has_news:
            with operating(self.database, self.agency, "freightdesk") as desk:
                delays.report(desk, names, down, working)

    async def _print(self) -> None:
        with Press() as press:
            while await asyncio.to_thread(print_due, self.database, self.agency, press.draw):
                self.dispatcher.wake()

    def _open(self) -> None:
        with operating(self.database, self.agency, "freightdesk") as desk:
            controls = {"signoff": self.agency.signoff, "second_editor": self.agency.second_editor}
            audit.record(desk.tx, "started", {"reports": self.agency.running, **controls})
            self.supervisor.has_served = incidents.last_listening(desk.tx) is not None
            for change in methods.record_versions(desk):
                log.warning("%s", change)
            give_to_get.record_choice(desk)
            statements.plan(desk)
            if self.database.file:
                outbox.release_leases(desk.tx, desk.tx.now + timedelta(seconds=1))


def _is_well(platform: Platform) -> bool:
    return platform.caught_up.is_set() and not platform.fault
