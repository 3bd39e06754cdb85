"""What the desk is handed for each thing that people do."""

import traceback
from datetime import UTC, datetime, timedelta

import pytest

from bot.incoming import Answer
from engine.errors import BadInput
from notifiers.message import Button, Message
from tests.bot.telegram.conftest import ANNA, GROUP, SUPERGROUP

NOON = datetime(2024, 11, 28, 12, tzinfo=UTC)
FILE = {"file_id": "f", "file_unique_id": "f"}
CLIP = {**FILE, "width": 1, "height": 1, "duration": 1}


@pytest.fixture
def card(server, rig):
    rig.run(rig.build().sender.send(ANNA, Message.of("Deal D1", buttons=[[Button("Confirm", "confirm D1")]])))
    return server.wait_for(ANNA, "D1")


def test_a_private_message(server, rig):
    server.say(ANNA, "/deal 2500t <gasoil> \0\ud83d", at=NOON)
    [sent] = server.api.updates.waiting
    [got] = rig.drain()
    assert (got.platform, got.kind, got.chat, got.user, got.private) == ("telegram", "text", ANNA, ANNA, True)
    assert (got.text, got.user_name, got.sent_at) == ("/deal 2500t <gasoil> \0\ud83d", f"User {ANNA}", NOON)
    assert got.raw == sent


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("/rates@freightdeskbot", "/rates"),
        ("/deal@FreightDeskBot 2500t\ngasoil", "/deal 2500t\ngasoil"),
        ("/rates@FreightDeskBot2 ara", "@FreightDeskBot2 /rates ara"),
        ("/invite anna@bootes", "/invite anna@bootes"),
    ],
)
def test_commands_in_a_group(server, rig, typed, text):
    server.say(ANNA, typed, chat=GROUP)
    assert [(got.kind, got.chat, got.user, got.text) for got in rig.drain()] == [("text", GROUP, ANNA, text)]


def test_a_channel_and_an_anonymous_admin_are_nobody(server, rig):
    server.post(SUPERGROUP, "/subscribe ara-cpp")
    stand_in = 1087968824
    server.send(stand_in, GROUP, text="/rates", sender_chat={"id": int(GROUP), "type": "group"})
    seen = [(got.kind, got.chat, got.user) for got in rig.drain()]
    assert seen == [("text", SUPERGROUP, None), ("text", GROUP, None)]


def test_edits_within_one_second_are_separate_and_have_their_own_time(server, rig):
    later = NOON + timedelta(hours=5)
    server.clock = lambda: later
    message = server.say(ANNA, "/deal 3.55", at=NOON)
    for text in ("/deal 3.65", "/deal 3.75", "/deal 3.65"):
        server.edit(ANNA, message, text)
    stored = rig.drain()
    assert [(got.kind, got.sent_at) for got in stored] == [("text", NOON)] + [("edit", later)] * 3
    assert (stored[2].text, len({got.key for got in stored})) == ("/deal 3.75", 4)


def test_media_and_service_messages(server, rig):
    server.sticker(ANNA)
    server.send(ANNA, photo=[{**FILE, "width": 1, "height": 1}], caption="recap")
    server.send(ANNA, voice={**FILE, "duration": 3})
    server.send(ANNA, animation=CLIP, document=FILE)
    server.send(ANNA, rich_message={"blocks": []})
    server.send(ANNA, GROUP, new_chat_title="Rates")
    server.send(ANNA, GROUP, text="/subscribe ara-cpp", is_automatic_forward=True)
    assert [got.kind for got in rig.drain()] == ["media"] * 5 + ["event"] * 2


def test_both_halves_of_a_migration_lead_from_the_old_id_to_the_new(server, rig):
    server.migrate(GROUP, SUPERGROUP)
    assert [(got.kind, got.chat, got.moved_to) for got in rig.drain()] == [("event", GROUP, SUPERGROUP)] * 2


def test_an_update_that_the_library_cannot_parse_is_an_event_and_blocks_nothing(server, rig):
    odd = [server.push(message={"text": "no id, date or chat"}), server.push(next_years_feature={})]
    server.say(ANNA, "deal")
    *events, deal = rig.drain()
    assert [(event.kind, event.raw) for event in events] == [("event", update) for update in odd]
    assert deal.text == "deal"


def test_a_tap_says_its_command_and_gets_the_note(server, rig, card):
    rig.inbox.answer = Answer(note="🚢" * 150)
    tap = server.tap(ANNA, card, "Confirm")
    [got] = rig.drain()
    assert (got.kind, got.chat, got.user, got.text, got.sent_at) == ("tap", ANNA, ANNA, "confirm D1", None)
    assert server.note(tap) == "🚢" * 99 + "…"


def test_a_repeated_tap_has_one_key_and_its_late_answer_is_harmless(server, rig, card):
    server.tap(ANNA, card, "Confirm", deliveries=2)
    server.tap(ANNA, card, "Confirm")
    first, repeat, second = rig.drain()
    assert first.raw["update_id"] != repeat.raw["update_id"]
    assert first.key == repeat.key != second.key


def test_a_tap_on_an_inaccessible_card_with_no_data(server, rig):
    gone = {"chat": {"id": int(GROUP), "type": "group"}, "message_id": 1, "date": 0}
    user = {"id": int(ANNA), "is_bot": False, "first_name": "Anna"}
    server.push(callback_query={"id": "1", "from": user, "chat_instance": "1", "message": gone})
    assert [(got.kind, got.chat, got.user, got.text) for got in rig.drain()] == [("tap", GROUP, ANNA, "")]


def test_a_document_is_fetched_only_on_demand_and_within_the_limit(server, rig):
    server.document(ANNA, "deals.csv", b"12345", caption="/deal@FreightDeskBot")
    [got] = rig.drain()
    assert (got.kind, got.text, got.upload.name, got.upload.size) == ("text", "/deal", "deals.csv", 5)
    with pytest.raises(BadInput, match="over 4 bytes"):
        rig.run(got.upload.fetch(4))
    assert rig.calls("getFile") == []
    assert rig.run(got.upload.fetch(5)) == b"12345"


@pytest.mark.parametrize(("stated", "limit"), [({}, 4), ({"file_size": 21 * 2**20}, 2**30)])
def test_a_document_of_unstated_size_or_over_telegrams_own_limit(server, rig, stated, limit):
    server.api.files["f"] = b"12345"
    server.send(ANNA, document={**FILE, **stated})
    with pytest.raises(BadInput, match="is over"):
        rig.run(rig.drain()[0].upload.fetch(limit))


@pytest.mark.parametrize("step", ["getFile", "download"])
def test_a_failed_download_holds_no_token(server, rig, step):
    server.fail(step, says=f"No route to /file/bot{server.token}")
    server.document(ANNA, "deals.csv", b"ref")
    with pytest.raises(BadInput, match="send it again") as raised:
        rig.run(rig.drain()[0].upload.fetch(10))
    assert server.token not in "".join(traceback.format_exception(raised.value))


def test_a_vain_wait_lists_the_chat(server, card):
    with pytest.raises(AssertionError, match=r"(?s)'Receipt'.*Confirm.*Deal D1"):
        server.wait_for(ANNA, "Receipt", timeout=0)
