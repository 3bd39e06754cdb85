"""What is tried again, when, and for how long. The clock stands still unless a test moves it."""

import asyncio
import math
from datetime import UTC, datetime, timedelta

import pytest
from aiosmtpd.controller import Controller
from sqlmodel import select

from bot.platforms.telegram import Telegram
from notifiers import mailing
from notifiers.dispatcher import Dispatcher
from notifiers.email import EmailSender
from notifiers.message import File, Message
from notifiers.sender import SendError
from storage import outbox
from storage.database import Database
from storage.outbox import Chat
from storage.queues import queues_older_than
from storage.tables import Outgoing
from tests.notifiers.test_dispatcher import queue, texts
from tests.servers.postgresql import free_port
from tests.servers.telegram import TelegramServer

CHART = File("rates.png", b"\x89PNG")


class Rig:
    def __init__(self, url, server, runner):
        self.now, self.server, self._run = datetime(2025, 1, 14, tzinfo=UTC), server, runner.run
        self.database = Database(url, lambda: self.now)
        self.platform = Telegram(server.token, api_url=server.url)

    def turn(self, **later):
        """One round of the dispatcher, that much later. It gives what the first chat then shows."""

        async def run():
            dispatcher = Dispatcher(self.database, {"telegram": self.platform.sender})
            task = asyncio.create_task(dispatcher.run())
            await asyncio.sleep(0)
            task.cancel()
            await dispatcher.finish()

        self.now += timedelta(**later)
        self._run(run())
        return texts(self.server, 1)

    def queue_chart(self, *chats, bulk=True):
        with self.database.write("test") as tx:
            mailing.send_file(tx, [Chat("telegram", str(chat)) for chat in chats], CHART, bulk=bulk)

    @property
    def statuses(self):
        with self.database.read() as tx:
            return tx.session.exec(select(Outgoing.status).order_by(Outgoing.id)).all()


@pytest.fixture
def rig(tmp_path):
    with TelegramServer(rate_limits=False) as server, asyncio.Runner() as runner:
        rig = Rig(f"sqlite:///{tmp_path / 'desk.db'}", server, runner)
        yield rig
        runner.run(rig.platform.close())
        rig.database.close()


def test_a_chat_waits_as_long_as_the_platform_asked(rig):
    queue(rig.database, 1, "rates")
    rig.server.throttle(retry_after=90)
    assert [rig.turn(), rig.turn(seconds=89), rig.turn(seconds=2)] == [[], [], ["rates"]]


def test_rates_pass_a_file_that_fails_and_the_file_is_given_up_within_hours(rig):
    rig.server.fail("sendPhoto", 502, times=math.inf)
    rig.queue_chart(1, bulk=False)
    rig.turn()
    queue(rig.database, 1, "rates", bulk=True)
    assert rig.turn() == ["rates"]
    for _ in range(11):
        shown = rig.turn(minutes=15)
    assert shown == ["rates", "Sorry, the file rates.png could not be sent here."]
    assert rig.statuses == ["failed", "sent", "sent"]


def test_rates_pass_an_upload_that_hangs_and_a_file_follows_its_post(database):
    def next_ones():
        return [row.file_name for row in outbox.next_in_line(tx, "telegram", 30)[0]]

    chat = Chat("telegram", "1")
    with database.write("test") as tx:
        mailing.send_file(tx, [chat], CHART, bulk=True)
        [upload] = outbox.waiting_for(tx, chat)
        upload.leased, upload.chat_free_at = True, tx.now + timedelta(seconds=40)
        mailing.send(tx, [chat], Message.of("rates"), bulk=True)
        assert next_ones() == [None]

        upload.leased, upload.chat_free_at = False, None
        outbox.waiting_for(tx, chat)[1].chat_free_at = tx.now + timedelta(seconds=40)
        assert next_ones() == []
        [queued] = queues_older_than(tx, tx.now + timedelta(seconds=1))
        assert (queued.count, queued.since, queued.has_text) == (2, tx.now, True)


def test_files_that_fail_everywhere_leave_half_the_slots_free(rig):
    rig.queue_chart(*range(1, 41))
    with rig.database.write("test") as tx:
        for row in tx.session.exec(select(Outgoing)):
            row.attempts = 1
        assert len(outbox.next_in_line(tx, "telegram", 30)[0]) == 15


def test_an_error_in_our_own_code_costs_one_message_and_a_few_seconds(rig, monkeypatch):
    with rig.database.write("test") as tx:
        outbox.add(tx, [Chat("telegram", "1")], "not a message")
    queue(rig.database, 1, "breaks the sender", "rates")
    with monkeypatch.context() as patch:
        patch.setattr("notifiers.telegram._html", None)
        for _ in range(4):
            rig.turn(seconds=5)
    assert (rig.turn(seconds=5), rig.statuses) == (["rates"], ["failed", "failed", "sent"])


class Refusing:
    def __init__(self):
        self.answers = {}

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return self.answers.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.answers.get("RCPT", "250 OK")

    async def handle_DATA(self, server, session, envelope):
        return self.answers.get("DATA", "250 OK")


def no_link(*_):
    return None


def test_a_mail_servers_5xx_is_final_and_its_4xx_is_not():
    server = Controller(Refusing(), hostname="127.0.0.1", port=free_port(), server_hostname="mail.test")
    server.start()
    sender = EmailSender(f"smtp://127.0.0.1:{server.port}", "Desk", "desk@agency.example", no_link, no_link)
    try:
        for step in ("MAIL", "RCPT", "DATA"):
            for code in (451, 554):
                server.handler.answers = {step: f"{code} No"}
                with pytest.raises(SendError, match=str(code)) as caught:
                    asyncio.run(sender.send("desk@eridanus.example", Message.of("Hello")))
                assert caught.value.permanent == (code == 554), step
    finally:
        server.stop()
