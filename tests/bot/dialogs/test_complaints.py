"""A complaint about a day is answered by someone else, and its appeal by someone else again."""

from datetime import date, timedelta

import pytest

from bot.desk import due
from bot.dialogs.turn import COMMANDS
from bot.reading.arguments import days_named
from tests.office import Seat


@pytest.fixture
def decided(ara):
    """Editor has set a value on Tuesday 14 January, and it is the next morning."""
    ara.editor.say("set rotterdam-antwerp gasoil 3.55 two offers")
    ara.at("2025-01-15 10:00")
    return ara


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("ara-cpp 14/1 was low", [14]),
        ("Yesterday's rate of 3.10, for 2500 t, is 12 cents low", [14]),
        ("the rates of Friday 3 Jan 2025, and of Monday.", [3, 13]),
        ("on the 9th of January, Jan 10 and 2025-01-13", [9, 10, 13]),
        ("see 13.01.2025", [13]),
        ("the method is wrong", []),
    ],
)
def test_the_days_that_a_complaint_names(text, days):
    assert days_named(text, date(2025, 1, 15)) == [date(2025, 1, day) for day in days]


def test_who_decided_the_day_neither_gets_nor_answers_the_case(decided):
    assert "about ara-cpp of Tue 14 Jan" in decided.subscriber.say("complain yesterday's 3.55 is low").text
    assert not decided.editor.about("case 1")
    assert decided.editor.say("cases").text == "No case is open."
    assert "which you decided or signed" in decided.editor.say("resolve 1 it was right").text
    assert decided.admin.say("resolve 1 We checked.").text == "You answered case 1."


def test_a_complaint_that_names_no_day_gets_one_by_a_tap(decided):
    decided.subscriber.say("complain the rate is low")
    assert "There is no case 1" in decided.cygnus.say("concerns 1 14/1").text
    assert "no publication of that day" in decided.subscriber.say("concerns 1 12/1").text
    for text in ("resolve 1 It is right.", "concerns 1 none"):
        assert "names no day, and may be about ara-cpp of Tue 14 Jan" in decided.editor.say(text).text
    decided.subscriber.tap("14 Jan")
    decided.admin.say("concerns 1 none")
    assert "is about ara-cpp of Tue 14 Jan" in decided.editor.say("resolve 1 It is right.").text

    decided.subscriber.say("complain the method is wrong")
    decided.subscriber.tap("No single day")
    assert "Type your answer to case 2" in decided.editor.tap("Answer").text


def test_a_complaint_about_the_open_day_or_a_deal_bars_its_deciders(ara):
    ref = ara.aldebaran.report()
    ara.editor.say(f"reject {ref} not credible")
    assert "It is about" not in ara.cygnus.say(f"complain about {ref}").text
    for number, text in enumerate(("today's rejection is unfair", f"{ref} was a real deal"), 2):
        ara.aldebaran.say(f"complain {text}")
        assert "which you decided" in ara.editor.say(f"resolve {number} It was not.").text


def test_who_signed_the_day_or_corrected_it_is_barred_too(open_office):
    office = open_office("ara-cpp", signoff="required")
    office.market("3.50", "3.50")
    office.at("16:31")
    office.editor.tap("Publish")
    office.admin.say("correct ara-cpp clerical set rotterdam-antwerp gasoil 3.55: A typo.")
    office.admin.tap("Publish correction")
    office.subscriber.say("complain today's rate is wrong")
    assert "No editor may answer case 1" in office.admin.last.text
    assert all("decided or signed" in seat.say("resolve 1 no").text for seat in (office.editor, office.admin))


def test_an_appeal_goes_to_someone_else_again_and_is_reminded_of(decided):
    decided.join(",,Third,editor,702,,")
    third = Seat(decided, "702")
    decided.subscriber.say("complain ara-cpp 14/1 is low")
    assert "no answer yet" in decided.subscriber.say("appeal 1 too slow").text
    decided.admin.say("resolve 1 We checked.")
    assert "until Fri 18 Jul 2025" in decided.subscriber.last.text
    decided.subscriber.tap("Appeal")
    assert "is due by Wed 26 Feb 2025" in decided.subscriber.say("You missed an offer.").text
    assert "Answered: We checked.\nAppealed: You missed an offer." in third.last.text
    assert "your own answer" in decided.admin.say("resolve 1 Still right.").text
    assert "which you decided" in decided.editor.say("resolve 1 Still right.").text

    decided.set_clock("2025-02-19 09:00")
    due.run_timers(decided.database, decided.agency)
    assert len(third.about("Reminder")) == 1
    third.say("resolve 1 The offer came after the cutoff.")
    assert "Your appeal, case 1, is decided" in decided.subscriber.last.text
    assert "one appeal" in decided.subscriber.say("appeal 1 again").text


def test_a_day_that_only_the_appeal_names_bars_its_deciders_too(decided):
    decided.subscriber.say("complain the rate is low")
    decided.subscriber.tap("No single day")
    decided.admin.say("resolve 1 Which one?")
    decided.subscriber.say("appeal 1 the one of 14/1")
    assert "which you decided" in decided.editor.say("resolve 1 It is right.").text


def test_the_period_is_a_setting_and_a_promised_day_stands(decided):
    decided.restart(appeal_period=timedelta(days=10))
    for number in (1, 2):
        decided.subscriber.say("complain the method is wrong")
        decided.admin.say(f"resolve {number} It is right.")
    decided.restart(appeal_period=timedelta(days=1))
    decided.set_clock("2025-01-25 23:00")
    assert "You appealed" in decided.subscriber.say("appeal 1 no").text
    decided.set_clock("2025-01-26 00:01")
    assert "ended on Sat 25 Jan 2025" in decided.subscriber.say("appeal 2 no").text


def test_an_outsider_answers_when_no_editor_may(decided, cli, monkeypatch):
    monkeypatch.setenv("DATABASE_URL", decided.url)
    decided.subscriber.say("complain ara-cpp 14/1 is low")
    assert "on the panel" in cli("resolve", 1, "--by", "editor", "--answer", "Right.", status=2)
    assert "is answered" in cli("resolve", 1, "--by", "Vera Lind", "--answer", "Right.")
    assert "from Vera Lind, who is outside the agency" in decided.subscriber.last.text
    decided.subscriber.say("appeal 1 no")
    assert "someone else must decide" in cli("resolve", 1, "--by", "vera lind", "--answer", "Yes.", status=2)
    assert "is decided" in cli("resolve", 1, "--by", "Omar Reis", "--answer", "Upheld.")
    assert cli("complaints", "--format", "json")[0]["standing"] == "Decided on appeal: Upheld."


def test_words_that_brokers_use_are_no_commands():
    assert not {"about", "basis", "confidential"} & set(COMMANDS)
