"""Alembic migrations. A released one is never edited."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

# A migration's file is named after its revision, so the latest is known without Alembic, which is slow to load.
LATEST = max(file.name[:4] for file in Path(__file__).with_name("versions").glob("[0-9]*.py"))


class NewerSchema(Exception):
    """The database has a revision that this release does not know."""


def is_current(connection: Connection) -> bool:
    if not inspect(connection).has_table("alembic_version"):
        return False
    return connection.scalars(text("SELECT version_num FROM alembic_version")).all() == [LATEST]


def upgrade(connection: Connection) -> None:
    """The connection must hold the writer's lock."""
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "storage:migrations")
    try:
        command.upgrade(config, "head")
    except CommandError:
        raise NewerSchema from None
