"""A subscriber is told in private when a rate passes a level, or moves far in a day."""

from collections.abc import Sequence
from decimal import Decimal

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.subscribers import subscriptions
from bot.views import rate_alerts
from engine.assessment import Rate
from engine.errors import BadInput
from engine.report import Cell
from notifiers import mailing
from storage import subscribers
from storage.publications import Publication
from storage.tables import Alert

MOST = 30


def add(desk: Desk, report: str, cell: Cell, test: str, amount: Decimal) -> Alert:
    person = subscriptions.private_reader(desk, report)
    if test in ("move", "percent") and amount <= 0:
        raise BadInput("A move is above zero. It counts up or down.")
    alert = Alert(person_id=person.id, report=report, **cell._asdict(), test=test, amount=f"{amount:f}")
    for old in (known := mine(desk)):
        if old.model_dump(exclude={"id"}) == alert.model_dump(exclude={"id"}):
            return old
    if len(known) >= MOST:
        raise BadInput(f"You have {MOST} alerts, which is the most. Type alert to remove one.")
    subscribers.add_alert(desk.tx, alert)
    return alert


def remove(desk: Desk, number: int) -> None:
    if not (found := [alert for alert in mine(desk) if alert.id == number]):
        raise BadInput("You have no such alert. Type alert to see yours.")
    subscribers.remove_alert(desk.tx, found[0])


def mine(desk: Desk) -> Sequence[Alert]:
    return subscribers.alerts_of(desk.tx, access.known(desk))


def send_triggered(desk: Desk, publication: Publication, card: str) -> None:
    report, rates = publication.report, {rate.cell: rate for rate in publication.assessment.rates}
    for alert, person in subscribers.alerts_on(desk.tx, report.id):
        rate = rates.get(Cell(alert.route, alert.product))
        if rate and _is_met(alert, rate) and subscriptions.reaches(desk, person, report.id):
            message = rate_alerts.triggered(publication, alert, rate)
            mailing.send(desk.tx, desk.chats(person), message, card=card, bulk=True)


def _is_met(alert: Alert, rate: Rate) -> bool:
    """An alert on a level is triggered when the level is crossed, and not again on each day beyond it."""
    amount, value, last = Decimal(alert.amount), rate.value, rate.last
    if value is None:
        return False
    if alert.test == "above":
        return value > amount and (last is None or last <= amount)
    if alert.test == "below":
        return value < amount and (last is None or last >= amount)
    if last is None or value == last:
        return False
    return abs(value - last) >= (amount if alert.test == "move" else abs(last) * amount / 100)
