"""Who is granted which report, which chats get it, and subscribers' alerts, saved averages and API keys."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, bindparam, update
from sqlmodel import col, func, select

from storage import facts
from storage.database import Tx
from storage.outbox import Chat
from storage.tables import Account, Alert, ApiKey, Grant, Person, SavedAverage, Subscription
from storage.tables.base import Plain

_HIGHEST_REMOVED = "highest-removed-alert"
_GRANT = Plain(Grant)
_GRANTS: Any = Select(*_GRANT.columns()).where(col(Grant.person_id) == bindparam("person"))
_SUBSCRIPTION = Plain(Subscription)
_WITH_KEEPER: Any = (
    Select(*_SUBSCRIPTION.columns(), col(Person.suspended))
    .select_from(Subscription)
    .outerjoin(Person)
    .order_by(col(Subscription.platform), col(Subscription.chat))
)


def put(tx: Tx, row: Grant | Subscription) -> None:
    """It replaces any that the same person or chat has for the report."""
    tx.session.merge(row)


def grant(tx: Tx, person_id: int, report: str) -> Grant | None:
    return tx.session.get(Grant, (person_id, report))


def grants(tx: Tx, person_id: int) -> Sequence[Grant]:
    """The person's grants, only to read."""
    tx.flush_any(Grant)
    return tx.rows(_GRANT, _GRANTS, {"person": person_id})


def grants_of_report(tx: Tx, report: str) -> Sequence[Grant]:
    return tx.session.exec(select(Grant).where(Grant.report == report)).all()


def subscriptions(tx: Tx, chat: Chat) -> dict[str, Subscription]:
    """The chat's subscriptions by report, with those that have lapsed."""
    query = select(Subscription).where(Subscription.platform == chat.platform, Subscription.chat == chat.id)
    return {row.report: row for row in tx.session.exec(query)}


def subscribed(tx: Tx, report: str, near: Chat | None) -> list[tuple[Subscription, bool]]:
    """The report's subscriptions, to read, each with whether the person that it rests on is suspended.

    With a chat, only those of the chat, its group and that group's other topics.
    """
    query = _WITH_KEEPER.where(Subscription.report == report)
    if near:
        id_, group = col(Subscription.chat), near.whole.id
        is_there = (id_ == group) | id_.startswith(f"{group}/", autoescape=True)
        query = query.where(Subscription.platform == near.platform, is_there)
    return [(_SUBSCRIPTION.row(values[:-1]), values[-1]) for values in tx.session.exec(query)]


def suspended_chats(tx: Tx) -> set[Chat]:
    """The private chats of people who are suspended."""
    query = select(Account.platform, Account.user).join(Person).where(col(Person.suspended))
    return {Chat(*account) for account in tx.session.exec(query)}


def add_alert(tx: Tx, alert: Alert) -> None:
    """Buttons name an alert by its id. SQLite would give a removed alert's id to the next one."""
    highest = tx.session.exec(select(func.max(Alert.id))).one() or 0
    alert.id = max(highest, int(facts.get(tx, _HIGHEST_REMOVED) or 0)) + 1
    tx.save(alert)


def remove_alert(tx: Tx, alert: Alert) -> None:
    facts.put(tx, _HIGHEST_REMOVED, str(max(alert.id, int(facts.get(tx, _HIGHEST_REMOVED) or 0))))
    tx.delete(alert)


def alerts_of(tx: Tx, person: Person) -> Sequence[Alert]:
    return tx.session.exec(select(Alert).where(Alert.person_id == person.id).order_by(col(Alert.id))).all()


def alerts_on(tx: Tx, report: str) -> Sequence[tuple[Alert, Person]]:
    return tx.session.exec(select(Alert, Person).join(Person).where(Alert.report == report)).all()


def averages_of(tx: Tx, person: Person) -> Sequence[SavedAverage]:
    query = select(SavedAverage).where(SavedAverage.person_id == person.id)
    return tx.session.exec(query.order_by(col(SavedAverage.id))).all()


def watched_averages(tx: Tx, report: str) -> Sequence[tuple[SavedAverage, Person]]:
    query = select(SavedAverage, Person).join(Person).where(SavedAverage.report == report)
    return tx.session.exec(query.where(col(SavedAverage.watched)).order_by(col(SavedAverage.id))).all()


def watch_averages(tx: Tx, report: str) -> None:
    tx.session.exec(update(SavedAverage).where(col(SavedAverage.report) == report).values(watched=True))


def api_keys(tx: Tx) -> Sequence[tuple[ApiKey, Person]]:
    return tx.session.exec(select(ApiKey, Person).join(Person).order_by(col(ApiKey.id))).all()


def key_holder(tx: Tx, digest: str) -> Person | None:
    """The person whose key has this hash, unless it is revoked or they are suspended."""
    query = select(Person).join(ApiKey).where(ApiKey.sha256 == digest)
    return tx.session.exec(query.where(~col(ApiKey.revoked), ~col(Person.suspended))).first()
