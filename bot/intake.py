"""Takes in each message in one transaction: deduplicate, audit, run the dialog, queue the replies."""

import asyncio
import json
import logging
import re
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime, timedelta

from prometheus_client import Histogram

from bot.desk import due
from bot.desk.desk import Agency, Desk
from bot.dialogs import respond
from bot.dialogs.member import uploads
from bot.dialogs.member.uploads import Sent
from bot.dialogs.router import attaching
from bot.dialogs.turn import COMMANDS, Turn
from bot.incoming import Answer, Incoming, Upload
from bot.reading import pasted_tables
from bot.throttle import Floods
from engine.errors import BadInput
from notifiers import deliveries
from notifiers.adapting import window
from storage import audit, codec, codes, files, inbox, outbox, panel, windows
from storage.database import UNAVAILABLE, Database, Tx
from storage.masking import MASK, Masker, in_json
from storage.outbox import Chat, split_topic
from storage.tables import Role

log = logging.getLogger(__name__)

APOLOGY = (
    "Sorry, something went wrong here. Your message is on record, but it changed nothing. Please try again."
)
TOO_MANY = "That is too many messages. I did not act on this one, and will ignore you for a minute. Then send it again."
# No platform holds a message back for longer, so an older time is a wrong clock.
LONGEST_DELAY = timedelta(days=7)
# Of an invitation code. A shorter one gives too little away to matter.
SHORTEST_PIECE = 6
BACKLOG_AGE = timedelta(seconds=10)
# Control characters, halves of surrogate pairs, and marks that reorder what a reader sees.
UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")


class Intake:
    def __init__(self, database: Database, agency: Agency, stored: Callable[[], None] = lambda: None) -> None:
        self._database, self._agency, self._stored = database, agency, stored
        self._floods = Floods()
        self.stored_at: dict[str, float] = {}  # by platform, on the monotonic clock
        self.backlog_stored_at: dict[str, float] = {}  # the same, for messages that had been waiting
        self.seconds = Histogram(
            "freightdesk_message_seconds",
            "To store and handle those that came together.",
            ["platform"],
            registry=None,
        )

    @property
    def throttled(self) -> int:
        return self._floods.dropped

    async def receive(self, incoming: Incoming) -> Answer:
        return (await self.receive_all([incoming]))[0]

    async def receive_all(self, batch: Sequence[Incoming]) -> list[Answer]:
        platform = batch[0].platform
        with self.seconds.labels(platform).time():
            batch = [_with_pasted_file(each) for each in batch]
            answers = await asyncio.to_thread(
                self.handle, [(each, await self._fetch(each)) for each in batch]
            )
        self.stored_at[platform] = time.monotonic()
        if any(each.sent_at and self._database.clock() - each.sent_at > BACKLOG_AGE for each in batch):
            self.backlog_stored_at[platform] = time.monotonic()
        self._stored()
        return answers

    async def last_heard(self, platform: str) -> Mapping[str, datetime]:
        def look() -> dict[str, datetime]:
            with self._database.read() as tx:
                return {account.user: account.last_heard for account in panel.accounts_on(tx, platform)}

        return await asyncio.to_thread(look)

    async def _fetch(self, incoming: Incoming) -> Sent | None:
        """Only the panel's own documents are downloaded, and never while holding up other writers."""

        def look(sent: Sent) -> Sent | None:
            with self._database.read() as tx:
                turn = self._turn(tx, incoming)
                person = turn.desk.person
                if not person or person.suspended or person.role in (Role.SUBSCRIBER, Role.AUDITOR):
                    return None
                if sent.data and attaching(turn) is None:
                    return uploads.with_deals(turn.desk, sent)
                return sent

        upload = incoming.upload
        if upload is None or not incoming.private:
            return None
        sent = Sent(" ".join(UNPRINTABLE.sub(" ", upload.name).split())[-100:] or "document")
        if self._floods.is_shut_out(_source(incoming), _time_of(incoming, self._database.clock())):
            return replace(sent, refusal=TOO_MANY)
        if await asyncio.to_thread(look, sent) is None:
            return replace(sent, refusal="Only the panel can send files.")
        try:
            data = await upload.fetch(uploads.LARGEST)
        except BadInput as error:
            return replace(sent, refusal=str(error))
        if not data:
            return replace(sent, refusal="That file is empty.")
        return await asyncio.to_thread(look, replace(sent, data=data))

    def handle(self, batch: Sequence[tuple[Incoming, Sent | None]]) -> list[Answer]:
        """Messages that waited together share a commit, which costs as much as a short dialog."""
        with ExitStack() as counting:
            for source in {_source(incoming) for incoming, _ in batch}:
                counting.enter_context(self._floods.counting_only_if_stored(source))
            with self._database.write("intake") as tx:
                return [self._take(replace(tx, actor=_actor(each)), each, sent) for each, sent in batch]

    def _take(self, tx: Tx, incoming: Incoming, sent: Sent | None) -> Answer:
        if incoming.delivery:
            return _take_delivery(tx, incoming)
        if self._floods.drops(_source(incoming), _time_of(incoming, tx.now)):
            return Answer(note=TOO_MANY, refused=True)
        if not inbox.is_new(tx, f"{incoming.platform}:{incoming.key}"):
            return Answer()
        turn = self._turn(tx, incoming)
        turn.sent = sent
        self._record(turn, incoming)
        try:
            size = len(sent.data) if sent else 0
            if not self._floods.admits(_source(incoming), turn.desk.at, known=bool(turn.account), size=size):
                # Talk in a group is not answered, however much of it there is.
                raise BadInput(TOO_MANY if incoming.private else "")
            due.catch_up_for(turn.desk)
            with tx.savepoint():
                respond(turn)
        except BadInput as refusal:
            _refuse(turn, "refusal", str(refusal))
        except UNAVAILABLE:
            raise  # the database is in trouble, so the platform must keep the message
        except Exception:
            log.exception("Handling a message from %s failed", tx.actor)
            _refuse(turn, "failure", APOLOGY)
        _make_up_for_platform(turn)
        return turn.answer

    def _record(self, turn: Turn, incoming: Incoming) -> None:
        tx, person, sent = turn.desk.tx, turn.desk.person, turn.sent
        said: dict[str, object] = {
            "type": incoming.kind,
            "chat": str(turn.chat),
            **_without_offered_code(incoming, is_known=person is not None),
        }
        if person:
            said |= {"person": person.name, "company": person.company_key}
        if sent and sent.data:
            said["file"] = {"name": sent.name, "sha256": files.put(tx, sent.data)}
        if dropped := self._floods.take_count(_source(incoming)):
            said["dropped_before_it"] = dropped
        audit.record(tx, "received", said)
        if turn.account and incoming.sent_at and incoming.private:
            panel.change(tx, turn.account, last_heard=max(turn.account.last_heard, turn.desk.at))
        if incoming.moved_to:
            outbox.move_chat(tx, turn.chat, incoming.moved_to)

    def _turn(self, tx: Tx, incoming: Incoming) -> Turn:
        at = _time_of(incoming, tx.now)
        account, person = panel.user(tx, incoming.platform, incoming.user)
        masker = Masker(tx)

        def clean(text: str) -> str:
            # Only a stranger has a use for a code. Anyone else's words may be passed on, or published.
            text = UNPRINTABLE.sub(" ", text)
            return masker.secrets(text) if person else text

        text = clean(incoming.text)
        printable = replace(
            incoming,
            text=pasted_tables.as_lines(text),
            user_name=UNPRINTABLE.sub(" ", incoming.user_name),
            values={key: clean(value) for key, value in incoming.values.items()},
        )
        return Turn(
            Desk(tx, self._agency, person, at, forwarded_from=incoming.forwarded_from),
            printable,
            account,
            Chat(incoming.platform, incoming.chat, incoming.origin),
            left_out=pasted_tables.left_out(text),
        )


def _take_delivery(tx: Tx, incoming: Incoming) -> Answer:
    """These come as fast as the desk sends, so they are no flood."""
    if (delivery := incoming.delivery) and inbox.is_new(tx, f"{incoming.platform}:{incoming.key}"):
        said = {"chat": str(Chat(incoming.platform, incoming.chat)), "message_id": delivery.message_id}
        audit.record(tx, "delivery", {**said, "status": delivery.status, "raw": incoming.raw})
        deliveries.note_report(tx, incoming.platform, delivery)
    return Answer()


def _make_up_for_platform(turn: Turn) -> None:
    """This comes after the dialog, so that a "yes" is not taken for an answer to a message that was only held."""
    desk, abilities, answer = turn.desk, turn.incoming.abilities, turn.answer
    if answer.note and not (abilities.notes or answer.refused):
        turn.say(answer.note)
    if abilities.window and turn.incoming.private:
        windows.note_heard(desk.tx, turn.chat, desk.at)
        if not (desk.person and desk.is_shut_out(desk.person)):
            window.release(desk.tx, turn.chat)


def _with_pasted_file(incoming: Incoming) -> Incoming:
    """Rows that were copied from a deals file are taken as that file."""
    if incoming.kind != "text" or incoming.upload or not incoming.private:
        return incoming
    if not (data := pasted_tables.as_file(UNPRINTABLE.sub(" ", incoming.text), COMMANDS)):
        return incoming

    async def fetch(_: int) -> bytes:
        return data

    return replace(incoming, text="", upload=Upload("Pasted table", len(data), fetch))


def _without_offered_code(incoming: Incoming, *, is_known: bool) -> dict[str, object]:
    """The text and the payload. What follows `start` is masked however badly it is typed."""
    said = {"text": incoming.text, "raw": incoming.raw}
    offered = codes.offered(incoming.text)
    # A member's answer may begin with that word, as in "start tomorrow".
    if not offered or (is_known and not codes.attempt(incoming.text)):
        return dict(said)
    # Word by word too, because a payload may hold the text in pieces.
    pieces = [piece for piece in (offered, *offered.split()[:10]) if len(piece) >= SHORTEST_PIECE]

    def mask(text: str) -> str:
        for piece in pieces:
            text = text.replace(piece, MASK)
        return text

    return dict(json.loads(in_json(codec.canonical(said), mask)))


def _actor(incoming: Incoming) -> str:
    return f"{incoming.platform}:{incoming.user or incoming.chat}"


def _source(incoming: Incoming) -> str:
    """Talking a lot in a group must not cost a broker their own chat."""
    return f"{_actor(incoming)} {split_topic(incoming.chat)[0]}"


def _time_of(incoming: Incoming, now: datetime) -> datetime:
    return incoming.sent_at if incoming.sent_at and now - LONGEST_DELAY < incoming.sent_at < now else now


def _refuse(turn: Turn, kind: str, text: str) -> None:
    audit.record(turn.desk.tx, kind, {"text": text})
    turn.answer = Answer(note=text, refused=True)
    # Anyone in a channel can tap, and the others need not hear of it.
    is_shared_tap = turn.tapped and turn.chat.id != turn.incoming.user
    if turn.chat.id and text and not is_shared_tap:
        turn.say(text)
