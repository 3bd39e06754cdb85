"""Copies a whole desk into an empty database: for a backup, a restore, or a move to PostgreSQL."""

import sqlite3
from contextlib import closing
from itertools import islice
from pathlib import Path

from sqlalchemy import URL, Connection, Table, func, select, text

from engine.errors import BadInput
from engine.progress import counted
from storage import audit, private
from storage.audit import Head
from storage.database import Database, Tx
from storage.tables import AuditRecord
from storage.verify import first_fault

BATCH = 200


def sqlite_url(file: Path) -> str:
    return URL.create("sqlite", database=str(file)).render_as_string()


def holds_a_desk(file: Path) -> bool:
    """Whether an SQLite file has an audit record. Opening it as a Database would create the tables."""
    try:
        with closing(sqlite3.connect(file)) as connection:
            return bool(connection.execute("SELECT 1 FROM audit_record LIMIT 1").fetchone())
    except sqlite3.DatabaseError:
        return False


def is_database_file(tx: Tx, path: Path) -> bool:
    """Whether writing to the path would overwrite the database, or a file that SQLite keeps beside it."""
    if not (database := tx.session.connection().engine.url.database):
        return False
    return str(path.resolve()) in (f"{Path(database).resolve()}{end}" for end in private.SQLITE_ENDS)


def copy(source: Database, target: Database) -> Head:
    """The copy is of one moment, so the source may be serving. Nothing is kept unless the copy verifies."""
    tables = AuditRecord.metadata.sorted_tables
    with source.read() as old, target.write("copy") as new:
        reading, writing = old.session.connection(), new.session.connection()
        if any(_size(writing, table) for table in tables):
            raise BadInput(f"{target} holds a desk already. Copy into an empty database.")
        for table in tables:
            query = select(table).order_by(*table.primary_key).execution_options(yield_per=BATCH)
            rows = iter(
                counted(reading.execute(query).mappings(), f"Copying {table.name}", _size(reading, table))
            )
            while batch := list(islice(rows, BATCH)):
                writing.execute(table.insert(), [dict(row) for row in batch])
            continue_numbering(writing, table)
        head = audit.head(old)
        if fault := first_fault(new, [head] if head.seq else []):
            raise Unsound(f"Nothing was copied, because the records do not verify. {fault}")
    return head


def _size(connection: Connection, table: Table) -> int:
    return connection.execute(select(func.count()).select_from(table)).scalar_one()


class Unsound(Exception):
    """The copy failed its check."""


def continue_numbering(connection: Connection, table: Table) -> None:
    """PostgreSQL's sequences do not notice rows that bring their own number."""
    if connection.dialect.name == "postgresql" and "id" in table.c:
        highest = connection.execute(select(func.max(table.c.id))).scalar()
        if highest:
            query = text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :n)")
            connection.execute(query, {"name": table.name, "n": highest})
