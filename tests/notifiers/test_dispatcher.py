"""The outbox, through the real Telegram library, to the strict local server."""

import asyncio
import json
from contextlib import suppress
from datetime import timedelta

import pytest
from sqlmodel import select

from bot.platforms.telegram import Telegram
from notifiers import mailing
from notifiers.dispatcher import Dispatcher
from notifiers.message import Message
from notifiers.telegram import TelegramSender
from storage import audit, outbox
from storage.outbox import Chat
from storage.tables import Outgoing, Subscription
from tests.servers.telegram import TelegramServer


@pytest.fixture
def server():
    with TelegramServer() as server:
        yield server
        assert server.violations == []


def queue(database, chat, *texts, **how):
    with database.write("test") as tx:
        for text in texts:
            mailing.send(tx, [Chat("telegram", str(chat))], Message.of(text), **how)


def deliver(database, server, *, leaving=0):
    """Run the dispatcher until so few messages wait, and give what it recorded."""

    def waiting():
        with database.read() as tx:
            return outbox.waiting(tx)

    async def run():
        platform = Telegram(server.token, api_url=server.url)
        dispatcher = Dispatcher(database, {"telegram": platform.sender})
        task = asyncio.create_task(dispatcher.run())
        async with asyncio.timeout(60):
            while await asyncio.to_thread(waiting) > leaving:
                await asyncio.sleep(0.05)
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
        await dispatcher.finish()
        await platform.close()

    asyncio.run(run())
    with database.read() as tx:
        found = audit.latest_of(tx, ("sent", "undelivered"), 0, 1000)
        return [(record.kind, json.loads(record.content_json)["chat"]) for record in found]


def texts(server, chat):
    return [message.text for message in server.messages(chat)]


def test_a_chats_messages_keep_their_order_through_a_429_and_a_5xx(database, server):
    queue(database, 1, "one", "two")
    server.throttle(retry_after=1)
    server.fail("sendMessage", 502)
    assert deliver(database, server) == [("sent", "telegram:1")] * 2
    assert texts(server, 1) == ["one", "two"]


def test_a_reply_overtakes_a_post_to_many_chats_within_the_limits(database, server):
    for chat in range(100, 170):
        queue(database, chat, "rates", bulk=True)
    queue(database, 1, "reply")
    sent = deliver(database, server)
    assert len(sent) == 71
    assert sent.index(("sent", "telegram:1")) < 30, "it left with the first second's messages"


def test_few_posts_are_sent_and_not_yet_recorded_so_a_crash_repeats_few(database, server, monkeypatch):
    monkeypatch.setattr("notifiers.dispatcher.USUAL_SEND", 30)
    send, started, at_risk = TelegramSender.send, [], []

    async def watched(sender, chat, message):
        started.append(chat)
        with database.read() as tx:
            at_risk.append(len(started) - (20 - outbox.waiting(tx)))
        return await send(sender, chat, message)

    monkeypatch.setattr(TelegramSender, "send", watched)
    for chat in range(100, 120):
        queue(database, chat, "rates", bulk=True)
    assert len(deliver(database, server)) == 20
    assert max(at_risk) == 5


@pytest.mark.parametrize(("replies", "posts"), [(0, 30), (1, 28), (10, 17)])
def test_a_post_leaves_room_for_the_next_replies_while_people_are_talking(database, replies, posts):
    def send_what_can_go():
        with database.write("test") as tx:
            rows, _ = outbox.next_in_line(tx, "telegram", 30)
            for row in rows:
                row.status, row.slot_free_at = "sent", tx.now + timedelta(hours=1)
        return len(rows)

    for chat in range(replies):
        queue(database, chat, "reply")
    assert send_what_can_go() == replies
    with database.write("test") as tx:
        mailing.send(tx, [Chat("telegram", str(n)) for n in range(100, 170)], Message.of("rates"), bulk=True)
    assert send_what_can_go() == posts
    queue(database, 99, "reply")
    assert send_what_can_go() == bool(replies)


def test_a_blocked_chat_and_one_told_to_wait_delay_nobody(database, server):
    queue(database, 1, "for a chat that must wait", "behind it")
    with database.write("test") as tx:
        tx.session.get(Outgoing, 1).chat_free_at = tx.now + timedelta(hours=1)
    server.block(2)
    queue(database, 2, "for a chat that blocks us")
    queue(database, 3, "for anyone else")
    assert sorted(deliver(database, server, leaving=2)) == [
        ("sent", "telegram:3"),
        ("undelivered", "telegram:2"),
    ]


def test_a_group_that_moved_gets_the_message_and_keeps_its_subscription(database, server):
    with database.write("test") as tx:
        tx.session.add(Subscription(platform="telegram", chat="-5", report="ara-cpp"))
    server.migrate(-5, -1005, announce=False)
    queue(database, -5, "rates")
    deliver(database, server)
    assert texts(server, -1005) == ["rates"]
    with database.read() as tx:
        assert tx.session.exec(select(Subscription.chat)).all() == ["-1005"]


def test_of_several_edits_that_wait_only_the_last_is_sent(database, server):
    queue(database, 1, "first", card="board")
    with database.write("test") as tx:
        for text in ("second", "third"):
            mailing.redraw(tx, "board", lambda _, text=text: Message.of(text))
    assert len(deliver(database, server)) == 2
    assert texts(server, 1) == ["third"]


def test_a_stop_in_the_middle_of_a_turn_leaves_nothing_leased(database, server):
    async def run():
        platform = Telegram(server.token, api_url=server.url)
        dispatcher = Dispatcher(database, {"telegram": platform.sender})
        with database.write("test"):  # keeps the first turn waiting in its thread
            task = asyncio.create_task(dispatcher.run())
            await asyncio.sleep(0.05)
            task.cancel()
            await asyncio.wait([task])
        await dispatcher.finish()
        await platform.close()

    queue(database, 1, "last words")
    asyncio.run(run())
    with database.read() as tx:
        assert not any(row.leased for row in tx.session.exec(select(Outgoing)))


def test_a_long_message_goes_in_pages(database, server):
    lines = [f"line {n} 🚢" for n in range(500)]
    queue(database, 1, "\n".join(lines))
    deliver(database, server)
    assert len(texts(server, 1)) == 2
    assert "\n".join(texts(server, 1)).splitlines() == lines
