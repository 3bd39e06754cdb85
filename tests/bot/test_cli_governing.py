"""The operator changes the panel and adopts a method from the command line."""

from pathlib import Path

import pytest

from tests.office import PANEL

OLD = 'extends = "ara-cpp"\nfar = false'


@pytest.fixture
def folder(monkeypatch):
    Path("own").mkdir()
    monkeypatch.setenv("FREIGHTDESK_METHODOLOGIES", "own")
    monkeypatch.setenv("FREIGHTDESK_REPORTS", "ara-cpp")
    return Path("own")


def test_no_shipped_report_lacks_a_safeguard(cli):
    assert {
        report["id"]: report["lacks"] for report in cli("reports", "--format", "json") if report["lacks"]
    } == {}


def test_reports_and_doctor_name_the_safeguard_that_an_own_file_lacks(cli, folder):
    (folder / "own.toml").write_text(OLD)
    lack = "lacks the safeguard far, by which a far price counts only when it is verified."
    assert lack in cli("reports")
    assert f"ara-cpp {lack} Add that key to its file." in cli("doctor", status=1)


def test_doctor_points_a_running_desk_to_adopt_which_then_starts_the_new_rules(cli, folder, open_office):
    office = open_office("ara-cpp", own={"own.toml": OLD})
    office.at("16:31")
    assert "freightdesk adopt ara-cpp" in cli("doctor", status=1)
    assert "from Wed 15 Jan 2025" in cli("adopt", "all", "--reason", "A typo could move every route.")
    assert "safeguard" not in cli("doctor", status=1)
    assert "A typo could move every route." in cli("methods", "ara-cpp")


def test_the_panel_is_imported_renamed_moved_and_removed(cli):
    Path("panel.csv").write_bytes(PANEL)
    assert "the company Bootes" in cli("panel", "import", "panel.csv", "--dry-run")
    assert "The panel is empty." in cli("panel", "list")
    cli("panel", "import", "panel.csv")
    cli("panel", "rename", "Bootes", "Arcturus")
    cli("panel", "move", "Bootes operations", "Cygnus")
    cli("panel", "remove", "Draco")
    roster = cli("panel", "list")
    assert "Arcturus\n  #2 Bootes desk, member\nCygnus\n  #3 Bootes operations, member" in roster
    assert "Draco" not in roster

    Path("panel.csv").write_bytes(PANEL.replace(b",,Editor,editor,701,,\n", b""))
    listed = cli("panel", "import", "panel.csv")
    assert "On the panel, but not in the file:\n  #8 Editor, editor\nThey keep their access." in listed
    assert "Removed:\n  #8 Editor" in cli("panel", "import", "panel.csv", "--remove-absent")
