"""What becomes of a message that did not arrive, whether the platform says so at once or later."""

import json
import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from notifiers import mailing
from notifiers.adapting import window
from notifiers.message import Message
from notifiers.sender import SendError
from storage import audit, outbox, pieces, timers, windows
from storage.database import Tx
from storage.outbox import Chat
from storage.tables import Outgoing, Piece

log = logging.getLogger(__name__)

UNDELIVERED = "undelivered"  # a timer, which gathers failed messages into one notice


@dataclass(frozen=True)
class Delivery:
    """A platform's report on a message that it has taken."""

    message_id: str
    status: str  # in its own word, such as "read"
    error: SendError | None = None


def note_report(tx: Tx, platform: str, delivery: Delivery) -> None:
    if delivery.error:
        piece = pieces.find_or_add(tx, platform, delivery.message_id)
        piece.error, piece.window_shut = str(delivery.error), delivery.error.window_shut
        _settle(tx, piece)


def note_sent(tx: Tx, row: Outgoing, message_id: str, heard_at: datetime | None) -> None:
    piece = pieces.find_or_add(tx, row.platform, message_id)
    piece.outgoing_id, piece.heard_at = row.id, heard_at
    _settle(tx, piece)


def _settle(tx: Tx, piece: Piece) -> None:
    """This acts once both the send and its failure are known."""
    if piece.outgoing_id is None or piece.error is None:
        return
    [row] = outbox.by_id(tx, [piece.outgoing_id])
    if row.status not in ("sent", "waiting"):
        return
    if piece.window_shut and piece.heard_at:
        # Each piece of a long message fails by itself, and the notice may have gone after the first.
        if pieces.find_or_add(tx, row.platform, row.message_id or piece.message_id).heard_at:
            try_outside_window(tx, row, piece.heard_at)
    else:
        fail(tx, row, piece.error, as_notice=piece.heard_at is None)


def try_outside_window(tx: Tx, row: Outgoing, heard_at: datetime) -> None:
    """The platform knows best when a window ends. The row goes back into the line, to go as a notice or be held."""
    windows.shut(tx, Chat(row.platform, row.chat), heard_at)
    row.status, row.pieces_sent = "waiting", 0


def fail(tx: Tx, row: Outgoing, error: str, *, as_notice: bool) -> None:
    """Gives up a message that the platform will not deliver, and makes up for it where that can be done."""
    give_up(tx, row, error)
    chat = Chat(row.platform, row.chat, mailing.message_of(row).origin)
    if row.file_name and not row.bulk:
        mailing.send(tx, [chat], Message.of(f"Sorry, the file {row.file_name} could not be sent here."))
    if as_notice:
        window.hold_instead(tx, row)


def give_up(tx: Tx, row: Outgoing, error: str) -> None:
    row.status, row.error, row.pieces_sent = "failed", error, 0
    audit.record(tx, "undelivered", {**described(row), "error": error})
    timers.start(tx, UNDELIVERED, "", tx.now + timedelta(seconds=10))
    log.warning("A message to %s:%s cannot be delivered: %s", row.platform, row.chat, error)


def described(row: Outgoing, fitted: Message | None = None) -> dict[str, object]:
    """The audit record of a row, or of the piece of it that was sent."""
    try:
        message = json.loads(mailing.written(fitted) if fitted else row.message_json)
    except ValueError:
        message = {}
    thread = (message.pop("origin", None) or {}).get("thread")  # the rest of it is a credential
    file_name = row.file_name or message.pop("letter", {}).get("file_name")
    notice = message.pop("notice", None)
    return {
        "chat": f"{row.platform}:{row.chat}",
        **({"thread": thread} if thread else {}),
        "message_id": row.message_id,
        "edit": row.edits is not None,
        "message": {"notice": notice} if fitted and notice else message,
        "file": row.file_sha256 and {"name": file_name, "sha256": row.file_sha256},
    }
