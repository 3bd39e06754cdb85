"""Cards where nothing can be edited. Each message is paid for, so most changes are not sent.

Whoever needs to know of a change gets its news as a message anyway, and an old button answers with how things stand.
"""

from dataclasses import replace

from notifiers import mailing
from storage import outbox
from storage.database import Tx
from storage.tables import Outgoing


def is_worth_sending(tx: Tx, row: Outgoing) -> bool:
    """A card that has changed while it waited is brought up to date here, because it cannot be later."""
    message = mailing.message_of(row)
    if row.edits:
        return message.editing == "news"
    if message.editing == "live":
        return False  # it would show its first figures all day
    if row.pieces_sent or (edit := outbox.last_edit(tx, row)) is None:
        return True
    if outbox.is_retired(row) or outbox.has_later_twin(tx, row, edit):
        return False  # a newer copy follows
    latest, notice = mailing.message_of(edit), message.notice
    offered = {button for buttons in latest.buttons for button in buttons}
    still_asks = notice is not None and offered.issuperset(notice.buttons)
    row.message_json = mailing.written(replace(latest, notice=notice if still_asks else None))
    return True
