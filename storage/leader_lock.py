"""Among replicas, one polls and runs the scheduler: whichever holds a PostgreSQL advisory lock.

The lock goes with its connection, so a replica that dies gives it up at once. If two ever believed that they
led, nothing would be doubled: unique keys decide what is stored.
"""

from sqlalchemy import Connection, text
from sqlalchemy.exc import SQLAlchemyError

from storage.database import WRITER_LOCK, Database

LEADER_LOCK = WRITER_LOCK + 1
FROZEN = 30  # seconds without a claim, after which the server takes the lock away
# Before PostgreSQL 14 there is no such setting, and this does nothing.
_EXPIRE = text("SELECT set_config(name, :frozen, false) FROM pg_settings WHERE name = 'idle_session_timeout'")


class Leadership:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._connection: Connection | None = None

    def claim(self) -> bool:
        """Whether this process leads: still, or from now on. A SQLite desk has one process."""
        if self._database.file:
            return True
        try:
            if self._connection:
                return bool(self._connection.execute(text("SELECT true")).scalar())
            self._connection = self._database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
            if self._connection.execute(
                text("SELECT pg_try_advisory_lock(:key)"), {"key": LEADER_LOCK}
            ).scalar():
                self._connection.execute(_EXPIRE, {"frozen": f"{FROZEN}s"})
                return True
            self._connection.close()
            self._connection = None
        except SQLAlchemyError:
            self.give_up()
        return False

    def give_up(self) -> None:
        if connection := self._connection:
            self._connection = None
            connection.invalidate()  # back in the pool it would keep the lock
            connection.close()
