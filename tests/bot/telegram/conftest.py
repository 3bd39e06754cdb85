"""The Telegram platform between the local server and an inbox that only records."""

import asyncio
import socket

import httpx
import pytest
import uvicorn
from fastapi import FastAPI

from bot.incoming import Answer
from bot.platforms.telegram import Telegram, platform
from tests.servers.telegram import TelegramServer

ANNA, GROUP, SUPERGROUP = "8000000001", "-4001", "-1002000000001"  # two of them need 64 bits
SECRET = "Webhook-secret_1"


class RecordingInbox:
    def __init__(self):
        self.stored, self.batches = [], []
        self.attempts = 0
        self.answer = Answer()
        self.refuses = lambda incoming: False
        self.gate = asyncio.Event()
        self.gate.set()

    async def receive_all(self, batch):
        self.attempts += 1
        await self.gate.wait()
        for incoming in filter(self.refuses, batch):
            raise OSError(f"disk full while storing {incoming.text}")
        self.stored += batch
        self.batches.append([incoming.text for incoming in batch])
        return [self.answer] * len(batch)

    @property
    def texts(self):
        return [incoming.text for incoming in self.stored]


class Rig:
    """The event loop turns only inside `run` and `until`, so tests read from top to bottom."""

    def __init__(self, server, runner):
        self.server = server
        self.run = runner.run
        self.inbox = RecordingInbox()
        self._loop = runner.get_loop()
        self._platforms = []
        self._tasks = []
        self._web = None

    def build(self, token=None, **settings):
        self.telegram = Telegram(token or self.server.token, api_url=self.server.url, **settings)
        self._platforms.append(self.telegram)
        return self.telegram

    def build_with_webhook(self):
        listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}/telegram/webhook"
        app = FastAPI()
        app.include_router(self.build(webhook_url=self.url, webhook_secret=SECRET).routes)
        self._web = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
        self._serving = self._loop.create_task(self._web.serve([listener]))
        self.until(lambda: self._web.started)

    def start(self):
        if not self._platforms:
            self.build()
        self._tasks.append(self._loop.create_task(self.telegram.run(self.inbox)))

    def stop(self):
        while self._tasks:
            task = self._tasks.pop()
            task.cancel()
            self.run(asyncio.wait([task]))

    def until(self, condition):
        async def wait():
            async with asyncio.timeout(20):
                while not condition():
                    for task in self._tasks:
                        if task.done():
                            task.result()
                    await asyncio.sleep(0.005)

        self.run(wait())

    def drain(self):
        """Everything stored so far, once the server has nothing left to deliver."""
        if not self._tasks:
            self.start()
        self.until(lambda: not self.server.waiting and self.telegram.caught_up.is_set())
        return self.inbox.stored

    def post(self, body, secret=SECRET):
        async def post():
            headers = {"X-Telegram-Bot-Api-Secret-Token": secret} if secret else {}
            async with httpx.AsyncClient(trust_env=False) as client:
                return (await client.post(self.url, content=body, headers=headers)).status_code

        return self.run(post())

    def calls(self, method):
        return [query for name, query in list(self.server.api.calls) if name == method]

    def close(self):
        self.stop()
        self.inbox.gate.set()
        if self._web:
            self._web.should_exit = True
            self.run(asyncio.wait([self._serving]))
        for telegram in self._platforms:
            self.run(telegram.close())


@pytest.fixture
def server():
    with TelegramServer() as server:
        yield server
    assert server.violations == []


@pytest.fixture
def rig(server, monkeypatch):
    for pause in ("FIRST_PAUSE", "LONGEST_PAUSE", "WEBHOOK_CHECK"):
        monkeypatch.setattr(platform, pause, 0.02)
    with asyncio.Runner() as runner:
        rig = Rig(server, runner)
        yield rig
        rig.close()
