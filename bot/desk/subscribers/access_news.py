"""Tells a company's people when its deals have opened a report to them, and when that has ended."""

from collections.abc import Iterator

from bot.desk.desk import Desk, Finish
from bot.desk.subscribers import give_to_get, subscriptions
from bot.views import access_cards
from engine.report import Report
from notifiers import mailing
from notifiers.message import Message
from storage import audit, contributions, panel, timers
from storage.outbox import Chat

TIMER = "access-news"


def note_publication(desk: Desk, report: str) -> None:
    """The news follows a publication, when a post comes or is missed. It is a timer, so the post need not wait."""
    timers.renew(desk.tx, TIMER, report, desk.tx.now, str(audit.head(desk.tx).seq))


def study(desk: Desk, report_id: str) -> Finish:
    if (sitting := desk.open_day(report_id)) is None:
        return lambda _: None
    report, news = sitting.report, dict[str, Message]()
    readers = {desk.names.key(key) for key in contributions.readers_told(desk.tx, report.id)}
    for key, company in desk.companies.items():
        if key in readers:
            if not give_to_get.earned_by(desk, company, [report.id]):
                readers.remove(key)
                news[key] = access_cards.closed(desk, company, report)
        elif until := give_to_get.open_until(desk, company, report.id):
            readers.add(key)
            news[key] = access_cards.opened(company, report, until)
    mail = [(list(_chats(desk, key, report)), message) for key, message in news.items()]

    def finish(desk: Desk) -> None:
        for chats, message in mail:
            mailing.send(desk.tx, chats, message, bulk=True)
        contributions.set_readers_told(desk.tx, report.id, readers)

    return finish


def _chats(desk: Desk, company_key: str, report: Report) -> Iterator[Chat]:
    """Nothing changes for someone who has a subscription of their own."""
    for person, accounts in panel.staff(desk.tx, company_key):
        if report.id not in subscriptions.granted(desk, person):
            yield from desk.chats_among(person, accounts)
