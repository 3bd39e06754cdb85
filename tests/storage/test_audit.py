import hashlib
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy.exc import DBAPIError

from storage import audit
from storage.database import Database
from storage.tables import SEALED
from storage.verify import first_fault, read_head
from tests.office import Office
from tests.storage.tampering import tamper


def write(database, count):
    for n in range(count):
        with database.write("test") as tx:
            head = audit.record(tx, "remark", {"n": n, "text": "Köln"})
    return head


def fault(database, *heads):
    with database.read() as tx:
        return first_fault(tx, heads)


def test_an_export_can_be_checked_by_the_documented_recipe_alone(database):
    write(database, 3)
    with database.read() as tx:
        exported = [json.loads(audit.as_line(record)) for record in audit.records(tx)]
    previous = "0" * 64
    for record in exported:
        content = json.dumps(record["content"], separators=(",", ":"))
        fields = [record["seq"], record["at"], record["kind"], record["actor"], content, previous]
        previous = hashlib.sha256(json.dumps(fields, separators=(",", ":")).encode()).hexdigest()
        assert record["hash"] == previous
    assert len(exported) == 3


def test_the_database_refuses_to_change_a_record(database):
    write(database, 1)
    other_way = "INSERT OR REPLACE INTO audit_record SELECT * FROM audit_record"
    statements = ["UPDATE audit_record SET actor = 'x'", "DELETE FROM audit_record"]
    for statement in [*statements, other_way if database.file else "TRUNCATE audit_record"]:
        with pytest.raises(DBAPIError, match="append-only"), database.write("test") as tx:
            tx.session.connection().exec_driver_sql(statement)


def test_every_sealed_table_is_guarded(database):
    listing = "SELECT tbl_name FROM sqlite_master WHERE type = 'trigger'"
    listing = listing if database.file else "SELECT event_object_table FROM information_schema.triggers"
    with database.engine.connect() as connection:
        assert set(connection.exec_driver_sql(listing).scalars()) == {
            "audit_record",
            "file",
            *(t.__tablename__ for t in SEALED),
        }


@pytest.mark.parametrize(
    ("statements", "seq"),
    [
        (["UPDATE audit_record SET content_json = '{}' WHERE seq IN (3, 4)"], 3),
        (["UPDATE audit_record SET actor = 'someone' WHERE seq = 5"], 5),
        (["DELETE FROM audit_record WHERE seq = 2"], 2),
        (["DELETE FROM audit_record WHERE seq = 1"], 1),
        (
            [
                f"UPDATE audit_record SET seq = {new} WHERE seq = {old}"
                for old, new in ((2, 9), (3, 2), (9, 3))
            ],
            2,
        ),
    ],
    ids=["altered", "another actor", "removed", "first removed", "reordered"],
)
def test_the_first_bad_record_is_named(database, statements, seq):
    write(database, 5)
    assert fault(database) is None
    tamper(database, "audit_record", *statements)
    assert fault(database).seq == seq


def test_a_posted_head_catches_a_shortened_or_rewritten_chain(database):
    posted = read_head(f"Audit {write(database, 5)}")
    assert fault(database, posted) is None
    tamper(database, "audit_record", "DELETE FROM audit_record WHERE seq > 3")
    assert fault(database) is None, "a chain alone cannot show that its end is missing"
    assert "is missing" in str(fault(database, posted))
    write(database, 4)
    assert "rewritten" in str(fault(database, posted))


@pytest.mark.parametrize(
    ("table", "statement", "says"),
    [
        (
            "deal_event",
            "UPDATE deal_event SET detail_json = replace(detail_json, '3.55', '3.56')",
            "no longer matches",
        ),
        ("deal", "UPDATE deal SET reporter = 'Cygnus'", "no longer matches"),
        ("deal_event", "DELETE FROM deal_event WHERE action = 'confirmed'", "no longer stored"),
        (
            "publication",
            "UPDATE publication SET assessment_json = replace(assessment_json, '3.55', '3.56')",
            "no longer matches",
        ),
    ],
)
def test_a_stored_row_that_differs_from_its_record_is_caught(database_url, table, statement, says):
    office = Office(database_url, ("ara-cpp",))
    office.aldebaran.report()
    office.bootes.tap("Confirm")
    office.at("16:31")
    assert fault(office.database) is None
    tamper(office.database, table, statement)
    assert says in str(fault(office.database))
    office.database.close()


def test_writers_on_separate_connections_make_one_chain(database, database_url):
    others = [Database(database_url) for _ in range(3)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(write, others, [15] * 3))
    for other in others:
        other.close()
    with database.read() as tx:
        assert (audit.head(tx).seq, first_fault(tx)) == (45, None)


def test_a_failed_transaction_leaves_nothing(database):
    def fail():
        with database.write("test") as tx:
            audit.record(tx, "remark", {})
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fail()
    assert write(database, 1).seq == 1
