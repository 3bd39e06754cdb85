"""The one place where a neutral message adapts to what a platform declares that it can do.

`layout` fits the text and the buttons, `cards` does without editing, and `window` keeps what may not be sent yet.
"""

from dataclasses import dataclass, replace
from datetime import datetime

from notifiers import mailing
from notifiers.adapting import cards, layout, window
from notifiers.message import Message
from notifiers.sender import Abilities
from storage import windows
from storage.database import Tx
from storage.outbox import Chat
from storage.tables import Outgoing


@dataclass(frozen=True)
class Fitted:
    """The next message to send for an outbox row, which may need several. With a notice, only that is sent."""

    message: Message
    number: int = 1
    count: int = 1
    heard_at: datetime | None = None  # the reader's last message, if this relies on their window


def next_piece(tx: Tx, row: Outgoing, abilities: Abilities) -> Fitted | None:
    """None when the row is not to be sent now. Its status then says what became of it."""
    is_unasked_file = row.bulk and row.file_name and not abilities.unasked_files
    if is_unasked_file or not (abilities.edits or cards.is_worth_sending(tx, row)):
        row.status = "replaced"
        return None
    message, heard_at = mailing.message_of(row), None
    if abilities.window:
        heard_at = windows.heard_at(tx, Chat(row.platform, row.chat))
        if heard_at is None or tx.now >= heard_at + abilities.window:
            noticed = window.notice_or_hold(tx, row, message, abilities.notice_size)
            return Fitted(noticed) if noticed else None
    if message.notice and not abilities.unasked_files:
        message = layout.with_extras(message, message.notice.files, abilities.choices)
    pieces = [message] if row.file_name else layout.pieces(replace(message, notice=None), abilities)
    number = min(row.pieces_sent + 1, len(pieces))
    return Fitted(pieces[number - 1], number, len(pieces), heard_at)
