"""Single values by name. The storage module of each subject names its own, and offers functions for them."""

from storage.database import Tx
from storage.tables import Fact


def get(tx: Tx, name: str) -> str | None:
    fact = tx.session.get(Fact, name)
    return fact.value if fact else None


def put(tx: Tx, name: str, value: str) -> None:
    tx.session.merge(Fact(name=name, value=value))


def change(tx: Tx, name: str, value: str) -> bool:
    """Store a value, and say whether it differs from the one before."""
    is_different = get(tx, name) != value
    put(tx, name, value)
    return is_different


def remove(tx: Tx, name: str) -> None:
    if fact := tx.session.get(Fact, name):
        tx.session.delete(fact)
