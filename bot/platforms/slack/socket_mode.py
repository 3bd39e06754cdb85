"""The Socket Mode connection.

The SDK's client reconnects out of sight, and retries a revoked token for ever. The desk has to know of both.

Slack replaces a connection every few hours, and says so beforehand. The next one is opened while the old one
still listens, because a tap, a command or a form that finds no connection is never sent again.
"""

import asyncio
import json
import logging
import time
from contextlib import suppress

import aiohttp
from slack_bolt.async_app import AsyncApp, AsyncBoltRequest
from slack_sdk.web.async_client import AsyncWebClient

from bot.platforms.slack.backlog import Backlog
from bot.platforms.slack.outages import APP_TOKEN_FIX, FIRST_WAIT, patiently
from engine.errors import BadInput
from notifiers.sender import SendError
from notifiers.slack import Json, send_errors

log = logging.getLogger(__name__)

# In seconds.
HEARTBEAT = 10
OVERLAP = 30  # for which a replaced connection still listens, unless Slack closes it sooner

# Slack's reasons for ending a connection. After a warning it goes on using that one for about ten seconds.
WARNING, REFRESH, SWITCHED_OFF = "warning", "refresh_requested", "link_disabled"


class Connection:
    def __init__(self, app: AsyncApp, client: AsyncWebClient, url: str) -> None:
        self._app, self._client, self._url = app, client, url
        self.reason: str | None = None  # the latest that Slack gave for ending it
        self.is_open = False
        self.settled = asyncio.Event()  # Slack has said hello, or never will
        self.ending = asyncio.Event()  # it is time for the next one
        self._limit: asyncio.Timeout | None = None

    @property
    def is_in_use(self) -> bool:
        return self.is_open and self.reason in (None, WARNING)

    def close_within(self, seconds: float) -> None:
        if self._limit and not self._limit.expired():
            self._limit.reschedule(asyncio.get_running_loop().time() + seconds)

    async def serve(self) -> None:
        timeout = aiohttp.ClientTimeout(total=self._client.timeout)
        try:
            with send_errors():
                async with (
                    aiohttp.ClientSession(timeout=timeout) as session,
                    session.ws_connect(self._url, heartbeat=HEARTBEAT, proxy=self._client.proxy) as socket,
                    asyncio.TaskGroup() as answers,  # innermost, so that they finish before the socket closes
                ):
                    await self._listen(socket, answers)
        except SendError as error:
            log.warning("A Socket Mode connection failed. %s", error)
        except Exception:
            log.exception("A Socket Mode connection failed")
        finally:
            self._end()

    def _end(self) -> None:
        self.is_open, self._limit = False, None
        self.settled.set()
        self.ending.set()

    async def _listen(self, socket: aiohttp.ClientWebSocketResponse, answers: asyncio.TaskGroup) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(self._client.timeout) as limit:  # at first, for Slack's hello
                self._limit = limit
                async for frame in socket:
                    if frame.type is not aiohttp.WSMsgType.TEXT:
                        continue
                    envelope = frame.json()
                    if envelope["type"] == "hello":
                        limit.reschedule(None)
                        self.is_open = True
                        self.settled.set()
                    elif envelope["type"] == "disconnect":
                        self.reason = str(envelope.get("reason"))
                        self.settled.set()
                        self.ending.set()
                    elif "envelope_id" in envelope:
                        answers.create_task(self._answer(socket, envelope))
        self._end()  # now, and not only when the last answer is ready

    async def _answer(self, socket: aiohttp.ClientWebSocketResponse, envelope: Json) -> None:
        answer = await self._app.async_dispatch(
            AsyncBoltRequest(mode="socket_mode", body=envelope["payload"])
        )
        if answer.status != 200:
            return
        payload = {"payload": json.loads(answer.body)} if answer.body else {}
        # If the socket has gone, Slack sends the event again and the inbox knows its key.
        with suppress(aiohttp.ClientError, OSError):
            await socket.send_json({"envelope_id": envelope["envelope_id"], **payload})


class SocketMode:
    def __init__(self, app: AsyncApp, client: AsyncWebClient, app_token: str, backlog: Backlog) -> None:
        self._app = app
        self._client = client
        self._app_token = app_token
        self._backlog = backlog
        self._current: Connection | None = None
        self._has_gap = True
        self._has_failed = False  # whether an attempt to replace the current connection has

    async def run(self) -> None:
        async with asyncio.TaskGroup() as connections:
            while True:
                new = await patiently(lambda: self._connect(connections), APP_TOKEN_FIX)
                opened = time.monotonic()
                if self._current:
                    self._current.close_within(OVERLAP)
                self._current = new
                if self._has_gap:
                    self._has_gap = False
                    self._backlog.connected()
                await new.ending.wait()
                _refuse_if_switched_off(new)
                if new.reason not in (WARNING, REFRESH):
                    self._note_gap()
                await asyncio.sleep(opened + FIRST_WAIT - time.monotonic())  # if each one ends at once

    async def _connect(self, connections: asyncio.TaskGroup) -> Connection:
        try:
            with send_errors():
                url = (await self._client.apps_connections_open(app_token=self._app_token))["url"]
            connection = Connection(self._app, self._client, url)
            connections.create_task(connection.serve())
            await connection.settled.wait()
            _refuse_if_switched_off(connection)
            if not connection.is_open:
                connection.close_within(0)
                raise SendError("Slack did not open a Socket Mode connection.")
        except SendError:
            self._has_failed = True
            self._look_for_gap()
            raise
        self._look_for_gap()
        self._has_failed = False
        return connection

    def _look_for_gap(self) -> None:
        """A refresh is a gap only if the next connection failed, and the old one did not last."""
        if self._has_failed and not (self._current and self._current.is_in_use):
            self._note_gap()

    def _note_gap(self) -> None:
        self._has_gap = True
        self._backlog.disconnected()


def _refuse_if_switched_off(connection: Connection) -> None:
    if connection.reason == SWITCHED_OFF:
        raise BadInput(
            "Socket Mode was switched off in the Slack app's settings. "
            "Switch it on, or replace SLACK_APP_TOKEN with SLACK_SIGNING_SECRET."
        )
