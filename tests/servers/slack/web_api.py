"""The methods that the app may call, and the file host."""

import asyncio
import json
import time
from collections import defaultdict, deque
from collections.abc import Callable
from decimal import Decimal

from aiohttp import web

from notifiers.message import File
from tests.servers.slack.blocks import Json, Violation, check_home, check_view, pings, require
from tests.servers.slack.workspace import APP_TOKEN, Modal, Post, Workspace, channel_of

# Posts that a channel takes at once, before its limit of one a second bites.
BURST = 5
# Slack may return fewer messages than were asked for.
HISTORY_PAGE = 15
METHOD_SCOPES = {
    "chat.postEphemeral": {"chat:write"},
    "chat.postMessage": {"chat:write"},
    "chat.update": {"chat:write"},
    "conversations.history": {"im:history"},
    "conversations.info": {"channels:read", "groups:read"},
    "conversations.open": {"im:write"},
    "conversations.replies": {"im:history"},
    "files.completeUploadExternal": {"files:write"},
    "files.getUploadURLExternal": {"files:write"},
    "files.info": {"files:read"},
    "users.info": {"users:read"},
}


class Refused(Exception):
    """An error that a faultless app can meet."""


def refusal(error: str | int, retry_after: int = 1) -> web.Response:
    if error == 429:
        headers = {"Retry-After": str(retry_after)}
        return web.json_response({"ok": False, "error": "ratelimited"}, status=429, headers=headers)
    if isinstance(error, int):
        return web.Response(status=error, text="<h1>Server Error</h1>", content_type="text/html")
    return web.json_response({"ok": False, "error": error})


def _page(messages: list[Json], args: Json) -> Json:
    start = [message["ts"] for message in messages].index(args["cursor"]) if "cursor" in args else 0
    rest = messages[start + HISTORY_PAGE :]
    return {
        "messages": messages[start : start + HISTORY_PAGE],
        "has_more": bool(rest),
        **({"response_metadata": {"next_cursor": rest[0]["ts"]}} if rest else {}),
    }


class WebApi:
    def __init__(self, workspace: Workspace, origin: str) -> None:
        self.calls: list[tuple[str, Json]] = []
        self.downloads: list[str] = []
        self.silent = False  # while set, calls get no answer
        self.held: set[str] = set()  # the same, for these methods alone
        self.faults: defaultdict[str, deque[tuple[str | int, int]]] = defaultdict(deque)
        self._workspace = workspace
        self._origin = origin
        self._busy_until: dict[str, float] = {}
        self._announced: dict[str, tuple[str, int]] = {}
        self._methods: dict[str, Callable[[Json], Json]] = {
            "apps.connections.open": lambda _: {"url": f"{origin.replace('http', 'ws')}/socket"},
            "auth.test": lambda _: {
                "user_id": workspace.bot_user,
                "bot_id": "B0DESK",
                "team_id": workspace.team,
            },
            "chat.postEphemeral": self._post_ephemeral,
            "chat.postMessage": self._post_message,
            "chat.update": self._update,
            "conversations.history": self._history,
            "conversations.info": self._info,
            "conversations.open": lambda args: {"channel": {"id": channel_of(args["users"])}},
            "conversations.replies": self._replies,
            "files.completeUploadExternal": self._complete_upload,
            "files.getUploadURLExternal": self._announce_upload,
            "files.info": self._file_info,
            "users.info": lambda args: {
                "user": {"id": args["user"], "real_name": f"Holder of {args['user']}"}
            },
            "views.open": self._open_view,
            "views.publish": self._publish_view,
        }

    async def call(self, request: web.Request) -> web.Response:
        method = request.match_info["method"]
        sent = await request.json() if request.content_type == "application/json" else await request.post()
        args = {**request.query, **sent}
        if isinstance(args.get("blocks"), str):
            args["blocks"] = json.loads(args["blocks"])
        self.calls.append((method, args))
        while self.silent or method in self.held:
            await asyncio.sleep(0.01)
        if self.faults[method] and (fault := self.faults[method].popleft())[0]:
            return refusal(*fault)
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if token != (APP_TOKEN if method == "apps.connections.open" else self._workspace.token):
            return refusal("account_inactive" if token in self._workspace.issued else "invalid_auth")
        if not METHOD_SCOPES.get(method, set()) <= self._workspace.scopes:
            return refusal("missing_scope")
        if method == "chat.postMessage" and self._too_fast(args.get("channel", "")):
            self._workspace.violations.append(f"{method}: over one a second in {args['channel']}")
            return refusal(429)
        try:
            require(method in self._methods, "no such method", "unknown_method")
            headers = {"x-oauth-scopes": ",".join(self._workspace.scopes)}
            return web.json_response({"ok": True, **self._methods[method](args)}, headers=headers)
        except Refused as error:
            return refusal(str(error))
        except Violation as violation:
            self._workspace.violations.append(f"{method}: {violation}")
            return refusal(violation.code)
        except KeyError as missing:
            self._workspace.violations.append(f"{method}: {missing} is missing or unknown")
            return refusal("invalid_arguments")

    async def upload(self, request: web.Request) -> web.Response:
        self._workspace.files[request.match_info["id"]] = await request.read()
        return web.Response(text="OK")

    async def download(self, request: web.Request) -> web.Response:
        self.downloads.append(request.path)
        if request.headers.get("Authorization") != f"Bearer {self._workspace.token}":
            return web.Response(status=302, headers={"Location": f"{self._origin}/sign-in"})
        data = self._workspace.files.get(request.match_info["id"])
        return web.Response(status=404) if data is None else web.Response(body=data)

    async def respond(self, request: web.Request) -> web.Response:
        """It needs no token, and works in a channel that the app has not joined."""
        address, message = self._workspace.reply_addresses[request.match_info["id"]], await request.json()
        if not address.uses_left:
            return web.Response(status=404, text="used_url")
        address.uses_left -= 1
        only_for = None if message.get("response_type") == "in_channel" else address.user
        content = self._workspace.accept(message)
        self._workspace.add(address.channel, self._workspace.bot_user, content, only_for=only_for)
        return web.Response(text="ok")

    def _file_info(self, args: Json) -> Json:
        if args["file"] not in self._workspace.file_details:
            raise Refused("file_not_found")
        return {"file": self._workspace.file_details[args["file"]]}

    def _too_fast(self, channel: str) -> bool:
        if not self._workspace.rate_limits:
            return False
        now = time.monotonic()
        busy_until = max(self._busy_until.get(channel, now), now)
        if busy_until - now > BURST - 1:
            return True
        self._busy_until[channel] = busy_until + 1
        return False

    def _conversation(self, channel: str) -> str:
        if not channel.startswith(("C", "G", "DU", "DW")) or not channel.isalnum():
            raise Refused("channel_not_found")
        if channel in self._workspace.channels_without_app:
            raise Refused("not_in_channel")
        return channel

    def _post_message(self, args: Json) -> Json:
        channel = self._conversation(channel_of(args["channel"]))
        return {
            "channel": channel,
            "ts": self._workspace.add(channel, self._workspace.bot_user, self._workspace.accept(args)).ts,
        }

    def _post_ephemeral(self, args: Json) -> Json:
        channel, content = self._conversation(args["channel"]), self._workspace.accept(args)
        return {
            "message_ts": self._workspace.add(
                channel, self._workspace.bot_user, content, only_for=args["user"]
            ).ts
        }

    def _update(self, args: Json) -> Json:
        channel = self._conversation(args["channel"])
        for post in self._workspace.posts:
            if (post.channel, post.ts, post.only_for) == (channel, args["ts"], None):
                require(
                    post.body["user"] == self._workspace.bot_user,
                    "not the app's message",
                    "cant_update_message",
                )
                post.body = post.body | self._workspace.accept(args)
                return {"channel": channel, "ts": post.ts}
        raise Refused("message_not_found")

    def _history(self, args: Json) -> Json:
        channel, oldest = self._conversation(args["channel"]), Decimal(args.get("oldest", 0))
        if args.get("inclusive") not in ("1", "true"):
            oldest += Decimal("0.000001")
        kept = [post for post in self._workspace.posts if post.channel == channel and not post.only_for]
        # A reply shows only as a mark on the first message of its thread.
        marks = {post.thread: {"thread_ts": post.thread, "latest_reply": post.ts} for post in kept}
        found = [p.body | marks.get(p.ts, {}) for p in kept if not p.thread and Decimal(p.ts) >= oldest]
        return _page(sorted(found, key=lambda body: body["ts"], reverse=True), args)

    def _replies(self, args: Json) -> Json:
        channel = self._conversation(args["channel"])
        kept = [post for post in self._workspace.posts if post.channel == channel and not post.only_for]
        return _page([post.body for post in kept if args["ts"] in (post.ts, post.thread)], args)

    def _open_view(self, args: Json) -> Json:
        require(args["trigger_id"] in self._workspace.triggers, "unknown or used", "invalid_trigger_id")
        user, expiry = self._workspace.triggers.pop(args["trigger_id"])
        require(time.monotonic() < expiry, "the modal came too late", "expired_trigger_id")
        check_view(args["view"])
        view = {"id": self._workspace.new_id("V"), **args["view"]}
        self._workspace.modals[user] = Modal(view)
        return {"view": view}

    def _publish_view(self, args: Json) -> Json:
        require(args["user_id"].isalnum(), "not a user", "invalid_arguments")
        check_home(args["view"])
        self._workspace.pings += pings(args["view"])
        self._workspace.homes[args["user_id"]] = Post("", args["view"])
        return {"view": args["view"]}

    def _info(self, args: Json) -> Json:
        is_member = args["channel"] not in self._workspace.channels_without_app
        if args["channel"].startswith("G") and not is_member:
            raise Refused("channel_not_found")  # a private channel is hidden from outsiders
        is_archived = args["channel"] in self._workspace.archived
        return {"channel": {"id": args["channel"], "is_member": is_member, "is_archived": is_archived}}

    def _announce_upload(self, args: Json) -> Json:
        require(int(args["length"]) > 0, "an empty file", "missing_argument")
        file_id = self._workspace.new_id("F")
        self._announced[file_id] = (args["filename"], int(args["length"]))
        return {"file_id": file_id, "upload_url": f"{self._origin}/upload/{self._workspace.team}/{file_id}"}

    def _complete_upload(self, args: Json) -> Json:
        require(args["channel_id"][0] in "CGD", "channel_id is not a conversation", "invalid_arguments")
        channel = self._conversation(args["channel_id"])
        caption = {"text": args.get("initial_comment"), "blocks": args.get("blocks")}
        content = self._workspace.accept(caption) if any(caption.values()) else {}
        if args.get("thread_ts"):
            content["thread_ts"] = args["thread_ts"]
        files = json.loads(args["files"])
        for file in files:
            name, length = self._announced.pop(file["id"])
            data = self._workspace.files[file["id"]]
            require(len(data) == length, "not the length announced", "invalid_arguments")
            self._workspace.add(channel, self._workspace.bot_user, content, File(name, data))
        return {"files": files}
