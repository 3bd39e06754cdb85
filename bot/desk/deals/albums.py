"""An album is documents that were sent together. Each arrives alone, and any one of them may carry the caption."""

from dataclasses import replace
from datetime import timedelta

from bot.desk.desk import Desk
from bot.views import deal_news
from notifiers import mailing
from notifiers.tables import grouped
from storage import conversations, timers
from storage.conversations import Album, HeldDocument

# Timers. The first runs out when no caption has come, and the second when no document will.
UNCAPTIONED, FINISHED = "album-uncaptioned", "album-finished"
CAPTION_WAIT = timedelta(seconds=15)
KEPT = timedelta(days=2)  # longer than a platform holds back the rest of an album


def note_caption(desk: Desk, album: Album, about: str) -> None:
    _store(desk, replace(album, about=about, held=()))


def hold(desk: Desk, album: Album, document: HeldDocument) -> None:
    _store(desk, replace(album, held=(*album.held, document)))
    timers.start(desk.tx, UNCAPTIONED, album.key, desk.tx.now + CAPTION_WAIT)


def refuse_held(desk: Desk, key: str) -> None:
    """The documents stay held, so a caption that an outage has delayed still attaches them."""
    if (album := conversations.stored_album(desk.tx, key)) is None:
        return
    unanswered = (document for document in album.held if not document.is_answered)
    for refusal, same in grouped(unanswered, lambda document: document.refusal).items():
        mailing.send(desk.tx, [album.chat], deal_news.files_unused([each.name for each in same], refusal))
    _store(desk, replace(album, held=tuple(replace(each, is_answered=True) for each in album.held)))


def forget(desk: Desk, key: str) -> None:
    conversations.forget_album(desk.tx, key)


def _store(desk: Desk, album: Album) -> None:
    conversations.store_album(desk.tx, album)
    timers.start(desk.tx, FINISHED, album.key, desk.tx.now + KEPT)
