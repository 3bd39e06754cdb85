"""Hands the desk each person's missed messages first, and then their new ones.

Slack gives up on an event after about five minutes, so direct messages are read back after an outage.
New input waits only a moment for that, and is never turned away.
"""

import asyncio
import logging
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

from bot.incoming import Answer, Inbox, Incoming
from bot.platforms.slack.outages import BOT_TOKEN_FIX, patiently
from bot.platforms.slack.translation import PLATFORM, Translator
from bot.platforms.slack.uploads import with_file_details
from bot.platforms.slack.workspaces import Workspaces
from notifiers.sender import SendError
from notifiers.slack import OWN, Json, SlackRefusal, SlackSender, send_errors, split_id

log = logging.getLogger(__name__)

PAGE = 200
CALL_SECONDS = 10  # as long as a silent workspace can hold up a cutoff
LIVE_SECONDS = 1.5  # of the three in which Slack wants its acknowledgement


@dataclass
class _Reading:
    """How far one person's chat has been read back."""

    messages: list[Json] = field(default_factory=list)
    # The pages still to ask for, each by its thread and cursor. The chat itself has no thread.
    pages: list[tuple[str | None, str | None]] = field(default_factory=lambda: [(None, None)])

    def add(self, messages: list[Json], cursor: str | None, since: float) -> None:
        thread, _ = self.pages.pop()
        missed = [message for message in messages if float(message["ts"]) >= since]
        self.messages += [message for message in missed if message["ts"] != thread]
        if thread is None:
            self.pages += [(m["ts"], None) for m in messages if float(m.get("latest_reply", 0)) >= since]
        # The chat's pages run back in time, and a thread's run forward.
        if cursor and (thread or len(missed) == len(messages)):
            self.pages.append((thread, cursor))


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
        self._unfinished: dict[str, _Reading] = {}
        self._behind: dict[str, asyncio.Task[None]] = {}  # other workspaces that are still being tried
        self._turns: defaultdict[str | None, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._readings: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._paused_until: dict[str, float] = {}  # by workspace: new input does not ask for history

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
        user, deadline = incoming.user, asyncio.get_running_loop().time() + LIVE_SECONDS
        async with self._turns[user]:
            # Storing this first would move `last_heard` past what was missed, and a crash would lose it.
            if user and self._may_have_missed(user) and not await self._read_first(user, deadline):
                incoming = replace(incoming, sent_at=None)  # without a time, it moves nothing
            try:
                return await self._inbox.receive(await with_file_details(incoming))
            except Exception:
                self.note_gap()  # the database may stay away for longer than Slack retries
                raise

    async def run(self, *, is_new: bool = False) -> None:
        """A new desk stops at a refused token. One that has worked waits, and serves the other workspaces."""
        token_fix = BOT_TOKEN_FIX if is_new else None
        async with asyncio.TaskGroup() as tasks:
            while True:
                await self._gap.wait()
                self._gap.clear()
                people = await patiently(partial(self._inbox.last_heard, PLATFORM), token_fix=None)
                tried = {split_id(user)[0]: asyncio.Event() for user in people}
                tried.pop(OWN, None)
                for workspace, event in tried.items():
                    earlier = self._behind.get(workspace)
                    self._behind[workspace] = tasks.create_task(self._read_other(workspace, event))
                    if earlier:
                        earlier.cancel()
                await patiently(partial(self._read_workspace, OWN), token_fix)
                token_fix = None
                for event in tried.values():
                    await event.wait()
                if self._connected and not self._gap.is_set():
                    self._caught_up.set()

    def _may_have_missed(self, user: str) -> bool:
        reading = self._behind.get(split_id(user)[0])
        behind = reading is not None and not reading.done()
        return user not in self._read and (behind or not self._caught_up.is_set())

    async def _read_first(self, user: str, deadline: float) -> bool:
        """Returns False if the missed messages cannot be read in time. They then follow the new one."""
        read, workspace = self._read, split_id(user)[0]
        if not (since := (await self._inbox.last_heard(PLATFORM)).get(user)):
            return True
        if time.monotonic() < self._paused_until.get(workspace, 0):
            return False
        try:
            async with asyncio.timeout_at(deadline), self._readings[user]:
                if user not in read:
                    await self._read_back(user, since)
                    read.add(user)
        except TimeoutError:
            return False
        except SendError as error:
            self._paused_until[workspace] = time.monotonic() + (error.retry_after or 0)
            return False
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
                async with self._readings[user]:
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
                await self._inbox.receive(await with_file_details(incoming))

    async def _history(self, user: str, channel: str, since: datetime) -> list[Json]:
        unfinished = self._unfinished
        reading = unfinished.setdefault(user, _Reading())
        while reading.pages:
            reading.add(*await self._page(user, channel, *reading.pages[-1]), since.timestamp())
        del unfinished[user]
        return sorted(reading.messages, key=lambda message: float(message["ts"]))

    async def _page(
        self, user: str, channel: str, thread: str | None, cursor: str | None
    ) -> tuple[list[Json], str | None]:
        """No `oldest` is given, because only an older card shows that its thread has a new reply."""
        try:
            async with self._workspaces.calling(split_id(user)[0]) as client, asyncio.timeout(CALL_SECONDS):
                if thread:
                    page = await client.conversations_replies(
                        channel=channel, ts=thread, limit=PAGE, cursor=cursor
                    )
                else:
                    page = await client.conversations_history(channel=channel, limit=PAGE, cursor=cursor)
        except SlackRefusal as refusal:
            if not (thread and refusal.permanent) or refusal.refuses_token:
                raise
            return [], None  # a thread that was deleted meanwhile must not cost the other messages
        return page["messages"], (page["response_metadata"] or {}).get("next_cursor")
