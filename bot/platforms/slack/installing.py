"""OAuth: the two addresses by which a company installs the app in its own workspace.

Bolt's own flow keeps its state in a store, and logs the code. Here the browser carries all of it.
"""

import asyncio
import hashlib
import logging
import secrets
from dataclasses import dataclass, field
from urllib.parse import urljoin

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from itsdangerous import BadData, URLSafeTimedSerializer
from slack_sdk.oauth import AuthorizeUrlGenerator
from slack_sdk.web.async_client import AsyncWebClient
from slack_sdk.web.async_slack_response import AsyncSlackResponse

from bot.platforms.slack.workspaces import Workspaces
from bot.web.pages import HEADERS, page
from notifiers.sender import SendError
from notifiers.slack import SlackRefusal, send_errors
from storage.installations import Installations, derived_key

log = logging.getLogger(__name__)

SCOPES = (
    "app_mentions:read",
    "channels:read",
    "chat:write",
    "commands",
    "files:read",
    "files:write",
    "groups:read",
    "im:history",
    "im:write",
    "users:read",
)
# An app that was installed without users:read still works. People who join through it are named by their id.
NEEDED_SCOPES = set(SCOPES) - {"users:read"}
STATE_SECONDS = 600
FAILED = "The app was not installed"
_FIXES = {
    "bad_client_secret": "Check SLACK_CLIENT_SECRET.",
    "invalid_client_id": "Check SLACK_CLIENT_ID.",
    "bad_redirect_uri": "Check FREIGHTDESK_PUBLIC_URL against the app's redirect address.",
}


@dataclass(frozen=True)
class OAuth:
    client_id: str
    client_secret: str = field(repr=False)
    secret_key: str = field(repr=False)
    public_url: str
    agency: str


class Installer:
    def __init__(
        self, oauth: OAuth, client: AsyncWebClient, workspaces: Workspaces, installations: Installations
    ) -> None:
        self._oauth, self._client = oauth, client
        self._workspaces, self._installations = workspaces, installations
        public = oauth.public_url.rstrip("/")
        self.url, self._redirect_url = f"{public}/slack/install", f"{public}/slack/oauth_redirect"
        self._secure = public.startswith("https:")
        # The prefix keeps a neighbouring host from planting the cookie.
        self._cookie = "__Host-slack-install" if self._secure else "slack-install"
        self._signer = URLSafeTimedSerializer(
            derived_key(oauth.secret_key, "slack state"), signer_kwargs={"digest_method": hashlib.sha256}
        )
        self._authorize = AuthorizeUrlGenerator(
            client_id=oauth.client_id,
            redirect_uri=self._redirect_url,
            scopes=SCOPES,
            authorization_url=urljoin(client.base_url, "/oauth/v2/authorize"),
        )
        self.routes = APIRouter(include_in_schema=False)
        self.routes.add_api_route("/slack/install", self._begin)
        self.routes.add_api_route("/slack/oauth_redirect", self._finish)

    async def _begin(self) -> Response:
        nonce = secrets.token_urlsafe(32)
        state = self._signer.dumps(_digest(nonce))
        response = RedirectResponse(self._authorize.generate(state), 302, HEADERS)
        response.set_cookie(self._cookie, nonce, STATE_SECONDS, secure=self._secure, httponly=True)
        return response

    async def _finish(self, request: Request, code: str = "", state: str = "", error: str = "") -> Response:
        if error == "access_denied":
            return self._page(200, "You cancelled the installation", "Nothing was installed.")
        if not self._began_here(state, request.cookies.get(self._cookie, "")):
            text = f"It works once, for {STATE_SECONDS // 60} minutes, in the browser where you started."
            return self._page(400, "This link is no longer valid", text)
        response = await self._install(code)
        response.delete_cookie(self._cookie, secure=self._secure, httponly=True)
        return response

    def _began_here(self, state: str, nonce: str) -> bool:
        try:
            return secrets.compare_digest(self._signer.loads(state, STATE_SECONDS), _digest(nonce))
        except BadData:
            return False

    async def _install(self, code: str) -> Response:
        if not code:
            return self._page(400, FAILED, "Slack did not approve it. Ask your workspace's admin.")
        try:
            own = await self._workspaces.own()
            with send_errors():
                granted = await self._client.oauth_v2_access(
                    client_id=self._oauth.client_id,
                    client_secret=self._oauth.client_secret,
                    code=code,
                    redirect_uri=self._redirect_url,
                )
        except SendError as error:
            named = error.code if isinstance(error, SlackRefusal) else "no answer"
            log.warning("An installation failed. %s %s", error, _FIXES.get(named, ""))
            text = f"Slack did not complete it ({named}). If this happens again, tell {self._oauth.agency}."
            return self._page(502, FAILED, text)
        if objection := _objection(granted):
            log.warning("An installation was refused. %s", objection)
            return self._page(400, FAILED, objection)
        if granted["team"]["id"] == own.team:
            text = "This is the agency's own workspace, which has the app already."
            return self._page(200, "Nothing to install", text, again=False)
        return await self._store(granted)

    async def _store(self, granted: AsyncSlackResponse) -> Response:
        team = granted["team"]["id"]
        name = "".join(filter(str.isprintable, granted["team"].get("name") or team))
        try:
            await asyncio.to_thread(
                self._installations.add,
                team,
                name,
                granted["bot_user_id"],
                granted["access_token"],
                granted["authed_user"]["id"],
            )
        except Exception:
            log.exception("The installation in Slack workspace %s could not be stored.", team)
            return self._page(503, FAILED, "We could not save it. Please start again in a few minutes.")
        text = (
            f"That makes nobody a member. Each person needs an invitation from {self._oauth.agency}, "
            "and sends it to the app as a direct message: start CODE"
        )
        return self._page(200, f"The app is installed in {name}", text, again=False)

    def _page(self, status: int, title: str, text: str, *, again: bool = True) -> Response:
        link = self.url if again else None
        return page("slack.html", status, agency=self._oauth.agency, title=title, text=text, again=link)


def _objection(granted: AsyncSlackResponse) -> str | None:
    if granted["is_enterprise_install"] or not granted["team"]:
        return (
            "It cannot be installed for a whole organisation. "
            "Remove it there, start again, and choose one workspace."
        )
    if missing := sorted(NEEDED_SCOPES - set((granted["scope"] or "").split(","))):
        return f"Slack did not grant these permissions: {', '.join(missing)}."
    if granted["expires_in"]:
        return "The app's settings have token rotation on, which the desk cannot use. Tell the agency."
    return None


def _digest(nonce: str) -> str:
    """The state passes through Slack and the browser's history, so it must not give the cookie away."""
    return hashlib.sha256(nonce.encode()).hexdigest()
