"""The agency's own workspace and the installed ones: whose ids are whose, and which token to use."""

import asyncio
import copy
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass

from slack_sdk.web.async_client import AsyncWebClient

from engine.errors import BadInput
from notifiers.sender import SendError
from notifiers.slack import OWN, TOKEN_ERRORS, Json, SlackRefusal, send_errors
from storage.installations import Installations
from storage.tables import Installation

log = logging.getLogger(__name__)

INSTALL_FIX = "Someone there must install the app at the desk's address /slack/install."
# Not invalid_auth, which Slack also says to a good token from an address that is not allowed.
_REVOKED = {"account_inactive", "token_revoked"}
ASKING_SECONDS = 2  # of the three that an acknowledgement may take
TOKEN_CHECK, REFUSED_TOKEN_CHECK = 300, 5  # seconds between two checks of the agency's token


class NotInstalled(SendError):
    def __init__(self, workspace: str, *, removed: bool) -> None:
        what = "was removed from" if removed else "is not installed in"
        super().__init__(f"The app {what} Slack workspace {workspace}. {INSTALL_FIX}", permanent=True)


@dataclass(frozen=True)
class Place:
    """The workspace through which something arrived."""

    team: str
    own_team: str
    bot_user: str | None  # none where the desk has never been installed

    @property
    def workspace(self) -> str:
        return OWN if self.team == self.own_team else self.team

    def id(self, local: str, team: str | None = None) -> str:
        """The desk's id for one of Slack's, which belongs here unless `team` says otherwise."""
        team = team or self.team
        return local if team == self.own_team else f"{team}/{local}"


class Workspaces:
    def __init__(self, own: AsyncWebClient, installations: Installations) -> None:
        self._own, self._installations = own, installations
        self._own_place: Place | None = None
        self.own_refusal: str | None = None  # Slack's code, for as long as it refuses the agency's token

    async def own(self) -> Place:
        if self._own_place is None:
            ids = await asyncio.to_thread(self._installations.own_ids)
            try:
                found = await self._test_own_token()
            except SlackRefusal:
                # With the ids from an earlier run, the other workspaces can be served without this token.
                if not (ids and self.own_refusal):
                    raise
            else:
                if found != ids:
                    await asyncio.to_thread(self._installations.remember_own_ids, *found)
                ids = found
            self._own_place = Place(ids[0], ids[0], ids[1])
        return self._own_place

    async def watch_own_token(self) -> None:
        """A socket stays open when the bot's token is revoked, so a quiet desk would not notice."""
        checked = time.monotonic()
        while True:
            await asyncio.sleep(REFUSED_TOKEN_CHECK)
            if self.own_refusal or time.monotonic() - checked > TOKEN_CHECK:
                checked = time.monotonic()
                with suppress(SendError):
                    await self._test_own_token()

    async def _test_own_token(self) -> tuple[str, str]:
        async with self.calling(OWN) as client:
            found = await client.auth_test()
        self.own_refusal = None
        return found["team_id"], found["user_id"]

    async def place(self, team: str) -> Place:
        own = await self.own()
        if team in (OWN, own.team):
            return own
        installation = await asyncio.to_thread(self._installations.get, team)
        return Place(team, own.team, installation.bot_user if installation else None)

    @asynccontextmanager
    async def calling(self, workspace: str) -> AsyncIterator[AsyncWebClient]:
        """A client with the workspace's token. Whatever goes wrong with it is a SendError."""
        if workspace == OWN:
            try:
                with send_errors():
                    yield self._own
            except SlackRefusal as refusal:
                if refusal.code in TOKEN_ERRORS:
                    self.own_refusal = refusal.code
                raise
            return
        installation = await asyncio.to_thread(self._installations.get, workspace)
        if installation is None or installation.encrypted_token is None:
            raise NotInstalled(workspace, removed=installation is not None)
        try:
            with send_errors():
                yield self._client(installation)
        except SlackRefusal as refusal:
            # Slack's notice of a removal is lost when the desk is down.
            if refusal.code in _REVOKED:
                if await self._remove(installation, refusal.code):
                    raise NotInstalled(workspace, removed=True) from None
                raise SendError(f"The app was just installed again in {workspace}.") from None
            if refusal.refuses_token:
                raise SlackRefusal(refusal.code, f"That is workspace {workspace}. {INSTALL_FIX}") from None
            raise

    async def note_removal(self, place: Place, body: Json) -> None:
        """Erase the token if the event is about it. One about an earlier token can follow a new install."""
        event = body["event"]
        revoked = event["type"] == "tokens_revoked" and event.get("tokens", {}).get("bot")
        if not (revoked or event["type"] == "app_uninstalled"):
            return
        if place.workspace == OWN:
            self.own_refusal = event["type"]  # the next check clears it if the token still works
            return
        installation = await asyncio.to_thread(self._installations.get, place.team)
        if installation is None or installation.encrypted_token is None:
            return
        try:
            with send_errors():
                async with asyncio.timeout(ASKING_SECONDS):
                    await self._client(installation).auth_test()
        except SendError as error:
            refused = isinstance(error, SlackRefusal) and error.code in TOKEN_ERRORS
            # Times are the second choice: they come from two clocks.
            if refused or body.get("event_time", 0) > installation.installed_at.timestamp():
                await self._remove(installation, event["type"])

    def _client(self, installation: Installation) -> AsyncWebClient:
        client = copy.copy(self._own)
        try:
            client.token = self._installations.token(installation)
        except BadInput as error:
            raise SendError(str(error)) from None  # messages wait for the right key
        return client

    async def _remove(self, installation: Installation, reason: str) -> bool:
        if removed := await asyncio.to_thread(self._installations.remove, installation, reason):
            log.warning("The app was removed from Slack workspace %s (%s).", installation.workspace, reason)
        return removed
