"""Companies, their people, and where those are reached."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, bindparam
from sqlmodel import col, select

from engine.vocabulary import fold
from storage.database import Tx
from storage.tables import Account, Company, Grant, Person, Role
from storage.tables.base import plain

_COMPANIES: Any = Select(plain(Company)).order_by(col(Company.key))
_GRANTS = select(Grant).where(col(Grant.person_id) == bindparam("person"))
_USER = (
    select(Account, Person)
    .join(Person)
    .where(col(Account.platform) == bindparam("platform"), col(Account.user) == bindparam("user"))
)


def company(tx: Tx, name: str) -> Company | None:
    return tx.session.get(Company, fold(name))


def companies(tx: Tx) -> Sequence[Company]:
    """To read. One that is to be changed comes from `company`."""
    return [company for (company,) in tx.session.exec(_COMPANIES)]


def groups(tx: Tx) -> dict[str, str]:
    return {company.name: company.group for company in companies(tx) if company.group}


def account(tx: Tx, platform: str, user: str) -> Account | None:
    return tx.session.get(Account, (platform, user))


def user(tx: Tx, platform: str, user: str | None) -> tuple[Account | None, Person | None]:
    found = tx.session.exec(_USER, params={"platform": platform, "user": user}).first()
    return found or (None, None)


def accounts(tx: Tx, person_id: int) -> Sequence[Account]:
    return tx.session.exec(select(Account).where(Account.person_id == person_id)).all()


def accounts_on(tx: Tx, platform: str) -> Sequence[Account]:
    return tx.session.exec(select(Account).where(Account.platform == platform)).all()


def people(tx: Tx, *roles: Role, company_key: str | None = None) -> Sequence[Person]:
    query = select(Person).order_by(col(Person.id))
    if roles:
        query = query.where(col(Person.role).in_(roles))
    if company_key:
        query = query.where(Person.company_key == company_key)
    return tx.session.exec(query).all()


def grants(tx: Tx, person_id: int) -> Sequence[Grant]:
    return tx.session.exec(_GRANTS, params={"person": person_id}).all()
