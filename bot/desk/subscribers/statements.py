"""Each month, a company that has reported gets a private statement. Timers are rows, so each goes out once."""

from datetime import UTC, date, datetime, time, timedelta

from bot.desk import access
from bot.desk.deals import company_month, notify
from bot.desk.deals.company_month import CompanyMonth, following
from bot.desk.desk import Desk
from bot.desk.subscribers import give_to_get, subscriptions
from bot.views import statement_cards
from engine.errors import BadInput
from notifiers import mailing
from storage import panel, timers
from storage.outbox import Chat
from storage.tables import Person

MONTH_END, DUE = "month-end", "statement"
SENT_AT = time(9)
LONGEST_DELAY = timedelta(days=7)  # for a day that still awaits its sign-off
AGAIN = timedelta(minutes=10)


def plan(desk: Desk) -> None:
    """It plans the present month alone, so a desk never sends statements for months before it had them."""
    if give_to_get.is_on(desk):
        _plan(desk, desk.today.replace(day=1))


def close_month(desk: Desk, month: str) -> None:
    first = date.fromisoformat(month)
    if not give_to_get.is_on(desk):
        return
    is_unfinished = any(sitting.day < following(first) for sitting in desk.sittings)
    if is_unfinished and desk.tx.now < _due(desk, first) + LONGEST_DELAY:
        timers.start(desk.tx, MONTH_END, month, desk.tx.now + AGAIN)
        return
    for key in desk.companies:  # each in a transaction of its own, so that no broker waits for them all
        timers.start(desk.tx, DUE, f"{month} {key}", desk.tx.now)
    _plan(desk, following(first))


def send(desk: Desk, subject: str) -> None:
    month, key = subject.split()
    company = panel.company(desk.tx, key)
    if company and (people := notify.people_of(desk, company.name)):
        found = company_month.of(desk, company, date.fromisoformat(month))
        for person in people if found.has_reported else ():
            _deliver(desk, found, person, desk.chats(person), bulk=True)


def ask(desk: Desk, chat: Chat, first: date | None) -> None:
    """With no month named it is the last one, or this one if the company reported nothing in the last."""
    person, company = access.member(desk)
    if desk.person_in(chat) is not person:
        raise access.Refused("A statement is private. Ask me for it in our own chat.")
    present = desk.today.replace(day=1)
    if first and first > present:
        raise BadInput(f"{first:%B %Y} has not begun. For this month so far, type: statement {present:%Y-%m}")
    found = company_month.of(desk, company, first or (present - timedelta(days=1)).replace(day=1))
    if first is None and not found.has_reported:
        found = company_month.of(desk, company, present)
    _deliver(desk, found, person, [chat], bulk=False)


def _deliver(desk: Desk, month: CompanyMonth, person: Person, chats: list[Chat], *, bulk: bool) -> None:
    readable = subscriptions.entitled(desk, person)
    mailing.send(desk.tx, chats, statement_cards.statement(month, readable), bulk=bulk)
    if statement_cards.is_long(month):
        mailing.send_file(desk.tx, chats, statement_cards.as_file(month, readable), bulk=bulk)


def _plan(desk: Desk, first: date) -> None:
    timers.start(desk.tx, MONTH_END, first.isoformat(), _due(desk, first))


def _due(desk: Desk, first: date) -> datetime:
    return datetime.combine(following(first), SENT_AT, desk.zone).astimezone(UTC)
