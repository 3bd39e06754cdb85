"""Sends the news and the card of a deal, and redraws every copy of the card when the deal changes."""

from collections.abc import Iterable

from bot.desk import access
from bot.desk.desk import EMAIL, Desk
from bot.views import deal_card
from engine.vocabulary import fold
from notifiers import mailing
from notifiers.message import Message
from storage import panel
from storage.deals import Record
from storage.outbox import Chat
from storage.tables import Person, Role


def people_of(desk: Desk, company: str) -> list[Person]:
    """The people who act for a company on the panel."""
    return [person for person, _ in chats_of(desk, company)]


def chats_of(desk: Desk, company: str, *, or_email: bool = False) -> list[tuple[Person, list[Chat]]]:
    """Those people, each with the chats in which they are reached."""
    found = desk.companies.get(fold(company)) or desk.companies.get(desk.names.key(company))
    if found is None or found.suspended:
        return []
    return [
        (person, desk.chats_among(person, accounts, or_email=or_email))
        for person, accounts in panel.staff(desk.tx, found.key)
        if person.role != Role.SUBSCRIBER and not person.suspended
    ]


def tell(desk: Desk, people: Iterable[Person], message: Message, *, card: str | None = None) -> None:
    for person in people:
        desk.tell(person, message, card=card)


def tell_companies(desk: Desk, names: Iterable[str], message: Message) -> None:
    tell(desk, (person for name in names for person in people_of(desk, name)), message)


def tell_reporter(desk: Desk, record: Record, text: str, *, card: str | None = None) -> None:
    """The news goes to the person who reported the deal, or else to everyone at their company."""
    people = chats_of(desk, record.reporter)
    told = [chats for person, chats in people if person.id == record.row.person_id] or [c for _, c in people]
    mailing.send(desk.tx, [chat for chats in told for chat in chats], Message.of(text), card=card)


def send_card(desk: Desk, people: Iterable[Person], record: Record, lead: str) -> None:
    card_for = deal_card.cards(desk, record, lead)
    for person in people:
        desk.tell(person, card_for(person), card=deal_card.key(record))


def redraw_cards(desk: Desk, record: Record) -> None:
    card_for = deal_card.cards(desk, record)

    def draw(chat: Chat) -> Message | None:
        viewer = panel.reader(desk.tx, chat.platform, chat.id)
        if chat.platform == EMAIL or viewer is None or viewer.suspended:
            return None
        if (company := desk.company_of(viewer)) and company.suspended:
            return None
        return card_for(viewer) if access.may_see(viewer, record) else None

    mailing.redraw(desk.tx, deal_card.key(record), draw)


def retire_cards(desk: Desk, old: Record) -> None:
    message = deal_card.replaced(desk, old)
    mailing.redraw(desk.tx, deal_card.key(old), lambda chat: None if chat.platform == EMAIL else message)
