"""Puts messages in the outbox. A card is a message that can be changed in place later."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from notifiers.message import File, Message
from notifiers.tables import grouped
from storage import codec, files, outbox, sign_ins
from storage.database import Tx
from storage.masking import MASK
from storage.outbox import Chat
from storage.tables import Outgoing


def send(
    tx: Tx, chats: Collection[Chat], message: Message, *, card: str | None = None, bulk: bool = False
) -> None:
    *first, last = message.pages()
    for page in first:
        _add(tx, chats, page, bulk=bulk)
    _add(tx, chats, last, bulk=bulk, card=card)


def send_file(tx: Tx, chats: Iterable[Chat], file: File, *, bulk: bool = False) -> None:
    caption, digest = Message.of(file.caption), files.put(tx, file.data)
    _add(tx, chats, caption, bulk=bulk, file_name=file.name, file_sha256=digest)


def _add(tx: Tx, chats: Iterable[Chat], page: Message, **columns: Any) -> None:
    for origin, same in grouped(chats, lambda chat: chat.origin).items():
        outbox.add(tx, same, _written(replace(page, origin=origin)), **columns)


def _written(message: Message) -> str:
    """An empty origin is left out, so that a card stored without one is seen to be unchanged."""
    fields = codec.plain(message)
    if message.origin is None:
        del fields["origin"]
    return codec.canonical(fields)


def with_secret(tx: Tx, row: Outgoing, message: Message) -> Message:
    """The message as it is sent. A sign-in link's secret is made only now, so no row and no record holds it."""
    if (sign_in := sign_ins.awaiting_link(tx, row.card, Chat(row.platform, row.chat))) is None:
        return message
    secret = sign_ins.new_link(sign_in)
    parts = (replace(p, text=p.text.replace(MASK, secret)) if p.style == "link" else p for p in message.parts)
    return replace(message, parts=tuple(parts))


def redraw(tx: Tx, card: str, draw: Callable[[Chat], Message | None]) -> set[Chat]:
    """Change every copy of a card, and say where those are."""
    copies, written = outbox.copies(tx, card), cache(lambda message: _written(message.pages()[-1]))
    outbox.edit(tx, [(copy, written(message)) for copy in copies if (message := draw(copy.chat))])
    return {copy.chat for copy in copies}


def show(
    tx: Tx, chat: Chat, message: Message, card: str, *, in_place: bool, becomes: str | None = None
) -> None:
    """A card's next state. After a typed line it goes below that line, and the old copy loses its buttons."""
    copies = outbox.copies(tx, card)
    current = copies[-1] if copies and in_place and len(message.pages()) == 1 else None
    if current and current.chat == chat:
        outbox.edit(tx, [(current, _written(message))])
        current.row.card = becomes or card
    else:
        send(tx, [chat], message, card=becomes or card)
        for copy in copies:
            shown = codec.load(Message, copy.showing.message_json)
            outbox.edit(tx, [(copy, _written(replace(shown, buttons=())))])
            outbox.retire(copy)
    if becomes:
        outbox.rename_retired(tx, card, becomes)
