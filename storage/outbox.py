"""Messages that wait to be sent. They are stored with the change that they tell of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy import Executable, Integer, Select, and_, bindparam, cast, func, insert, or_, update
from sqlalchemy.orm import aliased
from sqlmodel import col, select

from storage.database import Tx
from storage.origin import Origin as Origin
from storage.tables import Outgoing, Piece, Subscription
from storage.tables.base import Plain

WAITING = col(Outgoing.status) == "waiting"
# In front of a card's key, it marks a copy that a newer one has replaced. Such a copy is never redrawn.
_EARLIER = "earlier:"
# Built once: that takes longer than running them, and they run for every message.
_HERE = col(Outgoing.platform) == bindparam("platform")
IS_FILE = col(Outgoing.file_name).is_not(None)
_HEADS: Any = (
    Select(
        col(Outgoing.chat),
        IS_FILE,
        func.min(Outgoing.id),
        func.min(cast(Outgoing.bulk, Integer)),
        func.max(Outgoing.attempts),
    )
    .where(WAITING, _HERE)
    .group_by(col(Outgoing.chat), IS_FILE)
)
_RESTING: Any = Select(
    col(Outgoing.chat),
    col(Outgoing.chat_free_at),
    and_(WAITING, IS_FILE),
    col(Outgoing.leased),
    col(Outgoing.slot_free_at),
).where(_HERE, col(Outgoing.chat_free_at) > bindparam("now"))
_TAKEN = select(Outgoing.slot_free_at, Outgoing.bulk).where(
    _HERE, col(Outgoing.slot_free_at) > bindparam("now")
)
_BY_ID = select(Outgoing).where(col(Outgoing.id).in_(bindparam("ids", expanding=True)))
_COPY, _EDIT = aliased(Outgoing), aliased(Outgoing)
_LAST_EDIT = select(func.max(Outgoing.id)).where(Outgoing.edits == _COPY.id).scalar_subquery()
_ROW = Plain(Outgoing)
_SHOWING: Any = (
    Select(*_ROW.columns(_COPY), *_ROW.columns(_EDIT))
    .select_from(_COPY)
    .outerjoin(_EDIT, col(_EDIT.id) == _LAST_EDIT)
)
_COPIES = _SHOWING.where(col(_COPY.card) == bindparam("card"), _COPY.status != "failed").order_by(
    col(_COPY.id)
)
_ADD = insert(Outgoing)
_CHANGE = update(Outgoing).where(col(Outgoing.id) == bindparam("number"))
_HOLDERS = (
    select(Outgoing.platform, Outgoing.chat)
    .where(col(Outgoing.card) == bindparam("card"))
    .order_by(col(Outgoing.id))
)
_RENAME = update(Outgoing).where(col(Outgoing.card) == bindparam("old")).values(card=bindparam("new"))


@dataclass(frozen=True)
class Chat:
    """A forum's topic is a chat of its own, with the id GROUP/TOPIC. A thread is only a place in a chat."""

    platform: str
    id: str
    origin: Origin | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{self.platform}:{self.id}"

    @property
    def whole(self) -> "Chat":
        """For a topic, its group."""
        return Chat(self.platform, split_topic(self.id)[0])


def split_topic(chat: str) -> tuple[str, int | None]:
    """The group and the topic. No other id ends in a slash and a number."""
    group, _, topic = chat.rpartition("/")
    return (group, int(topic)) if group and topic.isdecimal() else (chat, None)


@dataclass(frozen=True)
class Copy:
    """A card in one chat. Its rows are only to read."""

    row: Outgoing
    showing: Outgoing  # its latest edit, or the row itself

    @property
    def chat(self) -> Chat:
        return Chat(self.row.platform, self.row.chat)

    @property
    def card(self) -> str:
        """The key that its card has now, even if this copy is retired. A plain message has none."""
        return (self.row.card or "").removeprefix(_EARLIER)


@dataclass(frozen=True, order=True)
class _Head:
    """The first waiting text or file of a chat. The fields are in the order of their priority."""

    is_file: bool
    bulk: bool
    id: int
    chat: str
    attempts: int


def add(tx: Tx, chats: Iterable[Chat], message_json: str, *, bulk: bool = False, **more: Any) -> None:
    """`more` is for the rows' other columns."""
    _insert(tx, [(chat, {"message_json": message_json, "bulk": bulk, **more}) for chat in chats])


def copies(tx: Tx, card: str) -> list[Copy]:
    return _copies(tx, _COPIES, card=card)


def _copies(tx: Tx, query: Executable, **values: str) -> list[Copy]:
    tx.flush_any(Outgoing, Piece)
    pairs = (
        (_ROW.row(both[: _ROW.width]), _ROW.row(both[_ROW.width :])) for both in tx.run(query, values).all()
    )
    return [Copy(row, edit if edit.id else row) for row, edit in pairs]


def holders(tx: Tx, card: str) -> list[Chat]:
    """The chats that got a card, or may yet: one that failed can be sent again."""
    return list(dict.fromkeys(Chat(*copy) for copy in tx.run(_HOLDERS, {"card": card})))


def newest(tx: Tx, chat: Chat, count: int, message_id: str | None = None) -> list[Copy]:
    """A chat's last messages, newest first, or those with an id. Ids start again with another bot."""
    query = _SHOWING.where(
        col(_COPY.status).in_(("sent", "waiting")),
        _COPY.platform == chat.platform,
        _COPY.chat == chat.id,
        col(_COPY.edits).is_(None),
    )
    if message_id:
        of_piece = select(Piece.outgoing_id).where(
            Piece.platform == chat.platform, Piece.message_id == message_id
        )
        query = query.where(or_(col(_COPY.message_id) == message_id, col(_COPY.id).in_(of_piece)))
    return _copies(tx, query.order_by(col(_COPY.id).desc()).limit(count))


def last_edit(tx: Tx, row: Outgoing) -> Outgoing | None:
    query = select(Outgoing).where(Outgoing.edits == row.id).order_by(col(Outgoing.id).desc())
    return tx.session.exec(query.limit(1)).first()


def has_later_twin(tx: Tx, row: Outgoing, edit: Outgoing) -> bool:
    """Whether another copy of the card is yet to go to the same chat, and has been changed to say the same."""
    later = (
        c for c in copies(tx, row.card or "") if c.row.id > row.id and c.chat == Chat(row.platform, row.chat)
    )
    return any(
        c.row.status in ("waiting", "held") and c.showing.message_json == edit.message_json for c in later
    )


def rename(tx: Tx, copy: Copy, card: str) -> None:
    tx.run(_CHANGE, {"number": copy.row.id, "card": card})


def retire(tx: Tx, copy: Copy) -> None:
    """The copy stays as it is from now on, but a reply to it still finds its card."""
    rename(tx, copy, f"{_EARLIER}{copy.row.card}")


def is_retired(row: Outgoing) -> bool:
    return (row.card or "").startswith(_EARLIER)


def rename_retired(tx: Tx, card: str, becomes: str) -> None:
    tx.run(_RENAME, {"old": _EARLIER + card, "new": _EARLIER + becomes})


def edit(tx: Tx, changes: Iterable[tuple[Copy, str]]) -> None:
    """Each copy gets its new message, unless it shows that already."""
    edits, outdated = [], []
    for copy, message_json in changes:
        if (last := copy.showing).message_json == message_json:
            continue
        if last.edits and last.status == "waiting" and not last.leased:
            outdated.append({"number": last.id, "status": "replaced"})
        edits.append((copy.chat, {"message_json": message_json, "bulk": copy.row.bulk, "edits": copy.row.id}))
    if outdated:
        tx.run(_CHANGE, outdated)
    _insert(tx, edits)


def _insert(tx: Tx, messages: Sequence[tuple[Chat, dict[str, Any]]]) -> None:
    """This is one statement, because every other writer waits while a post to a thousand chats is queued."""
    rows = [
        {"platform": chat.platform, "chat": chat.id, "queued_at": tx.now, **more} for chat, more in messages
    ]
    if rows:
        tx.run(_ADD, rows)


def by_id(tx: Tx, ids: Sequence[int]) -> list[Outgoing]:
    rows = {row.id: row for row in tx.session.exec(_BY_ID, params={"ids": ids})} if ids else {}
    return [rows[id_] for id_ in ids]


def next_in_line(
    tx: Tx, platform: str, slots: int, most_posts: int | None = None
) -> tuple[list[Outgoing], datetime | None]:
    """What can go now, and the next moment at which that may change.

    A chat's texts keep their order, and so do its files, but a text never waits for a file.
    A chat that is owed a reply comes before those owed only posts.
    """
    here = {"platform": platform, "now": tx.now}
    tx.flush_any(Outgoing)
    if not (heads := _heads(tx, here)):
        return [], None
    resting, taken = _resting(tx, here), tx.run(_TAKEN, here).all()
    ready = [head for head in heads if (head.chat, head.is_file) not in resting]
    # While people are talking, posts leave a few slots free, or each reply would wait for one.
    spare = min(sum(not bulk for _, bulk in taken), slots // 8)
    ids: list[int] = []
    posts = 0
    for head in ready:
        if head.bulk and posts == most_posts:
            continue
        kept_free = spare if head.bulk else 0
        if head.is_file and head.attempts:
            kept_free = slots // 2  # or a chart that fails in every chat would use them all
        if len(taken) + len(ids) + kept_free < slots:
            ids.append(head.id)
            posts += head.bulk
    freeing = [at for at, _ in taken] if len(ready) > len(ids) else []
    moments = [*(resting.get((head.chat, head.is_file)) for head in heads), *freeing]
    return by_id(tx, ids), min(filter(None, moments), default=None)


def _heads(tx: Tx, here: dict[str, Any]) -> list[_Head]:
    """Each chat's next message, the most urgent first. A group's topics share its pace, so they count as one."""
    found = [
        _Head(bool(is_file), bool(bulk), id_, split_topic(chat)[0], attempts)
        for chat, is_file, id_, bulk, attempts in tx.run(_HEADS, here).all()
    ]
    first: dict[str, _Head] = {}
    for head in sorted(found):
        first.setdefault(head.chat, head)
    return list(first.values())


def _resting(tx: Tx, here: dict[str, Any]) -> dict[tuple[str, bool], datetime]:
    """By chat, and by whether it is for a file, the moment until which nothing may be sent."""
    resting: dict[tuple[str, bool], datetime] = {}

    def hold(chat: str, until: datetime, *, is_file: bool) -> None:
        key = split_topic(chat)[0], is_file
        if until > resting.get(key, tx.now):
            resting[key] = until

    for chat, free_at, is_unsent_file, leased, slot_free_at in tx.run(_RESTING, here).all():
        hold(chat, free_at, is_file=True)
        if not is_unsent_file:
            hold(chat, free_at, is_file=False)
        elif leased:
            # Only for the few seconds of a usual upload, which keeps the chat's pace.
            hold(chat, slot_free_at or tx.now, is_file=False)
    return resting


def release_leases(tx: Tx, free_at: datetime) -> None:
    """A sole sender calls this when it starts: whatever is leased, a dead process had in hand."""
    freed = {"leased": False, "chat_free_at": free_at, "slot_free_at": free_at}
    tx.session.exec(update(Outgoing).where(WAITING, col(Outgoing.leased)).values(freed))


def waiting(tx: Tx) -> int:
    return count(tx, "waiting")


def count(tx: Tx, status: str) -> int:
    return tx.session.exec(select(func.count()).select_from(Outgoing).where(Outgoing.status == status)).one()


def oldest_waiting(tx: Tx) -> datetime | None:
    return tx.session.exec(select(func.min(Outgoing.queued_at)).where(WAITING)).one()


def waiting_for(tx: Tx, chat: Chat, status: str = "waiting") -> Sequence[Outgoing]:
    here = Outgoing.platform == chat.platform, Outgoing.chat == chat.id
    query = select(Outgoing).where(Outgoing.status == status, *here)
    return tx.session.exec(query.order_by(col(Outgoing.id))).all()


def in_line(tx: Tx, message_json: str) -> Sequence[Outgoing]:
    """The copies of a message that wait, and are not on their way at this moment."""
    query = select(Outgoing).where(WAITING, ~col(Outgoing.leased), Outgoing.message_json == message_json)
    return tx.session.exec(query).all()


def failed_since(tx: Tx, since: datetime) -> Sequence[Outgoing]:
    """The messages that were queued after that moment and given up. Edits are left out."""
    query = select(Outgoing).where(Outgoing.status == "failed", Outgoing.queued_at > since)
    return tx.session.exec(query.where(col(Outgoing.edits).is_(None)).order_by(col(Outgoing.id))).all()


def move_chat(tx: Tx, old: Chat, new_id: str) -> None:
    """Telegram gives a group a new id when it grows."""
    in_chat = (col(Outgoing.platform) == old.platform, col(Outgoing.chat) == old.id)
    # What was sent can no longer be edited, but its corrections must follow the group.
    tx.session.exec(update(Outgoing).where(*in_chat).values(chat=new_id, message_id=None))
    query = select(Subscription).where(Subscription.platform == old.platform, Subscription.chat == old.id)
    for subscription in tx.session.exec(query).all():
        tx.session.merge(Subscription(**{**subscription.model_dump(), "chat": new_id}))
        tx.session.delete(subscription)


def drop_waiting(tx: Tx, chat: Chat) -> None:
    """Drop what is queued for a chat whose reader has lost the right to it."""
    for row in (*waiting_for(tx, chat), *waiting_for(tx, chat, "held")):
        row.status = "replaced"
