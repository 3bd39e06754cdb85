import asyncio
import json
import logging
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import pytest
from prometheus_client import generate_latest
from prometheus_client.parser import text_string_to_metric_families

from bot.desk import sittings
from bot.incoming import Incoming
from bot.logs import Redacting
from bot.service import Service
from bot.web.metrics import registry
from storage.database import Database
from tests.notifiers.test_dispatcher import deliver
from tests.office import LINE, Office
from tests.servers.telegram import TelegramServer
from tests.storage.tampering import tamper


@pytest.fixture
def busy(office):
    ref = office.aldebaran.report()
    office.bootes.tap("Confirm")
    office.aldebaran.upload("cp.pdf", b"%PDF invented", f"attach {ref}")
    office.at("16:31")
    return office


def carries_on(url):
    """A copy must verify, replay, and take new rows after those that it was given."""
    office = Office(url, ("ara-cpp", "rhine-cpp"), start="2025-01-15 10:00")
    office.cygnus.report(LINE.replace("3.55", "3.65"))
    office.at("16:31")
    assert (office.rate()["value"], office.rate()["change"]) == ("3.65", "0.10")
    office.close()


def test_a_backup_taken_while_messages_arrive_restores_whole(cli, busy, database_url, monkeypatch):
    with ThreadPoolExecutor(1) as pool:
        talking = pool.submit(lambda: [busy.draco.say("mydeals") for _ in range(25)])
        assert "verified" in cli("backup", "copy.db")
        talking.result()
    assert [path.name for path in Path().glob("copy*")] == ["copy.db"]
    assert "exists already" in cli("backup", "copy.db", status=2)
    assert "holds a desk already" in cli("restore", "copy.db", status=2)
    monkeypatch.setenv("DATABASE_URL", database_url)
    cli("restore", "copy.db")
    carries_on(database_url)


def test_a_desk_moves_only_when_it_is_stopped_and_can_be_backed_up_from_there(
    cli, busy, database_url, monkeypatch
):
    with busy.database.alone():
        assert "Stop it first" in cli("move", database_url, status=2)
    posted = busy.published("ara-cpp")["audit"]
    cli("move", database_url)
    monkeypatch.setenv("DATABASE_URL", database_url)
    assert "intact" in cli("audit", "verify", "--head", posted)
    cli("backup", "copy.db")
    carries_on(database_url)
    carries_on("sqlite:///copy.db")


def test_records_that_do_not_verify_make_no_backup(cli):
    cli("invite", "admin")
    tamper(
        database := Database("sqlite:///freightdesk.db"),
        "audit_record",
        "UPDATE audit_record SET actor = 'x'",
    )
    database.close()
    assert "Audit record 1 was changed" in cli("backup", "copy.db", status=1)
    assert list(Path().glob("copy*")) == []


def test_the_doctor_checks_the_token_the_chats_the_records_and_the_inputs(cli, office, monkeypatch):
    assert "practice chat" in cli("doctor", status=1)
    with TelegramServer() as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        well = cli("doctor")
        for text in (
            "intact audit records",
            "telegram, with 1 subscribed chat",
            "rhine-cpp lacks 4 inputs, such as EURCHF",
        ):
            assert text in well
        server.block(-1001)
        assert "fault  telegram:-1001" in cli("doctor", status=1)
        monkeypatch.setenv("TELEGRAM_BOT_TOKEN", "1:wrong")
        assert "refused TELEGRAM_BOT_TOKEN" in cli("doctor", status=1)
        assert server.messages(-1001) == []
    assert [row["series"] for row in cli("inputs", "missing", "--format", "json")][:2] == [
        "EURCHF",
        "water.ruhrort",
    ]


def test_admins_hear_of_missed_cutoffs_and_of_one_that_fails(open_office, monkeypatch):
    office = open_office("ara-cpp")
    office.at("2025-01-16 10:00")
    assert [message.text[:25] for message in office.admin.messages] == ["The desk missed 2 cutoffs"]
    with monkeypatch.context() as patch:
        patch.setattr(sittings, "assess", None)
        for time in ("16:31", "16:32"):
            office.at(time)
    assert len(office.admin.about("missed the cutoff of ARA barges, clean products, Thu 16 Jan")) == 1


def test_admins_hear_of_an_undeliverable_post_and_send_it_again(open_office):
    office = open_office("ara-cpp")
    office.at("16:31")
    with TelegramServer() as server:
        server.block(-1001)
        deliver(office.database, server)
        office.wait(seconds=10)
        assert "telegram:-1001, Telegram: Forbidden" in office.admin.last.text
        server.unblock(-1001)
        assert office.admin.tap("Send again").text == "1 post will be sent again."
        deliver(office.database, server, leaving=1)
        assert "Audit" in server.wait_for(-1001, "ARA barges").text


def test_a_flood_is_cut_off_and_counted_and_nobody_else_notices(office):
    def send(user, number):
        incoming = Incoming("telegram", f"{user}-{number}", "text", user, user, {}, "mydeals")
        return asyncio.run(office.intake.receive(incoming))

    for number in range(200):
        send("999", number)
    assert len(office.audit("received")) == 31
    assert "too many messages" in office.outsider.last.text
    assert not send("101", 0).refused

    office.now += timedelta(minutes=2)
    send("999", 200)
    assert office.audit("received")[-1]["content"]["dropped_before_it"] == 169


def test_messages_that_share_a_commit_each_have_their_own_fate(office):
    said = [
        ("101", LINE),
        ("999", "mydeals"),
        ("101", "withdraw Z9ZZZ"),
        ("101", "submit"),
        ("202", "pending"),
    ]
    batch = [
        Incoming("telegram", f"b{n}", "text", user, user, {}, text) for n, (user, text) in enumerate(said)
    ]
    answers = asyncio.run(office.intake.receive_all([*batch, batch[3]]))
    assert [answer.refused for answer in answers] == [False, True, True, False, False, False]
    assert [record["actor"] for record in office.audit("received")] == [
        f"telegram:{user}" for user, _ in said
    ]
    assert len(office.deals()) == 1
    assert "Confirm" in office.bootes_too.last.buttons


def test_a_flood_within_one_commit_is_cut_off_too(office):
    batch = [Incoming("telegram", f"b{n}", "text", "999", "999", {}, "hello") for n in range(40)]
    asyncio.run(office.intake.receive_all(batch))
    assert (len(office.audit("received")), office.intake.throttled) == (31, 9)


def test_a_stop_just_as_a_job_fires_logs_no_error(office, caplog):
    async def stop_on_waking():
        woken = asyncio.Semaphore(0)

        async def work():
            woken.release()

        scheduler = Service(office.database, office.agency, []).scheduler
        scheduler.every(0.0001, work)
        running = asyncio.create_task(scheduler.run())
        for _ in range(3):
            await woken.acquire()
        running.cancel()
        await asyncio.wait([running])

    for _ in range(10):
        asyncio.run(stop_on_waking())
    assert [record.message for record in caplog.records if record.levelno >= logging.WARNING] == []


def test_metrics_show_the_outbox_and_what_is_overdue(office):
    office.aldebaran.say("help")
    office.set_clock("16:40")
    text = generate_latest(registry(Service(office.database, office.agency, []))).decode()
    values = {
        (s.name, *s.labels.values()): s.value
        for family in text_string_to_metric_families(text)
        for s in family.samples
    }
    assert values["freightdesk_overdue_seconds", "ara-cpp"] == 600
    assert (values["freightdesk_outbox_waiting",], values["freightdesk_outbox_oldest_seconds",]) == (
        1,
        24_000,
    )


def test_a_log_line_is_json_and_keeps_an_errors_place_but_not_its_words():
    try:
        float("3.55 with " + "Bootes")
    except ValueError:
        record = logging.makeLogRecord({"msg": "It failed", "levelname": "ERROR", "exc_info": sys.exc_info()})
    line = Redacting([], as_json=True).format(record)
    assert (json.loads(line)["message"], json.loads(line)["trace"][-1]) == ("It failed", "ValueError")
    assert ("test_operations.py" in line, "Bootes" in line) == (True, False)
