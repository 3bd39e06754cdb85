"""Outages, retries and wrong settings lose nothing on Slack."""

import asyncio
import json
import logging
import os
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from bot.platforms.slack import Slack
from bot.platforms.slack.platform import MAX_BODY
from engine.errors import BadInput
from notifiers.message import Message
from tests.bot.slack.desk import RecordingInbox, both_modes, until
from tests.servers.slack import NotAcknowledged
from tests.servers.slack.delivery import signed_headers
from tests.servers.slack.workspace import APP_TOKEN, BOT_TOKEN, VERIFICATION_TOKEN

over_http = pytest.mark.parametrize("mode", ["http"])


@pytest.fixture
def inbox():
    inbox = RecordingInbox()
    inbox.heard["UANN"] = datetime.now(UTC) - timedelta(hours=1)
    return inbox


def miss(slack, *texts):
    slack.losing_events = True
    for text in texts:
        slack.say("UANN", text)
    slack.losing_events = False


@both_modes
def test_what_was_not_stored_is_not_acknowledged(slack, desk, inbox):
    slack.patience = 0.5
    inbox.failures = 1
    desk.start()
    slack.say("UNEW", "start CODE")  # not one of the desk's people, so only Slack's retry can bring it
    until(lambda: slack.delivery.acknowledged)
    assert inbox.texts == ["start CODE"]

    inbox.failures = 1
    with pytest.raises(NotAcknowledged):
        slack.command("UNEW", "rates")


@both_modes
def test_a_repeated_event_and_its_read_back_have_one_key(slack, desk, inbox):
    slack.say("UANN", "deal")
    slack.redeliver()
    desk.start()
    inbox.wait_for(3)
    assert inbox.texts == ["deal"]


@both_modes
def test_missed_messages_come_oldest_first_before_it_is_caught_up(slack, desk, inbox):
    slack.clock = lambda: datetime.now(UTC) - timedelta(days=1)
    miss(slack, "heard long ago")
    slack.clock = lambda: datetime.now(UTC)
    asyncio.run(desk.platform.sender.send("UANN", Message.of("The bot's own")))
    missed = [f"deal {n}" for n in range(40)]
    miss(slack, *missed)

    desk.start()
    desk.wait_until_caught_up()
    assert inbox.texts == missed


def test_a_new_message_does_not_overtake_a_missed_one(slack, desk, inbox):
    miss(slack, "deal")
    slack.fail("conversations.history", 429, retry_after=600)
    desk.start()
    until(lambda: not slack.api.faults["conversations.history"])

    slack.command("UANN", "mydeals")
    assert inbox.texts == ["deal", "/mydeals"]
    assert not desk.platform.caught_up.is_set()


@pytest.mark.parametrize("reason", [None, "refresh_requested"])
def test_a_lost_socket_is_replaced_and_the_gap_read_back(slack, desk, inbox, reason):
    desk.start()
    desk.wait_until_caught_up()
    miss(slack, "deal")
    slack.fail("apps.connections.open", 503, times=100)
    slack.drop_socket(reason)

    until(lambda: not desk.platform.caught_up.is_set())
    slack.api.faults.clear()
    desk.wait_until_caught_up()
    assert inbox.texts == ["deal"]


def test_a_message_that_the_database_missed_is_read_back(slack, desk, inbox):
    desk.start()
    desk.wait_until_caught_up()
    slack.patience = 600  # so that Slack's retry cannot be what brings it
    inbox.failures = 2
    slack.say("UANN", "deal")
    assert inbox.wait_for(1)[0].text == "deal"


def test_an_outage_at_the_start_is_waited_out(slack, desk, inbox):
    slack.fail("auth.test", 503)
    slack.fail("conversations.history", "internal_error")
    miss(slack, "deal")
    desk.start()
    desk.wait_until_caught_up()
    assert inbox.texts == ["deal"]


def test_someone_who_has_left_holds_up_nobody(slack, desk, inbox):
    inbox.heard = {"UGONE": datetime.now(UTC), **inbox.heard}
    slack.fail("conversations.open", "user_disabled")
    miss(slack, "deal")
    desk.start()
    desk.wait_until_caught_up()
    assert inbox.texts == ["deal"]


@over_http
def test_http_takes_only_what_slack_signed(caplog, slack, desk, inbox):
    caplog.set_level(logging.DEBUG)
    desk.start()
    desk.wait_until_caught_up()
    miss(slack, "deal")
    body = json.dumps(slack.events[-1]).encode()

    with httpx.Client(trust_env=False, headers={"Content-Type": "application/json"}) as client:

        def status(body, **signing):
            return client.post(
                desk.events_url, content=body, headers=signed_headers(body, **signing)
            ).status_code

        assert status(body, secret="another") == 401
        assert status(body, age=600) == 401
        assert status(b" " * (MAX_BODY + 1)) == 413
        assert [status(broken) for broken in (b"{", b"\xff", b"[1]")] == [400] * 3
        assert inbox.received == []
        assert VERIFICATION_TOKEN not in caplog.text
        assert status(body) == 200
    assert inbox.texts == ["deal"]


def test_socket_mode_without_oauth_opens_no_route(slack, desk):
    assert Slack(BOT_TOKEN, desk.installations, app_token=APP_TOKEN, api_url=slack.url).routes.routes == []


def test_socket_mode_takes_no_events_by_http(desk):
    desk.serves_http = True
    desk.start()
    assert httpx.post(desk.events_url, json={}, timeout=20).status_code == 404


def test_oauth_settings_in_the_environment_change_nothing(monkeypatch, slack, desk, inbox):
    monkeypatch.setenv("SLACK_CLIENT_ID", "1.2")
    monkeypatch.setenv("SLACK_CLIENT_SECRET", "secret")
    desk.start()
    slack.command("UANN", "rates")
    assert desk.platform._app.oauth_flow is None
    assert os.environ["SLACK_CLIENT_ID"] == "1.2"


@pytest.mark.parametrize(
    ("bot_token", "app_token", "setting"),
    [
        ("xoxb-mistaken", APP_TOKEN, "SLACK_BOT_TOKEN"),
        ("xapp-mistaken", APP_TOKEN, "SLACK_BOT_TOKEN"),
        ("xoxb-mistaken\nline", APP_TOKEN, "SLACK_BOT_TOKEN"),
        (BOT_TOKEN, "xapp-mistaken", "SLACK_APP_TOKEN"),
        (BOT_TOKEN, None, "SLACK_SIGNING_SECRET"),
    ],
)
def test_a_wrong_token_names_its_setting(caplog, slack, desk, inbox, bot_token, app_token, setting):
    async def run():
        await Slack(bot_token, desk.installations, app_token=app_token, api_url=slack.url).run(inbox)

    with pytest.raises(BadInput, match=setting) as caught:
        asyncio.run(asyncio.wait_for(run(), 20))
    assert "mistaken" not in str(caught.value) + caplog.text


def test_a_missing_scope_points_to_the_manifest(slack, desk, inbox):
    slack.fail("conversations.history", "missing_scope")
    with pytest.raises(BadInput, match=r"missing_scope.*slack-manifest"):
        asyncio.run(asyncio.wait_for(desk.platform.run(inbox), 20))


def test_socket_mode_switched_off_is_a_wrong_setting(slack, desk, inbox):
    async def switch_off():
        running = asyncio.create_task(desk.platform.run(inbox))
        await desk.platform.caught_up.wait()
        slack.drop_socket("link_disabled")
        await running

    with pytest.raises(BadInput, match="Socket Mode was switched off"):
        asyncio.run(asyncio.wait_for(switch_off(), 20))
