"""Slack's routine change of connection is no outage, and nobody is turned away after a real one."""

from datetime import UTC, datetime, timedelta

import pytest

from bot.platforms.slack import backlog
from tests.bot.slack.desk import until
from tests.bot.slack.test_faults import miss


@pytest.fixture(autouse=True)
def ann_is_on_the_panel(inbox):
    inbox.heard["UANN"] = datetime.now(UTC) - timedelta(hours=1)


def calls(slack, method):
    return sum(name == method for name, _ in slack.api.calls)


@pytest.mark.parametrize("failures", [0, 1])
def test_the_old_connection_listens_until_the_new_one_is_open(slack, running, inbox, failures):
    slack.api.held.add("apps.connections.open")
    slack.fail("apps.connections.open", 503, times=failures)
    slack.warn_of_refresh()
    until(lambda: calls(slack, "apps.connections.open") == 2)
    slack.command("UANN", "during")
    assert running.platform.caught_up.is_set()

    slack.api.held.clear()
    until(lambda: slack.delivery.connections == 2)
    slack.command("UANN", "overlap")
    slack.finish_refresh()
    slack.command("UANN", "after")
    assert inbox.texts == ["/during", "/overlap", "/after"]
    assert (calls(slack, "conversations.history"), running.platform.caught_up.is_set()) == (1, True)


def test_a_refresh_without_a_warning_reads_nothing_back(slack, running):
    slack.drop_socket("refresh_requested")
    slack.command("UANN", "rates")
    assert (calls(slack, "conversations.history"), running.platform.caught_up.is_set()) == (1, True)


def test_a_refresh_whose_new_connection_comes_too_late_is_a_gap(slack, running, inbox):
    slack.fail("apps.connections.open", 503, times=100)
    slack.warn_of_refresh()
    slack.finish_refresh()
    miss(slack, "deal")
    until(lambda: not running.platform.caught_up.is_set())
    slack.api.faults.clear()
    assert inbox.wait_for(1)[0].text == "deal"


@pytest.mark.parametrize("trouble", ["limited", "silent"])
def test_live_input_is_taken_while_the_history_cannot_be_read(monkeypatch, slack, desk, inbox, trouble):
    miss(slack, "missed")
    if trouble == "limited":
        slack.fail("conversations.history", 429, times=100, retry_after=60)
    else:
        monkeypatch.setattr(backlog, "LIVE_SECONDS", 0.05)
        slack.api.held.add("conversations.history")
    desk.start()
    until(lambda: calls(slack, "conversations.history"))
    for text in ("one", "two", "three"):
        slack.command("UANN", text)
    assert inbox.texts == ["/one", "/two", "/three"]
    assert calls(slack, "conversations.history") <= 2
    if trouble == "silent":
        slack.api.held.clear()
        assert inbox.wait_for(4)[3].text == "missed"


def test_a_members_workspace_is_served_while_the_agencys_token_is_dead(slack, bootes, desk, inbox):
    desk.installations.remember_own_ids(slack.team, slack.bot_user)
    slack.token = None
    desk.start()
    bootes.command("UANN", "rates")
    assert [got.user for got in inbox.received] == ["TBOOTES/UANN"]
    assert "SLACK_BOT_TOKEN" in desk.platform.fault
