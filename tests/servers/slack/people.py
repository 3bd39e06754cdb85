"""What people do and see in one workspace. Every method is synchronous."""

import asyncio
import html
import mimetypes
import time
from collections.abc import Callable, Coroutine, Mapping
from datetime import datetime
from typing import Any

from notifiers.message import File
from tests.servers.slack import blocks
from tests.servers.slack.blocks import Json
from tests.servers.slack.delivery import Delivery, NotAcknowledged
from tests.servers.slack.web_api import WebApi
from tests.servers.slack.workspace import VERIFICATION_TOKEN, Modal, Post, ReplyAddress, Workspace, channel_of

STARTUP_SECONDS = 30


class People(Workspace):
    """Messages return at once, and wait for the app. Commands, taps and forms return once acknowledged."""

    delivery: Delivery

    def __init__(self, team: str, bot_user: str, origin: str, loop: asyncio.AbstractEventLoop) -> None:
        super().__init__(team, bot_user)
        # While set, messages reach only the history, as after an outage that outlasts Slack's retries.
        self.losing_events = False
        self.events: list[Json] = []
        self.origin = origin
        self.api = WebApi(self, origin)
        self._loop = loop

    # What people do

    def say(self, user: str, text: str, *, escape: bool = True) -> Post:
        """A direct message. Without `escape`, the text is mrkdwn as Slack's client would send it."""
        return self._write(user, {"text": _escaped(text) if escape else text})

    def reply(self, user: str, text: str, to: Post) -> Post:
        """In the thread of a direct message, or in the thread that it is in."""
        return self._write(user, {"text": _escaped(text), "thread_ts": to.thread or to.ts})

    def compose(self, user: str, *elements: Json | str) -> Post:
        """Styled words, as the composer sends them: in blocks, beside a `text` that has lost the styles."""
        text = "".join(each if isinstance(each, str) else each.get("text", "") for each in elements)
        return self._write(user, {"text": _escaped(text), "blocks": [rich_text(*elements)]})

    def paste(self, user: str, rows: list[list[Json | str | None]], text: str = "") -> Post:
        """Cells from a spreadsheet. An empty one is None."""
        cells = [[{"type": "raw_text", "text": c} if isinstance(c, str) else c for c in row] for row in rows]
        table = {"id": 1, "fallback": "[no preview available]", "blocks": [{"type": "table", "rows": cells}]}
        return self._write(user, {"text": _escaped(text), "attachments": [table]})

    def forward(self, user: str, text: str, written: datetime, comment: str = "", **more: object) -> Post:
        share = {"is_share": True, "is_msg_unfurl": True, "ts": f"{written.timestamp():.6f}", "text": text}
        return self._write(user, {"text": _escaped(comment), "attachments": [share | more]})

    def mention(
        self, user: str, text: str, channel: str, *, team: str | None = None, thread: str | None = None
    ) -> Post:
        """With `team`, the channel is shared with that workspace, and the person is from there."""
        post = self.add(channel, user, {"text": f"<@{self.bot_user}> {_escaped(text)}"})
        if thread:
            post.body["thread_ts"] = thread
        event = {**post.body, "type": "app_mention", "channel": channel, "team": self.team}
        if team:
            self.emit({**event, "user_team": team}, team_id=team, is_ext_shared_channel=True)
        else:
            self.emit(event)
        return post

    def open_home(self, user: str, tab: str = "home") -> None:
        self.emit({"type": "app_home_opened", "user": user, "channel": channel_of(user), "tab": tab})

    def uninstall(self) -> None:
        self.token = None
        self.emit({"type": "app_uninstalled"})

    def document(
        self, user: str, name: str, data: bytes, caption: str = "", *, url: str = "", as_id: bool = False
    ) -> Post:
        """With `as_id`, the message leaves the details to files.info, as between organisations."""
        file_id = self.new_id("F")
        self.files[file_id] = data
        file = {
            "id": file_id,
            "name": name,
            "size": len(data),
            "mimetype": mimetypes.guess_type(name)[0] or "application/octet-stream",
            "url_private": url or f"{self.origin}/files/{file_id}",
        }
        self.file_details[file_id] = file
        if as_id:
            file = {"id": file_id, "mode": "file_access", "file_access": "check_file_info"}
        content = {"subtype": "file_share", "text": _escaped(caption), "files": [file]}
        return self._write(user, content, File(name, data))

    def edit(self, user: str, message: Post, text: str) -> None:
        assert message.body["user"] == user, "People edit only their own messages."
        self.change(message, {"text": _escaped(text), "edited": {"user": user, "ts": self.new_ts()}})

    def change(self, message: Post, changes: Json) -> None:
        """Any change that Slack announces, such as an unfurl."""
        before, message.body = message.body, message.body | changes
        event = {"type": "message", "subtype": "message_changed", "channel": message.channel}
        self.emit({**event, "ts": self.new_ts(), "message": message.body, "previous_message": before})

    def command(self, user: str, text: str, channel: str | None = None) -> Post | None:
        """`/freight TEXT`. Returns the ephemeral note in the acknowledgement, if there is one."""
        where = channel or channel_of(user)
        payload = {
            "command": "/freight",
            "text": _escaped(text),
            "team_id": self.team,
            "user_id": user,
            "user_name": user.lower(),
            "channel_id": where,
            "channel_name": "rates" if channel else "directmessage",
        }
        if not (ack := self._interact("slash_commands", user, payload)):
            return None
        only_for = None if ack.get("response_type") == "in_channel" else user
        return self.add(where, self.bot_user, self.accept(ack), only_for=only_for)

    def tap(self, user: str, message: Post, label: str, *, team: str | None = None) -> None:
        assert label in message.buttons, f"No button {label!r} among {message.buttons} on {message.text!r}"
        button = blocks.buttons(message.body)[message.buttons.index(label)]
        action = {**button, "block_id": "row", "action_ts": self.new_ts()}
        payload = {"channel": {"id": message.channel}, "message": message.body, "actions": [action]}
        if message.body["type"] == "home":
            payload = {"view": message.body, "container": {"type": "view"}, "actions": [action]}
        self._interact("interactive", user, {"type": "block_actions", **self._actor(user, team), **payload})

    def modal(self, user: str) -> Modal | None:
        return self.modals.get(user)

    def submit(self, user: str, values: Mapping[str, str]) -> dict[str, str]:
        """Fill in the open modal. Returns the errors, by field, that keep it open."""
        assert user in self.modals, f"{user} has no modal open."
        modal = self.modals[user]
        assert set(values) <= set(modal.fields), f"The modal's fields are {list(modal.fields)}."
        state = {}
        for key, block in blocks.inputs(modal.view).items():
            value = values.get(key, modal.fields[key]) or None
            assert value or block.get("optional"), f"Slack would not submit without {key!r}."
            state[key] = {block["element"]["action_id"]: {"type": "plain_text_input", "value": value}}
        view = {**modal.view, "state": {"values": state}}
        ack = self._interact(
            "interactive", user, {"type": "view_submission", **self._actor(user), "view": view}
        )
        modal.errors = ack.get("errors", {})
        blocks.require(set(modal.errors) <= set(state), f"errors for no field: {modal.errors}")
        if ack.get("response_action") == "update":
            blocks.check_view(ack["view"])
            self.modals[user] = Modal({"id": view["id"], **ack["view"]})
        elif not modal.errors:
            del self.modals[user]
        return modal.errors

    # What people see

    def messages(self, chat: str) -> list[Post]:
        """The app's messages in a channel, or to a user, oldest first."""
        channel = channel_of(chat)
        return [post for post in self.posts if post.channel == channel and post.body["user"] == self.bot_user]

    def wait_for(self, chat: str, containing: str, timeout: float = 20, *, after: Post | None = None) -> Post:
        """The app's latest message with that text or file name; with `after`, only one that is newer."""
        start = self.posts.index(after) + 1 if after else 0

        def latest() -> Post | None:
            found = (
                post
                for post in reversed(self.messages(chat))
                if containing in post.text or (post.file and containing in post.file.name)
            )
            return next((post for post in found if post in self.posts[start:]), None)

        if post := _poll(latest, timeout):
            return post
        seen = "\n".join(f"- {post.text!r} {post.buttons or ''}" for post in self.messages(chat))
        raise AssertionError(
            f"Nothing with {containing!r} reached {chat} in {timeout} s. It has:\n{seen or '(nothing)'}\n"
            f"Violations: {self.violations}"
        )

    # Faults

    def fail(self, method: str, error: str | int, *, times: int = 1, retry_after: int = 1) -> None:
        """Answer the method's next calls with an HTTP status, a Slack error's name, or 0: no fault."""
        self.api.faults[method].extend([(error, retry_after)] * times)

    def redeliver(self) -> None:
        """Send the latest event again, as Slack does when an acknowledgement is lost."""
        asyncio.run_coroutine_threadsafe(self.delivery.event(self.events[-1]), self._loop)

    def emit(self, event: Json, **envelope: object) -> None:
        installation = {"team_id": self.team, "user_id": self.bot_user, "enterprise_id": self.enterprise}
        self.events.append(
            {
                "type": "event_callback",
                "token": VERIFICATION_TOKEN,
                "team_id": self.team,
                "authorizations": [installation],
                "event_id": self.new_id(f"Ev{self.team}"),
                "event_time": int(self.clock().timestamp()),
                "event": event,
                **envelope,
            }
        )
        if not self.losing_events:
            self.redeliver()

    def _actor(self, user: str, team: str | None = None) -> Json:
        return {
            "team": {"id": self.team},
            "enterprise": self.enterprise and {"id": self.enterprise},
            "user": {"id": user, "username": user.lower(), "team_id": team or self.team},
        }

    def _write(self, user: str, content: Json, file: File | None = None) -> Post:
        post = self.add(channel_of(user), user, content, file)
        self.emit({**post.body, "channel": post.channel, "channel_type": "im"})
        return post

    def _interact(self, kind: str, user: str, payload: Json) -> Json:
        async def deliver() -> Json:
            async with self.delivery.turn:
                await self.delivery.until_reachable()
                address = self.new_id("R")
                channel = payload.get("channel_id") or payload.get("channel", {}).get("id", "")
                self.reply_addresses[address] = ReplyAddress(channel, user)
                extras = {
                    "token": VERIFICATION_TOKEN,
                    "trigger_id": self.new_trigger(user),
                    "response_url": f"{self.origin}/respond/{self.team}/{address}",
                }
                return await self.delivery.attempt(kind, payload | extras)

        try:
            return self._wait(asyncio.wait_for(deliver(), STARTUP_SECONDS))
        except TimeoutError:
            raise NotAcknowledged(f"The app did not connect in {STARTUP_SECONDS} s.") from None

    def _wait(self, work: Coroutine[Any, Any, Any]) -> Any:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()


def rich_text(*elements: Json | str) -> Json:
    parts = [{"type": "text", "text": each} if isinstance(each, str) else each for each in elements]
    return {"type": "rich_text", "elements": [{"type": "rich_text_section", "elements": parts}]}


def _escaped(text: str) -> str:
    return html.escape(text, quote=False)


def _poll(look: Callable[[], Post | None], timeout: float) -> Post | None:
    deadline = time.monotonic() + timeout
    while not (found := look()) and time.monotonic() < deadline:
        time.sleep(0.01)
    return found
