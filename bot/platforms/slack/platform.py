"""The Slack platform: its HTTP routes, and the tasks that run for as long as the desk does."""

import asyncio
import re
from collections.abc import Sequence
from urllib.parse import urlsplit
from urllib.request import proxy_bypass

from fastapi import APIRouter, Request, Response
from slack_bolt.async_app import AsyncApp, AsyncBoltRequest
from slack_sdk.web.async_client import AsyncWebClient

from bot.incoming import Inbox
from bot.platforms.slack import checkup
from bot.platforms.slack.backlog import Backlog
from bot.platforms.slack.installing import Installer, OAuth
from bot.platforms.slack.listeners import LIBRARY_LOG, Listeners, bolt_app
from bot.platforms.slack.outages import APP_TOKEN_FIX, BOT_TOKEN_FIX, patiently, refusal_text
from bot.platforms.slack.socket_mode import SocketMode
from bot.platforms.slack.translation import PLATFORM
from bot.platforms.slack.workspaces import Workspaces
from bot.supervisor import first_error
from bot.web.pages import capped_body
from engine.errors import BadInput
from notifiers.slack import SlackSender
from storage.installations import Installations

MAX_BODY = 1024 * 1024
_SIGNED_HEADERS = ("content-type", "x-slack-request-timestamp", "x-slack-signature")


class Slack:
    """With an app token it uses Socket Mode; otherwise HTTP, with the signing secret."""

    name, polls = PLATFORM, False

    def __init__(
        self,
        bot_token: str,
        installations: Installations,
        *,
        app_token: str | None = None,
        signing_secret: str | None = None,
        api_url: str | None = None,
        oauth: OAuth | None = None,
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
        self._installations = installations
        self._workspaces = Workspaces(self._client, installations)
        self._installer = Installer(oauth, self._client, self._workspaces, installations) if oauth else None
        self.sender = SlackSender(self._workspaces.calling)
        self.caught_up = asyncio.Event()
        self.routes = APIRouter()
        if not app_token:
            self.routes.add_api_route("/slack/events", self._post, methods=["POST"], include_in_schema=False)
        if self._installer:
            self.routes.include_router(self._installer.routes)

    @property
    def fault(self) -> str | None:
        code = self._workspaces.own_refusal
        return refusal_text(code, BOT_TOKEN_FIX) if code else None

    def invitation(self, code: str) -> str:
        first = f" (to add it to your workspace: {self._installer.url})" if self._installer else ""
        return f"On Slack, send the freightdesk app{first} this direct message: start {code}"

    async def check(self, chats: Sequence[str]) -> list[str]:
        return await checkup.problems(self._workspaces, self._installations, self._app_token, chats)

    async def run(self, inbox: Inbox) -> None:
        await asyncio.to_thread(self._installations.check_key)
        is_new = await asyncio.to_thread(self._installations.own_ids) is None
        await patiently(self._workspaces.own, BOT_TOKEN_FIX)
        backlog = Backlog(inbox, self._workspaces, self.sender, self.caught_up)
        self._app = bolt_app(Listeners(backlog, self._workspaces, self.sender), self._signing_secret)
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(backlog.run(is_new=is_new))
                tasks.create_task(self._workspaces.watch_own_token())
                if self._app_token:
                    tasks.create_task(SocketMode(self._app, self._client, self._app_token, backlog).run())
                else:
                    backlog.connected()
        except ExceptionGroup as failures:
            raise first_error(failures) from None  # callers expect a bare BadInput
        finally:
            self._app = None
            self.caught_up.clear()

    async def close(self) -> None:
        """The SDK opens a connection for each call, so none is left."""

    async def _post(self, request: Request) -> Response:
        body = await capped_body(request, MAX_BODY)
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
    if client.proxy and not client.proxy.lower().startswith(("http://", "https://")):
        raise BadInput(
            "Slack's library can use only a proxy whose address starts with http:// or https://. "
            "Set HTTPS_PROXY to one, or add slack.com to NO_PROXY."
        )
    return client
