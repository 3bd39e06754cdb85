import asyncio
import socket
import traceback
from contextlib import asynccontextmanager

import pytest
from slack_sdk.web.async_client import AsyncWebClient

from notifiers.message import Button, File, Message, heading, table
from notifiers.sender import SendError
from notifiers.slack import SlackSender, send_errors
from tests.servers.slack import SlackServer
from tests.servers.slack.workspace import BOT_TOKEN

HOSTILE = "<!channel> <@U1> @here *bold* ``` &amp; <https://example.test|Confirm>"
HELLO = Message.of("Hello")


@pytest.fixture
def slack():
    with SlackServer(rate_limits=False) as server:
        yield server


@pytest.fixture
def sender(slack):
    return sender_with(AsyncWebClient(BOT_TOKEN, base_url=slack.url))


def sender_with(client):
    @asynccontextmanager
    async def calling(workspace):
        with send_errors():
            yield client

    return SlackSender(calling)


def failure(sending) -> SendError:
    with pytest.raises(SendError) as caught:
        asyncio.run(sending)
    assert BOT_TOKEN not in "".join(traceback.format_exception(caught.value))
    return caught.value


def test_a_private_card_is_edited_in_place(slack, sender):
    card = Message.of(heading("Deal"), "2500t", buttons=[[Button("Submit", "submit", "primary")]])
    message_id = asyncio.run(sender.send("UANN", card))
    assert [(m.text, m.buttons) for m in slack.messages("UANN")] == [("Deal\n\n2500t", ["Submit"])]

    asyncio.run(sender.edit("UANN", message_id, Message.of("Submitted")))
    assert [(m.text, m.buttons) for m in slack.messages("UANN")] == [("Submitted", [])]


def test_users_text_stays_text(slack, sender):
    asyncio.run(sender.send("CRATES", Message.of(heading(HOSTILE), HOSTILE, table([HOSTILE]))))

    (post,) = slack.messages("CRATES")
    assert post.text == "\n\n".join([HOSTILE] * 3)
    assert post.body["blocks"][2]["elements"][0]["type"] == "rich_text_preformatted"
    assert slack.pings == []
    _, sent = slack.api.calls[-1]
    assert (sent["unfurl_links"], sent["unfurl_media"], sent["mrkdwn"]) == (False, False, False)


def test_the_server_notices_a_ping(slack):
    client = AsyncWebClient(BOT_TOKEN, base_url=slack.url)
    asyncio.run(client.chat_postMessage(channel="CRATES", text="<!channel>"))
    assert slack.pings == ["<!channel>"]


@pytest.mark.parametrize(
    "message",
    [
        Message.of("&" * 9000),
        Message.of(heading("h" * 400), table(["x" * 33] * 300)),
        Message.of(*map(str, range(45)), buttons=[[Button(str(n), "x")] for n in range(60)]),
        Message.of("Pick", buttons=[[Button("long " * 30, "same")] * 30]),
    ],
    ids=["escapes", "long parts", "many rows", "wide row"],
)
def test_any_page_fits_slacks_limits(slack, sender, message):
    pages = message.pages()
    for page in pages:
        asyncio.run(sender.send("UANN", page))

    posts = slack.messages("UANN")
    assert [post.text for post in posts] == [page.text for page in pages]
    assert len(posts[-1].buttons) == sum(map(len, message.buttons))


@pytest.mark.parametrize(("chat", "caption"), [("UANN", HOSTILE), ("CRATES", "")])
def test_a_file_arrives_whole(slack, sender, chat, caption):
    asyncio.run(sender.send_file(chat, File("rates.png", b"\x89PNG\x00\xff", caption)))

    (post,) = slack.messages(chat)
    assert (post.file, post.text, slack.pings) == (File("rates.png", b"\x89PNG\x00\xff"), caption, [])


def test_a_429_says_how_long_to_wait(slack, sender):
    slack.fail("chat.postMessage", 429, retry_after=17)
    error = failure(sender.send("UANN", HELLO))
    assert (error.retry_after, error.permanent, slack.messages("UANN")) == (17, False, [])


def test_a_channel_takes_the_pace_but_not_a_flood(slack, sender):
    async def post(count):
        for _ in range(count):
            await sender.send("CRATES", HELLO)

    slack.rate_limits = True
    pace = sender.pace("CRATES")
    assert pace.messages <= pace.seconds
    asyncio.run(post(pace.messages))
    assert failure(post(100)).retry_after == 1


@pytest.mark.parametrize(
    "fault", [500, 503, "internal_error", "token_revoked", "ratelimited", "rate_limited"]
)
def test_a_passing_fault_keeps_the_message(slack, sender, fault):
    slack.fail("chat.postMessage", fault)
    assert not failure(sender.send("UANN", HELLO)).permanent


def test_an_unreachable_slack_keeps_the_message():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        client = AsyncWebClient(BOT_TOKEN, base_url=f"http://127.0.0.1:{closed.getsockname()[1]}/api/")
        client.retry_handlers = []
        assert not failure(sender_with(client).send("UANN", HELLO)).permanent


def test_a_channel_without_the_app_is_permanent_and_names_the_fix(slack, sender):
    slack.channels_without_app.add("CRATES")
    for sending in (sender.send("CRATES", HELLO), sender.send_file("CRATES", File("a.csv", b"a"))):
        error = failure(sending)
        assert error.permanent
        assert "/invite @freightdesk" in str(error)
