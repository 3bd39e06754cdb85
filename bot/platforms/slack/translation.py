"""Slack's payloads as Incoming."""

import re
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from bot.incoming import Incoming
from bot.platforms.slack.uploads import Uploads
from notifiers.slack import INPUT_ID, Json

PLATFORM = "slack"

_CREDENTIALS = {"token", "bot_access_token", "response_url", "response_urls", "permalink_public"}
_WRITTEN_BY_A_PERSON = {None, "file_share", "me_message", "thread_broadcast"}
_MEDIA = ("image/", "audio/", "video/")

_REFERENCE = re.compile(r"<([@#!]?)([^<>|]*)(?:\|([^<>]*))?>")
_CODE = re.compile(r"```(.+?)```|`([^`\n]+)`", re.DOTALL)
# Only around whole words: "2*1500t" is a sum. Struck-out text keeps its marks, so it is not read as a price.
_BOLD = re.compile(r"(?<!\S)\*([^\s*](?:[^*\n]*[^\s*])?)\*(?![^\s.,])")


class Translator:
    def __init__(self, bot_user: str, uploads: Uploads) -> None:
        self._bot_user = bot_user
        self._mention = re.compile(rf"<@{re.escape(bot_user)}(?:\|[^>]*)?>[:,]?")
        self._uploads = uploads

    def event(self, body: Json) -> list[Incoming]:
        """Nothing for the bot's own doings and for unfurls; one for each file of a message; otherwise one."""
        event = body["event"]
        message = event.get("message") or event.get("previous_message") or event
        user = _id(message.get("user"))
        if user == self._bot_user:
            return []
        channel = _id(event.get("channel")) or ""
        if event.get("subtype") == "message_changed":
            return self._edit(channel, event, body)
        if event["type"] in ("message", "app_mention") and _is_written(event):
            return self._message(channel, event, body)
        chat = _chat(channel, user)
        return [Incoming(PLATFORM, body["event_id"], "event", chat, user, _without_credentials(body))]

    def missed(self, channel: str, message: Json) -> list[Incoming]:
        """An entry of conversations.history."""
        if message.get("user") == self._bot_user or not _is_written(message):
            return []
        return self._message(channel, message, {"channel": channel, **message})

    def command(self, body: Json) -> Incoming:
        return Incoming(
            PLATFORM,
            f"command:{body['trigger_id']}",
            "text",
            _chat(body["channel_id"], body["user_id"]),
            body["user_id"],
            _without_credentials(body),
            text=_as_command(plain_text(body.get("text", ""))),
            user_name=body.get("user_name", ""),
            can_open_form=True,
        )

    def tap(self, body: Json) -> Incoming:
        user, action = body["user"]["id"], body["actions"][0]
        return Incoming(
            PLATFORM,
            f"tap:{user}:{action['action_ts']}",
            "tap",
            _chat(body["channel"]["id"], user),
            user,
            _without_credentials(body),
            text=action.get("value", ""),
            user_name=body["user"].get("username", ""),
            sent_at=_time(action["action_ts"]),
            can_open_form=True,
        )

    def submission(self, body: Json) -> Incoming:
        user, view = body["user"]["id"], body["view"]
        return Incoming(
            PLATFORM,
            f"form:{body['trigger_id']}",  # not the view's id, which a corrected submission shares
            "form",
            user,
            user,
            _without_credentials(body),
            text=view["private_metadata"],
            user_name=body["user"].get("username", ""),
            values={
                key: block[INPUT_ID].get("value") or "" for key, block in view["state"]["values"].items()
            },
        )

    def _message(self, channel: str, message: Json, raw: Json) -> list[Incoming]:
        written = self._written(channel, message, raw)
        attached = [
            self._with_file(replace(written, key=f"{written.key}:{place}") if place else written, file)
            for place, file in enumerate(message.get("files", ()))
        ]
        return attached or [written]

    def _with_file(self, written: Incoming, file: Json) -> Incoming:
        if file.get("mimetype", "").startswith(_MEDIA):
            return replace(written, kind="media")
        return replace(written, upload=self._uploads.of(file))

    def _edit(self, channel: str, event: Json, raw: Json) -> list[Incoming]:
        message = event["message"]
        # An unfurl or a reply in its thread also "changes" a message.
        if "edited" not in message or message.get("text") == event.get("previous_message", {}).get("text"):
            return []
        written = self._written(channel, message, raw)
        key = f"{written.key}:edit:{event['ts']}"
        return [replace(written, key=key, kind="edit", sent_at=_time(event["ts"]))]

    def _written(self, channel: str, message: Json, raw: Json) -> Incoming:
        user = message["user"]
        chat = _chat(channel, user)
        words, mentions = self._mention.subn("", message.get("text", ""))
        text = plain_text(words)
        return Incoming(
            PLATFORM,
            f"{channel}:{message['ts']}",  # not the event's id, which its read-back lacks
            "text",
            chat,
            user,
            _without_credentials(raw),
            text=_as_command(text) if mentions and chat != user else text,
            user_name=message.get("user_profile", {}).get("real_name", ""),
            sent_at=_time(message["ts"]),
        )


def plain_text(mrkdwn: str) -> str:
    """What the person typed, before Slack's client dressed it up."""
    text = _REFERENCE.sub(_as_shown, mrkdwn)
    text = _CODE.sub(lambda code: code[1] or code[2], text)
    text = _BOLD.sub(r"\1", text)
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&").strip()


def _as_shown(reference: re.Match[str]) -> str:
    sigil, target, label = reference.groups("")
    shown = label or target
    return f"{sigil.replace('!', '@')}{shown.removeprefix('@')}" if sigil else shown


def _as_command(words: str) -> str:
    return "/" + (words.removeprefix("/") or "help")


def _is_written(message: Json) -> bool:
    return "user" in message and message.get("subtype") in _WRITTEN_BY_A_PERSON


def _chat(channel: str, user: str | None) -> str:
    """/freight also works between two people, where the app cannot post: it answers in its own chat."""
    return user if user and channel.startswith("D") else channel


def _id(value: object) -> str | None:
    """Events that the manifest does not ask for may hold a whole object here."""
    return value if isinstance(value, str) else None


def _time(ts: str) -> datetime:
    return datetime.fromtimestamp(float(ts), UTC)


def _without_credentials(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_credentials(item) for key, item in value.items() if key not in _CREDENTIALS}
    if isinstance(value, list):
        return [_without_credentials(item) for item in value]
    return value
