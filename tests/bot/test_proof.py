"""An invented quarter, with disputes, judgement, a correction and a change of method, put to the proof."""

import json
import random
import shutil
import zipfile
from datetime import date
from pathlib import Path

import pytest

from engine import average
from storage.database import Database
from tests.office import Office
from tests.storage.tampering import tamper

CHANGED = 'extends = "ara-cpp"\n[outliers]\nlimit = 1.5\n[change]\nreason = "A narrower band."\n'
FIRMS = {"aldebaran": "Aldebaran", "bootes": "Bootes", "cygnus": "Cygnus", "draco": "Draco"}


def trade(office, dice):
    (seat, _), (other, name) = dice.sample(sorted(FIRMS.items()), 2)
    route, level = dice.choice([("Rotterdam-Antwerp", 355), ("Rotterdam-Karlsruhe", 2700)])
    price = level * dice.randint(92, 108) / 10000
    ref = getattr(office, seat).report(
        f"{dice.randrange(2000, 4000)}t gasoil {route} {price:.2f} tomorrow with {name}"
    )
    getattr(office, other).say(
        dice.choice([f"confirm {ref}"] * 3 + [f"dispute {ref} wrong price", "pending"])
    )
    if dice.random() < 0.3:
        office.editor.say(f"{dice.choice(['approve', 'reject', 'include'])} {ref} I called both")
    return ref


@pytest.fixture(scope="module")
def quarter(tmp_path_factory):
    file, dice = tmp_path_factory.mktemp("quarter") / "freightdesk.db", random.Random(7)
    office = Office(f"sqlite:///{file}", ("ara-cpp", "rhine-cpp"), start="2025-01-02 09:00")
    schedule = office.agency.catalogue.report("ara-cpp").schedule
    for n, day in enumerate(schedule.days(date(2025, 1, 2), date(2025, 3, 31))):
        office.at(f"{day} 10:00")
        office.market(*(f"{dice.uniform(3.4, 3.7):.2f}" for _ in range(5)))
        ref = trade(office, dice)
        if n % 9 == 0:
            office.editor.say(f"set ghent-antwerp gasoil {dice.uniform(3.9, 4.1):.2f} an offer by telephone")
        if n == 20:
            office.editor.upload("cp.pdf", b"%PDF an invented charter party", f"attach {ref}")
            office.restart(own={"own.toml": CHANGED})
        if n == 24:
            office.editor.say(
                "correct ara-cpp 2025-01-30 calculation set rotterdam-antwerp gasoil 3.33: A wrong sum."
            )
            office.editor.tap("Publish correction")
    office.at("16:31")
    assert {"disputed", "approved", "rejected", "included"} <= {
        r["content"]["action"] for r in office.audit("deal_event")
    }
    assert "The method changes with this report" in office.channel.everything
    heads = {day: office.published("ara-cpp", day)["audit"] for day in ("2025-01-30", "2025-03-31")}
    office.database.close()
    return file, heads


@pytest.fixture
def heads(quarter):
    shutil.copy(quarter[0], "freightdesk.db")
    return quarter[1]


def change(table, statement):
    database = Database("sqlite:///freightdesk.db")
    tamper(database, table, statement)
    database.close()


def repack(name, edit):
    with zipfile.ZipFile("audit-2025-01-30.zip") as old, zipfile.ZipFile("changed.zip", "w") as new:
        for member in old.namelist():
            new.writestr(member, edit(old.read(member)) if member.startswith(name) else old.read(member))


def test_the_quarter_replays_identically_and_verifies(cli, heads):
    replayed = int(cli("replay").split()[0])
    assert replayed > 2 * 63, "both reports on 63 days, and the revisions"
    assert "intact" in cli("audit", "verify", "--head", heads["2025-03-31"])
    assert [version["effective"] for version in cli("methods", "ara-cpp", "--format", "json")] == [
        "2025-01-02",
        "2025-03-01",
    ]


def test_replay_notices_a_changed_deal_and_a_changed_history(cli, heads):
    change(
        "deal_event",
        "UPDATE deal_event SET detail_json = replace(detail_json, '\"3.', '\"4.') WHERE deal_id = 2",
    )
    change("rate", "UPDATE rate SET value = '9.99' WHERE day = '2025-03-03'")
    found = cli("replay", status=1)
    assert "ara-cpp 2025-01-02, revision 1: its deals are not as recorded" in found
    assert "2025-03-03, revision 1: the history that subscribers are served differs" in found


def test_replay_notices_a_changed_calculation(cli, heads, monkeypatch):
    monkeypatch.setattr(average, "mean", max)
    assert "was published as" in cli("replay", status=1)


def test_verify_notices_a_changed_document(cli, heads):
    change("file", "UPDATE file SET data = x'00'")
    assert "document that was changed" in cli("audit", "verify", status=1)


def test_a_pack_verifies_without_the_database_and_shows_each_kind_of_change(cli, heads):
    cli("audit", "pack", "--date", "2025-01-30")
    Path("freightdesk.db").unlink()
    assert "intact" in cli("audit", "verify", "--pack", "audit-2025-01-30.zip", "--head", heads["2025-01-30"])
    assert not Path("freightdesk.db").exists()

    def lines(rearrange):
        return lambda data: b"".join(rearrange(data.splitlines(True)))

    for name, edit, says in [
        ("audit.jsonl", lambda data: data.replace(b"Owner", b"Owned", 1), "was changed"),
        ("audit.jsonl", lines(lambda rows: rows[:3] + rows[4:]), "is missing"),
        ("audit.jsonl", lines(lambda rows: [*rows[:3], rows[4], rows[3], *rows[5:]]), "is missing"),
        ("audit.jsonl", lines(lambda rows: rows[:-1]), "the chain ends at"),
        ("audit.jsonl", lines(lambda rows: rows[4:]), "the log does not hold"),
        ("methods/", lambda data: data.replace(b"2000", b"1000"), "method was changed"),
        ("rates/", lambda data: data.replace(b"3.33", b"3.34"), "copy under rates/"),
        ("documents/", lambda data: b"another", "document"),
    ]:
        repack(name, edit)
        assert says in cli("audit", "verify", "--pack", "changed.zip", status=1)


def test_a_backtest_of_the_same_rules_changes_nothing_and_one_of_others_shows_where(cli, heads):
    Path("same.toml").write_text('extends = "ara-cpp"')
    assert {
        row["days_changed"] for row in cli("backtest", "same.toml", "--to", "2025-02-28", "--format", "json")
    } == {0}
    Path("wide.toml").write_text('extends = "rhine-cpp"\n[corrections]\nvolumes = [{ min = 1, add = 0.25 }]')
    rows = {(row["route"], row["product"]): row for row in cli("backtest", "wide.toml", "--format", "json")}
    assert (rows["karlsruhe", "gasoil"]["mean_change"], rows["karlsruhe", "gasoil"]["largest_change"]) == (
        "0.250",
        "0.25",
    )
    assert rows["basel", "gasoil"]["days_changed"] == 0
    assert "karlsruhe gasoil" in cli("backtest", "wide.toml")


def test_the_command_line_twins_show_the_records(cli, heads):
    ref = json.loads(next(line for line in cli("audit", "export").splitlines() if '"kind":"deal"' in line))[
        "content"
    ]["ref"]
    assert "was used" in cli("why", ref)
    assert "Reason: set by a correction" in cli(
        "explain", "ara-cpp", "rotterdam-antwerp", "gasoil", "--date", "2025-01-30"
    )
    assert "Draft: ARA barges" in cli("draft", "ara-cpp")
    assert cli("escalations") == "There were none.\n", "the quarter ended over 90 days ago"
    assert (cli("queue"), cli("complaints")) == ("The queue is empty.\n", "There are none.\n")
    assert (
        cli("rates", "ara-cpp", "--date", "2025-01-30", "--revision", "1", "--format", "json")["correction"]
        is None
    )
