import subprocess
import sys

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from engine.errors import BadInput
from storage import audit
from storage.database import Database
from storage.tables import AuditRecord
from tests.servers.postgresql import free_port


def test_the_migrations_make_exactly_the_tables(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), AuditRecord.metadata) == []


def test_a_current_database_is_read_without_alembic_while_another_process_writes(database, database_url):
    reader = """
import sys
from storage import audit, database
with database.Database(sys.argv[1]).read() as tx:
    print(audit.head(tx).seq, "alembic" in sys.modules)
"""
    with database.write("test") as tx:
        audit.record(tx, "command", {"arguments": ["not searched for secrets yet"]})
    with database.write("test"):
        said = subprocess.check_output([sys.executable, "-c", reader, database_url], text=True, timeout=50)
    assert said.split() == ["1", "False"]


def test_a_newer_releases_database_is_left_alone(database, database_url):
    with database.write("test") as tx:
        tx.session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(BadInput, match="newer freightdesk"):
        Database(database_url)


@pytest.mark.parametrize(
    "url",
    [
        "desk.db",
        "mysql://desk",
        "sqlite://",
        "sqlite:///desk.db?timeout=x",
        "sqlite:///no/such/folder/desk.db",
    ],
)
def test_a_wrong_address_names_the_setting(url):
    with pytest.raises(BadInput, match="DATABASE_URL"):
        Database(url)


def test_an_unreachable_server_is_named_without_its_password():
    with pytest.raises(BadInput, match="Cannot open the database") as refusal:
        Database(f"postgresql://desk:hunter2@127.0.0.1:{free_port()}/desk")
    assert "hunter2" not in str(refusal.value)
