"""Documents that were sent together. Each arrives alone, and any one of them may carry the caption."""

from dataclasses import dataclass, replace
from datetime import timedelta

from bot.desk.desk import Desk
from notifiers import mailing
from notifiers.message import Message
from storage import codec, facts, timers
from storage.outbox import Chat

# Timers. The first runs out when no caption has come, and the second when no document will.
UNCAPTIONED, FINISHED = "album-uncaptioned", "album-finished"
CAPTION_WAIT = timedelta(seconds=15)
KEPT = timedelta(days=2)  # longer than a platform holds back the rest of an album


@dataclass(frozen=True)
class Held:
    """A document that is no file of deals, and waits for a caption to say what it is."""

    name: str
    sha256: str
    refusal: str
    is_answered: bool = False


@dataclass(frozen=True)
class Album:
    key: str
    chat: Chat
    about: str | None = None  # the words after `attach`
    held: tuple[Held, ...] = ()


def find(desk: Desk, chat: Chat, id_: str) -> Album:
    key = f"album:{chat}:{id_}"
    return _stored(desk, key) or Album(key, chat)


def note_caption(desk: Desk, album: Album, about: str) -> None:
    _store(desk, replace(album, about=about, held=()))


def hold(desk: Desk, album: Album, document: Held) -> None:
    _store(desk, replace(album, held=(*album.held, document)))
    timers.start(desk.tx, UNCAPTIONED, album.key, desk.tx.now + CAPTION_WAIT)


def refuse_held(desk: Desk, key: str) -> None:
    """They stay held, so a caption that an outage has delayed still attaches them."""
    if (album := _stored(desk, key)) is None:
        return
    names: dict[str, list[str]] = {}
    for document in album.held:
        if not document.is_answered:
            names.setdefault(document.refusal, []).append(document.name)
    for refusal, same in names.items():
        mailing.send(desk.tx, [album.chat], Message.of(f"I have not used {', '.join(same)}.", refusal))
    _store(desk, replace(album, held=tuple(replace(each, is_answered=True) for each in album.held)))


def forget(desk: Desk, key: str) -> None:
    facts.remove(desk.tx, key)


def _stored(desk: Desk, key: str) -> Album | None:
    text = facts.get(desk.tx, key)
    return codec.load(Album, text) if text else None


def _store(desk: Desk, album: Album) -> None:
    facts.put(desk.tx, album.key, codec.dump(album))
    timers.start(desk.tx, FINISHED, album.key, desk.tx.now + KEPT)
