"""No update is acknowledged before it is stored, whatever goes wrong."""

import logging
import math
import traceback

import pytest

from bot.logs import QUIET
from bot.platforms.telegram import Telegram
from bot.platforms.telegram.webhook import BODY_LIMIT
from engine.errors import BadInput
from notifiers.message import Message
from notifiers.sender import SendError
from tests.bot.telegram.conftest import ANNA, SECRET
from tests.servers.telegram import TelegramServer


@pytest.fixture(params=["polling", "webhook"])
def either(request, rig):
    rig.build() if request.param == "polling" else rig.build_with_webhook()
    return rig


def test_a_backlog_is_taken_in_order_before_being_caught_up(server, either):
    lines = [f"deal {n}" for n in range(105)]  # more than one batch
    for line in lines:
        server.say(ANNA, line)
    either.start()
    either.until(either.telegram.caught_up.is_set)
    assert (either.inbox.texts, server.waiting) == (lines, 0)


def test_a_document_is_handed_over_only_once_all_before_it_is_stored(server, rig):
    for text in ("help", "attach K7Q2M"):
        server.say(ANNA, text)
    server.document(ANNA, "cp.pdf", b"%PDF", "signed")
    server.say(ANNA, "thanks")
    rig.drain()
    assert rig.inbox.batches == [["help", "attach K7Q2M"], ["signed", "thanks"]]


def test_an_update_waits_at_telegram_until_it_is_stored(server, either):
    either.drain()
    either.inbox.gate.clear()
    server.say(ANNA, "deal")
    either.until(lambda: either.inbox.attempts and not either.telegram.caught_up.is_set())
    assert server.waiting == 1
    either.inbox.gate.set()
    assert len(either.drain()) == 1


def test_what_cannot_be_stored_is_tried_again_and_not_logged(server, either, caplog):
    either.inbox.refuses = lambda incoming: incoming.text == "gasoil"
    for text in ("first", "gasoil", "last"):
        server.say(ANNA, text)
    either.start()
    either.until(lambda: either.inbox.attempts >= 4)
    assert "last" not in either.inbox.texts
    assert (len(either.inbox.texts) + server.waiting, either.telegram.caught_up.is_set()) == (3, False)
    either.inbox.refuses = lambda incoming: False
    either.drain()
    assert either.inbox.texts == ["first", "gasoil", "last"]
    assert "Could not store" in caplog.text
    assert "gasoil" not in caplog.text


@pytest.mark.parametrize("status", [502, 404])
def test_an_outage_is_waited_out_and_is_not_being_caught_up(server, either, status):
    either.drain()
    server.fail(status=status, times=math.inf)
    either.until(lambda: not either.telegram.caught_up.is_set())
    server.say(ANNA, "deal")
    server.recover()
    assert len(either.drain()) == 1


def test_no_log_holds_a_secret(server, either, caplog):
    for name in (None, *QUIET):  # an earlier test may have started the desk's own logging
        caplog.set_level(logging.DEBUG, name)
    server.fail("getMe", says=f"No route to /bot{server.token}/getMe")
    server.document(ANNA, "deals.csv", b"ref")
    either.run(either.drain()[0].upload.fetch(10))
    either.build()
    assert "HTTP Request" in caplog.text
    assert "No route" in caplog.text
    assert server.token.split(":")[1] not in caplog.text
    assert SECRET not in caplog.text


def test_a_stop_in_the_middle_of_storing_loses_nothing(server, rig):
    rig.inbox.gate.clear()
    server.say(ANNA, "deal")
    rig.start()
    rig.until(lambda: rig.inbox.attempts)
    rig.stop()
    rig.inbox.gate.set()
    rig.build()
    assert [incoming.text for incoming in rig.drain()] == ["deal"]


def test_a_lost_acknowledgement_repeats_the_update_under_its_key(server, rig):
    rig.inbox.gate.clear()
    server.say(ANNA, "deal")
    rig.start()
    rig.until(lambda: rig.inbox.attempts)
    server.fail("getUpdates")
    rig.inbox.gate.set()
    first, again = rig.drain()
    assert first.key == again.key


def test_a_batch_out_of_order_acknowledges_nothing_that_is_not_stored(server, rig):
    server.api.updates.reorder = list.reverse
    rig.inbox.refuses = lambda incoming: incoming.text == "first" and rig.inbox.attempts < 3
    for text in ("first", "second"):
        server.say(ANNA, text)
    assert [incoming.text for incoming in rig.drain()] == ["first", "second"]


def test_update_ids_may_start_again_after_an_idle_week(server, rig):
    for text in ("before", "after"):
        server.restart_update_ids(5)
        message = server.say(ANNA, text)
        server.edit(ANNA, message, f"{text}, edited")
        rig.drain()
    assert rig.inbox.texts == ["before", "before, edited", "after", "after, edited"]
    assert len({incoming.key for incoming in rig.inbox.stored}) == 4


def test_a_second_poller_is_reported_and_waited_out(server, rig, caplog):
    rig.drain()
    rig.build()
    rig.start()
    rig.until(lambda: "another program polls" in caplog.text)
    server.say(ANNA, "deal")
    assert "deal" in [incoming.text for incoming in rig.drain()]


@pytest.mark.filterwarnings("ignore:.*retry_after.*:telegram.warnings.PTBDeprecationWarning")
def test_a_429_sets_the_pause(server, rig, caplog):
    server.throttle("getUpdates", retry_after=77)
    rig.start()
    rig.until(lambda: "Trying again" in caplog.text)
    assert "Trying again in 77 s" in caplog.text


def test_polling_takes_over_from_a_webhook_with_what_it_left(server, rig):
    rig.build_with_webhook()
    rig.drain()
    rig.stop()
    server.say(ANNA, "deal")
    rig.build()
    assert [incoming.text for incoming in rig.drain()] == ["deal"]


def test_a_webhook_that_was_removed_is_set_again(server, rig, caplog):
    rig.build_with_webhook()
    rig.drain()
    server.api.updates.webhook_url = ""
    server.say(ANNA, "deal")
    assert len(rig.drain()) == 1
    assert "changed the webhook" in caplog.text


def test_the_webhook_takes_only_telegrams_updates_and_only_while_running(rig):
    update = b'{"update_id": 1}'
    rig.build_with_webhook()
    assert rig.post(update) == 503
    rig.drain()
    assert [rig.post(update, secret) for secret in (None, "wrong", "é".encode())] == [403] * 3
    assert [rig.post(body) for body in (b"{", b"[]", b" " * BODY_LIMIT + b"{}")] == [400, 400, 413]
    assert rig.inbox.stored == []
    assert (rig.post(update), len(rig.inbox.stored)) == (200, 1)
    rig.stop()
    assert rig.post(update) == 503


def test_a_bare_webhook_address_gets_the_path(server, rig):
    rig.build(webhook_url=f"{server.url}/", webhook_secret=SECRET)
    rig.drain()
    assert server.api.updates.webhook_url == f"{server.url}/telegram/webhook"


def test_a_refused_webhook_address_names_the_setting(server, rig):
    server.fail("setWebhook", 400, says="Bad Request: bad webhook: An HTTPS URL must be provided")
    rig.build_with_webhook()
    with pytest.raises(BadInput, match=r"TELEGRAM_WEBHOOK_URL.*https url must be provided"):
        rig.drain()


@pytest.mark.parametrize("token", ["7000000001:Wrong-Token", "7000000001:Wrong-Token\n", "Wrong-Token "])
def test_a_wrong_token_names_the_setting_but_not_itself(rig, token):
    with pytest.raises(BadInput, match=r"TELEGRAM_BOT_TOKEN.*@BotFather") as raised:
        rig.run(rig.build(token).run(rig.inbox))
    assert "Wrong-Token" not in "".join(traceback.format_exception(raised.value))


def test_a_token_revoked_while_running_is_not_an_outage(server, rig):
    rig.drain()
    server.fail(status=401, times=math.inf, says="Unauthorized")
    with pytest.raises(BadInput, match="TELEGRAM_BOT_TOKEN"):
        rig.until(lambda: False)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"webhook_url": "http://127.0.0.1/hook"}, "both"),
        ({"webhook_secret": SECRET}, "both"),
        ({"webhook_url": "http://127.0.0.1/hook", "webhook_secret": "a b"}, "letters, digits"),
        ({"api_url": "127.0.0.1:8081"}, "TELEGRAM_API_URL"),
    ],
)
def test_bad_settings_are_refused_at_once(server, settings, complaint):
    with pytest.raises(BadInput, match=complaint):
        Telegram(server.token, **{"api_url": server.url, **settings})


def test_the_menu_is_registered(server, rig):
    rig.drain()
    assert server.api.menu == ["deal", "bid", "offer", "mydeals", "pending", "rates", "help"]


def test_a_refused_menu_stops_nothing(server, rig):
    server.fail("setMyCommands", 400, times=math.inf)
    server.say(ANNA, "deal")
    assert len(rig.drain()) == 1


def test_an_invitation_is_a_link_once_the_bots_name_is_known(rig):
    assert rig.build().invitation("K7-x") == "Send /start K7-x to the bot"
    rig.drain()
    assert rig.telegram.invitation("K7-x") == "https://t.me/FreightDeskBot?start=K7-x"


def test_the_sender_works_before_and_after_run(server, rig):
    sender = rig.build().sender
    rig.run(sender.send(ANNA, Message.of("before")))
    rig.drain()
    rig.stop()
    rig.run(sender.send(ANNA, Message.of("after")))
    assert [seen.text for seen in server.messages(ANNA)] == ["before", "after"]


def test_sending_to_a_server_that_is_down_can_be_retried(rig):
    with TelegramServer() as rig.server:
        sender = rig.build().sender
    with pytest.raises(SendError) as raised:
        rig.run(sender.send(ANNA, Message.of("Hello")))
    assert not raised.value.permanent
