"""The Socket Mode connection.

The SDK's client reconnects out of sight, and retries a revoked token for ever. The desk has to know of both.
"""

import asyncio
import json
from contextlib import suppress

import aiohttp
from slack_bolt.async_app import AsyncApp, AsyncBoltRequest
from slack_sdk.web.async_client import AsyncWebClient

from bot.platforms.slack.backlog import Backlog
from bot.platforms.slack.outages import APP_TOKEN_FIX, FIRST_WAIT, patiently
from engine.errors import BadInput
from notifiers.slack import Json, send_errors

HEARTBEAT = 10


class SocketMode:
    def __init__(self, app: AsyncApp, client: AsyncWebClient, app_token: str, backlog: Backlog) -> None:
        self._app = app
        self._client = client
        self._app_token = app_token
        self._backlog = backlog

    async def run(self) -> None:
        while await patiently(self._connect, APP_TOKEN_FIX) != "link_disabled":
            await asyncio.sleep(FIRST_WAIT)
        raise BadInput(
            "Socket Mode was switched off in the Slack app's settings. "
            "Switch it on, or replace SLACK_APP_TOKEN with SLACK_SIGNING_SECRET."
        )

    async def _connect(self) -> str | None:
        """Serve one connection to its end, and return Slack's reason for ending it, if it gave one."""
        with send_errors():
            url = (await self._client.apps_connections_open(app_token=self._app_token))["url"]
            async with (
                aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=self._client.timeout)) as session,
                session.ws_connect(url, heartbeat=HEARTBEAT, proxy=self._client.proxy) as socket,
                asyncio.TaskGroup() as answers,  # innermost, so that they finish before the socket closes
            ):
                try:
                    return await self._listen(socket, answers)
                finally:
                    self._backlog.disconnected()

    async def _listen(
        self, socket: aiohttp.ClientWebSocketResponse, answers: asyncio.TaskGroup
    ) -> str | None:
        async for frame in socket:
            if frame.type is not aiohttp.WSMsgType.TEXT:
                continue
            envelope = frame.json()
            if envelope["type"] == "hello":
                self._backlog.connected()
            elif envelope["type"] == "disconnect":
                return str(envelope.get("reason"))
            elif "envelope_id" in envelope:
                answers.create_task(self._answer(socket, envelope))
        return None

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
