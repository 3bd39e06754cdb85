"""The settings, the HTTP route, and what runs for as long as the desk does."""

import asyncio
import re
from urllib.parse import urlsplit
from urllib.request import proxy_bypass

from fastapi import APIRouter, Request, Response
from slack_bolt.async_app import AsyncApp, AsyncBoltRequest
from slack_sdk.web.async_client import AsyncWebClient

from bot.incoming import Inbox
from bot.platforms.slack.backlog import Backlog
from bot.platforms.slack.listeners import LIBRARY_LOG, Listeners, bolt_app
from bot.platforms.slack.outages import APP_TOKEN_FIX, BOT_TOKEN_FIX, patiently
from bot.platforms.slack.socket_mode import SocketMode
from bot.platforms.slack.translation import PLATFORM, Translator
from bot.platforms.slack.uploads import Uploads
from engine.errors import BadInput
from notifiers.slack import SlackSender, send_errors

MAX_BODY = 1024 * 1024
_SIGNED_HEADERS = ("content-type", "x-slack-request-timestamp", "x-slack-signature")


class Slack:
    """With an app token it uses Socket Mode; otherwise HTTP, with the signing secret."""

    name = PLATFORM

    def __init__(
        self,
        bot_token: str,
        *,
        app_token: str | None = None,
        signing_secret: str | None = None,
        api_url: str | None = None,
    ) -> None:
        if not app_token and not signing_secret:
            raise BadInput(
                "SLACK_BOT_TOKEN is set, but Slack has no way to reach the desk. "
                "Set SLACK_APP_TOKEN for Socket Mode, or SLACK_SIGNING_SECRET for HTTP."
            )
        self._client = _web_client(_checked(bot_token, "xoxb-", BOT_TOKEN_FIX), api_url)
        self._app_token = app_token and _checked(app_token, "xapp-", APP_TOKEN_FIX)
        self._signing_secret = (signing_secret or "").strip()
        self._app: AsyncApp | None = None
        self.sender = SlackSender(self._client)
        self.caught_up = asyncio.Event()
        self.routes = APIRouter()
        if not app_token:
            self.routes.add_api_route("/slack/events", self._post, methods=["POST"], include_in_schema=False)

    def invitation(self, code: str) -> str:
        return f"On Slack, send the freightdesk app this direct message: start {code}"

    async def run(self, inbox: Inbox) -> None:
        bot_user = await patiently(self._identify, BOT_TOKEN_FIX)
        translator = Translator(bot_user, Uploads(self._client))
        backlog = Backlog(inbox, self._client, self.sender, translator, self.caught_up)
        self._app = bolt_app(Listeners(backlog, self._client, translator), self._signing_secret)
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(backlog.run())
                if self._app_token:
                    tasks.create_task(SocketMode(self._app, self._client, self._app_token, backlog).run())
                else:
                    backlog.connected()
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None  # callers expect a bare BadInput
        finally:
            self._app = None
            self.caught_up.clear()

    async def close(self) -> None:
        """The SDK opens a connection for each call, so none is left."""

    async def _identify(self) -> str:
        with send_errors():
            return str((await self._client.auth_test())["user_id"])

    async def _post(self, request: Request) -> Response:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_BODY:
                return Response(status_code=413)
        if self._app is None:
            return Response(status_code=503)
        try:
            parsed = AsyncBoltRequest(
                body=body.decode(), headers={name: request.headers.get(name, "") for name in _SIGNED_HEADERS}
            )
        except (ValueError, TypeError, AttributeError, LookupError, RecursionError):
            return Response(status_code=400)  # Bolt reads the body before it checks the signature
        answer = await self._app.async_dispatch(parsed)
        return Response(answer.body, answer.status, answer.first_headers_without_set_cookie())


def _checked(token: str, prefix: str, fix: str) -> str:
    token = token.strip()
    if not re.fullmatch(f"{prefix}[!-~]+", token):
        raise BadInput(f"A Slack token is of the wrong kind. {fix}")
    return token


def _web_client(token: str, api_url: str | None) -> AsyncWebClient:
    url = api_url or AsyncWebClient.BASE_URL
    if not re.match(r"https?://[^/]", url):
        raise BadInput("SLACK_API_URL is not a web address. Unset it, or give one that ends in /api/.")
    # The SDK's own retry after a broken connection could post twice, unseen by the dispatcher.
    client = AsyncWebClient(token, base_url=url, retry_handlers=[], logger=LIBRARY_LOG)
    if proxy_bypass(urlsplit(url).netloc):
        client.proxy = None  # the SDK reads HTTPS_PROXY, but not NO_PROXY
    return client
