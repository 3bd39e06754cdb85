"""Which card a reply is to."""

import pytest

from bot.dialogs.turn import COMMANDS, Command
from bot.views import deal_card
from storage import deals
from tests.office import LINE


@pytest.fixture(autouse=True)
def which(monkeypatch):
    """A command that says the key of the card that it replies to."""
    says_key = Command(lambda turn, _: turn.say(str(turn.replied_card)), "anyone", "which", "", False)
    monkeypatch.setitem(COMMANDS, "which", says_key)


def key_of(office, ref):
    with office.database.read() as tx:
        return deal_card.key(deals.by_ref(tx, ref))


def test_a_reply_finds_its_own_card_and_not_the_newest(office):
    broker = office.aldebaran
    first, second = broker.say(LINE), broker.say(LINE.replace("2500t", "3000t"))
    assert [broker.reply("/which", card).text for card in (first, second)] == ["draft:1", "draft:2"]


@pytest.mark.parametrize("submit", [lambda seat: seat.tap("Submit"), lambda seat: seat.say("/submit")])
def test_an_earlier_copy_follows_its_card_down_the_chat_and_into_a_deal(office, submit):
    broker = office.aldebaran
    first, second = broker.say(LINE), broker.say("3.60")
    assert broker.reply("/which", first).text == "draft:1"
    submit(broker)
    [deal] = office.deals()
    assert {broker.reply("/which", card).text for card in (first, second)} == {key_of(office, deal.ref)}

    office.bootes.tap("Confirm")
    assert broker.messages[0].text == first.text


def test_no_card_is_found_for_a_plain_message_or_in_another_chat(office):
    card = office.aldebaran.say(LINE)
    assert office.cygnus.reply("/which", card).text == "None"
    assert office.cygnus.reply("/which", office.cygnus.say("help")).text == "None"
    assert office.aldebaran.say("/which").text == "None"
