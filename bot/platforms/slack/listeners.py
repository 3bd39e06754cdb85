"""The Bolt app. Each listener stores what arrived, and only then acknowledges it."""

import asyncio
import logging
import os
import re
from collections.abc import Awaitable, Iterator
from contextlib import contextmanager

from slack_bolt.async_app import AsyncAck, AsyncApp
from slack_bolt.authorization import AuthorizeResult
from slack_sdk.web.async_client import AsyncWebClient

from bot.incoming import Answer
from bot.platforms.slack.backlog import Backlog
from bot.platforms.slack.translation import Translator
from notifiers.message import Message
from notifiers.sender import SendError
from notifiers.slack import Json, render, render_form, send_errors

log = logging.getLogger(__name__)

# Below this level the SDK logs deal terms, and Bolt a badly signed request with the token in it.
LIBRARY_LOG = logging.getLogger("slack_bolt.freightdesk")
LIBRARY_LOG.setLevel(logging.WARNING)

COMMAND = "/freight"
# Slack waits three seconds for the acknowledgement, which a slow modal or note must not use up.
ASIDE_SECONDS = 2
NO_FORM = (
    "The form could not be opened. Send me the deal on one line instead, such as: "
    "deal 2500t gasoil Rotterdam-Antwerp 3.55 load 18/01 with COMPANY"
)


class Listeners:
    def __init__(self, backlog: Backlog, client: AsyncWebClient, translator: Translator) -> None:
        self._backlog = backlog
        self._client = client
        self._translator = translator

    async def event(self, body: Json, ack: AsyncAck) -> None:
        for incoming in self._translator.event(body):
            answer = await self._backlog.receive(incoming)
            if answer.note and incoming.user and not incoming.private:
                await self._whisper(incoming.chat, incoming.user, answer.note)
        await ack()

    async def command(self, body: Json, ack: AsyncAck) -> None:
        answer = await self._backlog.receive(self._translator.command(body))
        if note := await self._open_form(answer, body["trigger_id"]):
            await ack({"response_type": "ephemeral", **render(Message.of(note))})
        else:
            await ack()

    async def tap(self, body: Json, ack: AsyncAck) -> None:
        answer = await self._backlog.receive(self._translator.tap(body))
        if note := await self._open_form(answer, body["trigger_id"]):
            await self._whisper(body["channel"]["id"], body["user"]["id"], note)
        await ack()

    async def submission(self, body: Json, ack: AsyncAck) -> None:
        incoming = self._translator.submission(body)
        answer = await self._backlog.receive(incoming)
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

    async def _open_form(self, answer: Answer, trigger_id: str) -> str:
        """Open the answer's form, if it has one, and return what remains to be said."""
        if answer.form is None:
            return answer.note
        opened = await _aside(self._client.views_open(trigger_id=trigger_id, view=render_form(answer.form)))
        return answer.note if opened else NO_FORM

    async def _whisper(self, channel: str, user: str, note: str) -> None:
        await _aside(self._client.chat_postEphemeral(channel=channel, user=user, **render(Message.of(note))))


async def _aside(call: Awaitable[object]) -> bool:
    """Make a call whose failure must not cost the acknowledgement of what is already stored."""
    try:
        with send_errors():
            await asyncio.wait_for(call, ASIDE_SECONDS)
    except SendError as error:
        log.warning("A form or note was not shown. %s", error)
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
