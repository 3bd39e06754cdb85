"""What the scenarios do again and again."""

from datetime import date

from tests.end_to_end.faults.check import posts_of
from tests.end_to_end.site import eventually

CHANNEL = -1001
TUESDAY, WEDNESDAY, THURSDAY = (date(2025, 1, day) for day in (14, 15, 16))


def line(price):
    return f"deal 2500t gasoil Rotterdam-Antwerp {price} load 20/01 with Bootes"


def report_blind(telegram, user, price):
    """By typing alone, so that it needs no answer from the desk."""
    telegram.say(user, f"/{line(price)}")
    telegram.say(user, "/submit")


def post_of(telegram, day, chat=CHANNEL):
    return eventually(lambda: posts_of(telegram, chat, day))[0]


def copies(telegram, day, chats):
    """The numbers of copies that the chats hold: {1} when each has the day's post once."""
    return {len(posts_of(telegram, chat, day)) for chat in chats}


def prices(office):
    return sorted(str(deal.terms.options[0].price) for deal in office.deals())


def settle(site, telegram, port=None):
    eventually(lambda: not telegram.waiting and site.metric("outbox_waiting", port) == 0)
