"""Companies, their people, and where those are reached."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from sqlalchemy import Select, bindparam, delete, event, update
from sqlalchemy.orm.attributes import set_committed_value
from sqlmodel import Session, col, select

from engine.vocabulary import fold
from storage import facts
from storage.database import Tx, has_changed
from storage.names import company_names
from storage.tables import Account, Company, Covering, DraftRow, Invitation, Person, Role, Subscription
from storage.tables.base import Plain

T = TypeVar("T")

_TABLES = Company, Person, Account
_COMPANY, _PERSON, _ACCOUNT = Plain(Company), Plain(Person), Plain(Account)
_COMPANIES: Any = Select(*_COMPANY.columns()).order_by(col(Company.key))
_IS_THAT_ACCOUNT = col(Account.platform) == bindparam("where"), col(Account.user) == bindparam("who")
_USER = select(Account, Person).join(Person).where(*_IS_THAT_ACCOUNT)
_ACCOUNTS = select(Account).where(col(Account.person_id) == bindparam("id"))
_CHANGE = update(Account).where(*_IS_THAT_ACCOUNT)
_READER: Any = Select(*_PERSON.columns()).join(Account).where(*_IS_THAT_ACCOUNT)
_STAFF: Any = (
    Select(*_PERSON.columns(), *_ACCOUNT.columns())
    .select_from(Person)
    .outerjoin(Account)
    .where(col(Person.company_key) == bindparam("key"), ~col(Person.removed))
    .order_by(col(Person.id))
)


def company(tx: Tx, name: str) -> Company | None:
    """The company of that present or former name. It may have been removed from the panel."""
    return tx.session.get(Company, fold(name)) or tx.session.get(Company, company_names(tx).key(name))


def companies(tx: Tx) -> Sequence[Company]:
    """Every company, only to read. To change a company, get it from `company`."""
    return _once(tx, "companies", lambda: tx.rows(_COMPANY, _COMPANIES))


def groups(tx: Tx) -> dict[str, str]:
    return {company.name: company.group for company in companies(tx) if company.group}


def account(tx: Tx, platform: str, user: str) -> Account | None:
    return tx.session.get(Account, (platform, user))


def user(tx: Tx, platform: str, user: str | None) -> tuple[Account | None, Person | None]:
    found = tx.session.exec(_USER, params={"where": platform, "who": user}).first()
    return found or (None, None)


def reader(tx: Tx, platform: str, user: str) -> Person | None:
    """The account's person, only to read."""
    tx.flush_any(*_TABLES)
    return next(iter(tx.rows(_PERSON, _READER, {"where": platform, "who": user})), None)


def change(tx: Tx, account: Account, **values: object) -> None:
    """Stores an account's new values at once. Nearly every message has some, and a flush costs thrice as much."""
    if any(getattr(account, name) != value for name, value in values.items()):
        tx.run(_CHANGE, {"where": account.platform, "who": account.user, **values})
        for name, value in values.items():
            set_committed_value(account, name, value)


def accounts(tx: Tx, person_id: int) -> Sequence[Account]:
    return tx.session.exec(_ACCOUNTS, params={"id": person_id}).all()


def staff(tx: Tx, company_key: str) -> list[tuple[Person, list[Account]]]:
    """A company's people, each with their accounts, only to read."""

    def read() -> list[tuple[Person, list[Account]]]:
        found: dict[int, tuple[Person, list[Account]]] = {}
        for values in tx.run(_STAFF, {"key": company_key}).all():
            one, account = _PERSON.row(values[: _PERSON.width]), _ACCOUNT.row(values[_PERSON.width :])
            found.setdefault(one.id, (one, []))[1].extend([account] if account.user else [])
        return list(found.values())

    return _once(tx, ("staff", company_key), read)


def accounts_on(tx: Tx, platform: str) -> Sequence[Account]:
    return tx.session.exec(select(Account).where(Account.platform == platform)).all()


def people(tx: Tx, *roles: Role, company_key: str | None = None) -> Sequence[Person]:
    query = select(Person).where(~col(Person.removed)).order_by(col(Person.id))
    if roles:
        query = query.where(col(Person.role).in_(roles))
    if company_key:
        query = query.where(Person.company_key == company_key)
    return tx.session.exec(query).all()


def person(tx: Tx, id_: int | None) -> Person | None:
    return tx.session.get(Person, id_) if id_ else None


def invitation(tx: Tx, code_hash: str) -> Invitation | None:
    return tx.session.get(Invitation, code_hash)


def poll_wishes(tx: Tx, report: str) -> Sequence[tuple[Person, bool]]:
    """The people who have said whether they want a survey's polls, each with their answer."""
    return tx.session.exec(
        select(Person, Covering.wanted).join(Covering).where(Covering.report == report)
    ).all()


def set_poll_wish(tx: Tx, person_id: int, report: str, *, wanted: bool) -> None:
    tx.session.merge(Covering(person_id=person_id, report=report, wanted=wanted))


def change_key(tx: Tx, old: Company, name: str) -> Company:
    """A company's key is its folded name, so a new name takes a new row, and all that points to it follows."""
    if fold(name) == old.key:
        old.name = name
        return old
    new = Company.model_validate(old.model_dump() | {"key": fold(name), "name": name})
    tx.save(new)
    for table in (Person, Invitation):
        tx.session.exec(update(table).where(col(table.company_key) == old.key).values(company_key=new.key))
    tx.delete(old)
    return new


def end_invitations(tx: Tx, company_key: str) -> None:
    unused = delete(Invitation).where(col(Invitation.used_by).is_(None))
    tx.session.exec(unused.where(col(Invitation.company_key) == company_key))


def cancel_drafts(tx: Tx, person_id: int) -> None:
    open_ones = update(DraftRow).where(col(DraftRow.person_id) == person_id, col(DraftRow.outcome).is_(None))
    tx.session.exec(open_ones.values(outcome="cancelled"))


def close_account(tx: Tx, account: Account) -> None:
    """Delete an account with the subscriptions of its private chat, which would otherwise outlive it."""
    is_its_chat = col(Subscription.platform) == account.platform, col(Subscription.chat) == account.user
    tx.session.exec(delete(Subscription).where(*is_its_chat))
    facts.put(tx, f"held:{account.platform}:{account.user}", str(account.person_id))
    tx.session.delete(account)


def former_holder(tx: Tx, platform: str, user: str) -> Person | None:
    """The person whose account this was when it was last closed."""
    return person(tx, int(facts.get(tx, f"held:{platform}:{user}") or 0))


def _once(tx: Tx, key: Hashable, read: Callable[[], T]) -> T:
    """A transaction reads a part of the panel once, unless it changes the panel."""
    tx.flush_any(*_TABLES)
    known: dict[Hashable, T] = tx.known.setdefault("panel", {})
    if key not in known:
        known[key] = read()
    return known[key]


@event.listens_for(Session, "after_flush")
def _forget(session: Session, _: object) -> None:
    if has_changed(session, *_TABLES):
        session.info.pop("panel", None)


@event.listens_for(Session, "after_soft_rollback")
def _read_accounts_again(session: Session, _: object) -> None:
    """The session does not see what `change` does, so it would keep values that a rollback has undone."""
    for row in session.identity_map.values():
        if isinstance(row, Account):
            session.expire(row)
