"""The Bolt app. Each listener stores what arrived, and only then acknowledges it."""

import asyncio
import logging
import os
import re
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from slack_bolt.async_app import AsyncAck, AsyncApp, AsyncBoltContext
from slack_bolt.authorization import AuthorizeResult
from slack_sdk.web.async_client import AsyncWebClient

from bot.incoming import Answer, Incoming
from bot.platforms.slack.backlog import Backlog
from bot.platforms.slack.translation import Translator, tapped_channel
from bot.platforms.slack.workspaces import INSTALL_FIX, Place, Workspaces
from notifiers.message import Message
from notifiers.sender import SendError
from notifiers.slack import Json, SlackSender, render, render_form, render_home, split_id
from storage.outbox import Origin

log = logging.getLogger(__name__)

# Below this level the SDK logs deal terms, and Bolt a badly signed request with the token in it.
LIBRARY_LOG = logging.getLogger("slack_bolt.freightdesk")
LIBRARY_LOG.setLevel(logging.WARNING)

COMMAND = "/freight"
# Slack waits three seconds for the acknowledgement, which a slow modal or note must not use up.
ASIDE_SECONDS = 2
NAME_SECONDS = 1
NO_FORM = "The form could not be opened. Send me the deal on one line instead. Type help to see an example."
NOT_INSTALLED = f"The desk does not know this workspace. {INSTALL_FIX}"


class Listeners:
    def __init__(self, backlog: Backlog, workspaces: Workspaces, sender: SlackSender) -> None:
        self._backlog = backlog
        self._workspaces = workspaces
        self._sender = sender

    async def event(self, body: Json, context: AsyncBoltContext, ack: AsyncAck) -> None:
        place, translator = await self._arrival(context)
        await self._workspaces.note_removal(place, body)
        for incoming in translator.event(body):
            answer = await self._receive(place, incoming)
            if incoming.kind == "home":
                await self._publish(place, body["event"]["user"], answer.home)
            elif answer.note and incoming.user and not incoming.private:
                channel, user = split_id(incoming.chat)[1], split_id(incoming.user)[1]
                await self._whisper(place, channel, user, answer.note, incoming.origin)
        await ack()

    async def command(self, body: Json, context: AsyncBoltContext, ack: AsyncAck) -> None:
        place, translator = await self._arrival(context)
        answer = await self._receive(place, translator.command(body))
        if note := await self._open_form(place, answer, body["trigger_id"]):
            await ack({"response_type": "ephemeral", **render(Message.of(note))})
        else:
            await ack()

    async def tap(self, body: Json, context: AsyncBoltContext, ack: AsyncAck) -> None:
        place, translator = await self._arrival(context)
        incoming, user, channel = translator.tap(body), body["user"]["id"], tapped_channel(body)
        answer = await self._receive(place, incoming)
        note = await self._open_form(place, answer, body["trigger_id"])
        asides = [self._whisper(place, channel, user, note, incoming.origin)] if note else []
        if channel is None and answer.form is None:
            asides.append(self._refresh_home(place, user, incoming))
        await asyncio.gather(*asides)
        await ack()

    async def submission(self, body: Json, context: AsyncBoltContext, ack: AsyncAck) -> None:
        place, translator = await self._arrival(context)
        incoming = translator.submission(body)
        answer = await self._receive(place, incoming)
        if answer.errors:
            # Slack shows an error only under a field, so one that names none goes under the first.
            errors: dict[str, str] = {}
            for key, error in answer.errors.items():
                field = key if key in incoming.values else next(iter(incoming.values))
                errors[field] = f"{errors.get(field, '')} {error}".strip()
            await ack(response_action="errors", errors=errors)
        elif answer.form:
            await ack({"response_action": "update", "view": render_form(answer.form)})
        else:
            await ack()

    async def _arrival(self, context: AsyncBoltContext) -> tuple[Place, Translator]:
        """Bolt's `team_id` is the installation's, also in a shared channel. An org-wide one may have none."""
        try:
            place = await self._workspaces.place(context.team_id or "unknown")
        except Exception:
            self._backlog.note_gap()  # the database may stay away for longer than Slack retries
            raise
        return place, Translator(place, self._workspaces.calling)

    async def _receive(self, place: Place, incoming: Incoming) -> Answer:
        if place.bot_user:
            return await self._backlog.receive(await self._with_name(place, incoming))
        # Only for the record: no answer could be sent, so no invitation may be used up.
        await self._backlog.receive(replace(incoming, kind="event", upload=None, sent_at=None))
        return Answer(note=NOT_INSTALLED, refused=True)

    async def _with_name(self, place: Place, incoming: Incoming) -> Incoming:
        """A direct message does not carry its sender's name. The desk needs it only when they join."""
        if not (incoming.user and re.match(r"(?i)\s*/?start\W*\s\S", incoming.text)):
            return incoming
        try:
            async with self._workspaces.calling(place.workspace) as client, asyncio.timeout(NAME_SECONDS):
                user = (await client.users_info(user=split_id(incoming.user)[1]))["user"]
        except SendError as error:
            log.warning("The name of a person who is joining was not found. %s", error)
            return incoming
        return replace(incoming, user_name=user.get("real_name") or user.get("name") or incoming.user_name)

    async def _open_form(self, place: Place, answer: Answer, trigger_id: str) -> str:
        """Open the answer's form, if it has one, and return what remains to be said."""
        if answer.form is None:
            return answer.note
        view = render_form(answer.form)
        opened = await self._aside(place, lambda client: client.views_open(trigger_id=trigger_id, view=view))
        return answer.note if opened else NO_FORM

    async def _whisper(
        self, place: Place, channel: str | None, user: str, note: str, origin: Origin | None
    ) -> None:
        thread = origin.thread if origin else None

        async def post(client: AsyncWebClient) -> None:
            where = channel or await self._sender.channel_of(place.id(user))
            await client.chat_postEphemeral(
                channel=where, user=user, thread_ts=thread, **render(Message.of(note))
            )

        await self._aside(place, post)

    async def _publish(self, place: Place, user: str, home: Message | None) -> None:
        if home is not None:
            await self._aside(
                place, lambda client: client.views_publish(user_id=user, view=render_home(home))
            )

    async def _refresh_home(self, place: Place, user: str, tap: Incoming) -> None:
        """Redraws the Home tab, which would otherwise go on asking for what the tap has just done."""
        again = Incoming(tap.platform, f"{tap.key}:home", "home", tap.chat, tap.user, {"after": tap.key})
        await self._publish(place, user, (await self._receive(place, again)).home)

    async def _aside(self, place: Place, call: Callable[[AsyncWebClient], Awaitable[object]]) -> bool:
        """Make a call whose failure must not cost the acknowledgement of what is already stored."""
        try:
            async with self._workspaces.calling(place.workspace) as client, asyncio.timeout(ASIDE_SECONDS):
                await call(client)
        except SendError as error:
            log.warning("A form, note or Home tab was not shown. %s", error)
            return False
        return True


def bolt_app(listeners: Listeners, signing_secret: str) -> AsyncApp:
    with _hidden("SLACK_CLIENT_ID", "SLACK_BOT_TOKEN"):
        app = AsyncApp(
            name="freightdesk",
            logger=LIBRARY_LOG,
            signing_secret=signing_secret,
            authorize=_authorize,
            process_before_response=True,
            # The translator drops the bot's own messages, whether live or read back.
            ignoring_self_events_enabled=False,
            attaching_conversation_kwargs_enabled=False,
        )
    anything = re.compile("")
    app.event(anything)(listeners.event)
    app.command(COMMAND)(listeners.command)
    app.block_action(anything)(listeners.tap)
    app.view_submission(anything)(listeners.submission)
    return app


async def _authorize(enterprise_id: str | None, team_id: str | None) -> AuthorizeResult:
    """Bolt's own check calls auth.test, and when that fails it acknowledges the event and drops it."""
    return AuthorizeResult(enterprise_id=enterprise_id, team_id=team_id)


@contextmanager
def _hidden(*names: str) -> Iterator[None]:
    """Bolt takes settings from the environment, switches on OAuth by them, and cannot be told not to."""
    hidden = {name: os.environ.pop(name) for name in names if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)
