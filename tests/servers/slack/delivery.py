"""Payloads on their way to the app, over a socket or by signed HTTP."""

import asyncio
import hashlib
import hmac
import json
import time
from contextlib import suppress
from urllib.parse import urlencode

import aiohttp
from aiohttp import web

from tests.servers.slack.blocks import Json
from tests.servers.slack.workspace import SIGNING_SECRET, Workspace

# Slack's three retries, over seconds in place of minutes.
RETRY_DELAYS = (0.1, 1.0, 3.0)


class NotAcknowledged(AssertionError):
    """The app did not take a command, tap or form. Slack shows the person an error, and does not retry."""


def signed_headers(body: bytes, secret: str = SIGNING_SECRET, age: int = 0) -> dict[str, str]:
    timestamp = str(int(time.time()) - age)
    digest = hmac.new(secret.encode(), f"v0:{timestamp}:".encode() + body, hashlib.sha256).hexdigest()
    return {"X-Slack-Request-Timestamp": timestamp, "X-Slack-Signature": f"v0={digest}"}


class Delivery:
    def __init__(self, workspace: Workspace) -> None:
        self.events_url: str | None = None
        self.acknowledged: list[str] = []
        self._workspace = workspace
        self._sockets: list[tuple[web.WebSocketResponse, asyncio.BaseTransport]] = []
        self._warned: list[web.WebSocketResponse] = []
        self._acks: dict[str, asyncio.Future[Json]] = {}
        # First attempts go one at a time, so that a test's steps arrive in the order written.
        self.turn = asyncio.Lock()

    async def serve_socket(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        await socket.send_json({"type": "hello", "num_connections": len(self._sockets) + 1})
        connection = (socket, request.transport)
        self._sockets.append(connection)
        try:
            async for frame in socket:
                if frame.type is aiohttp.WSMsgType.TEXT:
                    ack = frame.json()
                    if (waiting := self._acks.get(ack["envelope_id"])) and not waiting.done():
                        waiting.set_result(ack.get("payload", {}))
        finally:
            with suppress(ValueError):
                self._sockets.remove(connection)
        return socket

    async def drop_sockets(self, reason: str | None) -> None:
        dropped, self._sockets = self._sockets, []
        for socket, transport in dropped:
            if reason:
                await socket.send_json({"type": "disconnect", "reason": reason})
            else:
                transport.abort()

    async def warn(self) -> None:
        """The first step of a refresh. Payloads go to the warned connection until there is a newer one."""
        for socket, _ in self._sockets:
            self._warned.append(socket)
            await socket.send_json({"type": "disconnect", "reason": "warning"})

    async def end_warned(self) -> None:
        while self._warned:
            socket = self._warned.pop()
            self._sockets = [connection for connection in self._sockets if connection[0] is not socket]
            await socket.send_json({"type": "disconnect", "reason": "refresh_requested"})
            await socket.close()

    @property
    def connections(self) -> int:
        return len(self._sockets)

    async def until_reachable(self) -> None:
        while not await self._reachable():
            await asyncio.sleep(0.02)

    async def event(self, payload: Json) -> None:
        async with self.turn:
            if await self._offer(payload, 0):
                return
        for retry, delay in enumerate(RETRY_DELAYS, 1):
            await asyncio.sleep(delay)
            if await self._offer(payload, retry):
                return

    async def attempt(self, kind: str, payload: Json, retry: int = 0) -> Json:
        """Deliver once, and return what the acknowledgement carries."""
        send = self._by_http if self.events_url else self._by_socket
        try:
            return await asyncio.wait_for(send(kind, payload, retry), self._workspace.patience)
        except (aiohttp.ClientError, OSError) as error:
            raise NotAcknowledged(f"The app did not acknowledge {kind}: {error!r}") from None

    async def _offer(self, payload: Json, retry: int) -> bool:
        await self.until_reachable()
        with suppress(NotAcknowledged):
            await self.attempt("events_api", payload, retry)
            self.acknowledged.append(payload["event_id"])
            return True
        return False

    async def _reachable(self) -> bool:
        if not self.events_url:
            return bool(self._sockets)
        # Slack's own check of an address. Any answer but "not ready" shows that the app is there.
        challenge = json.dumps({"type": "url_verification", "challenge": "ready?"}).encode()
        with suppress(aiohttp.ClientError, OSError):
            status, _ = await self._post(challenge, {"Content-Type": "application/json"})
            return status != 503
        return False

    async def _by_socket(self, kind: str, payload: Json, retry: int) -> Json:
        if not self._sockets:
            raise ConnectionError("no socket")
        envelope_id = self._workspace.new_id("envelope-")
        self._acks[envelope_id] = asyncio.get_running_loop().create_future()
        socket, _ = self._sockets[-1]
        await socket.send_json(
            {"type": kind, "envelope_id": envelope_id, "payload": payload, "retry_attempt": retry}
        )
        return await self._acks[envelope_id]

    async def _by_http(self, kind: str, payload: Json, retry: int) -> Json:
        if kind == "events_api":
            body, content_type = json.dumps(payload), "application/json"
        else:
            form = payload if kind == "slash_commands" else {"payload": json.dumps(payload)}
            body, content_type = urlencode(form), "application/x-www-form-urlencoded"
        headers = {"Content-Type": content_type} | ({"X-Slack-Retry-Num": str(retry)} if retry else {})
        status, answer = await self._post(body.encode(), headers)
        if status != 200:
            raise NotAcknowledged(f"The app answered {kind} with HTTP {status}")
        return json.loads(answer) if answer else {}

    async def _post(self, body: bytes, headers: dict[str, str]) -> tuple[int, bytes]:
        async with aiohttp.request(
            "POST", self.events_url, data=body, headers=headers | signed_headers(body)
        ) as response:
            return response.status, await response.read()
