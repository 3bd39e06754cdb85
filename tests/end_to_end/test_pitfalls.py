"""Traps of Telegram, APScheduler and SQLModel, and faults too narrow to time with a real process."""

import asyncio
import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.date import DateTrigger
from sqlalchemy import Float, Numeric, text
from sqlalchemy.exc import IntegrityError, OperationalError
from sqlmodel import SQLModel

from bot import scheduler
from bot.desk import due
from bot.desk.publications import printing
from bot.scheduler import Scheduler
from storage import facts, timers
from storage.database import Database
from storage.tables import Account, Timer
from tests.office import LINE, ZONE, Seat, local


def test_an_invitations_code_fits_a_deep_link(office):
    code = re.search(r"start (\S+)", office.admin.say("invite member Lyra").text)[1]
    assert re.fullmatch(r"[A-Za-z0-9_-]{1,64}", code)


def test_a_tap_has_no_time_so_it_counts_from_its_arrival(office):
    ref = office.aldebaran.report()
    office.set_clock("16:31")
    office.bootes_too.tap("Confirm")
    assert (office.bootes_too.answer.refused, office.deal(ref).status) == (True, "unconfirmed")


def test_ids_of_64_bits_and_exact_prices_survive_either_database(open_office, database_url):
    office = open_office("ara-cpp", url=database_url)
    office.join(f"Lyra,,Lyra desk,member,{2**52 - 1},,")
    ref = Seat(office, str(2**52 - 1)).report(LINE.replace("3.55", "2.6750"))
    assert office.deal(ref).terms.options[0].price == Decimal("2.675")
    office.at("16:31")
    assert office.rate()["value"] == "2.68"


def test_no_column_holds_a_float():
    columns = (column for table in SQLModel.metadata.tables.values() for column in table.columns)
    assert [column for column in columns if isinstance(column.type, Float | Numeric)] == []


def test_a_time_in_any_zone_comes_back_as_the_same_moment(database):
    moment = datetime(2025, 7, 1, 16, 30, 0, 1, tzinfo=ZONE)
    with database.write("test") as tx:
        timers.start(tx, "kind", "subject", moment)
    with database.read() as tx:
        assert tx.session.get(Timer, ("kind", "subject")).due_at == moment


def test_foreign_keys_hold(database):
    with pytest.raises(IntegrityError), database.write("test") as tx:
        tx.session.add(Account(platform="telegram", user="1", person_id=2**40, last_heard=tx.now))


def test_two_connections_lose_no_update(database, database_url):
    def count(through):
        for _ in range(20):
            with through.write("test") as tx:
                facts.put(tx, "count", str(int(facts.get(tx, "count") or 0) + 1))

    other = Database(database_url)
    with ThreadPoolExecutor() as threads:
        list(threads.map(count, (database, other)))
    other.close()
    with database.read() as tx:
        assert facts.get(tx, "count") == "40"


def test_a_writer_that_freezes_loses_its_turn(postgresql, monkeypatch):
    url = postgresql.create("frozen_writer")
    frozen, other = Database(url), Database(url)
    monkeypatch.setattr("storage.database.FROZEN", 0.2)
    with pytest.raises(Exception, match=r"idle-in-transaction|closed"), frozen.write("test") as stuck:  # noqa: PT012
        monkeypatch.undo()
        with other.write("test") as tx:
            facts.put(tx, "name", "value")
        stuck.session.connection().execute(text("SELECT 1"))
    frozen.close()
    other.close()


def test_a_chart_stays_on_order_through_a_fault_of_the_database(office, monkeypatch):
    def fail(*_):
        raise OperationalError("SELECT", {}, OSError())

    office.market("3.55")
    office.at("16:31")
    with monkeypatch.context() as patch:
        patch.setattr(printing, "job", fail)
        with pytest.raises(OperationalError):
            office.print_all()
    office.print_all(lambda job: b"a chart")
    assert list(office.channel.files.values()) == [b"a chart"]


def test_admins_hear_of_every_missed_day_though_the_desk_dies_after_each(office):
    def die(*_):
        raise SystemExit

    office.set_clock("2025-01-16 10:00")
    for _ in ("Tuesday", "Wednesday"):
        with pytest.raises(SystemExit):
            due.publish_due(office.database, office.agency, die)
    assert ["2 cutoffs" in notice.text for notice in office.admin.about("The desk missed")] == [True]


@pytest.fixture
def in_tokyo(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Asia/Tokyo")
        time.tzset()
        yield
    time.tzset()


def test_the_cutoffs_trigger_keeps_the_reports_zone_and_wakes_even_when_late(office, in_tokyo, monkeypatch):
    cutoffs, runs = [], []

    def overdue(**fields):
        cutoffs.append(CronTrigger(**fields).get_next_fire_time(None, local("2025-03-30 00:00")))
        return DateTrigger(datetime.now(UTC) - timedelta(minutes=10))

    async def publish(_):
        runs.append(None)

    async def run():
        running = asyncio.create_task(
            Scheduler(office.database, office.agency, office.intake, [], list).run()
        )
        async with asyncio.timeout(30):
            while len(runs) < 2:  # at the start, and for the trigger
                await asyncio.sleep(0.01)
        running.cancel()

    monkeypatch.setattr(scheduler, "CronTrigger", overdue)
    monkeypatch.setattr(scheduler, "IntervalTrigger", lambda **_: CronTrigger(year=2999, timezone=UTC))
    monkeypatch.setattr(Scheduler, "publish", publish)
    asyncio.run(run())
    assert cutoffs[0] == datetime(2025, 3, 30, 14, 30, tzinfo=UTC)  # the first day of summer time
