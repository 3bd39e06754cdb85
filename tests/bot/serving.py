"""The whole service in a thread, with an office's records and clock, between the two local servers."""

import asyncio
import threading
from contextlib import contextmanager

from bot import wiring
from bot.service import Service
from bot.settings import Settings


@contextmanager
def serving(office, *servers, **more):
    given = {name.lower(): value for server in servers for name, value in server.env.items()}
    platforms = wiring.platforms(Settings(**given | more), office.agency, office.database)
    service, stop, failures = Service(office.database, office.agency, platforms), threading.Event(), []

    async def run():
        try:
            async with service.running():
                while not stop.is_set():
                    await asyncio.sleep(0.01)
        except Exception as error:
            failures.append(error)

    thread = threading.Thread(target=lambda: asyncio.run(run()))
    thread.start()
    try:
        yield service
    finally:
        stop.set()
        thread.join()
        assert failures == []
