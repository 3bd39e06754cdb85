"""The Bot API's methods, and the chats that they write to. Runs on the server's loop."""

import asyncio
import itertools
import json
import re
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from aiohttp import web

from tests.servers.telegram import rules
from tests.servers.telegram.rules import RateLimits, Refusal, Violation, require, size
from tests.servers.telegram.updates import Json, Updates

BOT = {"id": 7_000_000_001, "is_bot": True, "first_name": "Freight desk", "username": "FreightDeskBot"}
TOKEN = f"{BOT['id']}:AAH-local_Test-Token-0123456789abcdef"


@dataclass(frozen=True)
class SeenFile:
    name: str
    data: bytes = field(repr=False)
    photo: bool


@dataclass(frozen=True)
class Seen:
    """One of the bot's messages, as a user saw it at one moment. A file's text is its caption."""

    chat: int
    id: int
    text: str
    html: str = field(repr=False)
    keyboard: list[list[Json]] = field(repr=False)
    file: SeenFile | None = None
    topic: int | None = None

    @property
    def buttons(self) -> list[str]:
        return [button["text"] for row in self.keyboard for button in row]


@dataclass
class Fault:
    # Without a refusal the call takes effect, and only its answer goes missing.
    refusal: Refusal | Literal["dropped", "silent"]
    method: str | None
    times: float


def chat_json(chat: int) -> Json:
    if chat > 0:
        return {"id": chat, "type": "private", "first_name": f"User {chat}"}
    return {"id": chat, "type": "supergroup" if chat < -(10**12) else "group", "title": f"Group {chat}"}


class BotApi:
    def __init__(self, rate_limits: bool) -> None:
        self.rate_limits = rate_limits
        self.updates = Updates()
        self.chats: dict[int, dict[int, Seen]] = defaultdict(dict)
        self.shown: list[Seen] = []  # every message and edit, in order
        self.message_ids = itertools.count(1)
        self.files: dict[str, bytes] = {}
        self.open_taps: set[str] = set()
        self.notes: dict[str, str] = {}
        self.menu: list[str] = []
        self.calls: list[tuple[str, Json]] = []
        self.latency = 0.0  # seconds between a message's arrival and the answer
        self.sent_through: Counter[str] = Counter()  # by the name that the server was called by
        self.violations: list[str] = []
        self.faults: list[Fault] = []
        self.closed_chats: dict[int, Refusal] = {}
        self.topics: dict[int, set[int]] = defaultdict(set)  # by chat; General has no number
        self.closed_topics: set[tuple[int, int | None]] = set()
        self._limits = RateLimits()
        self._methods = {
            "getUpdates": self.updates.get_updates,
            "setWebhook": self.updates.set_webhook,
            "deleteWebhook": self.updates.delete_webhook,
            "getWebhookInfo": self.updates.get_webhook_info,
            "getMe": self._get_me,
            "setMyCommands": self._set_my_commands,
            "sendMessage": self._send_message,
            "editMessageText": self._edit_message_text,
            "sendPhoto": self._send_file,
            "sendDocument": self._send_file,
            "answerCallbackQuery": self._answer_callback_query,
            "getFile": self._get_file,
            "getChatMember": self._get_chat_member,
        }

    def application(self) -> web.Application:
        app = web.Application(client_max_size=51 * 2**20)
        app.router.add_route("*", "/bot{token}/{method}", self._call)
        app.router.add_get("/file/bot{token}/documents/{file_id}", self._download)
        return app

    async def _call(self, request: web.Request) -> web.Response:
        method = request.match_info["method"]
        query = {**request.query, **await request.post()}
        try:
            lost = self._admit(request, method)
            if method not in self._methods:
                raise Violation(404, "Not Found")
            self.calls.append((method, query))
            result = await self._methods[method](query)
            if method == "sendMessage":
                self.sent_through[request.url.host] += 1
                await asyncio.sleep(self.latency)
            if lost == "dropped" and request.transport:
                request.transport.abort()
            if lost:
                await asyncio.Future()  # cancelled when the connection ends
            return web.json_response({"ok": True, "result": result})
        except Refusal as refusal:
            if isinstance(refusal, Violation):
                self.violations.append(f"{method} (chat {query.get('chat_id')}): {refusal}")
            return web.json_response(refusal.body, status=refusal.status)

    async def _download(self, request: web.Request) -> web.Response:
        try:
            self._admit(request, "download")
        except Refusal as refusal:
            return web.json_response(refusal.body, status=refusal.status)
        return web.Response(body=self.files[request.match_info["file_id"]])

    def _admit(self, request: web.Request, method: str) -> str | None:
        if request.match_info["token"] != TOKEN:
            raise Refusal(401, "Unauthorized")
        for fault in self.faults:
            if fault.times and fault.method in (None, method):
                fault.times -= 1
                if isinstance(fault.refusal, Refusal):
                    raise fault.refusal
                return fault.refusal
        return None

    async def _get_me(self, query: Json) -> Json:
        return BOT

    async def _get_chat_member(self, query: Json) -> Json:
        self._chat(query)
        return {"status": "member", "user": BOT}

    async def _set_my_commands(self, query: Json) -> bool:
        commands = json.loads(query["commands"])
        for command in commands:
            require(re.fullmatch(r"[a-z0-9_]{1,32}", command["command"]), "BOT_COMMAND_INVALID")
            require(1 <= size(command["description"]) <= 256, "BOT_COMMAND_DESCRIPTION_INVALID")
        self.menu = [command["command"] for command in commands]
        return True

    async def _send_message(self, query: Json) -> Json:
        return self._show(
            Seen(self._chat(query), next(self.message_ids), **_content(query), topic=self._topic(query))
        )

    async def _edit_message_text(self, query: Json) -> Json:
        old = self.chats[self._chat(query)].get(int(query["message_id"]))
        if old is None:
            raise Refusal(400, "Bad Request: message to edit not found")
        require(old.file is None, "there is no text in the message to edit")
        new = replace(old, **_content(query))
        if new == old:
            raise Refusal(
                400, "Bad Request: message is not modified: specified new message content is the same"
            )
        return self._show(new)

    async def _send_file(self, query: Json) -> Json:
        chat, photo, caption = self._chat(query), "photo" in query, query.get("caption", "")
        upload = query["photo" if photo else "document"]
        with upload.file as content:
            file = SeenFile(upload.filename, content.read(), photo)
        require(file.data, "file must be non-empty")
        require(len(file.data) <= (10 if photo else 50) * 2**20, "file is too big")
        require(not photo or file.data.startswith((b"\x89PNG", b"\xff\xd8")), "IMAGE_PROCESS_FAILED")
        text = rules.visible_text(caption, query.get("parse_mode"))
        require(size(text) <= 1024, "message caption is too long")
        return self._show(Seen(chat, next(self.message_ids), text, caption, [], file, self._topic(query)))

    async def _answer_callback_query(self, query: Json) -> bool:
        tap, note = query["callback_query_id"], query.get("text", "")
        require(size(note) <= 200, "MESSAGE_TOO_LONG")
        if tap not in self.open_taps:
            raise Refusal(
                400, "Bad Request: query is too old and response timeout expired or query ID is invalid"
            )
        self.open_taps.remove(tap)
        self.notes[tap] = note
        return True

    async def _get_file(self, query: Json) -> Json:
        file_id = query["file_id"]
        if file_id not in self.files:
            raise Refusal(400, "Bad Request: invalid file_id")
        require(len(self.files[file_id]) <= 20 * 2**20, "file is too big")
        ids = {"file_id": file_id, "file_unique_id": file_id}
        return {**ids, "file_size": len(self.files[file_id]), "file_path": f"documents/{file_id}"}

    def _chat(self, query: Json) -> int:
        if not re.fullmatch(r"-?\d+", query.get("chat_id", "")):
            raise Refusal(400, "Bad Request: chat not found")
        chat = int(query["chat_id"])
        if chat in self.closed_chats:
            raise self.closed_chats[chat]
        return chat

    def _topic(self, query: Json) -> int | None:
        chat, topic = self._chat(query), int(query.get("message_thread_id", 0)) or None
        if topic and topic not in self.topics[chat]:
            raise Refusal(400, "Bad Request: message thread not found")
        if (chat, topic) in self.closed_topics:
            raise Refusal(400, "Bad Request: TOPIC_CLOSED")
        return topic

    def _show(self, message: Seen) -> Json:
        if self.rate_limits:
            self._limits.admit(message.chat, time.monotonic())
        self.chats[message.chat][message.id] = message
        self.shown.append(message)
        return message_json(message)


def message_json(message: Seen) -> Json:
    sent = {"message_id": message.id, "date": int(time.time()), "chat": chat_json(message.chat), "from": BOT}
    return {**sent, **topic_json(message.topic), "caption" if message.file else "text": message.text}


def topic_json(topic: int | None) -> Json:
    return {"message_thread_id": topic, "is_topic_message": True} if topic else {}


def _content(query: Json) -> dict[str, Any]:
    html = query.get("text", "")
    text = rules.visible_text(html, query.get("parse_mode"))
    require(text.strip(), "message text is empty")
    require(size(text) <= 4096, "message is too long")
    return {"text": text, "html": html, "keyboard": rules.keyboard(query.get("reply_markup"))}
