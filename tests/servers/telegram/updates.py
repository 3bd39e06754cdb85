"""The updates that wait for the bot, and the two ways it gets them. Runs on the server's loop."""

import asyncio
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import aiohttp

from tests.servers.telegram.rules import Refusal, require

Json = dict[str, Any]

RETRY_PAUSE = 0.05


class Updates:
    def __init__(self) -> None:
        self.waiting: list[Json] = []
        self.acknowledged: list[Json] = []
        self.conflicts = 0  # polls that another poll ended with a 409
        self.reorder: Callable[[list[Json]], object] = lambda batch: None  # changes a batch in place
        self.balance: Callable[[str], str] = lambda url: url  # stands in for a load balancer
        self.taken_by: Counter[str] = Counter()
        self.next_id = 700_000_000
        self.webhook_url = ""
        self._secret = ""
        self._last_error = ""
        self._polls = 0
        self._changed = asyncio.Event()

    def add(self, content: Json) -> Json:
        update = {"update_id": self.next_id, **content}
        self.next_id += 1
        self.waiting.append(update)
        self.wake()
        return update

    def wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    async def get_updates(self, query: Json) -> list[Json]:
        offset, limit = int(query.get("offset", 0)), int(query.get("limit", 100))
        require(offset >= 0, "a negative offset forgets waiting updates")
        require(1 <= limit <= 100, "limit is out of range")
        self._refuse_under_webhook()
        self._polls += 1
        this_poll = self._polls
        self.wake()
        self._forget_below(offset)
        if not self.waiting:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._changed.wait(), float(query.get("timeout", 0)))
        self._refuse_under_webhook()
        if this_poll != self._polls:
            self.conflicts += 1
            raise Refusal(409, "Conflict: terminated by other getUpdates request")
        self._forget_below(offset)  # the worst case for a bot that keeps an old offset
        self.reorder(batch := self.waiting[:limit])
        return batch

    async def set_webhook(self, query: Json) -> bool:
        url, secret = query["url"], query.get("secret_token", "")
        if urlsplit(url).hostname != "127.0.0.1":  # stands in for Telegram's "public https only"
            raise Refusal(400, "Bad Request: bad webhook: this server delivers to 127.0.0.1 only")
        require(re.fullmatch(r"[A-Za-z0-9_-]{0,256}", secret), "secret token contains unallowed characters")
        await self.delete_webhook(query)
        self.webhook_url, self._secret = url, secret
        return True

    async def delete_webhook(self, query: Json) -> bool:
        if query.get("drop_pending_updates") in ("true", "True"):
            self.waiting.clear()
        self.webhook_url = ""
        self.wake()
        return True

    async def get_webhook_info(self, query: Json) -> Json:
        info = {"url": self.webhook_url, "has_custom_certificate": False}
        error = {"last_error_message": self._last_error} if self._last_error else {}
        return {**info, **error, "pending_update_count": len(self.waiting)}

    async def deliver_for_ever(self) -> None:
        async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=30)) as session:
            while True:
                if not (self.webhook_url and self.waiting):
                    await self._changed.wait()
                    continue
                update, url = self.waiting[0], self.balance(self.webhook_url)
                if error := await self._post(session, url, update):
                    self._last_error = error
                    await asyncio.sleep(RETRY_PAUSE)
                else:
                    self.waiting = [other for other in self.waiting if other is not update]
                    self.acknowledged.append(update)
                    self.taken_by[url] += 1

    async def _post(self, session: aiohttp.ClientSession, url: str, update: Json) -> str | None:
        headers = {"X-Telegram-Bot-Api-Secret-Token": self._secret} if self._secret else {}
        try:
            post = session.post(url, json=update, headers=headers, allow_redirects=False)
            async with post as reply:
                return (
                    None if reply.status // 100 == 2 else f"Wrong response from the webhook: {reply.status}"
                )
        except (aiohttp.ClientError, TimeoutError):
            return "Connection failed"

    def _forget_below(self, offset: int) -> None:
        self.acknowledged += [update for update in self.waiting if update["update_id"] < offset]
        self.waiting = [update for update in self.waiting if update["update_id"] >= offset]

    def _refuse_under_webhook(self) -> None:
        if self.webhook_url:
            raise Refusal(409, "Conflict: can't use getUpdates method while webhook is active")
