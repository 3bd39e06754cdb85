"""OAuth v2: the page where someone allows the app, and the exchange of its code for a token."""

import base64
import secrets
from collections.abc import Mapping
from urllib.parse import urlencode

from aiohttp import web

from tests.servers.slack.blocks import Json
from tests.servers.slack.web_api import refusal
from tests.servers.slack.workspace import Workspace

CLIENT_ID = "1234.5678"
CLIENT_SECRET = "local-client-secret"


class Consent:
    def __init__(self, workspaces: Mapping[str, Workspace], violations: list[str]) -> None:
        self.overrides: Json = {}  # of the exchange's answer
        self._workspaces, self._violations = workspaces, violations
        self._codes: dict[str, Mapping[str, str]] = {}

    async def authorize(self, request: web.Request) -> web.Response:
        """With `team` in the query, the person allows it there. Without, they cancel."""
        asked = request.query
        if asked["client_id"] != CLIENT_ID or not asked["scope"] or asked.get("user_scope"):
            self._violations.append(f"authorize: {dict(asked)}")
            return web.Response(status=400)
        answer = {"error": "access_denied"}
        if "team" in asked:
            answer = {"code": secrets.token_hex()}
            self._codes[answer["code"]] = asked
        raise web.HTTPFound(f"{asked['redirect_uri']}?{urlencode({**answer, 'state': asked['state']})}")

    async def exchange(self, request: web.Request) -> web.Response:
        args = await request.post()
        credentials = base64.b64encode(f"{CLIENT_ID}:{CLIENT_SECRET}".encode()).decode()
        if request.headers.get("Authorization") != f"Basic {credentials}":
            return refusal("bad_client_secret")
        if (asked := self._codes.pop(args["code"], None)) is None:
            return refusal("invalid_code")
        if args.get("redirect_uri") != asked["redirect_uri"]:
            return refusal("bad_redirect_uri")
        workspace = self._workspaces[asked["team"]]
        workspace.scopes = set(asked["scope"].split(","))
        granted = {
            "ok": True,
            "token_type": "bot",
            "access_token": workspace.token or workspace.new_token(),
            "scope": asked["scope"],
            "bot_user_id": workspace.bot_user,
            "team": {"id": workspace.team, "name": workspace.name},
            "enterprise": None,
            "is_enterprise_install": False,
            "authed_user": {"id": "UINSTALLER"},
        }
        return web.json_response(granted | self.overrides)
