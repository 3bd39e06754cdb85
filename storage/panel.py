"""Companies, their people, and where those are reached."""

from collections.abc import Sequence

from sqlmodel import col, select

from engine.vocabulary import fold
from storage.database import Tx
from storage.tables import Account, Company, Person, Role


def company(tx: Tx, name: str) -> Company | None:
    return tx.session.get(Company, fold(name))


def companies(tx: Tx) -> Sequence[Company]:
    return tx.session.exec(select(Company).order_by(col(Company.key))).all()


def groups(tx: Tx) -> dict[str, str]:
    return {company.name: company.group for company in companies(tx) if company.group}


def account(tx: Tx, platform: str, user: str) -> Account | None:
    return tx.session.get(Account, (platform, user))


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
