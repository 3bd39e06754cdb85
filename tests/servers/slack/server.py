"""The server. It is also the agency's own workspace, and holds the others."""

import asyncio
import socket
import threading
from typing import Self

from aiohttp import web

from tests.servers.slack.delivery import Delivery
from tests.servers.slack.oauth import Consent
from tests.servers.slack.people import People
from tests.servers.slack.web_api import WebApi
from tests.servers.slack.workspace import APP_TOKEN, BOT_TOKEN, BOT_USER, SIGNING_SECRET, TEAM


class SlackServer(People):
    def __init__(self, *, rate_limits: bool = True) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        origin = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        super().__init__(TEAM, BOT_USER, origin, asyncio.new_event_loop())
        self.rate_limits = rate_limits
        self.token = BOT_TOKEN
        self.url = f"{self.origin}/api/"
        self.env = {"SLACK_BOT_TOKEN": BOT_TOKEN, "SLACK_APP_TOKEN": APP_TOKEN, "SLACK_API_URL": self.url}
        self.delivery = Delivery(self)
        self.workspaces: dict[str, People] = {TEAM: self}
        self.consent = Consent(self.workspaces, self.violations)
        self._stop = asyncio.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    def http_env(self, events_url: str) -> dict[str, str]:
        """Switch to signed HTTP, and return the app's settings for that."""
        self.delivery.events_url = events_url
        return {
            "SLACK_BOT_TOKEN": BOT_TOKEN,
            "SLACK_SIGNING_SECRET": SIGNING_SECRET,
            "SLACK_API_URL": self.url,
        }

    def workspace(self, team: str) -> People:
        """Another company's, without the app so far. Its faults and its history are its own."""
        other = self.workspaces[team] = People(team, f"UBOT{team}", self.origin, self._loop)
        other.clock = lambda: self.clock()
        other.patience, other.rate_limits = self.patience, self.rate_limits
        other.delivery, other.violations, other.pings = self.delivery, self.violations, self.pings
        return other

    def drop_socket(self, reason: str | None = None) -> None:
        """Cut the connection; with a reason, such as "refresh_requested", ask the app to leave it."""
        self._wait(self.delivery.drop_sockets(reason))

    def warn_of_refresh(self) -> None:
        self._wait(self.delivery.warn())

    def finish_refresh(self) -> None:
        """Slack does this about ten seconds after its warning."""
        self._wait(self.delivery.end_warned())

    def _api_for(self, request: web.Request) -> WebApi:
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        return next((each for each in self.workspaces.values() if token in each.issued), self).api

    async def _call(self, request: web.Request) -> web.Response:
        return await self._api_for(request).call(request)

    async def _download(self, request: web.Request) -> web.Response:
        return await self._api_for(request).download(request)

    async def _upload(self, request: web.Request) -> web.Response:
        return await self.workspaces[request.match_info["team"]].api.upload(request)

    async def _respond(self, request: web.Request) -> web.Response:
        return await self.workspaces[request.match_info["team"]].api.respond(request)

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        app = web.Application(client_max_size=64 * 1024 * 1024)
        app.router.add_get("/oauth/v2/authorize", self.consent.authorize)
        app.router.add_post("/api/oauth.v2.access", self.consent.exchange)
        app.router.add_route("*", "/api/{method}", self._call)
        app.router.add_post("/upload/{team}/{id}", self._upload)
        app.router.add_post("/respond/{team}/{id}", self._respond)
        app.router.add_get("/files/{id}", self._download)
        app.router.add_get("/socket", self.delivery.serve_socket)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
        await runner.setup()
        await web.SockSite(runner, self._listener).start()
        await self._stop.wait()
        await self.delivery.drop_sockets(None)
        await runner.cleanup()
