import asyncio

import pytest

from bot.platforms.slack import Slack
from storage.tables import Account, Person, Role
from tests.servers.slack.workspace import APP_TOKEN, BOT_TOKEN

CHATS = ["UANN", "CRATES", "TBOOTES/UANN", "TBOOTES/CRATES"]


def check(desk, chats=CHATS):
    return asyncio.run(desk.platform.check(chats))


def test_all_is_well_and_nothing_is_sent(slack, bootes, desk):
    assert check(desk) == []
    assert slack.posts + bootes.posts == []


@pytest.mark.parametrize(
    ("bot_token", "app_token", "setting"),
    [("xoxb-mistaken", APP_TOKEN, "SLACK_BOT_TOKEN"), (BOT_TOKEN, "xapp-mistaken", "SLACK_APP_TOKEN")],
)
def test_a_refused_token_names_its_setting(slack, desk, bot_token, app_token, setting):
    platform = Slack(bot_token, desk.installations, app_token=app_token, api_url=slack.url)
    [problem] = asyncio.run(platform.check(["CRATES"]))
    assert (setting in problem, "mistaken" in problem) == (True, False)


def test_missing_scopes_are_named_for_each_workspace(slack, bootes, desk):
    slack.scopes.remove("files:write")
    bootes.scopes.remove("commands")
    own, other = check(desk)
    assert all(words in own for words in ("files:write", "slack-manifest.yaml"))
    assert all(words in other for words in ("TBOOTES", "commands", "/slack/install"))


def test_channels_that_cannot_take_a_post(slack, bootes, desk):
    bootes.channels_without_app |= {"CRATES", "GPRIVATE"}
    slack.archived.add("COLD")
    archived, public, private = check(desk, [*CHATS, "COLD", "TBOOTES/GPRIVATE"])
    assert "COLD is archived" in archived
    assert "TBOOTES/CRATES. Invite" in public
    assert all(words in private for words in ("TBOOTES/GPRIVATE", "/invite @freightdesk"))


def test_a_removed_workspace_matters_while_someone_depends_on_it(store, bootes, desk):
    desk.installations.remove(desk.installations.get("TBOOTES"), "app_uninstalled")
    assert check(desk, []) == []
    with store.write("test") as tx:
        tx.session.add(Person(id=1, name="Bob", role=Role.MEMBER))
        tx.session.flush()
        tx.session.add(Account(platform="slack", user="TBOOTES/UBOB", person_id=1, last_heard=tx.now))

    [problem] = check(desk, ["TBOOTES/CRATES"])
    assert all(words in problem for words in ("removed", "/slack/install", "TBOOTES/CRATES, TBOOTES/UBOB"))


def test_an_outage_is_not_taken_for_a_wrong_token(slack, bootes, desk):
    slack.fail("auth.test", 503)
    bootes.channels_without_app.add("CRATES")
    outage, channel = check(desk)
    assert ("503" in outage, "SLACK_BOT_TOKEN" in outage, "TBOOTES/CRATES" in channel) == (True, False, True)
