import csv
import json
import logging
import re
from pathlib import Path

import pytest

from bot.logs import Redacting
from bot.settings import Settings, load_settings
from tests.office import HEADER, LINE
from tests.storage.tampering import tamper

ROOT = Path(__file__).parents[2]
ARA = ROOT / "tests/cases/ara-cpp_2024-11-28"
ASSESS = ("assess", ARA / "deals.csv", "--report", "ara-cpp", "--date", "2024-11-28")


def test_assess_prints_json_or_the_post_and_opens_no_database(cli):
    figures = cli(*ASSESS, "--previous", ARA / "previous.csv", "--format", "json")
    assert (figures["stdev"], figures["total_volume"]) == ("0.10", "39400")
    assert figures["excluded"] == [{"ref": "D10", "reason": "volume"}]
    assert "D10: the quantity is outside" in cli(*ASSESS)
    assert list(Path().iterdir()) == []


def test_a_desk_from_imported_files_publishes_the_printed_table(cli, open_office):
    office = open_office("ara-cpp", start="2024-11-28 16:00")
    cli("previous", "import", ARA / "previous.csv", "--report", "ara-cpp")
    assert cli("deals", "import", ARA / "deals.csv") == "Stored 10 deals.\n"
    office.at("16:31")

    rates = {
        (rate["route"], rate["product"]): rate
        for rate in cli("rates", "ara-cpp", "--format", "json")["rates"]
    }
    for row in csv.DictReader((ARA / "published.csv").read_text().splitlines()):
        assert {key: value for key, value in row.items() if value}.items() <= rates[
            row["route"], row["product"]
        ].items()
    assert "was not published for" in cli("rates", "ara-cpp", "--date", "2024-11-27", status=2)
    assert [record["content"]["arguments"][:2] for record in office.audit("command")] == [
        ["previous", "import"],
        ["deals", "import"],
    ]


def test_an_export_assesses_to_the_published_rates_and_holds_no_formula(cli, office):
    office.aldebaran.report(LINE.replace("with Bootes", 'between Bootes and "=1+1"'))
    office.bootes.tap("Confirm")
    office.market("3.40", "3.62")
    office.at("16:31")
    Path("export.csv").write_text(exported := cli("deals", "export"))
    assert not any(cell.startswith("=") for row in csv.reader(exported.splitlines()) for cell in row)
    assessed = cli("assess", "export.csv", "--report", "ara-cpp", "--date", "2025-01-14", "--format", "json")
    assert assessed["rates"] == office.published("ara-cpp")["rates"]
    assert "3 were stored already" in cli("deals", "import", "export.csv")


def test_a_file_with_a_bad_row_stores_nothing(cli, office):
    row = "D{},2025-01-14T09:00,Cygnus,Draco,confirmed,gasoil,Rotterdam,Antwerp,2500,{},EUR/t,2025-01-18\n"
    Path("deals.csv").write_text(HEADER + row.format(1, "3.50") + row.format(2, "-3.50"))
    assert "Row 3 (D2)" in cli("deals", "import", "deals.csv", status=2)
    assert office.deals() == []


def test_verify_exits_1_and_names_the_record(cli, open_office):
    office = open_office("ara-cpp")
    assert "intact" in cli("audit", "verify")
    assert [json.loads(line)["seq"] for line in cli("audit", "export").splitlines()[:2]] == [1, 2]
    tamper(office.database, "audit_record", "UPDATE audit_record SET actor = 'x' WHERE seq = 4")
    assert "Audit record 4 was changed" in cli("audit", "verify", status=1)
    tamper(office.database, "audit_record", "UPDATE audit_record SET actor = 'test' WHERE seq = 4")


def test_reports_lists_every_row(cli):
    rows = {report["id"]: report["rows"] for report in cli("reports", "--format", "json")}
    assert (len(rows["ara-cpp"]), len(rows["rhine-cpp"])) == (22, 16)
    assert {"route": "basel", "product": "gasoil", "unit": "CHF/t"}.items() <= rows["rhine-cpp"][12].items()


def test_parse_shows_the_reading_and_what_it_would_ask(cli):
    read = cli("parse", "2,5kt gasoil Rdam-Köln 17,50 load 2/1", "--today", "2024-12-30", "--format", "json")
    assert (read["quantity"], read["load_date"], read["counterparty"]) == ("2500", "2025-01-02", None)
    assert read["options"] == [
        {"load": "rotterdam", "discharge": "cologne", "price": "17.50", "unit": "EUR/t"}
    ]
    assert len(read["questions"]) == 1


def test_parse_knows_a_bare_company_name_from_a_panel_file(cli):
    line = ("parse", "2500 gasoil rdam antwerp 3.55 tomorrow bootes", "--format", "json")
    assert cli(*line)["counterparty"] is None
    assert cli(*line, "--panel", ROOT / "examples/panel.csv")["counterparty"] == "Bootes"


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["assess", "nothing.csv", *ASSESS[2:]], "Cannot read nothing.csv"),
        ([*ASSESS[:3], "ara", *ASSESS[4:]], 'There is no report "ara"'),
        ([*ASSESS[:5], "2024-11-30"], "The nearest days are 2024-11-29 and 2024-12-02"),
        ([*ASSESS[:5], "2024-02-30"], "is not a day"),
        (["subscribe", "whatsapp:1", "ara-cpp"], "is not a chat"),
        (["invite", "member"], "belongs to a company"),
        (["rates", "ara-cpp"], "has not been published yet"),
        (
            ["previous", "import", ARA / "previous.csv", "--report", "rhine-cpp"],
            "Row 2 of the previous levels",
        ),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, arguments, says):
    assert says in cli(*arguments, status=2)


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("FREIGHTDESK_PORT=eighty", "FREIGHTDESK_PORT: it should be a valid integer"),
        ("FREIGHTDESK_SIGNOFF=maybe", "'auto', 'window' or 'required'"),
        ("FREIGHTDESK_REPORTS=ara-cpp,rhein", 'FREIGHTDESK_REPORTS: There is no report "rhein"'),
        ("TELEGRAM_WEBHOOK_URL=https://desk.example/telegram/webhook", "TELEGRAM_WEBHOOK_SECRET is not"),
        ("SLACK_APP_TOKEN=xapp-1", "SLACK_BOT_TOKEN is not"),
        ("SMTP_URL=smtp://mail.example", "FREIGHTDESK_PUBLIC_URL is not"),
        ("FREIGHTDESK_METHODOLOGIES=nowhere", "is not a folder"),
    ],
)
def test_a_wrong_setting_is_named(cli, line, says):
    Path(".env").write_text(line)
    assert says in cli("reports", status=2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_and_report_files_are_read_as_windows_saves_them(cli, encoding):
    Path(".env").write_text(
        "FREIGHTDESK_METHODOLOGIES=own\r\nFREIGHTDESK_REPORTS=mine\r\n", encoding, newline=""
    )
    Path("own").mkdir()
    Path("own/mine.toml").write_text(
        'extends = "ara-cpp"\r\nid = "mine"\r\ntitle = "Köln"\r\n', encoding, newline=""
    )
    assert "mine (running): Köln." in cli("reports")


def test_a_broken_report_file_stops_the_start_with_its_name_and_key(cli, monkeypatch):
    monkeypatch.setenv("FREIGHTDESK_METHODOLOGIES", ".")
    Path("mine.toml").write_text('extends = "ara-cpp"\n[schedule]\ncutof = "17:00"\n')
    assert "mine.toml: schedule.cutof: there is no such key" in cli("reports", status=2)


def test_the_example_explains_every_setting_and_changes_none():
    example = ROOT / ".env.example"
    assert set(re.findall(r"^#? ?([A-Z_]+)=", example.read_text(), re.MULTILINE)) == set(
        map(str.upper, Settings.model_fields)
    )
    assert load_settings({}, example) == Settings()


def test_no_secret_reaches_a_log_line():
    settings = load_settings(
        {"TELEGRAM_BOT_TOKEN": "42:sesame", "DATABASE_URL": "postgresql://desk:open%21@db/desk"}, Path("none")
    )
    record = logging.makeLogRecord({"msg": "POST /bot42%3Asesame/getMe as open!"})
    assert (
        Redacting(settings.secrets, as_json=False)
        .format(record)
        .endswith("POST /bot42%3A<secret>/getMe as <secret>")
    )


def test_the_panel_is_listed_with_groups_numbers_and_subscriptions(cli, office):
    listed = cli("panel", "list")
    assert "Aldebaran (Taurus)\n  #1 Aldebaran desk, member" in listed
    assert "Subscriber, subscriber, ara-cpp, rhine-cpp" in listed
