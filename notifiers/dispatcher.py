"""Empties the outbox: lease, send, record. A crash between the last two sends that message again."""

import asyncio
import json
import logging
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sqlalchemy.exc import SQLAlchemyError

from notifiers import mailing
from notifiers.message import File, Message
from notifiers.sender import Sender, SendError
from storage import audit, codec, files, outbox, timers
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
UNDELIVERED = "undelivered"  # a timer, which gathers failed messages into one notice


@dataclass(frozen=True)
class Parcel:
    id: int
    chat: Chat
    content: Message | File
    edits: str | None  # the platform's id of the message to change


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
                async with asyncio.timeout(min(max(wait, 0.002), POLL)):
                    await self._woken.wait()

    async def finish(self) -> None:
        """After `run` is cancelled: record what is under way, so that a clean stop repeats nothing."""
        if self._turning:
            await asyncio.gather(self._turning, return_exceptions=True)
        await asyncio.gather(*self._sending)
        try:
            await asyncio.to_thread(self._turn, self._attempts, lease=False)
        except SQLAlchemyError:
            log.exception("The last sends could not be recorded, so they will be repeated")

    async def _advance(self) -> datetime | None:
        attempts = list(self._attempts)
        parcels, next_at = await asyncio.to_thread(self._turn, attempts)
        self.turned_at = time.monotonic()
        del self._attempts[: len(attempts)]
        for parcel in parcels:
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
                    await sender.send_file(parcel.chat.id, parcel.content)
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
        self._attempts.append(Attempt(parcel, self._database.clock(), result))
        self.wake()

    def _turn(self, attempts: Sequence[Attempt], lease: bool = True) -> tuple[list[Parcel], datetime | None]:
        parcels: list[Parcel] = []
        moments = []
        with self._database.write("freightdesk") as tx:
            tried = outbox.by_id(tx, [attempt.parcel.id for attempt in attempts])
            for row, attempt in zip(tried, attempts, strict=True):
                self._settle(tx, row, attempt)
            for platform, sender in self._senders.items() if lease else ():
                rows, next_at = outbox.next_in_line(tx, platform, sender.overall_pace.messages)
                leased = [_leased(tx, row) for row in rows]
                parcels += filter(None, leased)
                moments.append(next_at if all(leased) else tx.now)
        return parcels, min(filter(None, moments), default=None)

    def _settle(self, tx: Tx, row: Outgoing, attempt: Attempt) -> None:
        # A post can be given up while it is on its way. If it then arrives, the record must say so.
        arrived_after_all = row.status == "failed" and isinstance(attempt.result, str)
        if row.status != "waiting" and not arrived_after_all:
            return
        sender, result = self._senders[row.platform], attempt.result
        # Counted from the end of the call: we cannot know when in it the platform saw the message.
        row.leased = False
        row.slot_free_at = attempt.ended + timedelta(seconds=sender.overall_pace.seconds)
        pace = sender.pace(row.chat)
        row.chat_free_at = attempt.ended + timedelta(seconds=pace.seconds / pace.messages)
        if isinstance(result, str):
            row.status, row.message_id = "sent", result
            audit.record(tx, "sent", _described(row))
        elif result.moved_to:
            outbox.move_chat(tx, attempt.parcel.chat, result.moved_to)
            audit.record(tx, "chat_moved", {"chat": str(attempt.parcel.chat), "to": result.moved_to})
        elif _is_hopeless(tx, row, result):
            give_up(tx, row, str(result))
            if isinstance(content := attempt.parcel.content, File) and not row.bulk:
                apology = Message.of(f"Sorry, the file {content.name} could not be sent here.")
                mailing.send(tx, [attempt.parcel.chat], apology)
        else:
            wait = result.retry_after or min(2 ** min(row.attempts - 1, 10), LONGEST_BACKOFF)
            row.error = str(result)
            row.chat_free_at = max(row.chat_free_at, attempt.ended + timedelta(seconds=wait))
            log.warning("A message to %s waits %d s: %s", attempt.parcel.chat, wait, result)


def _is_hopeless(tx: Tx, row: Outgoing, error: SendError) -> bool:
    if isinstance(error, OwnError):
        return row.attempts >= OWN_ERROR_ATTEMPTS and row.error == str(error)
    longest = GIVE_UP_FILE_AFTER if row.file_name else GIVE_UP_AFTER
    return error.permanent or (row.attempts > 10 and tx.now - row.queued_at > longest)


def _leased(tx: Tx, row: Outgoing) -> Parcel | None:
    edits = outbox.by_id(tx, [row.edits])[0].message_id if row.edits else None
    if row.edits and not edits:
        row.status = "replaced"  # the message that it would change never arrived
        return None
    try:
        message = codec.load(Message, row.message_json)
    except ValueError as error:  # raised further, it would stop every chat's messages
        log.exception("Message %d of the outbox cannot be read", row.id)
        give_up(tx, row, str(OwnError(error)))
        return None
    row.leased, row.attempts = True, row.attempts + 1
    row.chat_free_at, row.slot_free_at = tx.now + LEASE, tx.now + SLOT_LEASE
    data = files.get(tx, row.file_sha256) if row.file_sha256 else None
    content: Message | File = mailing.with_secret(tx, row, message)
    if row.file_name and data is not None:
        content = File(row.file_name, data, message.text, message.origin)
    elif message.letter:
        content = replace(message, letter=replace(message.letter, file=data))
    return Parcel(row.id, Chat(row.platform, row.chat, message.origin), content, edits)


def give_up(tx: Tx, row: Outgoing, error: str) -> None:
    row.status, row.error = "failed", error
    audit.record(tx, "undelivered", {**_described(row), "error": error})
    timers.start(tx, UNDELIVERED, "", tx.now + timedelta(seconds=10))
    log.warning("A message to %s:%s cannot be delivered: %s", row.platform, row.chat, error)


def _described(row: Outgoing) -> dict[str, object]:
    try:
        message = json.loads(row.message_json)
    except ValueError:
        message = {}
    thread = (message.pop("origin", None) or {}).get("thread")  # the rest of it is a credential
    file_name = row.file_name or message.pop("letter", {}).get("file_name")
    return {
        "chat": f"{row.platform}:{row.chat}",
        **({"thread": thread} if thread else {}),
        "message_id": row.message_id,
        "edit": row.edits is not None,
        "message": message,
        "file": row.file_sha256 and {"name": file_name, "sha256": row.file_sha256},
    }
