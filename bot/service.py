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
from bot.feeds import Feeds
from bot.incoming import Platform
from bot.intake import Intake
from bot.scheduler import Scheduler
from notifiers.dispatcher import Dispatcher
from storage import audit, outbox
from storage.database import Database

log = logging.getLogger(__name__)

# A platform that is down must not make a supervisor kill the desk: the other one may be working.
READY_ANYWAY = 10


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
        if feeds:
            self.scheduler.every(feeds.seconds, feeds.fetch)
        self._since = time.monotonic()

    @property
    def ready(self) -> bool:
        return self.scheduler.started or time.monotonic() - self._since > READY_ANYWAY

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """If any part fails, all stop: a desk that half works would lose deals quietly."""
        self._open()
        try:
            async with asyncio.TaskGroup() as group:
                parts = [
                    *(p.run(self.intake) for p in self.platforms),
                    self.scheduler.run(),
                    self.dispatcher.run(),
                ]
                tasks = [group.create_task(part) for part in parts]
                yield
                for task in tasks:
                    task.cancel()
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None
        finally:
            await self.dispatcher.finish()
            for platform in self.platforms:
                await platform.close()

    def _open(self) -> None:
        with operating(self.database, self.agency, "freightdesk") as desk:
            audit.record(desk.tx, "started", {"reports": self.agency.running, "signoff": self.agency.signoff})
            for change in methods.record_versions(desk):
                log.warning("%s", change)
            if self.database.file:
                outbox.release_leases(desk.tx, desk.tx.now + timedelta(seconds=1))
