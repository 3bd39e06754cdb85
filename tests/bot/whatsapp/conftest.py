"""An office whose people on WhatsApp talk to it through the real webhook, dispatcher and sender."""

import asyncio
import shutil
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import httpx
import pytest
from fastapi import FastAPI

from bot import wiring
from bot.desk.panel import membership
from bot.desk.subscribers import subscriptions
from bot.intake import Intake
from bot.reading.files import read_panel
from bot.settings import load_settings
from notifiers.dispatcher import Dispatcher
from storage import outbox
from storage.outbox import Chat
from storage.queues import queues_older_than
from tests.office import LINE, Office
from tests.servers.whatsapp import WhatsAppServer
from tests.servers.whatsapp.webhooks import envelope, signed

LYRA, ORION, EDITOR, READER, STRANGER = (f"3160000000{n}" for n in range(1, 6))
PANEL = f"""company,name,role,whatsapp
Lyra,Lyra desk,member,{LYRA}
Orion,Orion desk,member,{ORION}
,Second editor,editor,{EDITOR}
,Reader,subscriber,{READER}
"""
WITH_LYRA = LINE.replace("Bootes", "Lyra")


class Phones:
    """Each action returns once all that follows from it has been sent."""

    def __init__(self, office, server, runner):
        self.office, self.server, self.run = office, server, runner.run
        [self.platform] = wiring.platforms(load_settings(server.env), office.agency, office.database)
        self._dispatcher = Dispatcher(office.database, {"whatsapp": self.platform.sender})
        app = FastAPI()
        app.include_router(self.platform.routes)
        self.http = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://desk")
        self._loop, self._runs = runner.get_loop(), []
        self.listen()

    def listen(self):
        """From now on, messages go to the office as it is set up at this moment."""
        agency = replace(self.office.agency, invitations={"whatsapp": self.platform.invitation})
        self.office.intake = Intake(self.office.database, agency)
        self.platform.caught_up.clear()
        self._runs.append(self._loop.create_task(self.platform.run(self.office.intake)))
        self.run(self.platform.caught_up.wait())

    def post(self, *items, **how):
        content, headers = signed(envelope(items), **how)
        return self.run(self.http.post("/whatsapp/webhook", content=content, headers=headers)).status_code

    def settle(self):
        while True:
            items, self.server.webhooks.waiting = self.server.webhooks.waiting, []
            assert not items or self.post(*items) == 200
            self.send()
            if not self.server.waiting:
                return

    def send(self):
        """Sends what can go now, and leaves the statuses with the server."""

        async def sending():
            while await self._dispatcher._advance() == self.office.now or self._dispatcher._sending:
                await asyncio.gather(*self._dispatcher._sending)

        self.run(sending())

    def send_without_recording(self):
        async def sending():
            await self._dispatcher._advance()
            await asyncio.gather(*self._dispatcher._sending)

        self.run(sending())

    @contextmanager
    def _news(self, user):
        before, news = len(self.server.messages(user)), []
        yield news
        self.settle()
        news += self.server.messages(user)[before:]

    def new(self, user):
        with self._news(user) as news:
            pass
        return news

    def say(self, user, text, **more):
        with self._news(user) as news:
            self.server.say(user, text, **more)
        return news

    def tap(self, user, seen, label):
        with self._news(user) as news:
            self.server.tap(user, seen, label)
        return news

    def report(self, user, line):
        """The receipt."""
        [card] = self.say(user, line)
        [receipt] = self.tap(user, card, "Submit")
        return receipt

    def subscribe(self, user, report="ara-cpp", **choice):
        with self.office.desk() as desk:
            chat, chosen = Chat("whatsapp", user), subscriptions.Choice(**choice)
            subscriptions.subscribe(desk, chat, report, from_within=False, choice=chosen)

    def count(self, status):
        with self.office.database.read() as tx:
            return outbox.count(tx, status)

    @property
    def late(self):
        """The chats on WhatsApp for which the desk would count as behind."""
        with self.office.database.read() as tx:
            queues = queues_older_than(tx, tx.now - timedelta(minutes=15))
        return [queue.chat.id for queue in queues if queue.chat.platform == "whatsapp"]


@pytest.fixture
def server():
    with WhatsAppServer(rate_limits=False) as server:
        yield server
    assert server.violations == []


@pytest.fixture(scope="package")
def prepared(tmp_path_factory, migrated_file):
    """One office serves every test, because each new one would compile all its queries again."""
    file = shutil.copy(migrated_file, tmp_path_factory.mktemp("whatsapp"))
    office = Office(f"sqlite:///{file}", ("ara-cpp",))
    with office.desk() as desk:
        membership.import_panel(desk, read_panel(PANEL.encode()).whole("panel"))
    office.database.close()
    return office, office.now, office.agency, Path(file).read_bytes()


@pytest.fixture
def phones(prepared, server, hasty, monkeypatch):
    office, opening, agency, untouched = prepared
    office.now, office.agency = opening, agency
    office.database.file.write_bytes(untouched)
    server.clock = lambda: office.now
    monkeypatch.setattr("bot.platforms.whatsapp.platform.SETTLING", 0)
    with asyncio.Runner() as runner:
        yield (phones := Phones(office, server, runner))
        runner.run(phones.platform.close())
    office.close()
