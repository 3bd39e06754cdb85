"""`history import`, and what the desk does with imported rates. All figures are invented."""

import json
import sys
from contextlib import closing
from datetime import date
from pathlib import Path
from zipfile import ZipFile

import pytest

from bot.desk.operations import importing
from bot.reading.files import read_inputs
from engine.report import Cell
from storage import history, publications
from storage.database import Database
from tests.storage.tampering import tamper

GASOIL = Cell("rotterdam-antwerp", "middle-distillates")
SHEET = """Date;Rotterdam-Antwerp gasoil;Cross harbour gasoil;Ghent-Antwerp gasoil
02.01.2024;3,00;2,00;9,00
09.01.2025;3,20;2,10;
10.01.2025;3,30;2,20;n/a
13.01.2025;3,40;n/a;-
"""


@pytest.fixture
def office(open_office):
    return open_office("ara-cpp")


@pytest.fixture
def load(cli, monkeypatch):
    """Imports a file, and gives all that the command said."""

    def run(text, *options, report="ara-cpp"):
        Path("rates.csv").write_text(text)
        with monkeypatch.context() as patch:
            patch.setattr("sys.stderr", sys.stdout)
            return cli("history", "import", "rates.csv", "--report", report, *options)

    return run


def served(office, cell=GASOIL, report="ara-cpp"):
    with office.database.read() as tx:
        points = history.series(tx, report, cell, date(2025, 1, 1), date(2025, 1, 31))
    return [f"{p.day.day}: {p.value} {p.change} {p.basis} v{p.revision}" for p in points]


def test_the_last_imported_rates_start_the_desk(office, load):
    said = load(SHEET)
    assert "Imported 8 rates of ara-cpp, dated 2024-01-02 to 2025-01-13." in said
    assert "start from an earlier one" in said
    assert "start with no value" in said
    assert len(office.audit("history_import")) == 2
    office.market("3.50", "3.50", "35.00")
    office.at("19:00")
    assert served(office) == [
        "9: 3.20 0.20 imported v1",
        "10: 3.30 0.10 imported v1",
        "13: 3.40 0.10 imported v1",
        "14: 3.50 0.10 deals v1",
    ]
    assert "last value, 3.40" in office.published("ara-cpp")["outliers"][0]["reason"]
    with office.database.read() as tx:
        known = publications.find(tx, "ara-cpp").evidence.history
    assert {route: str(row["middle-distillates"]) for route, row in known.levels.items()} == {
        "rotterdam-antwerp": "3.40",
        "cross-harbour": "2.20",
    }


def test_the_same_file_changes_nothing_and_a_mended_one_is_on_record(office, load):
    slipped = SHEET.replace("3,30", "33,0")
    assert "Nothing was stored" in load(slipped, "--check")
    assert served(office) == []
    said = load(slipped)
    assert "Row 4" in said
    assert "is 33.00, and the days around it suggest 3.30" in said
    assert "slipped in 1 value" in said
    assert "Nothing changed" in load(slipped)
    assert len(office.audit("history_import")) == 2
    assert "33.00 is now 3.30" in load(SHEET, "--reason", "a slipped decimal")
    assert served(office)[1:] == ["10: 3.30 0.10 imported v2", "13: 3.40 0.10 imported v1"]
    assert office.audit("history_import")[-1]["content"]["reason"] == "a slipped decimal"
    assert "Removed 1 imported rate" in load(SHEET.replace("3,30", ""), "--replace")
    assert served(office) == ["9: 3.20 0.20 imported v1", "13: 3.40 0.20 imported v1"]
    load(SHEET)
    assert served(office)[1] == "10: 3.30 0.10 imported v4"


def test_a_late_import_joins_the_averages_and_leaves_publications_and_their_corrections_alone(
    open_office, load
):
    office = open_office(
        "ara-cpp", own={"own.toml": 'extends = "ara-cpp"\n[shows]\naverages = ["month-to-date"]'}
    )
    office.market("3.50", "3.50")
    office.at("19:00")
    first = office.published("ara-cpp")
    assert "Skipped 1 rate of 2025-01-14 or later" in load(SHEET + "14.01.2025;3,90;;")
    assert office.published("ara-cpp") == first
    assert served(office)[-1] == "14: 3.50 None deals v1"

    def average():
        [found] = [a for a in office.published("ara-cpp")["averages"] if a["route"] == GASOIL.route]
        return found["value"], found["days"]

    office.at("2025-01-15 19:00")
    assert average() == ("3.38", 5)  # 3.20, 3.30, 3.40, 3.50 and 3.50
    load(SHEET.replace("3,20", "3,80"))
    office.editor.say(f"correct ara-cpp 14/1 clerical price {office.deals()[0].ref} 3.70: A typo.")
    office.editor.tap("Publish correction")
    corrected = office.rate(day="2025-01-14")
    assert (corrected["value"], corrected["change"]) == ("3.60", None)
    assert office.rate(route="cross-harbour", day="2025-01-14")["value"] is None
    assert average() == ("3.42", 5)  # 3.20, 3.30, 3.40, 3.60 and 3.60
    office.at("2025-01-16 19:00")
    assert average() == ("3.55", 6)  # 3.80, 3.30, 3.40 and three times 3.60


def test_the_desks_own_publication_replaces_an_imported_day(office, load, cli):
    assert "will replace those imported" in load(SHEET + "14.01.2025;3,90;;")
    office.market("3.50", "3.50")
    office.at("19:00")
    assert served(office)[-1] == "14: 3.50 0.10 deals v1"
    assert "replayed identically" in cli("replay")


def test_a_starting_level_is_newer_than_a_history_that_ends_early(office, load):
    office.start_from(
        "ara-cpp", "rotterdam-antwerp,middle-distillates,3.00", "cross-harbour,middle-distillates,2.5"
    )
    load(SHEET)
    office.at("19:00")
    assert (office.rate()["value"], office.rate(route="cross-harbour")["value"]) == ("3.40", "2.50")


def test_worldscale_of_last_year_is_rebased(open_office, load):
    office = open_office("tanker-dirty")
    report = office.agency.catalogue.report("tanker-dirty")
    route, flats = next(iter(report.flat_rates.items()))
    text = f"date,route,value\n2023-12-29,{route},90\n2024-12-19,{route},95\n2024-12-20,{route},100"
    assert f"{flats[0]} of 2024" in load(text, report=report.id)
    rows = [
        f"{day},{series},{flat}" for series in flats for day, flat in (("2024-01-01", 20), ("2025-01-01", 25))
    ]
    with office.desk() as desk:
        importing.set_inputs(desk, read_inputs("\n".join(["date,series,value", *rows]).encode()).rows, "test")
    office.at("2025-01-17 23:00")
    with office.database.read() as tx:
        points = history.series(tx, report.id, report.find_cell(route))
    assert [(p.value, p.change) for p in points[:4]] == [(90, None), (95, None), (100, 5), (80, 0)]


def test_chat_shows_imported_rates_before_the_first_publication(office, load):
    load(SHEET)
    office.editor.say("history ara-cpp rotterdam-antwerp gasoil 1m")
    assert "3.40 EUR/t, between 3.20 and 3.40" in office.editor.last.text
    assert "up to Mon 13 Jan 2025 are imported" in office.editor.last.text
    office.print_all(lambda job: job.draw() if job.name.endswith(".csv") else b"chart")
    assert b"3.40,0.10,,,imported,0,0,false" in office.editor.files["ara-cpp-history-2025-01-13.csv"]
    for text in ("rates ara-cpp 13/1", "rates ara-cpp"):
        assert "13 Jan 2025 are imported, so that day has no post" in office.editor.say(text).text
        assert "/ara-cpp/history?from=2025-01-13&to=2025-01-13" in office.editor.last.text


def test_a_changed_imported_row_fails_the_audit_and_is_rebuilt(office, load, cli):
    load(SHEET)
    true = served(office)
    for statement, fault in [
        ("UPDATE rate SET value = '3.31' WHERE value = '3.30'", "has 3.31 as the value"),
        ("UPDATE rate SET basis = 'deals' WHERE value = '3.30'", "has deals as the basis"),
        ("DELETE FROM rate WHERE value = '3.30'", "lacks the row"),
        ("UPDATE rate SET day = '2025-01-13' WHERE value = '2.20'", "lacks the row"),
        (
            "INSERT INTO rate SELECT report, '2020-01-02', route, product, revision, unit, basis, deals, "
            "low_liquidity, value, change, low, high, volume FROM rate WHERE value = '3.30'",
            "nothing was published for that day",
        ),
    ]:
        tamper(office.database, "rate", statement)
        assert fault in cli("audit", "verify", status=1)
        cli("audit", "reindex")
        assert served(office) == true


def test_a_changed_import_fails_the_audit(office, load, cli):
    load(SHEET)
    change = "UPDATE history_import SET rates_json = replace(rates_json, '{}', '{}')"
    tamper(office.database, "history_import", change.format("3.30", "3.31"))
    assert "no longer matches history_import" in cli("audit", "verify", status=1)
    tamper(office.database, "history_import", change.format("3.31", "3.30"))


def test_a_pack_proves_an_imported_day(office, load, cli):
    load(SHEET)
    load(SHEET.replace("3,30", "3,35"))
    office.at("19:00")
    cli("audit", "pack", "--date", "2025-01-10", "--output", "day.zip")
    head = min(
        (office.published(id_)["audit"] for id_ in office.agency.running), key=lambda h: int(h.split(":")[0])
    )
    assert "as imported" in cli("audit", "verify", "--pack", "day.zip", "--head", head)
    with ZipFile("day.zip") as pack, ZipFile("forged.zip", "w") as forged:
        rates = json.loads(pack.read("rates/imported.json"))
        for name in pack.namelist():
            forged.writestr(name, pack.read(name).replace(b'"value": "3.35"', b'"value": "3.36"'))
    assert [(r["value"], r["revision"]) for r in rates if r["route"] == GASOIL.route] == [
        ("3.30", 1),
        ("3.35", 2),
    ]
    assert "is not what the log says" in cli("audit", "verify", "--pack", "forged.zip", status=1)


def test_both_databases_store_correct_and_back_up_imported_rates(
    open_office, database_url, monkeypatch, load, cli
):
    monkeypatch.setenv("DATABASE_URL", database_url)
    office = open_office("ara-cpp", url=database_url)
    load(SHEET)
    load(SHEET.replace("3,40", "3,45"))
    office.at("19:00")
    cli("backup", "copy.db")
    with closing(Database("sqlite:///copy.db")) as copy, copy.read() as tx:
        assert [str(p.value) for p in history.series(tx, "ara-cpp", GASOIL)][-2:] == ["3.45", "3.45"]
