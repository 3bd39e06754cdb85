"""What a platform hands to the desk, and what it gets back at once."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, Protocol

from fastapi import APIRouter

from engine.errors import BadInput
from notifiers.deliveries import Delivery
from notifiers.message import Form, Message
from notifiers.sender import EVERYTHING, Abilities, Sender
from storage.outbox import Origin


@dataclass(frozen=True)
class Upload:
    """A document that someone sent. It is fetched only when the desk wants it."""

    name: str
    size: int
    # Takes the most bytes to accept. Raises BadInput when the file is larger or cannot be had.
    fetch: Callable[[int], Awaitable[bytes]]


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise BadInput(f"The file is over {limit:,} bytes. Split it and send the parts.")


@dataclass(frozen=True)
class Incoming:
    platform: str
    # Equal for every delivery of one event, and never for two events.
    key: str
    # "media" is a sticker, photo or the like. An "event" is audited and needs no answer.
    # "home" is someone opening the page that a platform keeps for each person.
    kind: Literal["text", "edit", "tap", "form", "media", "event", "home"]
    # A private chat's id is its user's id, and a forum topic's is GROUP/TOPIC.
    chat: str
    # None for a channel's post or an anonymous group admin.
    user: str | None
    # Exactly what the platform sent, for the audit record, less any credential in it.
    raw: Mapping[str, Any]
    # What was typed, as plain text without what is struck out, or the command of the button or form. Something
    # addressed to the bot outside a private chat starts with "/"; other talk there is audited and left alone.
    text: str = ""
    user_name: str = ""
    # The platform's own time, where it gives one.
    sent_at: datetime | None = None
    # A form's fields, by key.
    values: Mapping[str, str] = field(default_factory=dict)
    # On a "text" message, whose text is then the caption.
    upload: Upload | None = None
    can_open_form: bool = False
    # The chat's new id, on the event that says so.
    moved_to: str | None = None
    origin: Origin | None = None
    # On a tap: where an answer sits beside the tapped message, and disturbs nobody.
    aside: Origin | None = None
    # Equal for documents that were sent together. One caption then speaks for all of them.
    album: str | None = None
    # The message that this one replies to, by the id that the platform's sender gave when it sent it.
    replies_to: str | None = None
    # Its own id, as a later message's `replies_to` would give it.
    message_id: str | None = None
    # When the original was written, if the text is a forward. Its words are then not the sender's own.
    forwarded_from: datetime | None = None
    # As its sender declares them. With a window, whatever comes with a `user` opens it.
    abilities: Abilities = EVERYTHING
    # On the event that tells what became of one of the desk's messages.
    delivery: Delivery | None = None

    @property
    def private(self) -> bool:
        return self.chat == self.user


@dataclass(frozen=True)
class Answer:
    """What cannot wait for the outbox. Everything else that the desk says goes through it."""

    # A few words for the sender alone, on a tap or on a command given in a channel.
    note: str = ""
    refused: bool = False
    form: Form | None = None
    home: Message | None = None
    # By field: these keep a submitted form open.
    errors: Mapping[str, str] = field(default_factory=dict)


class Inbox(Protocol):
    async def receive(self, incoming: Incoming) -> Answer:
        """Store and handle it. Acknowledge only once this returns: if it raises, nothing was stored."""

    async def receive_all(self, batch: Sequence[Incoming]) -> list[Answer]:
        """Store and handle several in order, all or none. Documents are fetched before any is handled."""

    async def last_heard(self, platform: str) -> Mapping[str, datetime]:
        """For each of the desk's people there, the time after which it may have missed something."""


class Platform(Protocol):
    name: str
    polls: bool  # whether only one replica may run it
    routes: APIRouter  # its share of the one HTTP server
    # Set while nothing is known to be waiting at the platform. Publishing waits for it.
    caught_up: asyncio.Event

    @property
    def sender(self) -> Sender: ...

    @property
    def fault(self) -> str | None:
        """A wrong setting that `run` has met and is waiting out, with its fix."""

    def invitation(self, code: str) -> str | None:
        """A line that tells someone how to use the code here, if they can."""

    async def run(self, inbox: Inbox) -> None:
        """Take in messages until cancelled. Outages are waited out; wrong settings raise BadInput."""

    async def check(self, chats: Sequence[str]) -> list[str]:
        """What is wrong with its settings or its rights in these chats, each with the fix. It sends nothing."""

    async def close(self) -> None:
        """Drop its connections, once the last message has been sent."""
