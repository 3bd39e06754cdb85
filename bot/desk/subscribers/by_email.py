"""Subscribers who use no chat get one e-mail for each publication, correction and delay."""

from collections.abc import Collection

from bot.desk.desk import EMAIL, Desk
from bot.desk.publications import printing
from bot.desk.publications.printing import Order
from bot.desk.subscribers import subscriptions
from bot.desk.subscribers.subscriptions import Choice
from notifiers import documents, letters, mailing
from notifiers.message import Message
from notifiers.tables import grouped
from storage import audit, subscribers
from storage.outbox import Chat
from storage.publications import Publication


def send_rates(desk: Desk, publication: Publication, card: str) -> None:
    addresses = subscriptions.addresses(desk, publication.row.report)
    for choice, same in grouped(addresses, addresses.__getitem__).items():
        message = letters.rates(publication, choice.cells(publication.report), short=choice.short)
        _send_with_file(desk, same, message, publication, choice, card)


def send_correction(desk: Desk, holders: Collection[Chat], notice: Message, revised: Publication) -> None:
    """An address whose subscription has run out still gets this. One that was unsubscribed gets nothing more."""
    report, choices = revised.row.report, {}
    for chat in (chat for chat in holders if chat.platform == EMAIL):
        if row := subscribers.subscriptions(desk.tx, chat).get(report):
            choices[chat] = Choice.of(row)
    for choice, same in grouped(choices, choices.__getitem__).items():
        _send_with_file(desk, same, notice, revised, choice)


def send_notice(desk: Desk, report: str, notice: Message) -> None:
    mailing.send(desk.tx, subscriptions.addresses(desk, report), letters.addressed(notice, report), bulk=True)


def is_subscribed(desk: Desk, address: str, report: str) -> bool:
    return report in subscribers.subscriptions(desk.tx, Chat(EMAIL, address))


def unsubscribe(desk: Desk, address: str, report: str) -> None:
    """This checks no permission: the caller has checked the signed link. A second click changes nothing."""
    chat = Chat(EMAIL, address)
    if row := subscribers.subscriptions(desk.tx, chat).get(report):
        desk.tx.delete(row)
        audit.record(desk.tx, "unsubscribed", {"chat": str(chat), "report": report})
        mailing.drop_letters(desk.tx, chat, report)


def _send_with_file(
    desk: Desk,
    addresses: list[Chat],
    message: Message,
    publication: Publication,
    choice: Choice,
    card: str | None = None,
) -> None:
    row, suffix = publication.row, ".xlsx" if choice.workbook else ".pdf"
    name = "" if choice.short else documents.publication_file_name(publication, suffix)
    letter = letters.addressed(message, row.report, name)
    mailing.send(desk.tx, addresses, letter, card=card, bulk=True)
    if name:
        cells = choice.cells(publication.report)
        wanted = Order(row.id, suffix, tuple(cells) if cells else None)
        printing.order(desk, wanted, addresses, bulk=True, letter=letter)
