"""Whatever is served or shown as evidence is covered by `audit verify`."""

import json
import shutil
import zipfile
from contextlib import closing
from hashlib import sha256

import pytest

from notifiers import mailing
from notifiers.message import File
from storage.database import Database
from storage.outbox import Chat
from storage.verify import first_fault
from tests.office import HEADER, Office
from tests.storage.releases.exposed.make import HERE, send_all
from tests.storage.tampering import tamper

DEALS = HEADER + "A1,2025-01-14T09:00,Cygnus,Draco,,gasoil,Rotterdam,Antwerp,3000,3.5,EUR/t,2025-01-17"
FILES = {"cp.pdf": b"%PDF", "deals.csv": DEALS.encode(), "sent.png": b"sent", "waiting.png": b"waiting"}
COLUMNS = "product, revision, unit, basis, deals, low_liquidity, value, change, low, high, volume"


def added(report="report", day="day", route="route"):
    return f"INSERT INTO rate SELECT {report}, {day}, {route}, {COLUMNS} FROM rate LIMIT 1"


def named(file):
    return f"WHERE sha256 = '{sha256(FILES[file]).hexdigest()}'"


def play(office):
    def post(name):
        with office.desk() as desk:
            mailing.send_file(desk.tx, [Chat("telegram", "-1001")], File(name, FILES[name]))

    ref = office.aldebaran.report()
    office.cygnus.upload("deals.csv", DEALS)
    post("sent.png")
    send_all(office)
    office.at("16:31")
    office.editor.say("correct ara-cpp 14/1 calculation set rotterdam-antwerp gasoil 3.52: A wrong sum.")
    office.editor.tap("Publish correction")
    office.aldebaran.upload("cp.pdf", FILES["cp.pdf"], f"attach {ref}")
    post("waiting.png")
    return ref


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    file = tmp_path_factory.mktemp("evidence") / "desk.db"
    office = Office(f"sqlite:///{file}", ("ara-cpp",))
    ref = play(office)
    office.close()
    return file, ref


@pytest.fixture
def database(stored):
    shutil.copy(stored[0], "freightdesk.db")
    with closing(Database("sqlite:///freightdesk.db")) as opened:
        yield opened


def change(database, table, statement):
    with database.engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
    tamper(database, table, statement)


def fault(database):
    with database.read() as tx:
        return str(first_fault(tx))


@pytest.mark.parametrize(
    ("statement", "says"),
    [
        (added(day="'2025-01-11'"), "ara-cpp 2025-01-11, but nothing was published"),
        (added(day="'no day'"), "ara-cpp no day, but nothing was published"),
        (added(report="'rhine-cpp'"), "rhine-cpp 2025-01-14, but nothing was published"),
        (added(route="'nowhere'"), "has a row for nowhere"),
        ("UPDATE rate SET value = '9.99' WHERE value = '3.52'", "has 9.99 as the value of rotterdam-antwerp"),
        ("UPDATE rate SET value = '3.520' WHERE value = '3.52'", "has 3.520 as the value"),
        ("UPDATE rate SET volume = 'much', basis = 'none of them'", "has none of them as the basis"),
        ("UPDATE rate SET revision = 1", "has 1 as the revision"),
        ("DELETE FROM rate", "lacks"),
    ],
)
def test_a_change_to_the_served_rates_is_named(database, statement, says):
    change(database, "rate", statement)
    assert says in fault(database)


@pytest.mark.parametrize(
    ("statement", "says"),
    [
        (f"UPDATE file SET data = x'00' {named('deals.csv')}", "changed: deals.csv"),
        (f"UPDATE file SET data = 'as text' {named('cp.pdf')}", "changed: cp.pdf"),
        (f"UPDATE file SET data = x'00' {named('sent.png')}", "changed: sent.png"),
        (f"UPDATE file SET data = x'00' {named('waiting.png')}", "waiting.png was changed"),
        (f"DELETE FROM file {named('deals.csv')}", "removed: deals.csv"),
        (f"DELETE FROM file {named('sent.png')}", "removed: sent.png"),
        (f"DELETE FROM file {named('waiting.png')}", "waiting.png was removed"),
        ("INSERT INTO file VALUES ('abc', x'00')", "abc was changed"),
    ],
)
def test_a_change_to_a_stored_file_is_named(database, statement, says):
    change(database, "file", statement)
    assert says in fault(database)


def test_the_commands_fail_until_the_rates_are_rebuilt(database_url, cli, monkeypatch):
    office = Office(database_url, ("ara-cpp",))
    play(office)
    monkeypatch.setenv("DATABASE_URL", database_url)
    tamper(office.database, "rate", added(day="'2025-01-11'"), "UPDATE rate SET value = 'much'")
    assert "freightdesk audit reindex" in cli("audit", "verify", status=1)
    assert "nothing was published" in cli("replay", status=1)
    cli("audit", "reindex")
    assert "2025-01-11" in str(office.audit("reindexed"))
    assert fault(office.database) == "None"

    tamper(office.database, "file", f"UPDATE file SET data = 'other' {named('deals.csv')}")
    assert "changed: deals.csv" in fault(office.database)
    tamper(office.database, "publication", "UPDATE publication SET late = NOT late")
    assert "no longer matches" in cli("audit", "reindex", status=1)
    office.database.close()


def test_an_editor_is_not_sent_a_changed_charter_party(database, stored):
    change(database, "file", f"UPDATE file SET data = x'00' {named('cp.pdf')}")
    office = Office("sqlite:///freightdesk.db", ("ara-cpp",), start="2025-01-14 17:00")
    assert "cp.pdf was changed or removed" in office.editor.say(f"documents {stored[1]}").text
    assert office.editor.files == {}
    office.database.close()


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_all_that_a_pack_holds_is_checked(database, cli):
    cli("audit", "pack", "--date", "2025-01-14", "--output", "pack.zip")
    assert "intact" in cli("audit", "verify", "--pack", "pack.zip")
    with zipfile.ZipFile("pack.zip") as pack:
        members = {name: pack.read(name) for name in pack.namelist()}
    rates = json.loads(members[copy := "rates/ara-cpp-revision-2.json"])
    later = f"documents/{sha256(FILES['cp.pdf']).hexdigest()}"

    def but(name, data):
        return (members | {name: data}).items()

    for changed, says in [
        (but(later, b"another"), "document"),
        (but(f"documents/{sha256(b'planted').hexdigest()}", b"planted"), "No record in the pack names"),
        (but("rates/ara-cpp-revision-3.json", members[copy]), "No record in the pack names"),
        (but(copy, json.dumps(rates | {"total_volume": "1"})), "copy under rates/"),
        (but(copy, json.dumps(rates | {"rates": [{} for _ in rates["rates"]]})), "copy under rates/"),
        ([(copy, b"{}"), *members.items()], "more than once"),
    ]:
        with zipfile.ZipFile("changed.zip", "w") as pack:
            for name, data in changed:
                pack.writestr(name, data)
        assert says in cli("audit", "verify", "--pack", "changed.zip", status=1)


def test_a_pack_of_the_first_release_verifies_and_says_what_it_cannot_prove(cli):
    said = cli("audit", "verify", "--pack", HERE / "pack.zip")
    assert "is intact" in said
    assert "cannot prove documents/" in said
