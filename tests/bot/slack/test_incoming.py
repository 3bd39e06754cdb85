"""What people do on Slack, as the desk receives it."""

import asyncio
import json
import logging
from datetime import UTC, datetime

import pytest

from bot.incoming import Answer
from bot.platforms.slack.markup import as_read, plain_text
from engine.errors import BadInput
from notifiers.message import Button, Field, Form, Message
from tests.bot.slack.desk import both_modes, until
from tests.servers.slack import SlackServer

NOON = datetime(2024, 11, 28, 12, tzinfo=UTC)
FORM = Form(
    "A title much too long for a Slack modal",
    "deal",
    (
        Field("price", "Price", "EUR/t"),
        Field("port", "Port", value="Ghent"),
        Field("vessel", "Vessel", required=False),
    ),
)


@pytest.fixture(autouse=True)
def at_noon(slack, running):
    slack.clock = lambda: NOON


def card(slack, desk, chat):
    asyncio.run(desk.platform.sender.send(chat, Message.of("Deal", buttons=[[Button("Edit", "amend D7")]])))
    return slack.wait_for(chat, "Deal")


@both_modes
def test_a_direct_message(slack, desk, inbox):
    post = slack.say("UANN", "deal with B&B <barge>")

    (got,) = inbox.wait_for(1)
    assert (got.platform, got.kind, got.chat, got.user) == ("slack", "text", "UANN", "UANN")
    assert (got.text, got.sent_at, got.key) == ("deal with B&B <barge>", NOON, f"{post.channel}:{post.ts}")
    assert not got.can_open_form


@pytest.mark.parametrize(
    ("sent", "typed"),
    [
        ("with <http://bootes.nl|bootes.nl>", "with bootes.nl"),
        ("<https://a.test/?x=1&amp;y=2>", "https://a.test/?x=1&y=2"),
        ("<mailto:ann@a.test|ann@a.test> <tel:25003.55|2500 3.55>", "ann@a.test 2500 3.55"),
        ("<!channel> <@U1> <@U2|bob> <#C1|rates>", "@channel @U1 @bob #rates"),
        ("`confirm D7`", "confirm D7"),
        ("```deal 2500t\ngasoil```", "deal 2500t\ngasoil"),
        ("at *3.55*, 2*1500t or 3*1000t", "at 3.55, 2*1500t or 3*1000t"),
        ("~3.45~ start _a_b_", "~3.45~ start _a_b_"),
        ("&amp;lt; &lt;!here&gt;", "&lt; <!here>"),
    ],
)
def test_slacks_markup_is_undone(sent, typed):
    assert plain_text(sent) == typed


@pytest.mark.parametrize(
    ("sent", "read"),
    [
        ("*~3.45~* _3.55_", "3.55"),
        ("~2500t gasoil ~3.55, 18~20 Jan", "~2500t gasoil ~3.55, 18~20 Jan"),
        ("ok:+1: :white_check_mark:", "ok👍 ✅"),
        ("traded 10:30:45, qty:100:gasoil", "traded 10:30:45, qty:100:gasoil"),
        ("&gt; Rdam &gt; Gent", "Rdam > Gent"),
    ],
)
def test_only_real_marks_strike_out_or_make_an_emoji(sent, read):
    assert as_read(sent) == read


@both_modes
def test_the_slash_command(slack, desk, inbox):
    assert slack.command("UANN", "") is None
    inbox.answer = Answer(note="Subscribed <!channel>")
    note = slack.command("UANN", "subscribe ara-cpp", channel="CRATES")

    assert [(got.chat, got.text, got.can_open_form) for got in inbox.received] == [
        ("UANN", "/help", True),
        ("CRATES", "/subscribe ara-cpp", True),
    ]
    assert len(inbox.texts) == 2
    assert (note.text, note.only_for) == ("Subscribed <!channel>", "UANN")


def test_a_mention_is_a_command(slack, desk, inbox):
    inbox.answer = Answer(note="Ask me in private.")
    slack.mention("UANN", "mydeals", "CRATES")

    assert slack.wait_for("CRATES", "in private").only_for == "UANN"
    assert [(got.chat, got.text) for got in inbox.received] == [("CRATES", "/mydeals")]


def test_only_a_persons_own_change_is_an_edit(slack, desk, inbox):
    post = slack.say("UANN", "3.55")
    slack.change(post, {"attachments": [{"title": "An unfurl"}]})
    slack.change(card(slack, desk, "UANN"), {"text": "Submitted", "edited": {"ts": "1.0"}})
    slack.edit("UANN", post, "3.65")
    slack.change(post, {"attachments": []})
    slack.edit("UANN", post, "3.75")
    until(lambda: len(slack.delivery.acknowledged) == 6)

    assert [got.kind for got in inbox.received] == ["text", "edit", "edit"]
    assert inbox.texts == ["3.55", "3.65", "3.75"]


def test_a_deletion_is_audited(slack, desk, inbox):
    post = slack.say("UANN", "3.55")
    slack.emit(
        {
            "type": "message",
            "subtype": "message_deleted",
            "channel": post.channel,
            "previous_message": post.body,
        }
    )
    _, got = inbox.wait_for(2)
    assert (got.kind, got.chat) == ("event", "UANN")


@both_modes
def test_a_tap_says_its_command(slack, desk, inbox):
    inbox.answer = Answer(note="That deal is closed.")
    slack.tap("UANN", card(slack, desk, "UANN"), "Edit")
    slack.tap("UANN", card(slack, desk, "CRATES"), "Edit")

    assert [(got.kind, got.chat, got.can_open_form) for got in inbox.received] == [
        ("tap", "UANN", True),
        ("tap", "CRATES", True),
    ]
    assert inbox.texts == ["amend D7", "amend D7"]
    assert slack.wait_for("CRATES", "closed").only_for == "UANN"


@both_modes
def test_a_modal_stays_open_until_it_is_right(slack, desk, inbox):
    inbox.answer = Answer(form=FORM)
    slack.command("UANN", "deal", channel="CRATES")
    assert slack.modal("UANN").fields == {"price": "", "port": "Ghent", "vessel": ""}

    inbox.answer = Answer(errors={"price": "Not a number.", "route": "No such route."})
    assert slack.submit("UANN", {"price": "x"}) == {"price": "Not a number. No such route."}
    inbox.answer = Answer()
    slack.submit("UANN", {"price": "3.55"})

    assert slack.modal("UANN") is None
    assert inbox.texts == ["/deal", "deal", "deal"]
    got = inbox.received[-1]
    assert (got.kind, got.chat, got.values) == (
        "form",
        "UANN",
        {"price": "3.55", "port": "Ghent", "vessel": ""},
    )


def test_a_modal_that_cannot_open_gives_way_to_one_line(slack, desk, inbox):
    inbox.answer = Answer(form=FORM)
    slack.fail("views.open", "expired_trigger_id", times=2)
    slack.command("UANN", "deal")
    slack.tap("UBOB", card(slack, desk, "UBOB"), "Edit")

    for user in ("UANN", "UBOB"):
        assert "on one line" in slack.messages(user)[-1].text


def test_a_document_is_fetched_within_the_limit(slack, desk, inbox):
    slack.document("UANN", "deals.csv", b"0123456789", caption="import")

    (got,) = inbox.wait_for(1)
    assert (got.kind, got.text, got.upload.name, got.upload.size) == ("text", "import", "deals.csv", 10)
    assert asyncio.run(got.upload.fetch(10)) == b"0123456789"
    with pytest.raises(BadInput, match="larger than 9 bytes"):
        asyncio.run(got.upload.fetch(9))
    slack.files.clear()
    with pytest.raises(BadInput, match="send it again"):
        asyncio.run(got.upload.fetch(10))


def test_the_token_goes_to_no_other_host(slack, desk, inbox):
    with SlackServer() as elsewhere:
        slack.document("UANN", "deals.csv", b"x", url=f"{elsewhere.origin}/files/F1")
        with pytest.raises(BadInput, match="not stored in Slack"):
            asyncio.run(inbox.wait_for(1)[0].upload.fetch(10))
    assert elsewhere.api.downloads == []


def test_each_file_of_a_message_arrives_and_a_picture_is_media(slack, desk, inbox):
    files = [{"name": "a.png", "mimetype": "image/png"}, {"name": "b.csv", "mimetype": "text/csv"}]
    slack.emit({"type": "message", "channel": "DUANN", "user": "UANN", "ts": "1.0", "files": files})

    picture, sheet = inbox.wait_for(2)
    assert (picture.kind, picture.upload, sheet.upload.name) == ("media", None, "b.csv")
    assert picture.key != sheet.key


@both_modes
def test_no_credential_reaches_the_audit_or_the_log(caplog, slack, desk, inbox):
    caplog.set_level(logging.DEBUG)
    inbox.answer = Answer(form=FORM)
    slack.say("UANN", "hello")
    slack.command("UANN", "deal")
    slack.tap("UANN", card(slack, desk, "UANN"), "Edit")
    slack.submit("UANN", {"price": "3.55"})

    audit = json.dumps([got.raw for got in inbox.wait_for(4)])
    assert "3.55" in audit
    for secret in ("xoxb-", "xapp-", "verification-token", "/respond/"):
        assert secret not in audit + caplog.text


@pytest.mark.parametrize(("may_ask", "name"), [(True, "Holder of UNEW"), (False, "")])
def test_a_person_who_joins_comes_with_their_name_where_the_app_may_ask_for_it(
    slack, desk, inbox, may_ask, name
):
    if not may_ask:
        slack.scopes.discard("users:read")
    slack.say("UNEW", "start CODE")
    until(lambda: inbox.texts == ["start CODE"])
    assert inbox.received[0].user_name == name
