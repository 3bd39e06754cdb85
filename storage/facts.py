"""Single values about the desk itself."""

from storage.database import Tx
from storage.tables import Fact


def get(tx: Tx, name: str) -> str | None:
    fact = tx.session.get(Fact, name)
    return fact.value if fact else None


def put(tx: Tx, name: str, value: str) -> None:
    tx.session.merge(Fact(name=name, value=value))


def remove(tx: Tx, name: str) -> None:
    if fact := tx.session.get(Fact, name):
        tx.session.delete(fact)


def settle(tx: Tx, name: str, value: str) -> str:
    """The stored value. The first one offered becomes it."""
    if (stored := get(tx, name)) is None:
        put(tx, name, value)
    return value if stored is None else stored
