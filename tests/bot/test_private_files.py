"""Whatever names companies is readable by its owner only, whatever the umask."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from storage.database import Database
from tests.bot.test_cli_edges import status_when_writing_to
from tests.storage.test_releases import DUMPS, as_that_release_left_it


@pytest.fixture(autouse=True)
def careless_umask():
    before = os.umask(0)
    yield
    os.umask(before)


def modes(pattern):
    return {path.name: path.stat().st_mode & 0o777 for path in Path().glob(pattern)}


def test_a_new_database_is_private_with_the_files_beside_it():
    with closing(Database("sqlite:///desk.db")) as database, database.alone():
        assert modes("desk.db*") == {f"desk.db{end}": 0o600 for end in ("", "-wal", "-shm", ".lock")}


def test_a_database_of_the_first_release_becomes_private():
    as_that_release_left_it(DUMPS[0], "sqlite:///desk.db")
    with closing(sqlite3.connect("desk.db")) as earlier:
        earlier.executescript("PRAGMA journal_mode=WAL; INSERT INTO fact VALUES ('a', 'b')")
        assert set(modes("desk.db*").values()) == {0o644}
        Database("sqlite:///desk.db").close()
        assert modes("desk.db*") == {f"desk.db{end}": 0o600 for end in ("", "-wal", "-shm")}


def test_packs_exports_and_copies_are_private_also_over_an_older_file(office, cli, monkeypatch):
    office.market("3.50")
    office.at("16:31")
    Path("out-pack.zip").write_text("an older pack")
    cli("audit", "pack", "--date", "2025-01-14", "--output", "out-pack.zip")
    for group in ("audit", "deals"):
        cli(group, "export", "--output", f"out-{group}")
        with Path(f"out-{group}-redirected").open("w") as stream:
            assert status_when_writing_to(stream, monkeypatch, group, "export") == 0
        assert Path(f"out-{group}").read_text() == Path(f"out-{group}-redirected").read_text() != ""
    cli("move", "sqlite:///out-moved.db")
    assert set(modes("out-*").values()) == {0o600}
    assert "Cannot write nowhere/log" in cli("audit", "export", "--output", "nowhere/log", status=2)
    assert "is the database" in cli("deals", "export", "--output", "freightdesk.db", status=2)
