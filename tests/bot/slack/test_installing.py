"""A company installs the app from a browser, and its token is kept safe."""

import asyncio
import logging

import httpx
import pytest
from fastapi import FastAPI
from itsdangerous import TimestampSigner
from sqlalchemy import text

from bot.platforms.slack import OAuth, Slack
from bot.platforms.slack.installing import STATE_SECONDS
from engine.errors import BadInput
from notifiers.message import Message
from notifiers.sender import SendError
from storage import audit
from storage.installations import Installations
from tests.bot.slack.desk import KEY, audited
from tests.servers.slack.oauth import CLIENT_ID, CLIENT_SECRET
from tests.servers.slack.workspace import APP_TOKEN, BOT_TOKEN, TEAM

PUBLIC = "https://desk.test"
OTHER_KEY = "another key that is also long enough"


def replica(slack, database, key=KEY, secret=CLIENT_SECRET):
    oauth = OAuth(CLIENT_ID, secret, key or KEY, PUBLIC, "Argo Rates")
    return Slack(BOT_TOKEN, Installations(database, key), app_token=APP_TOKEN, api_url=slack.url, oauth=oauth)


class Browser:
    """Each request reaches a new replica."""

    def __init__(self, slack, database):
        self.slack, self.database, self.settings = slack, database, {}
        self.cookies = httpx.Cookies()

    def get(self, url):
        async def request():
            app = FastAPI()
            app.include_router(replica(self.slack, self.database, **self.settings).routes)
            async with httpx.AsyncClient(transport=httpx.ASGITransport(app), cookies=self.cookies) as client:
                response = await client.get(url)
                self.cookies = client.cookies
                return response

        return asyncio.run(request())

    def consent(self, team="TBOOTES"):
        """The address to which Slack sends the browser back. Without a team, the person cancels."""
        at_slack = self.get(f"{PUBLIC}/slack/install").headers["location"]
        assert at_slack.startswith(f"{self.slack.origin}/oauth/v2/authorize?")
        return httpx.get(at_slack + (f"&team={team}" if team else "")).headers["location"]

    def install(self, team="TBOOTES"):
        return self.get(self.consent(team))


@pytest.fixture
def company(slack):
    return slack.workspace("TBOOTES")


@pytest.fixture
def visitor(slack, store, company):
    return Browser(slack, store)


def test_an_install_reaches_every_replica_and_shows_its_token_nowhere(caplog, slack, store, company, visitor):
    caplog.set_level(logging.DEBUG)
    already_running = replica(slack, store)
    with pytest.raises(SendError, match="not installed in Slack workspace TBOOTES"):
        asyncio.run(already_running.sender.send("TBOOTES/UANN", Message.of("Hello")))
    company.name = "<b>Bootes</b>\x00"

    page = visitor.install()
    asyncio.run(already_running.sender.send("TBOOTES/UANN", Message.of("Hello")))

    assert (page.status_code, "installed in &lt;b&gt;Bootes&lt;/b&gt;<" in page.text) == (200, True)
    assert [post.text for post in company.messages("UANN")] == ["Hello"]
    assert audited(store) == [("slack_installed", "TBOOTES")]
    with store.read() as tx:
        assert tx.session.execute(text("SELECT count(*) FROM account")).scalar() == 0
        shown = page.text + caplog.text + "".join(map(audit.as_line, audit.records(tx)))
    for secret in (company.token, CLIENT_SECRET):
        assert secret not in shown


def test_the_cookie_is_out_of_reach_of_scripts_and_of_slack(visitor):
    response = visitor.get(f"{PUBLIC}/slack/install")
    assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(response.headers["set-cookie"].split("; "))
    assert visitor.cookies["__Host-slack-install"] not in response.headers["location"]


@pytest.mark.parametrize(
    "fault", ["no cookie", "another browser", "altered", "no state", "late", "other key"]
)
def test_a_state_that_is_not_this_browsers_installs_nothing(monkeypatch, store, company, visitor, fault):
    back = visitor.consent()
    if fault == "no cookie":
        visitor.cookies.clear()
    elif fault == "another browser":
        visitor.get(f"{PUBLIC}/slack/install")
    elif fault == "altered":
        back = back.replace("state=", "state=%C3%A9")
    elif fault == "no state":
        back = back.partition("&state=")[0]
    elif fault == "late":
        later = TimestampSigner("").get_timestamp() + STATE_SECONDS + 1
        monkeypatch.setattr(TimestampSigner, "get_timestamp", lambda _: later)
    else:
        visitor.settings["key"] = OTHER_KEY

    page = visitor.get(back)
    assert (page.status_code, "no longer valid" in page.text) == (400, True)
    assert (company.issued, audited(store)) == ([], [])


def test_the_link_works_once(visitor):
    back = visitor.consent()
    assert [visitor.get(back).status_code for _ in range(2)] == [200, 400]


@pytest.mark.parametrize(
    ("team", "answer", "status", "words"),
    [
        (None, {}, 200, "You cancelled"),
        (TEAM, {}, 200, "own workspace"),
        ("TBOOTES", {"is_enterprise_install": True, "team": None}, 400, "whole organisation"),
        ("TBOOTES", {"scope": "commands"}, 400, "im:history"),
        ("TBOOTES", {"expires_in": 43200}, 400, "token rotation"),
        ("TBOOTES", {"ok": False, "error": "invalid_code"}, 502, "invalid_code"),
    ],
)
def test_the_page_says_why_nothing_was_installed(caplog, slack, store, visitor, team, answer, status, words):
    slack.consent.overrides = answer
    page = visitor.install(team)
    assert (page.status_code, words in page.text, audited(store)) == (status, True, [])
    assert "xoxb-" not in page.text + caplog.text


def test_a_wrong_client_secret_is_named_in_the_log(caplog, visitor):
    visitor.settings["secret"] = "mistaken"
    assert visitor.install().status_code == 502
    assert "SLACK_CLIENT_SECRET" in caplog.text


def test_a_database_that_is_away_gets_a_page_too(caplog, store, company, visitor):
    with store.write("test") as tx:
        tx.session.execute(text("DROP TABLE installation"))
    page = visitor.install()
    assert (page.status_code, "could not save" in page.text) == (503, True)
    assert company.token not in caplog.text


def test_an_invitation_says_where_to_install(slack, store):
    line = replica(slack, store).invitation("CODE")
    assert (f"{PUBLIC}/slack/install" in line, line.endswith("start CODE")) == (True, True)


def test_a_short_key_is_refused(store):
    with pytest.raises(BadInput, match="FREIGHTDESK_SECRET_KEY is shorter"):
        Installations(store, "x" * 31)


@pytest.mark.parametrize("key", [OTHER_KEY, None])
def test_a_key_that_cannot_decrypt_stops_the_desk_and_loses_no_message(slack, store, inbox, bootes, key):
    platform = replica(slack, store, key)
    with pytest.raises(BadInput, match="FREIGHTDESK_SECRET_KEY"):
        asyncio.run(asyncio.wait_for(platform.run(inbox), 20))
    with pytest.raises(SendError) as caught:
        asyncio.run(platform.sender.send("TBOOTES/UANN", Message.of("Hello")))
    assert not caught.value.permanent
    [problem] = asyncio.run(platform.check([]))
    assert "FREIGHTDESK_SECRET_KEY" in problem


def test_a_stored_token_serves_only_its_own_row(store):
    installations = Installations(store, KEY)
    installations.add("TONE", "One", "UBOT", "xoxb-one", "UANN")
    row = installations.get("TONE")
    assert installations.token(row) == "xoxb-one"
    row.workspace = "TTWO"
    with pytest.raises(BadInput, match="cannot decrypt"):
        installations.token(row)


def test_a_removal_spares_a_token_that_came_after_it_looked(database):
    installations = Installations(database, KEY)
    installations.add("TONE", "One", "UBOT", "xoxb-old", "UANN")
    seen = installations.get("TONE")
    installations.add("TONE", "One", "UBOT", "xoxb-new", "UANN")
    assert not installations.remove(seen, "app_uninstalled")
    assert [installations.token(row) for row in installations.live()] == ["xoxb-new"]
    assert installations.people() == []
