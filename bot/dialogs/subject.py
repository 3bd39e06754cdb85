"""What a typed message is about: the bot's message that it answers, and the draft or deal in that."""

import re
from dataclasses import dataclass
from datetime import timedelta

from bot.desk import access
from bot.desk.deals import deal_drafts
from bot.dialogs.turn import Turn, split
from bot.views import deal_card
from engine.errors import BadInput
from notifiers.message import Button, Message
from storage import codec, conversations, deals, outbox
from storage.deals import Record
from storage.outbox import Chat, Copy

NO_MESSAGE = Message(())
THREAD_DEPTH = 50  # how many of a chat's newest messages are searched for those of a thread
DELAYED = timedelta(seconds=10)


@dataclass(frozen=True)
class Subject:
    message: Message = NO_MESSAGE  # as it shows now
    is_seen: bool = False  # it was in the chat when the person typed
    age: timedelta = timedelta()
    is_reply: bool = False  # the person pointed at it. Otherwise it is the chat's last message
    draft_id: int | None = None
    record: Record | None = None
    version: int | None = None  # of the deal, where the message is its card

    @property
    def is_pointed_at(self) -> bool:
        """Whether the person has said which draft or deal they mean."""
        return self.is_reply and bool(self.draft_id or self.record)

    def buttons(self, *verbs: str) -> list[Button]:
        shown = (button for row in self.message.buttons for button in row)
        return [button for button in shown if split(button.command)[0] in verbs]


def of(turn: Turn) -> Subject:
    """The message replied to, or else the chat's last. A reply in a thread answers the thread's last message."""
    tx, incoming = turn.desk.tx, turn.incoming
    chat = Chat(incoming.platform, incoming.chat)
    if incoming.replies_to is None:
        return next((_read(turn, copy) for copy in outbox.newest(tx, chat, 1)), Subject())
    copies = outbox.newest(tx, chat, 1, incoming.replies_to) or _card_of_line(turn, chat, incoming.replies_to)
    if incoming.origin and (thread := incoming.origin.thread):
        copies = [*(c for c in outbox.newest(tx, chat, THREAD_DEPTH) if _thread(c) == thread), *copies]
    return next((_read(turn, copy, copies[1:]) for copy in copies), Subject(is_reply=True))


def open_draft(turn: Turn, subject: Subject) -> int | None:
    """The number of the subject's draft, if that is open. What the person types next goes to that one."""
    row = conversations.draft(turn.desk.tx, subject.draft_id) if subject.draft_id else None
    if row is None or row.outcome or row.person_id != access.known(turn.desk).id:
        return None
    conversations.note_draft_shown(turn.desk.tx, row.person_id, row.id)
    return row.id


def _card_of_line(turn: Turn, chat: Chat, message_id: str) -> list[Copy]:
    """A reply to the person's own line is a reply to the card that it has become."""
    if (stored := deal_drafts.begun_by(turn.desk, message_id)) is None:
        return []
    record = deals.by_ref(turn.desk.tx, stored.submitted_as) if stored.submitted_as else None
    card = deal_card.key(record) if record else stored.card
    return [copy for copy in outbox.newest(turn.desk.tx, chat, THREAD_DEPTH) if copy.card == card][:1]


def _read(turn: Turn, copy: Copy, earlier: list[Copy] | None = None) -> Subject:
    """A message that names no draft or deal, such as a refusal, is about what its thread was about."""
    topics = (_topic(turn, each) for each in (copy, *(earlier or ())))
    return Subject(
        _message(copy),
        _is_seen(turn, copy),
        turn.desk.at - copy.showing.queued_at,
        turn.incoming.replies_to is not None,
        *next(filter(any, topics), ()),
    )


def _topic(turn: Turn, copy: Copy) -> tuple[int | None, Record | None, int | None]:
    tx, version = turn.desk.tx, None
    match copy.card.split(":"):
        case ["draft", number]:
            return int(number), None, None
        case ["deal", number, shown]:
            record, version = deals.by_id(tx, int(number)), int(shown)
        case ["reason", number, *_]:
            record = deals.by_id(tx, int(number))
        case _:  # news names its deal by the summary, "K7Q2M (2,500 t gasoil, …"
            refs = set(re.findall(r"(\S+) \((?:bid, |offer, )?[\d,.]+ (?:t|m³) ", _message(copy).text))
            record = deals.by_ref(tx, refs.pop()) if len(refs) == 1 else None
    if record and not access.may_see(access.known(turn.desk), record):
        if turn.incoming.replies_to:
            raise BadInput("That deal no longer names your company, so nothing was changed.")
        return None, None, None
    return None, record, version


def _is_seen(turn: Turn, copy: Copy) -> bool:
    row, desk = copy.showing, turn.desk
    # An answer can come back before the dispatcher has recorded its first attempt as a success.
    if row.status != "sent" and not (row.leased and row.attempts == 1):
        return False
    # After an outage, a message that was queued before the person typed may have reached them only since.
    sent_by = (row.chat_free_at or row.queued_at) if desk.tx.now - desk.at > DELAYED else row.queued_at
    return sent_by.replace(microsecond=0) <= desk.at  # Telegram counts whole seconds


def _message(copy: Copy) -> Message:
    return codec.load(Message, copy.showing.message_json)


def _thread(copy: Copy) -> str | None:
    origin = codec.load(Message, copy.row.message_json).origin
    return origin.thread if origin else None
