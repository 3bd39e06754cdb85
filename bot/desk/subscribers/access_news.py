"""Tells a company's people when its deals have opened a report to them, and when that has ended."""

from bot.desk.desk import Desk
from bot.desk.subscribers import give_to_get, subscriptions
from bot.views import access_cards
from engine.report import Report
from notifiers import mailing
from notifiers.message import Message
from storage import contributions, panel
from storage.tables import Company


def tell(desk: Desk, report: Report) -> None:
    """It runs at each publication, which is when a post would come or be missed."""
    readers = {desk.names.key(key) for key in contributions.readers_told(desk.tx, report.id)}
    for key, company in desk.companies.items():
        if key in readers:
            if not give_to_get.earned_by(desk, company, [report.id]):
                readers.remove(key)
                _tell(desk, company, report, access_cards.closed(desk, company, report))
        elif until := give_to_get.open_until(desk, company, report.id):
            readers.add(key)
            _tell(desk, company, report, access_cards.opened(company, report, until))
    contributions.set_readers_told(desk.tx, report.id, readers)


def _tell(desk: Desk, company: Company, report: Report, news: Message) -> None:
    """Nothing changes for someone who has a subscription of their own."""
    chats = [
        chat
        for person, accounts in panel.staff(desk.tx, company.key)
        if report.id not in subscriptions.granted(desk, person)
        for chat in desk.chats_among(person, accounts)
    ]
    mailing.send(desk.tx, chats, news, bulk=True)
