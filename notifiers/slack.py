"""Messages and forms as Block Kit, and their way to Slack.

Text goes only into rich_text and plain_text, which Slack never parses: nothing in it can ping or format.
"""

import html
from collections.abc import Callable, Iterator
from contextlib import AbstractAsyncContextManager, contextmanager
from dataclasses import replace
from typing import Any

import aiohttp
from slack_sdk.errors import SlackApiError, SlackClientError
from slack_sdk.web.async_client import AsyncWebClient
from slack_sdk.web.async_slack_response import AsyncSlackResponse
from slack_sdk.webhook.async_client import AsyncWebhookClient

from notifiers.message import Button, Buttons, Field, File, Form, Message, Part
from notifiers.sender import Pace, SendError
from storage.outbox import Origin

Json = dict[str, Any]
# Gives a client with a workspace's token, and turns its failures into SendError.
Calling = Callable[[str], AbstractAsyncContextManager[AsyncWebClient]]

OWN = ""  # the agency's workspace, whose ids carry no prefix
MAX_BLOCKS = 50
HOME_BLOCKS = 100
# These keep a view under Slack's 250 kB, even when every character is escaped.
HOME_PAGES = 5
HOME_BUTTONS = 60
HOME_CUT = "There is more than fits here. Ask for it in the Messages tab."
BUTTONS_A_BLOCK = 25
# Escaping can make text five times as long, and chat.update takes 4,000 characters.
PREVIEW_SIZE = 800
INPUT_ID = "value"
REPLY_HOST = "https://hooks.slack.com/"
NOT_JOINED = (
    "Only you can see this, because the app is not in this channel. To add it, type: /invite @freightdesk"
)
_OUTSIDE_CHANNEL = ("not_in_channel", "channel_not_found")  # the second, if the channel is private
_NO_THREAD = ("thread_not_found", "cannot_reply_to_message", "restricted_action_non_threadable_channel")

TOKEN_ERRORS = frozenset(
    {
        "account_inactive",
        "invalid_auth",
        "not_allowed_token_type",
        "not_authed",
        "token_expired",
        "token_revoked",
    }
)
_PAUSES = ("ratelimited", "rate_limited")
# A refused token is among them, so that messages wait in the outbox until it is replaced.
_PASSING_ERRORS = TOKEN_ERRORS | {
    "fatal_error",
    "internal_error",
    "org_login_required",
    "request_timeout",
    "service_unavailable",
    "team_added_to_org",
}
FIXES = {
    "not_in_channel": "Invite the app to the channel: /invite @freightdesk.",
    "channel_not_found": "Check the id. If the channel is private, /invite @freightdesk there.",
    "is_archived": "Unarchive the channel, or unsubscribe it.",
    "missing_scope": "Update the app from deploy/slack-manifest.yaml and reinstall it.",
    "messages_tab_disabled": "Switch on the Messages tab under App Home in the app's settings.",
    **dict.fromkeys(TOKEN_ERRORS, "Check SLACK_BOT_TOKEN."),
}


class SlackRefusal(SendError):
    """Slack answered, and named what is wrong."""

    def __init__(self, code: str, fix: str = "") -> None:
        reason = f"Slack refused: {code}. {fix or FIXES.get(code, '')}".strip()
        super().__init__(reason, permanent=code not in _PASSING_ERRORS)
        self.code = code
        self.refuses_token = code in TOKEN_ERRORS or code == "missing_scope"


def split_id(id_: str) -> tuple[str, str]:
    """The workspace, and Slack's own id there: "T456/U123" is two, and "U123" is in OWN."""
    workspace, _, local = id_.rpartition("/")
    return workspace, local


def posted_id(channel: str, ts: str) -> str:
    """A message's id. chat.update wants its conversation, whose id in a private chat is not the user's."""
    return f"{channel}:{ts}"


def is_user(id_: str) -> bool:
    return split_id(id_)[1].startswith(("U", "W"))


def api_root(client: AsyncWebClient) -> str:
    """The address ends in a slash, so that no longer host name can pass for it."""
    return "/".join(client.base_url.split("/")[:3]) + "/"


@contextmanager
def send_errors() -> Iterator[None]:
    """Raise SendError for a failed call. The cause is dropped: it can hold the request, token and all."""
    try:
        yield
    except SlackApiError as error:
        raise _failure(error.response) from None
    except (SlackClientError, aiohttp.ClientError, OSError) as error:
        raise SendError(f"Slack could not be reached ({type(error).__name__}).") from None


def _failure(response: object) -> SendError:
    if not isinstance(response, AsyncSlackResponse):
        return SendError("Slack's answer could not be read.")
    code = response.data.get("error") if isinstance(response.data, dict) else None
    retry_after = str(response.headers.get("Retry-After", ""))
    wait = float(retry_after) if retry_after.isdecimal() else None
    if response.status_code == 429:
        return SendError("Slack asked for a pause.", retry_after=30 if wait is None else wait)
    if code in _PAUSES:
        return SendError("Slack asked for a pause.", retry_after=wait)
    if response.status_code < 500 and code:
        return SlackRefusal(str(code))
    return SendError(f"Slack answered with HTTP {response.status_code}.")


class SlackSender:
    # Slack allows "several hundred" posts a minute in a workspace.
    overall_pace = Pace(300, 60)

    def __init__(self, calling: Calling) -> None:
        self._calling = calling
        # By token too: after a new install, the app may have other conversations.
        self._direct_channels: dict[tuple[str | None, str], str] = {}

    def pace(self, chat: str) -> Pace:
        return Pace(3, 3)  # one a second, and Slack tolerates short bursts

    async def send(self, chat: str, message: Message) -> str:
        origin = message.origin or Origin()
        try:
            return await self._post(chat, message, origin.thread)
        except SlackRefusal as refusal:
            if origin.thread and refusal.code in _NO_THREAD:
                return await self._post(chat, message, None)
            if origin.reply_url and refusal.code in _OUTSIDE_CHANNEL:
                await self._reply(chat, message, origin.reply_url)
                return ""  # such a message cannot be edited
            raise

    async def _reply(self, chat: str, message: Message, url: str) -> None:
        """Answers the person who gave a command or tapped. Slack takes five such answers in half an hour."""
        noted = render(replace(message, parts=(*message.parts, Part(NOT_JOINED))))
        async with self._calling(split_id(chat)[0]) as client:
            if not url.startswith((REPLY_HOST, api_root(client))):
                raise SendError("The address for the answer is not Slack's.", permanent=True)
            hook = AsyncWebhookClient(url, retry_handlers=[], logger=client.logger)
            hook.proxy = client.proxy
            answer = await hook.send_dict({"response_type": "ephemeral", "replace_original": False, **noted})
        if (status := answer.status_code) != 200:
            reason = f"Slack refused the answer with HTTP {status}. {FIXES['not_in_channel']}"
            raise SendError(reason, permanent=status < 500 and status != 429)

    async def _post(self, chat: str, message: Message, thread: str | None) -> str:
        workspace, local = split_id(chat)
        async with self._calling(workspace) as client:
            posted = await client.chat_postMessage(
                channel=local, thread_ts=thread, unfurl_links=False, unfurl_media=False, **render(message)
            )
        return posted_id(posted["channel"], posted["ts"])

    async def edit(self, chat: str, message_id: str, message: Message) -> None:
        channel, _, ts = message_id.partition(":")
        async with self._calling(split_id(chat)[0]) as client:
            await client.chat_update(channel=channel, ts=ts, **render(message))

    async def send_file(self, chat: str, file: File) -> None:
        channel = await self.channel_of(chat)
        # As blocks, because an initial_comment would be read as mrkdwn.
        caption = [_paragraph(Part(file.caption))] if file.caption else None
        thread = file.origin.thread if file.origin else None
        async with self._calling(split_id(chat)[0]) as client:
            await client.files_upload_v2(
                channel=channel, thread_ts=thread, filename=file.name, content=file.data, blocks=caption
            )

    async def channel_of(self, chat: str) -> str:
        """The conversation's id. Only chat.postMessage takes a user's id in its place."""
        workspace, local = split_id(chat)
        if not is_user(local):
            return local
        async with self._calling(workspace) as client:
            if (key := (client.token, local)) not in self._direct_channels:
                self._direct_channels[key] = (await client.conversations_open(users=local))["channel"]["id"]
        return self._direct_channels[key]


def render(message: Message) -> Json:
    """The fields of a Slack message. `text` is what a notification shows."""
    blocks = [*map(_paragraph, message.parts), *_actions(message.buttons, MAX_BLOCKS - len(message.parts))]
    preview = html.escape(_clip(message.text, PREVIEW_SIZE), quote=False)
    return {"blocks": blocks, "text": preview, "mrkdwn": False, "parse": "none"}


def render_home(message: Message) -> Json:
    """One view, with no next page. The buttons get their room first: they are what awaits the person."""
    pages = message.pages()
    parts = [part for page in pages[:HOME_PAGES] for part in page.parts]
    buttons = [button for row in message.buttons for button in row]
    too_many = len(buttons) > HOME_BUTTONS
    actions = _actions([buttons[:HOME_BUTTONS]] if too_many else message.buttons, HOME_BLOCKS // 2)
    room = HOME_BLOCKS - len(actions)
    if too_many or len(pages) > HOME_PAGES or len(parts) > room:
        parts = [*parts[: room - 1], Part(HOME_CUT)]
    return {"type": "home", "blocks": [*map(_paragraph, parts), *actions]}


def render_form(form: Form) -> Json:
    return {
        "type": "modal",
        "callback_id": "form",
        "private_metadata": form.command,
        "title": _plain(form.title, 24),
        "submit": _plain(form.submit, 24),
        "close": _plain("Cancel", 24),
        "blocks": [_input(field) for field in form.fields],
    }


def _paragraph(part: Part) -> Json:
    text: Json = {"type": "text", "text": part.text}
    if part.style == "heading":
        text["style"] = {"bold": True}  # a header block would stop at 150 characters
    elif part.style == "link":
        text |= {"type": "link", "url": part.text}
    kind = "rich_text_preformatted" if part.style == "table" else "rich_text_section"
    return {"type": "rich_text", "elements": [{"type": kind, "elements": [text]}]}


def _actions(rows: Buttons, room: int) -> list[Json]:
    if len(rows) > room:
        rows = [[button for row in rows for button in row]]
    blocks: list[Json] = []
    for number, row in enumerate(rows):
        buttons = [_button(button, f"button-{number}-{place}") for place, button in enumerate(row)]
        blocks += (
            {"type": "actions", "elements": buttons[start : start + BUTTONS_A_BLOCK]}
            for start in range(0, len(buttons), BUTTONS_A_BLOCK)
        )
    return blocks


def _button(button: Button, action_id: str) -> Json:
    return {
        "type": "button",
        "action_id": action_id,
        "text": _plain(button.label, 75),
        "value": button.command,
        **({} if button.style == "plain" else {"style": button.style}),
    }


def _input(field: Field) -> Json:
    return {
        "type": "input",
        "block_id": field.key,
        "label": _plain(field.label, 2000),
        "optional": not field.required,
        "element": {
            "type": "plain_text_input",
            "action_id": INPUT_ID,
            "multiline": field.multiline,
            **({"initial_value": field.value} if field.value else {}),
        },
        **({"hint": _plain(field.hint, 2000)} if field.hint else {}),
    }


def _plain(text: str, limit: int) -> Json:
    return {"type": "plain_text", "text": _clip(text, limit), "emoji": False}


def _clip(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"
