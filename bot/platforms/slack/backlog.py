"""The way into the inbox: for each person, first what was missed, then what is new.

Slack gives up on an event after about five minutes, so direct messages are read back after an outage.
"""

import asyncio
import logging
from collections import defaultdict
from datetime import datetime

from slack_sdk.web.async_client import AsyncWebClient

from bot.incoming import Answer, Inbox, Incoming
from bot.platforms.slack.outages import BOT_TOKEN_FIX, patiently
from bot.platforms.slack.translation import PLATFORM, Translator
from notifiers.slack import Json, SlackRefusal, SlackSender, send_errors

log = logging.getLogger(__name__)

PAGE = 200


class Backlog:
    def __init__(
        self,
        inbox: Inbox,
        client: AsyncWebClient,
        sender: SlackSender,
        translator: Translator,
        caught_up: asyncio.Event,
    ) -> None:
        self._inbox = inbox
        self._client = client
        self._sender = sender
        self._translator = translator
        self._caught_up = caught_up
        self._connected = False
        self._gap = asyncio.Event()
        self._read: set[str] = set()  # the people read back since the latest gap
        self._turns: defaultdict[str | None, asyncio.Lock] = defaultdict(asyncio.Lock)

    def connected(self) -> None:
        self._connected = True
        self._note_gap()

    def disconnected(self) -> None:
        self._connected = False
        self._caught_up.clear()

    async def receive(self, incoming: Incoming) -> Answer:
        user = incoming.user
        async with self._turns[user]:
            # Storing this first would move `last_heard` past what was missed, and a crash would lose it.
            if user and user not in self._read and not self._caught_up.is_set():
                read = self._read
                if since := (await self._inbox.last_heard(PLATFORM)).get(user):
                    await self._read_back(user, since)
                read.add(user)
            try:
                return await self._inbox.receive(incoming)
            except Exception:
                self._note_gap()  # the database may stay away for longer than Slack retries
                raise

    async def run(self) -> None:
        while True:
            await self._gap.wait()
            self._gap.clear()
            await patiently(self._read_everyone, BOT_TOKEN_FIX)
            if self._connected and not self._gap.is_set():
                self._caught_up.set()

    def _note_gap(self) -> None:
        self._read = set()  # a new set: a reading that began before this gap does not count
        self._caught_up.clear()
        self._gap.set()

    async def _read_everyone(self) -> None:
        read = self._read
        for user, since in (await self._inbox.last_heard(PLATFORM)).items():
            async with self._turns[user]:
                if user not in read:
                    await self._read_back(user, since)
                    read.add(user)

    async def _read_back(self, user: str, since: datetime) -> None:
        try:
            channel = await self._sender.channel_of(user)
            missed = await self._history(channel, since)
        except SlackRefusal as refusal:
            if not refusal.permanent or refusal.code == "missing_scope":
                raise
            # Someone who has left the workspace must not hold up every publication.
            log.warning("The direct messages of %s cannot be read back. %s", user, refusal)
            return
        for message in missed:
            for incoming in self._translator.missed(channel, message):
                await self._inbox.receive(incoming)

    async def _history(self, channel: str, since: datetime) -> list[Json]:
        messages: list[Json] = []
        cursor = None
        while True:
            with send_errors():
                page = await self._client.conversations_history(
                    channel=channel,
                    oldest=f"{since.timestamp():.6f}",
                    inclusive=True,
                    limit=PAGE,
                    cursor=cursor,
                )
            messages += page["messages"]
            if not (cursor := (page["response_metadata"] or {}).get("next_cursor")):
                return sorted(messages, key=lambda message: float(message["ts"]))
