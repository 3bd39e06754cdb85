"""A subscriber saves a contract under a name, and is told in private when its price is final or changes."""

from collections.abc import Sequence
from decimal import Decimal

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.subscribers import averages, subscriptions
from bot.views import saved_average_cards
from engine.errors import BadInput
from engine.report import Cell
from engine.settlement import Around, Contract, Gap, Settlement, Span
from notifiers import mailing
from storage import audit, subscribers, timers
from storage.tables import SavedAverage

TIMER = "averages"
MOST = 50
BATCH = 20  # to a transaction: at a month's end hundreds may become final, and brokers must not wait for them
LONGEST_NAME = 40
NO_PRICE = "none"


def save(desk: Desk, name: str, contract: Contract) -> Settlement:
    person = subscriptions.private_reader(desk, contract.report)
    if not 0 < len(name) <= LONGEST_NAME:
        raise BadInput(f"Give it a name of up to {LONGEST_NAME} characters, like: Cargo 12")
    found = averages.calculate(desk, contract)
    if old := named(desk, name):
        if contract_of(old) == contract:
            return found
        raise BadInput(
            f'You have another average called "{old.name}". Choose another name, or remove it first.'
        )
    if len(mine(desk)) >= MOST:
        raise BadInput(f"You have {MOST} saved averages, which is the most. Type averages to remove one.")
    period, is_over = contract.period, not found.lacking(Gap.AWAITED)
    row = SavedAverage(
        person_id=person.id,
        name=name,
        report=contract.report,
        **contract.cell._asdict(),
        first_day=period.first if isinstance(period, Span) else period.day,
        last_day=period.last if isinstance(period, Span) else period.day,
        count=period.count if isinstance(period, Around) else None,
        premium=f"{contract.premium:f}",
        quantity=f"{contract.quantity:f}" if contract.quantity else None,
        measure=contract.measure,
        told=_outcome(found) if is_over else "",
        watched=not is_over,
    )
    desk.tx.save(row)
    return found


def mine(desk: Desk) -> Sequence[SavedAverage]:
    return subscribers.averages_of(desk.tx, access.known(desk))


def named(desk: Desk, name: str) -> SavedAverage | None:
    return next((row for row in mine(desk) if name.casefold() in (row.name.casefold(), row.handle)), None)


def find(desk: Desk, name: str) -> SavedAverage:
    if (row := named(desk, name)) is None:
        raise BadInput("You have no such saved average. Type averages to see yours.")
    return row


def remove(desk: Desk, name: str) -> SavedAverage:
    row = find(desk, name)
    desk.tx.delete(row)
    return row


def contract_of(row: SavedAverage) -> Contract:
    period = Around(row.first_day, row.count) if row.count else Span(row.first_day, row.last_day)
    quantity = Decimal(row.quantity) if row.quantity else None
    return Contract(
        row.report, Cell(row.route, row.product), period, Decimal(row.premium), quantity, row.measure
    )


def note_publication(desk: Desk, report: str) -> None:
    """The news follows on a timer, so that no saved average can hold up the rates."""
    if subscribers.watched_averages(desk.tx, report):
        timers.start(desk.tx, TIMER, report, desk.tx.now)


def note_correction(desk: Desk, report: str) -> None:
    """A correction or an import may change any of the report's averages, however old."""
    subscribers.watch_averages(desk.tx, report)
    note_publication(desk, report)


def tell(desk: Desk, report: str) -> None:
    """Someone whose subscription has lapsed hears nothing, until the first publication after it is renewed."""
    if (sitting := desk.open_day(report)) is None:
        return
    done = 0
    for row, person in subscribers.watched_averages(desk.tx, report):
        if done == BATCH:
            timers.start(desk.tx, TIMER, report, desk.tx.now)
            return
        if row.last_day >= sitting.day or not subscriptions.reaches(desk, person, report):
            continue
        try:
            found = averages.calculate(desk, contract_of(row))
        except BadInput as refusal:
            outcome, news = NO_PRICE, saved_average_cards.no_price(row, str(refusal))
        else:
            if found.lacking(Gap.AWAITED):
                continue
            was = None if row.told in ("", NO_PRICE) else Decimal(row.told)
            outcome, news = _outcome(found), saved_average_cards.news(row, found, was)
        if outcome != row.told:
            mailing.send(desk.tx, desk.chats(person), news, bulk=True)
            audit.record(desk.tx, "average_told", {"person": person.id, "average": row.id, "price": outcome})
        row.told, row.watched = outcome, False
        done += 1


def _outcome(found: Settlement) -> str:
    return f"{found.price:f}" if found.final else NO_PRICE
