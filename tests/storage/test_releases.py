"""What each release stored must open whole in this one."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from sqlalchemy import MetaData, create_engine, text

from storage.copying import continue_numbering
from storage.database import Database
from storage.verify import first_fault
from tests.office import Office
from tests.storage.releases.dump import REPORTS
from tests.storage.tampering import tamper

DUMPS = sorted(Path(__file__).with_name("releases").glob("*.sql.gz"))


def configuration(**attributes):
    config = Config(attributes=attributes)
    config.set_main_option("script_location", "storage:migrations")
    return config


def as_that_release_left_it(dump, url):
    file = url.removeprefix("sqlite:///") if url.startswith("sqlite") else "dump.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(gzip.decompress(dump.read_bytes()).decode())
        [(revision,)] = connection.execute("SELECT version_num FROM alembic_version")
    if url.startswith("sqlite"):
        return
    source, target = create_engine("sqlite:///dump.db"), create_engine(url.replace("://", "+psycopg://"))
    with source.connect() as reading, target.begin() as writing:
        command.upgrade(configuration(connection=writing), revision)
        writing.execute(text("SET LOCAL TIME ZONE 'UTC'"))
        (old := MetaData()).reflect(reading)
        for table in (table for table in old.sorted_tables if table.name != "alembic_version"):
            if rows := [dict(row) for row in reading.execute(table.select()).mappings()]:
                writing.execute(table.insert(), rows)
                continue_numbering(writing, table)
    source.dispose()
    target.dispose()


def test_the_latest_schema_has_a_dump():
    assert f"{ScriptDirectory.from_config(configuration()).get_current_head()}.sql.gz" in [
        dump.name for dump in DUMPS
    ]


@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.name)
def test_it_migrates_verifies_replays_and_carries_on(dump, database_url):
    as_that_release_left_it(dump, database_url)
    office = Office(database_url, REPORTS, start="2025-01-16 13:05")

    # (6 × 3.50 + 3.55 + 3.50) / 8, and then with 3.45 for 3.55
    assert [office.rate(day="2025-01-14", revision=n)["value"] for n in (1, 2)] == ["3.51", "3.49"]
    office.bootes.tap("Confirm")
    office.draco.say("3.65")
    office.draco.tap("Submit")
    office.at("16:31")
    assert (office.rate()["value"], office.rate()["change"]) == ("3.60", "0.11")
    office.close()  # which verifies the chain and replays every publication


def test_a_value_in_a_column_that_an_old_record_lacks_is_a_fault():
    as_that_release_left_it(DUMPS[0], url := "sqlite:///old.db")
    with closing(Database(url)) as database:
        tamper(database, "publication", "UPDATE publication SET first_signed_by = 1")
        with database.read() as tx:
            assert "no longer matches publication 1" in str(first_fault(tx))
