"""Signs a seat of the office in to the desk's pages."""

import re
from urllib.parse import urlsplit

from notifiers import mailing
from storage import outbox


def link(seat):
    """The path of a new sign-in link, with the secret that the dispatcher would give it."""
    shown = seat.say("desk")
    with seat.office.database.write("test") as tx:
        [row] = outbox.by_id(tx, [shown.row])
        sent = mailing.with_secret(tx, row, shown.message)
    return urlsplit(re.search(r"http\S+", sent.text)[0]).path
