"""Plain words reach the subscriber's commands, and take nothing that is meant for a deal."""

import pytest

from tests.office import LINE, Seat

MEANINGS = {
    "rates karlsruhe": (
        "karlsruhe",
        "/karlsruhe",
        "Karlsruhe?",
        "rates for karlsruhe, please",
        "Preis Karlsruhe",
    ),
    "rates rotterdam-antwerp gasoil": ("how much is gasoil from rdam to antwerp", "gasoil rdam/antwerp"),
    "rates rotterdam-antwerp 17/1": (
        "rates rotterdam-antwerp last friday",
        "wat was de vracht rdam naar antwerpen afgelopen vrijdag?",
        "Was war Rotterdam-Antwerpen letzten Freitag",
        "quel est le taux Rotterdam-Anvers vendredi dernier ?",
    ),
    "rates rotterdam-antwerp 24/1": (
        "what's rdam antwerp today?",
        "rdam antwerpen vandaag",
        "rdam antwerp fri",
    ),
    "rates ara-cpp 23/1": ("ara-cpp gestern", "yesterday's rates ara-cpp"),
    "rates 2025-01-17": ("rates last friday",),
    "rates pdf": ("pdf", "send me the PDF please"),
    "rates rhine-cpp xlsx": ("rhine-cpp excel",),
    "history karlsruhe": ("karlsruhe history", "Verlauf Karlsruhe", "history of karlsruhe"),
    "average karlsruhe gasoil last week +0.25": (
        "what's the last week average for karlsruhe gasoil +0.25?",
        "karlsruhe gasoil avg last week +0.25",
        "Durchschnitt Karlsruhe gasoil last week +0,25",
    ),
    "alert": ("alerts", "my alerts", "mes alertes"),
}
CHATTER = (
    "lunch in antwerp tomorrow?",
    "karlsruhe 3.10",
    "karlsruhe 27",
    "hello",
    "friday",
    "what",
    "👀",
    "-",
)


@pytest.fixture
def market(office):
    office.market("3.50")
    office.market("27.00", voyage="gasoil,Rotterdam,Karlsruhe")
    office.admin.say("grant Aldebaran desk ara-cpp")
    office.admin.say("grant Aldebaran desk rhine-cpp")
    office.at("16:31")
    return office


def test_plain_words_get_the_answer_of_the_command_that_they_mean(market):
    market.at("2025-01-24 18:00")  # a Friday
    reader = market.subscriber
    for command, plain in MEANINGS.items():
        answer = reader.send("tap", command)
        assert not reader.answer.refused, answer.text
        for text in plain:
            assert reader.say(text) == answer, text
    for text in CHATTER:
        assert "did not understand" in reader.say(text).text, text


def test_todays_rates_before_the_cutoff_are_the_latest_and_say_so(market):
    market.at("2025-01-15 10:00")
    market.subscriber.say("what's rdam antwerp today?")
    note, rates = market.subscriber.messages[-2:]
    assert "No rates are out for Wed 15 Jan 2025" in note.text
    assert "Wed 15 Jan 16:30" in note.text
    assert "Tue 14 Jan" in rates.text
    assert "3.50" in rates.text


def test_a_member_without_access_is_told_how_to_get_it(market):
    for text in (
        "karlsruhe",
        "rates karlsruhe",
        "alert karlsruhe gasoil above 30",
        "pdf",
        "subscribe ara-cpp",
    ):
        assert "Type deal to report one" in market.cygnus.say(text).text, text


def test_a_deal_and_the_answers_to_its_card_stay_with_the_card(market):
    broker = market.aldebaran
    assert "Submit" in broker.say(f"rate {LINE}").buttons
    broker.say("cancel")
    assert "Submit" in broker.say(f"{LINE} average").buttons
    broker.say("cancel")
    broker.say("deal 2500t gasoil 3.55 load 18/01 with Bootes")
    assert "27.00" in broker.say("what's karlsruhe?").text
    assert "Which report?" in broker.say("pdf").text
    card = broker.say("rdam antwerp")
    assert "Rotterdam–Antwerp" in card.text
    assert "Submit" in card.buttons
    assert "Rotterdam–Ghent" in broker.say("rdam ghent").text
    broker.tap("Submit")
    assert "the rates, or to change this deal?" in broker.say("karlsruhe").text
    assert "27.00" in broker.tap("Show the rates").text
    ref = broker.report(LINE)
    broker.say("rdam amsterdam")
    assert "Rotterdam–Amsterdam" in broker.tap(f"Amend {ref}").text
    broker.say("cancel")
    market.wait(minutes=20)
    assert "27.00" in broker.say("karlsruhe").text


def test_a_reason_stays_a_reason(market):
    for n, reason in enumerate(("pdf", "what's the rate?", "price")):
        ref = market.cygnus.report(f"2{n}00t gasoil Rotterdam-Antwerp 3.55 load 18/01 with Aldebaran")
        market.aldebaran.say(f"dispute {ref}")
        market.aldebaran.say(reason)
        assert f"Their reason: {reason}" in market.cygnus.last.text


def test_the_bot_is_quiet_at_talk_in_a_group(market):
    before = market.channel.everything, market.subscriber.everything
    for text in ("karlsruhe", "pdf", "what's rdam antwerp today?", "rates last friday"):
        market.subscriber.say(text, chat="-1001")
    assert (market.channel.everything, market.subscriber.everything) == before
    market.subscriber.say("/rates for karlsruhe", chat="-1001")
    assert "27.00" in Seat(market, "-1001").last.text


def test_a_typed_answer_to_which_report_or_rate_keeps_what_was_asked(market):
    market.at("2025-01-24 18:00")
    reader = market.subscriber
    for question, typed, command in [
        ("rates last friday", "ara", "rates ara-cpp 17/1"),
        ("rates last friday", "Rhine barges", "rates rhine-cpp 17/1"),
        ("rates last friday", "karlsruhe", "rates karlsruhe 17/1"),
        ("pdf", "rhine-cpp", "rates rhine-cpp pdf"),
        ("average rdam antwerp last week +0.25", "gasoil", "average rdam antwerp gasoil last week +0.25"),
        ("average last week", "karlsruhe gasoil", "average karlsruhe gasoil last week"),
    ]:
        answer = reader.say(command)
        assert reader.say(question).text.startswith("Which r")
        assert reader.say(typed) == answer, (question, typed)
    reader.say(f"average karlsruhe 14-17 jan +0.25 x 2500t as {'A long name ' * 3}")
    assert "Saved as" in reader.say("gasoil").text
