"""The keys of what has been received. Platforms repeat deliveries, and each must take effect once."""

from sqlalchemy import text

from storage.database import Tx

# As text, because both databases take it, and SQLAlchemy has a separate construct for each.
_ADD = text("INSERT INTO received (key) VALUES (:key) ON CONFLICT DO NOTHING")


def is_new(tx: Tx, key: str) -> bool:
    """Store the key, and say whether this is the first time that it was received."""
    return tx.run(_ADD, {"key": key}).rowcount == 1
