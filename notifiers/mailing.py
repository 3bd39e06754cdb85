"""Puts messages in the outbox. A card is a message that can be changed in place later."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import fields, replace
from datetime import timedelta
from functools import cache
from typing import Any

from notifiers.message import File, Letter, Message
from notifiers.tables import grouped
from storage import codec, files, outbox, sign_ins
from storage.database import Tx
from storage.masking import MASK
from storage.outbox import Chat
from storage.tables import Outgoing

# An e-mail waits no longer than this for its file, whatever has become of the drawing.
WAIT_FOR_FILE = timedelta(minutes=2)
_UNUSED = [(field.name, field.default) for field in fields(Message) if field.name != "buttons"]


def send(
    tx: Tx, chats: Collection[Chat], message: Message, *, card: str | None = None, bulk: bool = False
) -> None:
    *first, last = message.pages()
    for page in first:
        _add(tx, chats, page, bulk=bulk)
    held_until = tx.now + WAIT_FOR_FILE if last.letter and last.letter.file_name else None
    _add(tx, chats, last, bulk=bulk, card=card, chat_free_at=held_until)


def attach(tx: Tx, chats: Collection[Chat], message: Message, file: bytes | None) -> list[Chat]:
    """Lets the e-mails that wait for a file go, with it or without. Returns the addresses for which it is late."""
    digest, late = None if file is None else files.put(tx, file), dict.fromkeys(chats)
    for row in outbox.in_line(tx, written(message)):
        if (chat := Chat(row.platform, row.chat)) in late:
            del late[chat]
            row.file_sha256 = digest
            if not row.attempts:
                row.chat_free_at = None
    return list(late)


def letter_of(row: Outgoing) -> Letter | None:
    return message_of(row).letter


def drop_letters(tx: Tx, chat: Chat, report: str) -> None:
    """Drops the report's e-mails that have not left yet."""
    for row in outbox.waiting_for(tx, chat):
        if not row.leased and (letter := letter_of(row)) and letter.report == report:
            row.status, row.chat_free_at = "replaced", None


def send_file(tx: Tx, chats: Iterable[Chat], file: File, *, bulk: bool = False) -> None:
    caption, digest = Message.of(file.caption), files.put(tx, file.data)
    _add(tx, chats, caption, bulk=bulk, file_name=file.name, file_sha256=digest)


def _add(tx: Tx, chats: Iterable[Chat], page: Message, **columns: Any) -> None:
    for origin, same in grouped(chats, lambda chat: chat.origin).items():
        outbox.add(tx, same, written(replace(page, origin=origin)), **columns)


def written(message: Message) -> str:
    """Fields not in use are left out, so that a card stored without them is seen to be unchanged."""
    plain = codec.plain(message).items()
    return codec.canonical({name: value for name, value in plain if (name, value) not in _UNUSED})


def message_of(row: Outgoing) -> Message:
    return codec.load(Message, row.message_json)


def with_secret(tx: Tx, row: Outgoing, message: Message) -> Message:
    """The message as it is sent. A sign-in link's secret is made only now, so no row and no record holds it."""
    if (sign_in := sign_ins.awaiting_link(tx, row.card, Chat(row.platform, row.chat))) is None:
        return message
    secret = sign_ins.new_link(sign_in)
    parts = (replace(p, text=p.text.replace(MASK, secret)) if p.style == "link" else p for p in message.parts)
    return replace(message, parts=tuple(parts))


def redraw(tx: Tx, card: str, draw: Callable[[Chat], Message | None]) -> set[Chat]:
    """Change every copy of a card, and say where those are."""
    copies, last_page = outbox.copies(tx, card), cache(lambda message: written(message.pages()[-1]))
    outbox.edit(tx, [(copy, last_page(message)) for copy in copies if (message := draw(copy.chat))])
    return {copy.chat for copy in copies}


def show(
    tx: Tx, chat: Chat, message: Message, card: str, *, in_place: bool, becomes: str | None = None
) -> None:
    """A card's next state. After a typed line it goes below that line, and the old copy loses its buttons."""
    copies = outbox.copies(tx, card)
    current = copies[-1] if copies and in_place and len(message.pages()) == 1 else None
    if current and current.chat == chat:
        outbox.edit(tx, [(current, written(message))])
        if becomes:
            outbox.rename(tx, current, becomes)
    else:
        send(tx, [chat], message, card=becomes or card)
        for copy in copies:
            shown = message_of(copy.showing)
            outbox.edit(tx, [(copy, written(replace(shown, buttons=())))])
            outbox.retire(tx, copy)
    if becomes:
        outbox.rename_retired(tx, card, becomes)
