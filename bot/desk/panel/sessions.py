"""A person signs in to the desk's pages with a link from their own chat. Each page checks what they may do."""

from datetime import timedelta

from bot.desk import access
from bot.desk.desk import Desk
from bot.views import sign_in_cards
from notifiers import mailing
from storage import audit, panel, sign_ins
from storage.outbox import Chat
from storage.tables import Account, Person, SignIn

LINK_LASTS = timedelta(minutes=10)
SESSION_LASTS = timedelta(hours=12)
READERS_SESSION_LASTS = timedelta(days=30)  # it opens only what is published


def send_link(desk: Desk, account: Account, page: str, title: str) -> None:
    """The link goes to the account's private chat, wherever it was asked for."""
    sign_in = begin(desk, account, page)
    message = sign_in_cards.link(desk, title, LINK_LASTS)
    mailing.send(desk.tx, [Chat(account.platform, account.user)], message, card=sign_ins.card(sign_in))


def begin(desk: Desk, account: Account, page: str) -> SignIn:
    person = access.known(desk)
    if account.person_id != person.id:
        raise access.Refused("A sign-in link goes only to your own chat.")
    sign_in = SignIn(
        person_id=person.id,
        role=person.role,
        platform=account.platform,
        user=account.user,
        page=page,
        expires_at=desk.tx.now + LINK_LASTS,
    )
    desk.tx.save(sign_in)
    return sign_in


def holder(desk: Desk, sign_in: SignIn | None) -> Person | None:
    """The person of a sign-in, as long as they are not shut out and still have its role and its account."""
    person = desk.person_in(Chat(sign_in.platform, sign_in.user)) if sign_in else None
    if sign_in is None or person is None or desk.is_shut_out(person):
        return None
    return person if (person.id, person.role) == (sign_in.person_id, sign_in.role) else None


def use_link(desk: Desk, secret: str) -> tuple[str, SignIn] | None:
    """Uses the link up, and gives the cookie and the sign-in. The person's chat then shows that it was used."""
    sign_in = sign_ins.by_link(desk.tx, secret)
    if sign_in is None or (person := holder(desk, sign_in)) is None:
        return None
    cookie = sign_ins.new_cookie(sign_in)
    sign_in.expires_at = desk.tx.now + (
        SESSION_LASTS if access.reads_records(person) else READERS_SESSION_LASTS
    )
    audit.record(desk.tx, "signed_in", _described(desk, sign_in))
    mailing.redraw(desk.tx, sign_ins.card(sign_in), lambda _: sign_in_cards.used(desk, sign_in.expires_at))
    return cookie, sign_in


def sign_out(desk: Desk, sign_in: SignIn, why: str = "they signed out") -> None:
    audit.record(desk.tx, "signed_out", {**_described(desk, sign_in), "why": why})
    sign_ins.end(desk.tx, sign_in)


def sign_out_everywhere(desk: Desk) -> None:
    """Ends the person's sessions, and their unused links too."""
    person = access.known(desk)
    for sign_in in sign_ins.current(desk.tx):
        if sign_in.person_id == person.id:
            sign_out(desk, sign_in)


def end_lapsed(desk: Desk) -> None:
    """An action that takes a right away calls this, or giving the right back would revive an old session."""
    for sign_in in sign_ins.current(desk.tx):
        if holder(desk, sign_in) is None:
            sign_out(desk, sign_in, "their access changed")


def _described(desk: Desk, sign_in: SignIn) -> dict[str, object]:
    person = panel.person(desk.tx, sign_in.person_id)
    return {"sign_in": sign_in.id, "person": sign_in.person_id, "name": person and person.name}
