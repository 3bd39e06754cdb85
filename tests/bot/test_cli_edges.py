"""The command line in the wrong folder, on a full disk, and with the wrong file."""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest
import typer

from bot.cli import app, main
from bot.desk.desk import Agency
from bot.platforms.practice import Practice
from bot.settings import misspelt
from engine.catalogue import catalogue
from engine.errors import BadInput


@pytest.fixture
def desk(cli):
    cli("invite", "admin")


def status_when_writing_to(stream, monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["freightdesk", *arguments])
    with stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        with pytest.raises(SystemExit) as exit_:
            main()
    return exit_.value.code


@pytest.mark.parametrize("arguments", [("audit", "export"), ("reports", "--format", "json")])
def test_a_reader_that_stops_early_is_no_fault(desk, monkeypatch, arguments):
    reading, writing = os.pipe()
    os.close(reading)
    assert status_when_writing_to(os.fdopen(writing, "w"), monkeypatch, *arguments) == 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_an_export_to_a_full_disk_says_so(desk, monkeypatch, capsys):
    assert status_when_writing_to(Path("/dev/full").open("w"), monkeypatch, "deals", "export") == 2  # noqa: SIM115
    assert "No space left" in capsys.readouterr().err


def test_the_wrong_folder_is_not_taken_for_a_sound_desk(cli):
    assert "holds no desk" in cli("backup", "copy.db", status=2)
    assert not Path("copy.db").exists()
    assert "check the working folder" in cli("rates", "ara-cpp", status=2)


def test_a_backup_takes_any_name_is_private_and_is_only_read(cli, desk, monkeypatch):
    Path("100%41?").mkdir()
    cli("backup", file := Path("100%41?/a?b.db"))
    assert (list(file.parent.iterdir()), file.stat().st_mode & 0o077) == ([file], 0)
    assert "Cannot write nowhere/a.db" in cli("backup", "nowhere/a.db", status=2)

    with closing(sqlite3.connect(other := Path("other.db"))) as connection:
        connection.execute("CREATE TABLE recipes (name)")
    before = other.read_bytes()
    monkeypatch.setenv("DATABASE_URL", "sqlite:///restored.db")
    assert "not a desk's backup" in cli("restore", other, status=2)
    assert other.read_bytes() == before
    assert "Restored" in cli("restore", file)


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["why", "\udcff"], "not UTF-8"),
        (["why", "NOPE"], "deals export"),
        (["rates", "lpg"], "Add it to FREIGHTDESK_REPORTS"),
        (["draft", "lpg"], "Add it to FREIGHTDESK_REPORTS"),
        (["rates", "ara-cpp", "--revision", "9" * 30], "--revision"),
        (["audit", "pack", "--date", "2025-01-14", "--output", "freightdesk.db"], "End --output in .zip"),
        (["move", "elsewhere"], "Give the new database"),
    ],
)
def test_a_refusal_names_a_fix_that_the_command_line_has(cli, arguments, says):
    assert says in cli(*arguments, status=2)


def test_rates_prints_its_json_beside_a_file(cli, office):
    office.market("3.40")
    office.at("16:31")
    assert cli("rates", "ara-cpp", "--output", "day.csv", "--format", "json")["date"] == "2025-01-14"
    assert "3.40" in Path("day.csv").read_text()


@pytest.mark.parametrize("line", ["FREIGHTDESK_PUBLIC_URL=https://[", "SLACK_API_URL=localhost/api/"])
def test_an_address_must_be_whole(cli, line):
    Path(".env").write_text(line)
    assert f"{line.partition('=')[0]} must be a whole address" in cli("reports", status=2)


def test_a_misspelt_setting_is_pointed_out(cli):
    Path(".env").write_text("FREIGHTDESK_SINGOFF=required\nPOSTGRES_PASSWORD=x\nFREIGHTDESK_PORT=81")
    assert misspelt({}) == ["FREIGHTDESK_SINGOFF is not a setting. Did you mean FREIGHTDESK_SIGNOFF?"]
    assert "Did you mean FREIGHTDESK_SIGNOFF?" in cli("doctor", status=1)


def test_the_practice_chat_does_not_blame_a_setting_that_it_ignores():
    (file := Path("practice.db")).write_text("This is no database. " * 10)
    with pytest.raises(BadInput, match="Delete it to start again"):
        Practice(file, Agency(catalogue(), ("ara-cpp",)))


def test_the_help_cuts_no_sentence_short_and_explains_every_parameter(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    waiting = [((), typer.main.get_command(app))]
    for path, command in waiting:
        assert [param.name for param in command.params if not param.help] == [], path
        if commands := getattr(command, "commands", None):
            assert "..." not in cli(*path, "--help").partition("Commands:")[2]
            waiting += [((*path, name), below) for name, below in commands.items()]
