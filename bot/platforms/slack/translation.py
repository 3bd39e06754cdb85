"""Turns Slack's payloads into Incoming."""

import re
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from bot.incoming import Incoming
from bot.platforms.slack.markup import as_read, markup_of, with_emoji
from bot.platforms.slack.markup import plain_text as plain_text  # released under this name
from bot.platforms.slack.uploads import is_media, upload
from bot.platforms.slack.workspaces import Place
from notifiers.slack import INPUT_ID, Calling, Json, posted_id
from storage.outbox import Origin

PLATFORM = "slack"

_CREDENTIALS = {"token", "bot_access_token", "response_url", "response_urls", "permalink_public"}
_WRITTEN_BY_A_PERSON = {None, "file_share", "me_message", "thread_broadcast"}


class Translator:
    """Translates for one workspace. Keys name it, since two workspaces can have equal ids and times."""

    def __init__(self, place: Place, calling: Calling) -> None:
        self._place, self._calling = place, calling
        self._mention = re.compile(rf"<@{re.escape(place.bot_user or '')}(?:\|[^>]*)?>[:,]?")

    def event(self, body: Json) -> list[Incoming]:
        """An event gives one Incoming, or one for each file or forward. The bot's own events and unfurls give none."""
        event = body["event"]
        message = event.get("message") or event.get("previous_message") or event
        user = self._author(message, body)
        if user and user == self._place.id(self._place.bot_user or ""):
            return []
        channel, key = _id(event.get("channel")) or "", self._place.id(body["event_id"])
        if user and event["type"] == "app_home_opened":
            home = Incoming(PLATFORM, key, "home", user, user, _without_credentials(body))
            return [home] if event.get("tab") == "home" else []
        if event.get("subtype") == "message_changed":
            return self._edit(channel, user, event, body)
        if event["type"] in ("message", "app_mention") and _is_written(event):
            return self._message(channel, user, event, body)
        return [Incoming(PLATFORM, key, "event", self._chat(channel, user), user, _without_credentials(body))]

    def missed(self, channel: str, message: Json) -> list[Incoming]:
        """An entry of conversations.history, in the app's chat with one of this workspace's people."""
        if message.get("user") == self._place.bot_user or not _is_written(message):
            return []
        return self._message(
            channel, self._place.id(message["user"]), message, {"channel": channel, **message}
        )

    def command(self, body: Json) -> Incoming:
        user = self._place.id(body["user_id"])  # Slack does not share commands with guests from elsewhere
        return Incoming(
            PLATFORM,
            self._place.id(f"command:{body['trigger_id']}"),
            "text",
            self._chat(body["channel_id"], user),
            user,
            _without_credentials(body),
            text=_as_command(as_read(body.get("text", ""))),
            user_name=body.get("user_name", ""),
            can_open_form=True,
            origin=_origin(None, _reply_url(body["channel_id"], body)),
        )

    def tap(self, body: Json) -> Incoming:
        action, channel = body["actions"][0], tapped_channel(body)
        user = self._actor(body, in_private=channel is None or channel.startswith("D"))
        return Incoming(
            PLATFORM,
            f"tap:{user}:{action['action_ts']}",
            "tap",
            self._chat(channel, user) if channel else user,
            user,
            _without_credentials(body),
            text=action.get("value", ""),
            user_name=body["user"].get("username", ""),
            sent_at=_time(action["action_ts"]),
            # So every form comes back from one of this workspace's own people.
            can_open_form=user == self._place.id(body["user"]["id"]),
            origin=_origin(
                _thread(body.get("message") or {}) or _thread(body.get("container") or {}),
                _reply_url(channel, body),
            ),
            aside=_aside(channel, body),
        )

    def submission(self, body: Json) -> Incoming:
        user, view = self._actor(body, in_private=True), body["view"]
        return Incoming(
            PLATFORM,
            # Not the view's id, which a corrected submission shares.
            self._place.id(f"form:{body['trigger_id']}"),
            "form",
            user,
            user,
            _without_credentials(body),
            text=view["private_metadata"],
            user_name=body["user"].get("username", ""),
            values={
                key: with_emoji(block[INPUT_ID].get("value") or "")
                for key, block in view["state"]["values"].items()
            },
        )

    def _author(self, message: Json, body: Json) -> str | None:
        """In a channel shared between companies, a person whose workspace Slack does not name is nobody."""
        user, team = _id(message.get("user")), _id(message.get("user_team") or message.get("team"))
        shared = body.get("is_ext_shared_channel")
        if not user or (shared and not team):
            return None
        # In an Enterprise Grid ids are unique, and `team` may be the organisation or any of its workspaces.
        organisation = (body.get("authorizations") or [{}])[0].get("enterprise_id")
        local = organisation and (team == organisation or not shared)
        return self._place.id(user, None if local else team)

    def _actor(self, body: Json, *, in_private: bool) -> str:
        # In an Enterprise Grid, `team_id` may be any of the person's workspaces.
        local = in_private and body.get("enterprise")
        return self._place.id(body["user"]["id"], None if local else body["user"].get("team_id"))

    def _chat(self, channel: str, user: str | None) -> str:
        """/freight also works between two people, where the app cannot post: it answers in its own chat."""
        return user if user and channel.startswith("D") else channel and self._place.id(channel)

    def _message(self, channel: str, user: str | None, message: Json, raw: Json) -> list[Incoming]:
        written = self._written(channel, user, message, raw)
        # In a channel the app takes only commands, and a forward is never one.
        shares = [each for each in message.get("attachments", ()) if each.get("is_share") and written.private]
        files = [*message.get("files", ())]
        files += [file for share in shares for file in share.get("files", ()) if not is_media(file)]
        if len(files) > 1:
            written = replace(written, album=written.key)
        parts = [self._with_file(written, file) for file in files] or [_forward(written, s) for s in shares]
        keyed = [replace(part, key=f"{part.key}:{n}") if n else part for n, part in enumerate(parts)]
        return keyed or [written]

    def _with_file(self, written: Incoming, file: Json) -> Incoming:
        if is_media(file):
            return replace(written, kind="media")
        return replace(written, upload=upload(self._calling, self._place.workspace, file))

    def _edit(self, channel: str, user: str | None, event: Json, raw: Json) -> list[Incoming]:
        message = event["message"]
        # An unfurl or a reply in its thread also "changes" a message.
        if "edited" not in message or message.get("text") == event.get("previous_message", {}).get("text"):
            return []
        written = self._written(channel, user, message, raw)
        key = f"{written.key}:edit:{event['ts']}"
        return [replace(written, key=key, kind="edit", sent_at=_time(event["ts"]))]

    def _written(self, channel: str, user: str | None, message: Json, raw: Json) -> Incoming:
        chat, thread = self._chat(channel, user), _thread(message)
        words, mentions = self._mention.subn("", markup_of(message))
        text = as_read(words)
        return Incoming(
            PLATFORM,
            self._place.id(f"{channel}:{message['ts']}"),  # not the event's id, which its read-back lacks
            "text",
            chat,
            user,
            _without_credentials(raw),
            text=_as_command(text) if mentions and chat != user else text,
            user_name=message.get("user_profile", {}).get("real_name", ""),
            sent_at=_time(message["ts"]),
            origin=_origin(thread, None),
            replies_to=thread and posted_id(channel, thread),
            message_id=posted_id(channel, message["ts"]),
        )


def _forward(comment: Incoming, share: Json) -> Incoming:
    """What the sender adds, such as "with Bootes", is read as the forward's last line."""
    text = f"{as_read(markup_of(share))}\n{comment.text}".strip()
    return replace(
        comment, text=text, forwarded_from=_time(share["ts"]) if "ts" in share else comment.sent_at
    )


def tapped_channel(body: Json) -> str | None:
    """The channel where a button was tapped, or None on the Home tab."""
    return _id((body.get("channel") or {}).get("id"))


def _origin(thread: str | None, reply_url: str | None) -> Origin | None:
    return Origin(thread, reply_url) if thread or reply_url else None


def _aside(channel: str | None, body: Json) -> Origin | None:
    """The tapped message's thread. The Home tab has none, and nor has a message that only one person sees."""
    message = body.get("message") or {}
    thread = _id(message.get("thread_ts") or message.get("ts"))
    return Origin(thread, _reply_url(channel, body)) if thread else None


def _thread(message: Json) -> str | None:
    """The first message of a thread names that thread too, but is not in it."""
    thread = _id(message.get("thread_ts"))
    return None if thread == (message.get("ts") or message.get("message_ts")) else thread


def _reply_url(channel: str | None, body: Json) -> str | None:
    """The reply address is kept only for a channel, which the app may not have joined."""
    return _id(body.get("response_url")) if channel and not channel.startswith("D") else None


def _as_command(words: str) -> str:
    return "/" + (words.removeprefix("/") or "help")


def _is_written(message: Json) -> bool:
    return "user" in message and message.get("subtype") in _WRITTEN_BY_A_PERSON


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
