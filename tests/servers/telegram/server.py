"""The test's side of the server: act as people, read their chats, and make things go wrong."""

import asyncio
import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from datetime import UTC, datetime
from typing import Self, TypeVar

from aiohttp import web

from tests.servers.telegram.api import BOT, TOKEN, BotApi, Fault, Seen, chat_json, message_json, topic_json
from tests.servers.telegram.rules import Refusal
from tests.servers.telegram.updates import Json

T = TypeVar("T")
Id = int | str  # positive for a user and their private chat, negative for a group or channel


class TelegramServer:
    """Serves from a thread of its own while entered. Every method is synchronous."""

    token = TOKEN
    username = BOT["username"]

    def __init__(self, *, rate_limits: bool = True) -> None:
        self.api = BotApi(rate_limits)
        self.violations = self.api.violations
        self.clock: Callable[[], datetime] = lambda: datetime.now(UTC)
        self._said: dict[int, Json] = {}
        self._tap_ids = itertools.count(4_000_000_000_000_000_000)

    def __enter__(self) -> Self:
        port: Future[int] = Future()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve(port)), daemon=True)
        self._thread.start()
        self.url = f"http://127.0.0.1:{port.result(timeout=10)}"
        self.env = {"TELEGRAM_BOT_TOKEN": self.token, "TELEGRAM_API_URL": self.url}
        return self

    def __exit__(self, *exception: object) -> None:
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    async def _serve(self, port: Future[int]) -> None:
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        app = self.api.application()
        runner = web.AppRunner(app, access_log=None, handler_cancellation=True, shutdown_timeout=0.05)
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        delivery = asyncio.create_task(self.api.updates.deliver_for_ever())
        port.set_result(runner.addresses[0][1])
        await self._stop.wait()
        delivery.cancel()
        await runner.cleanup()

    def _on_loop(self, action: Callable[[], T]) -> T:
        async def act() -> T:
            return action()

        return asyncio.run_coroutine_threadsafe(act(), self._loop).result(timeout=10)

    # What people do. Those that send a message return its id.

    def push(self, **content: object) -> Json:
        """Queue any update. It gets the next update_id unless it brings one."""
        return self._on_loop(lambda: self.api.updates.add(content))

    def send(self, user: Id, chat: Id | None = None, at: datetime | None = None, **content: object) -> int:
        """Any message, by the Bot API's field names."""
        message = {**self._envelope(chat or user, at), "from": _user_json(user), **content}
        self._said[message["message_id"]] = message
        self.push(message=message)
        return message["message_id"]

    def say(self, user: Id, text: str, chat: Id | None = None, at: datetime | None = None) -> int:
        return self.send(user, chat, at, text=text)

    def reply(self, user: Id, text: str, to: Seen) -> int:
        return self.send(user, to.chat, text=text, reply_to_message=message_json(to))

    def say_struck(self, user: Id, text: str) -> int:
        """Whatever stands between two tildes is struck out."""
        entities, offset = [], 0
        for place, piece in enumerate(text.split("~")):
            length = len(piece.encode("utf-16-le")) // 2
            if place % 2:
                entities.append({"type": "strikethrough", "offset": offset, "length": length})
            offset += length
        return self.send(user, text=text.replace("~", ""), entities=entities)

    def forward(self, user: Id, text: str, written: datetime, chat: Id | None = None, **more: object) -> int:
        origin = {"type": "hidden_user", "sender_user_name": "A colleague", "date": int(written.timestamp())}
        return self.send(user, chat, forward_origin=origin, **({"text": text} if text else {}), **more)

    def say_in_topic(self, user: Id, text: str, chat: Id, topic: int) -> int:
        """Telegram gives it as a reply to the message that opened the topic."""
        self.api.topics[int(chat)].add(topic)
        created = {"forum_topic_created": {"name": "Rates", "icon_color": 7322096}}
        opening = {**self._envelope(chat), "message_id": topic, **topic_json(topic), **created}
        return self.send(user, chat, text=text, reply_to_message=opening, **topic_json(topic))

    def post(self, channel: Id, text: str) -> int:
        chat = {**chat_json(int(channel)), "type": "channel"}
        message = {**self._envelope(channel), "chat": chat, "sender_chat": chat, "text": text}
        self.push(channel_post=message)
        return message["message_id"]

    def edit(self, user: Id, message_id: int, text: str) -> None:
        original = self._said[message_id]
        assert original["from"]["id"] == int(user), "people edit only their own messages"
        self.push(edited_message={**original, "text": text, "edit_date": int(self.clock().timestamp())})

    def sticker(self, user: Id) -> int:
        shape = {"width": 512, "height": 512, "is_animated": False, "is_video": False, "type": "regular"}
        return self.send(user, sticker={"file_id": "sticker", "file_unique_id": "sticker", **shape})

    def document(self, user: Id, name: str, data: bytes, caption: str = "", album: str = "") -> int:
        file_id = f"file_{len(self.api.files)}"
        self.api.files[file_id] = data
        document = {"file_id": file_id, "file_unique_id": file_id, "file_name": name, "file_size": len(data)}
        more = {"caption": caption, "media_group_id": album}
        return self.send(user, document=document, **{key: value for key, value in more.items() if value})

    def tap(self, user: Id, message: Seen, label: str, *, deliveries: int = 1) -> str:
        """Tap a button that `message` had, even if since removed, or has now. Returns the id of the tap."""
        now = self.api.chats[message.chat][message.id]
        buttons = [
            button for row in message.keyboard + now.keyboard for button in row if button["text"] == label
        ]
        assert buttons, f"No button {label!r} on {_transcript([now])}"
        tap = str(next(self._tap_ids))
        self.api.open_taps.add(tap)
        query = {"id": tap, "from": _user_json(user), "chat_instance": str(message.chat)}
        for _ in range(deliveries):
            self.push(
                callback_query={**query, "message": message_json(now), "data": buttons[0]["callback_data"]}
            )
        return tap

    def _envelope(self, chat: Id, at: datetime | None = None) -> Json:
        date = int((at or self.clock()).timestamp())
        return {"message_id": next(self.api.message_ids), "date": date, "chat": chat_json(int(chat))}

    # What people see.

    def messages(self, chat: Id) -> list[Seen]:
        """The bot's messages in the chat as they are now, oldest first."""
        return self._on_loop(lambda: list(self.api.chats[int(chat)].values()))

    def wait_for(self, chat: Id, containing: str, timeout: float = 20, *, after: int = 0) -> Seen:
        """The newest message with that in its text or file name, and an id over `after`."""

        def matches() -> list[Seen]:
            later = (seen for seen in self.messages(chat) if seen.id > after)
            return [s for s in later if containing in s.text or (s.file and containing in s.file.name)]

        if found := _wait(matches, timeout):
            return found[-1]
        raise AssertionError(
            f"Chat {chat} did not get {containing!r} in {timeout} s. Unacknowledged updates: {self.waiting}. "
            f"Violations: {self.violations}. The chat has:\n{_transcript(self.messages(chat))}"
        )

    def note(self, tap: str, timeout: float = 20) -> str:
        """The bot's answer to a tap, once it has come."""
        assert _wait(lambda: tap in self.api.notes, timeout), f"The tap was not answered in {timeout} s"
        return self.api.notes[tap]

    @property
    def waiting(self) -> int:
        """How many updates the bot has not acknowledged."""
        return len(self.api.updates.waiting)

    # What goes wrong. A fault without a method hits every call; `times=math.inf` lasts until `recover`.

    def fail(
        self, method: str | None = None, status: int = 502, *, times: float = 1, says: str = "Failed"
    ) -> None:
        self._add_fault(Fault(Refusal(status, says), method, times))

    def throttle(self, method: str | None = "sendMessage", retry_after: int = 1, *, times: float = 1) -> None:
        refusal = Refusal(429, f"Too Many Requests: retry after {retry_after}", retry_after=retry_after)
        self._add_fault(Fault(refusal, method, times))

    def lose_answer(self, method: str, *, silently: bool = False) -> None:
        """The next call takes effect, but its socket is dropped, or stays silent until the bot gives up."""
        self._add_fault(Fault("silent" if silently else "dropped", method, 1))

    def repeat(self, update: Json) -> None:
        """Deliver an earlier update once more, behind whatever has come since."""
        self.push(**{name: content for name, content in update.items() if name != "update_id"})

    def _add_fault(self, fault: Fault) -> None:
        self.api.faults.append(fault)
        if fault.method in (None, "getUpdates"):
            self._on_loop(self.api.updates.wake)  # or an open long poll would sit out the fault

    def recover(self) -> None:
        self._on_loop(self.api.faults.clear)

    def block(self, chat: Id) -> None:
        self.api.closed_chats[int(chat)] = Refusal(403, "Forbidden: bot was blocked by the user")

    def unblock(self, chat: Id) -> None:
        del self.api.closed_chats[int(chat)]

    def migrate(self, chat: Id, to: Id, *, announce: bool = True) -> None:
        reason = "Bad Request: group chat was upgraded to a supergroup chat"
        self.api.closed_chats[int(chat)] = Refusal(400, reason, migrate_to_chat_id=int(to))
        if announce:
            self.push(message={**self._envelope(chat), "migrate_to_chat_id": int(to)})
            self.push(message={**self._envelope(to), "migrate_from_chat_id": int(chat)})

    def restart_update_ids(self, first: int) -> None:
        """As after an idle week."""
        self.api.updates.next_id = first


def _user_json(user: Id) -> Json:
    return {"id": int(user), "is_bot": False, "first_name": f"User {user}"}


def _wait(look: Callable[[], T], timeout: float) -> T:
    deadline = time.monotonic() + timeout
    while not (found := look()) and time.monotonic() < deadline:
        time.sleep(0.01)
    return found


def _transcript(messages: list[Seen]) -> str:
    return "\n".join(f"--- {m.id} {m.buttons or ''} {m.file or ''}\n{m.text}" for m in messages) or "nothing"
