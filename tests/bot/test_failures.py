"""One failure stays one failure, and the admins hear of it."""

import asyncio
import math
from datetime import timedelta

import pytest

from bot import scheduler
from bot.desk import due
from bot.desk.operations import admin_notices, delays
from bot.desk.subscribers import subscriptions
from bot.feeds import Feeds
from bot.platforms.slack import Slack
from bot.platforms.telegram import Telegram
from bot.service import Service
from engine.errors import BadInput
from notifiers import mailing
from notifiers.deliveries import give_up
from notifiers.message import Message
from storage import outbox, timers
from storage.installations import Installations
from storage.outbox import Chat
from tests.bot.serving import serving
from tests.bot.slack.desk import until
from tests.office import Seat

ADMIN, CHANNEL = 801, -1001


def subscribe_slack(office):
    with office.desk() as desk:
        subscriptions.subscribe(desk, Chat("slack", "CRATES"), "ara-cpp", from_within=False)


def attempts(office, chat):
    """For each message that waits between two attempts."""
    with office.database.read() as tx:
        return [row.attempts for row in outbox.waiting_for(tx, chat) if not row.leased]


def test_a_chart_that_keeps_failing_holds_back_no_rates_and_is_reported(ara, telegram_server, cli):
    telegram_server.fail("sendPhoto", 502, times=math.inf)
    ara.market("3.55")
    with serving(ara, telegram_server) as service:
        ara.set_clock("16:31")
        until(lambda: ara.channel.files and attempts(ara, Chat("telegram", "-1001")) == [1])
        ara.set_clock("16:50")
        assert "telegram:-1001 has waited for 1 file" in telegram_server.wait_for(ADMIN, "is behind").text
        assert service.troubles() == ["the desk is behind with 1 chat"]
        assert "fault  telegram:-1001 has waited for 1 file" in cli("doctor", status=1)

        telegram_server.say(ADMIN, "/rates", chat=CHANNEL)
        until(lambda: len(telegram_server.messages(CHANNEL)) == 2)
        assert len(ara.admin.about("is behind")) == 1

        telegram_server.say(ADMIN, "/unsubscribe ara-cpp telegram:-1001")
        until(lambda: service.troubles() == [])


def test_a_revoked_slack_token_stops_neither_telegram_nor_a_restart(ara, telegram_server, slack_server):
    subscribe_slack(ara)
    token = slack_server.token
    with serving(ara, telegram_server, slack_server) as service:
        until(lambda: service.scheduler.started)
        slack_server.uninstall()
        until(lambda: slack_server.delivery.acknowledged)
        slack_server.drop_socket()
        assert "SLACK_BOT_TOKEN" in telegram_server.wait_for(ADMIN, "trouble with Slack").text
        ara.set_clock("16:31")
        telegram_server.wait_for(CHANNEL, "Tue 14 Jan")

    ara.set_clock("2025-01-15 16:31")
    with serving(ara, telegram_server, slack_server):
        telegram_server.wait_for(CHANNEL, "Wed 15 Jan")
        slack_server.command("U201", "mydeals")  # it is taken, and its answer waits
        slack_server.token = token
        telegram_server.wait_for(ADMIN, "Slack works again")
        ara.now += timedelta(minutes=2)
        for day in ("Tue 14 Jan", "Wed 15 Jan"):
            slack_server.wait_for("CRATES", day)


def test_a_401_from_telegram_stops_nothing_and_is_told_on_slack(ara, telegram_server, slack_server):
    subscribe_slack(ara)
    ara.join(",,Second admin,admin,802,U802,")
    telegram_server.fail(status=401, times=math.inf, says="Unauthorized")
    with serving(ara, telegram_server, slack_server):
        assert "TELEGRAM_BOT_TOKEN" in slack_server.wait_for("U802", "trouble with Telegram").text
        assert Seat(ara, "802").messages == []
        ara.set_clock("16:31")
        slack_server.wait_for("CRATES", "Tue 14 Jan")

        telegram_server.recover()
        slack_server.wait_for("U802", "Telegram works again")
        telegram_server.fail("getUpdates", 401, says="Unauthorized")
        telegram_server.say(101, "/mydeals")
        until(lambda: telegram_server.messages(101))
    assert len(ara.audit("platform_down")) == 1


def test_a_desk_that_has_served_publishes_with_its_only_token_dead(ara, telegram_server):
    due.note_listening(ara.database, ara.agency)
    ara.set_clock("16:31")
    with serving(ara, telegram_server, telegram_bot_token="1:revoked"):
        until(lambda: ara.published("ara-cpp"))


def test_an_error_in_a_platforms_code_starts_that_platform_again(ara, telegram_server, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Telegram, "_register_menu", None)
        with serving(ara, telegram_server):
            telegram_server.wait_for(ADMIN, "An error in freightdesk itself (TypeError)")
            patch.undo()
            telegram_server.wait_for(ADMIN, "Telegram works again")


def test_talk_on_one_platform_does_not_keep_the_cutoff_waiting_for_another(ara, monkeypatch):
    monkeypatch.setattr(scheduler, "PATIENCE", 0)
    silent = Telegram("1:token", api_url="http://127.0.0.1")  # never run, so never caught up
    service = Service(ara.database, ara.agency, [silent])
    service.intake.backlog_stored_at["slack"] = math.inf
    ara.set_clock("16:31")
    asyncio.run(service.scheduler.publish())
    assert ara.published("ara-cpp")


def test_an_admin_whose_chat_is_down_gets_an_email(open_office):
    office = open_office("ara-cpp", sends_email=True)
    office.join(",,Second admin,admin,802,,admin@agency.example")
    with office.desk() as desk:
        admin_notices.tell_admins(desk, Message.of("Trouble"), platforms_down=["telegram"])
    told = [bool(Seat(office, chat).messages) for chat in ("802", "admin@agency.example", "801")]
    assert told == [False, True, True]


def test_messages_for_a_platform_that_is_off_are_reported_and_at_last_given_up(ara):
    ara.bootes.say("help")
    for days in (1, 4):
        ara.now += timedelta(days=days)
        with ara.desk() as desk:
            delays.report(desk, ["telegram"], {}, [])
    assert "Slack is not switched on" in ara.admin.about("slack:U201")[0].text
    assert attempts(ara, Chat("slack", "U201")) == []


def test_admins_hear_once_a_day_of_a_person_who_is_not_reached_and_of_a_failing_timer(ara, monkeypatch):
    monkeypatch.setitem(due.TIMERS, "broken", None)
    for _ in range(2):
        with ara.desk() as desk:
            timers.start(desk.tx, "broken", "", desk.tx.now)
            for chat in (Chat("telegram", "101"), Chat("telegram", "999")):
                mailing.send(desk.tx, [chat], Message.of("Please confirm"))
                give_up(desk.tx, *outbox.waiting_for(desk.tx, chat), "Blocked")
        ara.wait(minutes=2)
    [notice] = ara.admin.about("did not reach 1 person")
    assert "Aldebaran desk at telegram:101, Blocked" in notice.text
    assert len(ara.admin.about('"broken" has failed')) == 1


def test_a_proxy_setting_works_or_names_the_fix(ara, monkeypatch):
    for scheme in ("socks5", "socks5h"):
        monkeypatch.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:1080")
        Telegram("1:token", api_url="http://127.0.0.1")  # making it connects to nothing

    monkeypatch.setenv("ALL_PROXY", "socks4://user:sesame@127.0.0.1:1080")
    with pytest.raises(BadInput, match="ALL_PROXY") as caught:
        Telegram("1:token", api_url="http://127.0.0.1")
    asyncio.run(Feeds(ara.database, ara.agency, "http://127.0.0.1", "http://127.0.0.1").fetch())
    assert "ALL_PROXY" in ara.audit("feed_failed")[0]["content"]["why"]
    assert "sesame" not in f"{caught.value} {ara.audit()}"

    monkeypatch.setenv("HTTPS_PROXY", "socks5://127.0.0.1:1080")
    with pytest.raises(BadInput, match="NO_PROXY"):
        Slack(
            "xoxb-1", Installations(ara.database, None), app_token="xapp-1", api_url="http://127.0.0.1/api/"
        )


def test_equal_keys_on_two_platforms_are_two_messages(ara):
    for seat in (ara.aldebaran, ara.bootes, ara.bootes):
        seat.say("help", key="1")
    assert [record["actor"] for record in ara.audit("received")] == ["telegram:101", "slack:U201"]
