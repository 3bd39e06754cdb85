"""The way into the inbox: for each person, first what was missed, then what is new.

Slack gives up on an event after about five minutes, so direct messages are read back after an outage.
"""

import asyncio
import logging
from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from functools import partial

from bot.incoming import Answer, Inbox, Incoming
from bot.platforms.slack.outages import BOT_TOKEN_FIX, patiently
from bot.platforms.slack.translation import PLATFORM, Translator
from bot.platforms.slack.workspaces import Workspaces
from notifiers.sender import SendError
from notifiers.slack import OWN, Json, SlackRefusal, SlackSender, send_errors, split_id

log = logging.getLogger(__name__)

PAGE = 200
CALL_SECONDS = 10  # as long as a silent workspace can hold up a cutoff


class Backlog:
    def __init__(
        self, inbox: Inbox, workspaces: Workspaces, sender: SlackSender, caught_up: asyncio.Event
    ) -> None:
        self._inbox = inbox
        self._workspaces = workspaces
        self._sender = sender
        self._caught_up = caught_up
        self._connected = False
        self._gap = asyncio.Event()
        self._read: set[str] = set()  # the people read back since the latest gap
        # Slack may allow one page a minute, so a reading goes on from the page at which it was refused.
        self._unfinished: dict[str, tuple[list[Json], str | None]] = {}
        self._behind: dict[str, asyncio.Task[None]] = {}  # other workspaces that are still being tried
        self._turns: defaultdict[str | None, asyncio.Lock] = defaultdict(asyncio.Lock)

    def connected(self) -> None:
        self._connected = True
        self.note_gap()

    def disconnected(self) -> None:
        self._connected = False
        self._caught_up.clear()

    def note_gap(self) -> None:
        # New ones: a reading that began before this gap does not count.
        self._read, self._unfinished = set(), {}
        self._caught_up.clear()
        self._gap.set()

    async def receive(self, incoming: Incoming) -> Answer:
        user = incoming.user
        async with self._turns[user]:
            # Storing this first would move `last_heard` past what was missed, and a crash would lose it.
            if user and self._may_have_missed(user) and not await self._read_first(user):
                incoming = replace(incoming, sent_at=None)  # without a time, it moves nothing
            try:
                return await self._inbox.receive(incoming)
            except Exception:
                self.note_gap()  # the database may stay away for longer than Slack retries
                raise

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            while True:
                await self._gap.wait()
                self._gap.clear()
                people = await patiently(partial(self._inbox.last_heard, PLATFORM), BOT_TOKEN_FIX)
                tried = {split_id(user)[0]: asyncio.Event() for user in people}
                tried.pop(OWN, None)
                for workspace, event in tried.items():
                    earlier = self._behind.get(workspace)
                    self._behind[workspace] = tasks.create_task(self._read_other(workspace, event))
                    if earlier:
                        earlier.cancel()
                await patiently(partial(self._read_workspace, OWN), BOT_TOKEN_FIX)
                for event in tried.values():
                    await event.wait()
                if self._connected and not self._gap.is_set():
                    self._caught_up.set()

    def _may_have_missed(self, user: str) -> bool:
        reading = self._behind.get(split_id(user)[0])
        behind = reading is not None and not reading.done()
        return user not in self._read and (behind or not self._caught_up.is_set())

    async def _read_first(self, user: str) -> bool:
        """False in another workspace that cannot be read now: its people could be shut out for long."""
        read = self._read
        try:
            if since := (await self._inbox.last_heard(PLATFORM)).get(user):
                await self._read_back(user, since)
        except SendError:
            if split_id(user)[0] != OWN:
                return False
            self._unfinished.pop(user, None)  # the pages so far may lack the message that is turned away
            raise
        read.add(user)
        return True

    async def _read_other(self, workspace: str, tried: asyncio.Event) -> None:
        """Publishing waits for one attempt. Further ones go on behind it."""

        async def attempt() -> None:
            try:
                await self._read_workspace(workspace)
            finally:
                tried.set()

        await patiently(attempt, token_fix=None)

    async def _read_workspace(self, workspace: str) -> None:
        read = self._read
        for user, since in (await self._inbox.last_heard(PLATFORM)).items():
            if split_id(user)[0] == workspace:
                async with self._turns[user]:
                    if user not in read:
                        await self._read_back(user, since)
                        read.add(user)

    async def _read_back(self, user: str, since: datetime) -> None:
        workspace, _ = split_id(user)
        try:
            with send_errors():
                async with asyncio.timeout(CALL_SECONDS):
                    channel = await self._sender.channel_of(user)
                missed = await self._history(user, channel, since)
        except SendError as error:
            refused = isinstance(error, SlackRefusal) and error.refuses_token
            # Someone who has left, or another company's dead token, must not hold anything up.
            hopeless = workspace != OWN if refused else error.permanent
            if not hopeless:
                raise
            log.warning("The direct messages of %s cannot be read back. %s", user, error)
            return
        translator = Translator(await self._workspaces.place(workspace), self._workspaces.calling)
        for message in missed:
            for incoming in translator.missed(channel, message):
                await self._inbox.receive(incoming)

    async def _history(self, user: str, channel: str, since: datetime) -> list[Json]:
        unfinished = self._unfinished
        while True:
            messages, cursor = unfinished.get(user, ([], None))
            async with self._workspaces.calling(split_id(user)[0]) as client, asyncio.timeout(CALL_SECONDS):
                page = await client.conversations_history(
                    channel=channel,
                    oldest=f"{since.timestamp():.6f}",
                    inclusive=True,
                    limit=PAGE,
                    cursor=cursor,
                )
            messages = messages + page["messages"]
            if not (cursor := (page["response_metadata"] or {}).get("next_cursor")):
                unfinished.pop(user, None)
                return sorted(messages, key=lambda message: float(message["ts"]))
            unfinished[user] = messages, cursor
