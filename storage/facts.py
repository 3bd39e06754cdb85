"""Single values by name. The storage module of each subject names its own, and offers functions for them."""

from sqlalchemy import text

from storage.database import Tx

# As text, because both databases take it, and SQLAlchemy has a separate construct for each.
_PUT = text(
    "INSERT INTO fact (name, value) VALUES (:name, :value) ON CONFLICT (name) DO UPDATE SET value = excluded.value"
)
_GET = text("SELECT value FROM fact WHERE name = :name")
_REMOVE = text("DELETE FROM fact WHERE name = :name")


def get(tx: Tx, name: str) -> str | None:
    return tx.run(_GET, {"name": name}).scalar()


def put(tx: Tx, name: str, value: str) -> None:
    tx.run(_PUT, {"name": name, "value": value})


def change(tx: Tx, name: str, value: str) -> bool:
    """Store a value, and say whether it differs from the one before."""
    is_different = get(tx, name) != value
    put(tx, name, value)
    return is_different


def remove(tx: Tx, name: str) -> None:
    tx.run(_REMOVE, {"name": name})
