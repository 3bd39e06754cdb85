"""The Slack platform, running in a thread, in front of an inbox that only records."""

import asyncio
import json
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

import pytest
import uvicorn
from fastapi import FastAPI

from bot.incoming import Answer, Incoming
from bot.platforms.slack import OAuth, Slack
from storage import audit
from storage.database import Database
from storage.installations import Installations
from tests.servers.slack import SlackServer
from tests.servers.slack.oauth import CLIENT_ID, CLIENT_SECRET
from tests.servers.slack.people import People

KEY = "a secret key that is long enough to use"

both_modes = pytest.mark.parametrize("mode", ["socket", "http"])


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.005)


def audited(database: Database) -> list[tuple[str, str]]:
    with database.read() as tx:
        return [(record.kind, json.loads(record.content_json)["workspace"]) for record in audit.records(tx)]


class RecordingInbox:
    def __init__(self) -> None:
        self.received: list[Incoming] = []
        self.answer = Answer()
        self.heard: dict[str, datetime] = {}
        self.failures = 0

    async def receive(self, incoming: Incoming) -> Answer:
        if self.failures:
            self.failures -= 1
            raise ConnectionError("The database is away.")
        self.received.append(incoming)
        if incoming.user in self.heard and incoming.sent_at:
            self.heard[incoming.user] = max(self.heard[incoming.user], incoming.sent_at)
        return self.answer

    async def last_heard(self, platform: str) -> dict[str, datetime]:
        assert platform == "slack"
        return dict(self.heard)

    def wait_for(self, count: int) -> list[Incoming]:
        until(lambda: len(self.received) >= count)
        return self.received

    @property
    def texts(self) -> list[str]:
        """As a real inbox would store them: once a key."""
        return list({incoming.key: incoming.text for incoming in self.received}.values())


class Desk:
    def __init__(self, slack: SlackServer, inbox: RecordingInbox, mode: str, database: Database) -> None:
        self._inbox = inbox
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.events_url = f"{self.url}/slack/events"
        self.installations = Installations(database, KEY)
        env = slack.env if mode == "socket" else slack.http_env(self.events_url)
        self.platform = Slack(
            env["SLACK_BOT_TOKEN"],
            self.installations,
            oauth=OAuth(CLIENT_ID, CLIENT_SECRET, KEY, self.url, "Argo Rates"),
            app_token=env.get("SLACK_APP_TOKEN"),
            signing_secret=env.get("SLACK_SIGNING_SECRET"),
            api_url=env["SLACK_API_URL"],
        )
        self.serves_http = mode == "http"
        self._stop = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), daemon=True)

    def add(self, workspace: People) -> People:
        """Install the app there, without the browser."""
        token = workspace.new_token()
        self.installations.add(workspace.team, workspace.name, workspace.bot_user, token, "UINSTALLER")
        return workspace

    def start(self) -> None:
        self._thread.start()

    def wait_until_caught_up(self) -> None:
        until(self.platform.caught_up.is_set)

    def stop(self) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join()
        self._listener.close()

    async def _run(self) -> None:
        app = FastAPI()
        app.include_router(self.platform.routes)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
        tasks = [asyncio.create_task(self.platform.run(self._inbox))]
        if self.serves_http:
            tasks.append(asyncio.create_task(server.serve([self._listener])))
        await asyncio.to_thread(self._stop.wait)
        server.should_exit = True
        tasks[0].cancel()
        for task in tasks:
            with suppress(asyncio.CancelledError):
                await task
