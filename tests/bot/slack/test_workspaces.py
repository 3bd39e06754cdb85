"""Several workspaces: their people stay apart, and so do their troubles."""

import asyncio
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import text

from bot.incoming import Answer
from bot.platforms.slack import backlog
from notifiers.message import Button, Field, File, Form, Message
from notifiers.sender import SendError
from tests.bot.slack.desk import audited, both_modes, until
from tests.servers.slack import NotAcknowledged
from tests.servers.slack.workspace import TEAM

CARD = Message.of("Deal", buttons=[[Button("Confirm", "confirm D7")]])
FORM = Form("Deal", "deal", (Field("price", "Price"),))
ANN = "TBOOTES/UANN"
INSTALLED, REMOVED = ("slack_installed", "TBOOTES"), ("slack_removed", "TBOOTES")


def send(desk, chat):
    return asyncio.run(desk.platform.sender.send(chat, CARD))


def failure(desk, chat):
    with pytest.raises(SendError) as caught:
        send(desk, chat)
    return caught.value


def miss(inbox, workspace, user, *texts):
    inbox.heard[user] = datetime.now(UTC) - timedelta(hours=1)
    workspace.losing_events = True
    for words in texts:
        workspace.say(user.rpartition("/")[2], words)
    workspace.losing_events = False


def who(inbox):
    return [(got.user, got.chat) for got in inbox.received]


@both_modes
def test_equal_ids_in_two_workspaces_are_two_people(slack, bootes, running, inbox):
    noon = datetime(2025, 1, 14, 12, tzinfo=UTC)
    slack.clock = lambda: noon
    assert slack.say("UANN", "ours").ts == bootes.say("UANN", "theirs").ts
    slack.command("UANN", "rates", channel="CRATES")
    bootes.command("UANN", "rates", channel="CRATES")
    bootes.mention("UANN", "help", "CRATES")

    inbox.wait_for(5)
    assert who(inbox) == [("UANN", "UANN"), (ANN, ANN), ("UANN", "CRATES"), *[(ANN, "TBOOTES/CRATES")] * 2]
    assert inbox.texts == ["ours", "theirs", "/rates", "/rates", "/help"]


@both_modes
def test_everything_goes_by_the_workspaces_own_token(slack, bootes, running, inbox):
    sender, message_id = running.platform.sender, send(running, ANN)
    inbox.answer = Answer(form=FORM, note="Noted")
    bootes.tap("UANN", bootes.wait_for("UANN", "Deal"), "Confirm")
    inbox.answer = Answer()
    bootes.submit("UANN", {"price": "3.55"})
    asyncio.run(sender.edit(ANN, message_id, Message.of("Confirmed")))
    asyncio.run(sender.send_file(ANN, File("rates.csv", b"1", "Rates")))
    bootes.document("UANN", "deals.csv", b"deals")

    assert asyncio.run(inbox.wait_for(3)[2].upload.fetch(10)) == b"deals"
    assert who(inbox) == [(ANN, ANN)] * 3
    assert [post.text for post in bootes.messages("UANN")] == ["Confirmed", "Noted", "Rates"]
    assert slack.posts == []


def test_a_guest_in_a_shared_channel_is_not_a_local(slack, bootes, running, inbox):
    send(running, "CSHARED")
    slack.tap("UANN", slack.wait_for("CSHARED", "Deal"), "Confirm", team="TBOOTES")
    slack.mention("UANN", "mydeals", "CSHARED", team="TSTRANGER")
    bootes.mention("UANN", "mydeals", "CSHARED", team=TEAM)
    unnamed = {"type": "app_mention", "user": "UANN", "channel": "CSHARED", "ts": "1.0", "text": "mydeals"}
    slack.emit(unnamed, is_ext_shared_channel=True)

    assert not inbox.wait_for(4)[0].can_open_form
    assert who(inbox) == [
        (ANN, "CSHARED"),
        ("TSTRANGER/UANN", "CSHARED"),
        ("UANN", "TBOOTES/CSHARED"),
        (None, "CSHARED"),
    ]


def test_in_an_enterprise_grid_a_person_keeps_one_id(bootes, running, inbox):
    bootes.enterprise = "EBOOTES"
    send(running, ANN)
    bootes.tap("UANN", bootes.wait_for("UANN", "Deal"), "Confirm", team="TSISTER")
    bootes.mention("UANN", "rates", "CSHARED", team="EBOOTES")
    bootes.mention("UANN", "rates", "CSHARED", team="EOTHER")
    assert [got.user for got in inbox.wait_for(3)] == [ANN, ANN, "EOTHER/UANN"]


def test_a_workspace_that_was_never_installed_is_only_audited(slack, running, inbox):
    note = slack.workspace("TSTRANGER").command("UANN", "start CODE")
    assert [(got.kind, got.user) for got in inbox.received] == [("event", "TSTRANGER/UANN")]
    assert "/slack/install" in note.text


def test_nothing_is_acknowledged_while_the_workspace_cannot_be_looked_up(slack, store, bootes, running):
    with store.write("test") as tx:
        tx.session.execute(text("DROP TABLE installation"))
    slack.patience = 0.5
    with pytest.raises(NotAcknowledged):
        bootes.command("UANN", "rates")


@both_modes
def test_a_removal_erases_the_token_once(slack, store, bootes, running, inbox):
    bootes.uninstall()
    bootes.emit({"type": "tokens_revoked", "tokens": {"bot": [bootes.bot_user]}})
    bootes.say("UANN", "a deal that was on its way")
    until(lambda: len(slack.delivery.acknowledged) == 3)

    assert running.installations.get("TBOOTES").encrypted_token is None
    assert audited(store) == [INSTALLED, REMOVED]
    assert [got.kind for got in inbox.received] == ["event", "event", "text"]
    error = failure(running, ANN)
    assert (error.permanent, "removed from Slack workspace TBOOTES" in str(error)) == (True, True)


@pytest.mark.parametrize(
    ("tokens", "erased"), [({"bot": ["UBOTTBOOTES"]}, True), ({"oauth": ["UANN"]}, False)]
)
def test_only_the_bots_revoked_token_is_a_removal(slack, bootes, running, tokens, erased):
    bootes.token = None
    bootes.emit({"type": "tokens_revoked", "tokens": tokens})
    until(lambda: slack.delivery.acknowledged)
    assert (running.installations.live() == []) == erased


@pytest.mark.parametrize(
    ("slack_answers", "hours", "kept"), [(True, 1, True), (False, -1, True), (False, 1, False)]
)
def test_a_removal_that_follows_a_new_install(slack, bootes, running, slack_answers, hours, kept):
    running.add(bootes)
    bootes.fail("auth.test", 0 if slack_answers else 503)
    slack.clock = lambda: datetime.now(UTC) + timedelta(hours=hours)
    bootes.emit({"type": "app_uninstalled"})
    until(lambda: slack.delivery.acknowledged)
    assert bool(running.installations.live()) == kept


def test_a_removal_that_the_desk_missed_is_found_on_sending(store, bootes, desk):
    bootes.fail("chat.postMessage", "invalid_auth")
    error = failure(desk, ANN)
    assert (error.permanent, "TBOOTES" in str(error), "SLACK_BOT_TOKEN" in str(error)) == (False, True, False)

    bootes.token = None
    assert failure(desk, ANN).permanent
    desk.add(bootes)
    send(desk, ANN)
    assert audited(store) == [INSTALLED, REMOVED, INSTALLED]


def test_each_workspace_is_read_back_before_it_is_caught_up(slack, bootes, desk, inbox):
    send(desk, ANN)
    miss(inbox, slack, "UANN", "ours")
    miss(inbox, bootes, ANN, *map(str, range(40)))
    desk.start()
    desk.wait_until_caught_up()
    assert [got.text for got in inbox.received if got.user == ANN] == list(map(str, range(40)))

    bootes.redeliver()
    inbox.wait_for(42)
    assert len(inbox.texts) == 41


@pytest.mark.parametrize("trouble", ["token_revoked", "invalid_auth", "missing_scope", 503, 429, "silence"])
def test_one_workspaces_trouble_holds_up_nobody(monkeypatch, slack, bootes, desk, inbox, trouble):
    cygnus = desk.add(slack.workspace("TCYGNUS"))
    miss(inbox, bootes, ANN, "stuck")
    miss(inbox, cygnus, "TCYGNUS/UANN", "deal")
    if trouble == "silence":
        monkeypatch.setattr(backlog, "CALL_SECONDS", 1)
        bootes.api.silent = True
    else:
        bootes.fail("conversations.history", trouble, times=1000, retry_after=600)
    desk.start()
    desk.wait_until_caught_up()
    inbox.wait_for(1)
    slack.command("UBOB", "rates")
    assert inbox.texts == ["deal", "/rates"]


def test_people_are_heard_during_their_workspaces_outage_and_nothing_is_lost(bootes, desk, inbox):
    miss(inbox, bootes, ANN, "missed")
    bootes.fail("conversations.history", 503, times=1000)
    desk.start()
    desk.wait_until_caught_up()
    bootes.say("UANN", "new")
    inbox.wait_for(1)

    bootes.api.faults.clear()
    until(lambda: inbox.texts == ["new", "missed"])


def test_a_long_history_is_read_although_every_other_page_is_refused(bootes, desk, inbox):
    missed = list(map(str, range(40)))
    miss(inbox, bootes, ANN, *missed)
    bootes.api.faults["conversations.history"].extend([(0, 0), (429, 0)] * 100)
    desk.start()
    until(lambda: inbox.texts == missed)
