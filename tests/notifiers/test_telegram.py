import asyncio
import json
import traceback

import pytest
from telegram import Bot
from telegram.request import HTTPXRequest

from notifiers.message import Button, File, Message, heading, table
from notifiers.sender import Pace, SendError
from notifiers.telegram import TelegramSender
from tests.servers.telegram import TelegramServer
from tests.servers.telegram.rules import RateLimits, Violation, visible_text

pytestmark = pytest.mark.filterwarnings("ignore:.*retry_after.*:telegram.warnings.PTBDeprecationWarning")

ANNA, GROUP, SUPERGROUP = "8000000001", "-4001", "-1002000000001"  # two of them need 64 bits
HELLO = Message.of("Hello")
CARD = Message.of(
    "Deal D1", buttons=[[Button("Confirm", "confirm D1", "primary"), Button("Later", "pending")]]
)


@pytest.fixture
def server():
    with TelegramServer(rate_limits=False) as server:
        yield server


@pytest.fixture
def run():
    with asyncio.Runner() as runner:
        yield runner.run


@pytest.fixture
def sender(server, run):
    pool = HTTPXRequest()
    yield TelegramSender(Bot(server.token, f"{server.url}/bot", request=pool, get_updates_request=pool))
    run(pool.shutdown())


@pytest.fixture
def failure(run):
    def failure(call):
        with pytest.raises(SendError) as raised:
            run(call)
        return raised.value

    return failure


def test_parts_are_styled_and_their_text_stays_text(server, sender, run):
    message = Message.of(heading("A & B"), table(["<b>  3.55", "x > y"]), '<a href="x">{0}</a> &amp;')
    run(sender.send(ANNA, message))
    [seen] = server.messages(ANNA)
    assert seen.text == message.text
    assert seen.html.startswith("<b>A &amp; B</b>\n\n<pre>&lt;b&gt;  3.55\nx &gt; y</pre>\n\n&lt;a")
    assert json.loads(server.api.calls[-1][1]["link_preview_options"]) == {"is_disabled": True}


def test_every_page_of_a_long_message_fits(server, sender, run):
    for page in Message.of(table(["🚢 & <" * 8] * 200), "🚢" * 5000).pages():
        run(sender.send(ANNA, page))
    assert sum(seen.text.count("🚢") for seen in server.messages(ANNA)) == 6600


def test_a_lone_surrogate_does_not_stop_a_message(server, sender, run):
    run(sender.send(ANNA, Message.of("MV \ud83d", buttons=[[Button("\ud83d", "help")]])))
    assert [(seen.text, seen.buttons) for seen in server.messages(ANNA)] == [("MV ?", ["?"])]


def test_buttons_carry_their_commands(server, sender, run):
    run(sender.send(ANNA, CARD))
    confirm = {"text": "Confirm", "callback_data": "confirm D1", "style": "primary"}
    assert server.messages(ANNA)[0].keyboard == [[confirm, {"text": "Later", "callback_data": "pending"}]]


def test_a_row_wraps_after_eight_buttons(server, sender, run):
    run(sender.send(ANNA, Message.of("Day?", buttons=[[Button(str(n), str(n)) for n in range(10)]])))
    assert [len(row) for row in server.messages(ANNA)[0].keyboard] == [8, 2]


def test_an_edit_replaces_the_card_and_may_be_repeated(server, sender, run):
    card = run(sender.send(ANNA, CARD))
    run(sender.edit(ANNA, card, Message.of("Confirmed")))
    run(sender.edit(ANNA, card, Message.of("Confirmed")))
    assert [(seen.text, seen.buttons) for seen in server.messages(ANNA)] == [("Confirmed", [])]


def test_editing_a_deleted_message_fails_for_good(sender, failure):
    assert failure(sender.edit(ANNA, "99", HELLO)).permanent


@pytest.mark.parametrize(("name", "photo"), [("rates.PNG", True), ("rates.pdf", False)])
def test_only_a_png_is_a_photo(server, sender, run, name, photo):
    run(sender.send_file(SUPERGROUP, File(name, b"\x89PNG data", "ARA <b> & Rhine")))
    [seen] = server.messages(SUPERGROUP)
    assert (seen.file.name, seen.file.data, seen.file.photo) == (name, b"\x89PNG data", photo)
    assert seen.text == "ARA <b> & Rhine"


def test_a_long_caption_is_cut_between_characters(server, sender, run):
    run(sender.send_file(ANNA, File("rates.csv", b"1", "🚢" * 600)))
    assert server.messages(ANNA)[0].text == "🚢" * 511 + "…"


@pytest.mark.parametrize(
    "message", [Message.of("x" * 4097), Message.of("x", buttons=[[Button("Go", "é" * 33)]]), Message.of()]
)
def test_a_bad_request_is_permanent_though_the_library_calls_it_a_network_error(
    server, sender, failure, message
):
    assert failure(sender.send(ANNA, message)).permanent
    assert len(server.violations) == 1


def test_a_blocked_chat_is_permanent(server, sender, failure):
    server.block(ANNA)
    assert failure(sender.send(ANNA, HELLO)).permanent


def test_a_429_says_how_long_to_wait(server, sender, failure):
    server.throttle(retry_after=17)
    error = failure(sender.send(ANNA, HELLO))
    assert (error.permanent, error.retry_after) == (False, 17)


def test_a_migrated_group_gives_its_new_id(server, sender, failure):
    server.migrate(GROUP, SUPERGROUP)
    error = failure(sender.send(GROUP, HELLO))
    assert (error.permanent, error.moved_to) == (False, SUPERGROUP)


@pytest.mark.parametrize(("status", "permanent"), [(502, False), (401, False), (400, True)])
def test_an_error_that_quotes_the_url_holds_no_token(server, sender, failure, status, permanent):
    server.fail("sendMessage", status, says=f"Bad Request: no route to /bot{server.token}/sendMessage")
    error = failure(sender.send(ANNA, HELLO))
    assert error.permanent is permanent
    assert server.token.split(":")[1].lower() not in "".join(traceback.format_exception(error)).lower()


def test_a_burst_breaks_the_servers_rate_limit(server, sender, run, failure):
    async def burst():
        for _ in range(30):
            await sender.send(ANNA, HELLO)

    server.api.rate_limits = True
    assert failure(burst()).retry_after
    assert "Too Many Requests" in server.violations[0]


@pytest.mark.parametrize("chats", [[ANNA] * 90, [GROUP] * 90, [str(n) for n in range(1, 91)]])
def test_the_paces_keep_to_the_limits_and_twice_as_fast_does_not(sender, chats):
    def send_at(pace):
        limits = RateLimits()
        for n, chat in enumerate(chats):
            limits.admit(int(chat), n // pace.messages * pace.seconds)

    pace = sender.pace(chats[0]) if len(set(chats)) == 1 else sender.overall_pace
    send_at(pace)
    with pytest.raises(Violation):
        send_at(Pace(pace.messages, pace.seconds / 2))


@pytest.mark.parametrize("html", ["a < b", "R&D", "<b>open", "<b><i>x</b></i>", "<script>x</script>"])
def test_the_server_refuses_bad_html(html):
    with pytest.raises(Violation, match="can't parse entities"):
        visible_text(html, "HTML")
