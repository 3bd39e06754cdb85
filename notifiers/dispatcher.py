"""Empties the outbox: lease, send, record. A crash between the last two sends that message again."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sqlalchemy.exc import SQLAlchemyError

from notifiers import adapting, deliveries, mailing
from notifiers.adapting import Fitted
from notifiers.message import File, Message
from notifiers.sender import EVERYTHING, Abilities, Sender, SendError, abilities_of
from storage import audit, files, outbox
from storage.database import Database, Tx
from storage.outbox import Chat
from storage.tables import Outgoing

log = logging.getLogger(__name__)

SEND_TIMEOUT = 30
LEASE = timedelta(seconds=SEND_TIMEOUT + 15)
SLOT_LEASE = timedelta(seconds=5)  # short, or a replica that died in mid-post would stall a whole platform
LONGEST_BACKOFF = 60
GIVE_UP_AFTER = timedelta(days=4)  # outlasts an outage over a long weekend
GIVE_UP_FILE_AFTER = timedelta(hours=2)  # some channels refuse every upload, and still take text
OWN_ERROR_ATTEMPTS = 3
POLL = 0.5  # for what other processes queue
POSTS_AT_ONCE = 5  # on each platform. A crash repeats the posts that are on their way, so they are few
USUAL_SEND = 0.15  # seconds. A slower post gives up its place, so that a far or stuck platform keeps its pace


@dataclass(frozen=True)
class Parcel:
    id: int
    chat: Chat
    content: Message | File
    edits: str | None  # the platform's id of the message to change
    is_post: bool
    fitted: Fitted | None = None  # where the platform cannot do everything


@dataclass(frozen=True)
class Attempt:
    parcel: Parcel
    ended: datetime
    result: str | SendError


class OwnError(SendError):
    """Our own code failed, and waiting will hardly mend that. Its text is left out: it may quote a deal."""

    def __init__(self, error: Exception) -> None:
        super().__init__(f"An error in freightdesk itself ({type(error).__name__}). The log has its place.")


class Dispatcher:
    def __init__(self, database: Database, senders: Mapping[str, Sender]) -> None:
        self._database, self._senders = database, senders
        self._woken, self.turned_at = asyncio.Event(), time.monotonic()
        self._attempts: list[Attempt] = []
        self._sending: set[asyncio.Task[None]] = set()
        self._posts: dict[int, tuple[str, float]] = {}  # on their way, each with its platform and start
        self._turning: asyncio.Task[datetime | None] | None = None

    def wake(self) -> None:
        self._woken.set()

    async def run(self) -> None:
        while True:
            self._woken.clear()
            self._turning = asyncio.create_task(self._advance())
            try:
                # A stop does not halt the thread, and what it leases would hold its chat for nothing.
                next_at = await asyncio.shield(self._turning)
            except Exception:
                log.exception("The outbox cannot be reached. Trying again.")
                await asyncio.sleep(1)
                continue
            wait = (next_at - self._database.clock()).total_seconds() if next_at else POLL
            with suppress(TimeoutError):
                async with asyncio.timeout(min(max(wait, 0.002), USUAL_SEND if self._posts else POLL)):
                    await self._woken.wait()

    async def finish(self) -> None:
        """After `run` is cancelled: record what is under way, so that a clean stop repeats nothing."""
        if self._turning:
            await asyncio.gather(self._turning, return_exceptions=True)
        await asyncio.gather(*self._sending)
        try:
            await asyncio.to_thread(self._turn, self._attempts, {})
        except SQLAlchemyError:
            log.exception("The last sends could not be recorded, so they will be repeated")

    async def _advance(self) -> datetime | None:
        attempts, lately = list(self._attempts), time.monotonic() - USUAL_SEND
        under_way = Counter(platform for platform, start in self._posts.values() if start > lately)
        room = {platform: POSTS_AT_ONCE - under_way[platform] for platform in self._senders}
        parcels, next_at = await asyncio.to_thread(self._turn, attempts, room)
        self.turned_at = time.monotonic()
        del self._attempts[: len(attempts)]
        for parcel in parcels:
            if parcel.is_post:
                self._posts[parcel.id] = parcel.chat.platform, self.turned_at
            self._sending.add(task := asyncio.create_task(self._send(parcel)))
            task.add_done_callback(self._sending.discard)
        return next_at

    async def _send(self, parcel: Parcel) -> None:
        sender = self._senders[parcel.chat.platform]
        result: str | SendError
        try:
            async with asyncio.timeout(SEND_TIMEOUT):
                result = parcel.edits or ""
                if isinstance(parcel.content, File):
                    result = await sender.send_file(parcel.chat.id, parcel.content) or ""
                elif parcel.edits:
                    await sender.edit(parcel.chat.id, parcel.edits, parcel.content)
                else:
                    result = await sender.send(parcel.chat.id, parcel.content)
        except SendError as error:
            result = error
        except TimeoutError:
            result = SendError("The platform did not answer in time")
        except SQLAlchemyError:  # a sender may look up a token
            result = SendError("The database did not answer")
        except Exception as error:
            log.exception("Sending to %s went wrong", parcel.chat)
            result = OwnError(error)
        self._posts.pop(parcel.id, None)
        self._attempts.append(Attempt(parcel, self._database.clock(), result))
        self.wake()

    def _turn(
        self, attempts: Sequence[Attempt], room: Mapping[str, int]
    ) -> tuple[list[Parcel], datetime | None]:
        """Records the attempts, and leases for each platform in `room`, which says how many posts may go."""
        parcels: list[Parcel] = []
        moments = []
        with self._database.write("freightdesk") as tx:
            tried = outbox.by_id(tx, [attempt.parcel.id for attempt in attempts])
            for row, attempt in zip(tried, attempts, strict=True):
                self._settle(tx, row, attempt)
            for platform, posts in room.items():
                sender = self._senders[platform]
                rows, next_at = outbox.next_in_line(tx, platform, sender.overall_pace.messages, posts)
                leased = [_leased(tx, row, abilities_of(sender)) for row in rows]
                parcels += filter(None, leased)
                moments.append(next_at if all(leased) else tx.now)
        return parcels, min(filter(None, moments), default=None)

    def _settle(self, tx: Tx, row: Outgoing, attempt: Attempt) -> None:
        # A post can be given up while it is on its way. If it then arrives, the record must say so.
        fitted, row.leased = attempt.parcel.fitted, False
        is_whole = fitted is None or fitted.count == 1
        arrived_after_all = row.status == "failed" and isinstance(attempt.result, str) and is_whole
        if row.status != "waiting" and not arrived_after_all:
            return
        sender, result = self._senders[row.platform], attempt.result
        # Counted from the end of the call: we cannot know when in it the platform saw the message.
        row.slot_free_at = attempt.ended + timedelta(seconds=sender.overall_pace.seconds)
        pace = sender.pace(row.chat)
        row.chat_free_at = attempt.ended + timedelta(seconds=pace.seconds / pace.messages)
        if isinstance(result, str):
            _note_sent(tx, row, result, fitted)
            if abilities_of(sender).reports_delivery:
                deliveries.note_sent(tx, row, result, fitted.heard_at if fitted else None)
        elif result.window_shut and fitted and fitted.heard_at:
            deliveries.try_outside_window(tx, row, fitted.heard_at)
        elif result.moved_to:
            outbox.move_chat(tx, attempt.parcel.chat, result.moved_to)
            audit.record(tx, "chat_moved", {"chat": str(attempt.parcel.chat), "to": result.moved_to})
        elif _is_hopeless(tx, row, result):
            deliveries.fail(tx, row, str(result), as_notice=bool(fitted and fitted.message.notice))
        else:
            wait = result.retry_after or min(2 ** min(row.attempts - 1, 10), LONGEST_BACKOFF)
            row.error = str(result)
            row.chat_free_at = max(row.chat_free_at, attempt.ended + timedelta(seconds=wait))
            log.warning("A message to %s waits %d s: %s", attempt.parcel.chat, wait, result)


def _note_sent(tx: Tx, row: Outgoing, message_id: str, fitted: Fitted | None) -> None:
    row.message_id = message_id
    if fitted and fitted.number < fitted.count:
        row.pieces_sent = fitted.number
    else:
        row.status, row.pieces_sent = "sent", 0
    audit.record(tx, "sent", deliveries.described(row, fitted.message if fitted else None))


def _is_hopeless(tx: Tx, row: Outgoing, error: SendError) -> bool:
    if isinstance(error, OwnError):
        return row.attempts >= OWN_ERROR_ATTEMPTS and row.error == str(error)
    longest = GIVE_UP_FILE_AFTER if row.file_name else GIVE_UP_AFTER
    return error.permanent or (row.attempts > 10 and tx.now - row.queued_at > longest)


def _leased(tx: Tx, row: Outgoing, abilities: Abilities) -> Parcel | None:
    edits = outbox.by_id(tx, [row.edits])[0].message_id if row.edits else None
    if row.edits and not edits:
        row.status = "replaced"  # the message that it would change never arrived
        return None
    try:
        message = mailing.message_of(row)
    except ValueError as error:  # raised further, it would stop every chat's messages
        log.exception("Message %d of the outbox cannot be read", row.id)
        deliveries.give_up(tx, row, str(OwnError(error)))
        return None
    fitted = None
    if abilities != EVERYTHING:
        if (fitted := adapting.next_piece(tx, row, abilities)) is None:
            return None
        message, edits = fitted.message, edits if abilities.edits else None
    row.leased, row.attempts = True, row.attempts + 1
    row.chat_free_at, row.slot_free_at = tx.now + LEASE, tx.now + SLOT_LEASE
    data = files.get(tx, row.file_sha256) if row.file_sha256 else None
    content: Message | File = mailing.with_secret(tx, row, message)
    if row.file_name and data is not None:
        content = File(row.file_name, data, message.text, message.origin)
    elif message.letter:
        content = replace(message, letter=replace(message.letter, file=data))
    return Parcel(row.id, Chat(row.platform, row.chat, message.origin), content, edits, row.bulk, fitted)
