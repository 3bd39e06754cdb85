"""A card that was never submitted is recalled, and a deal that will not count says why."""

import re

import pytest

from tests.office import LINE

RECALL = "not submitted yet"


def recalls(seat):
    return len(seat.about(RECALL))


def test_a_forgotten_card_is_recalled_once_soon_and_once_before_the_cutoff(office):
    office.aldebaran.say(LINE)
    counts = []
    for moment in ("10:09", "10:10", "15:59", "16:00", "16:29", "2025-01-15 16:10"):
        office.at(moment)
        counts.append(recalls(office.aldebaran))
    assert counts == [0, 1, 1, 2, 2, 2]


def test_a_recalled_card_is_submitted_with_one_tap(office):
    office.aldebaran.say(LINE)
    office.wait(minutes=10)
    recall = office.aldebaran.last
    assert "Rotterdam–Antwerp 3.55 EUR/t" in recall.text
    assert "16:30" in recall.text
    office.aldebaran.tap("Submit", recall)
    assert "Confirm" in office.bootes.last.buttons
    office.at("16:00")
    assert recalls(office.aldebaran) == 0  # the recall has become the receipt


@pytest.mark.parametrize("button", ["Submit", "Cancel"])
def test_a_finished_card_is_not_recalled(office, button):
    office.aldebaran.say(LINE)
    office.aldebaran.tap(button)
    office.at("16:05")
    assert recalls(office.aldebaran) == 0


def test_a_card_written_just_before_the_cutoff_is_recalled_in_time(office):
    office.at("16:24")
    office.aldebaran.say(LINE)
    office.at("16:27")
    assert recalls(office.aldebaran) == 1


def test_a_half_written_deal_is_opened_at_its_question(office):
    office.aldebaran.say("deal 2500t gasoil Rotterdam-Antwerp load 18/01 with Bootes")
    office.wait(minutes=10)
    assert list(office.aldebaran.last.buttons) == ["Open", "Cancel"]
    office.aldebaran.tap("Open")
    assert "Submit" in office.aldebaran.say("3.55").buttons


def test_a_card_that_was_typed_again_is_not_submitted_twice_by_its_recall(office):
    office.aldebaran.say(LINE.replace("2500", "2400"))
    ref = office.aldebaran.report()
    office.wait(minutes=10)
    assert f"You have since submitted {ref}" in office.aldebaran.last.text
    assert "Submit" not in office.aldebaran.last.buttons


def test_the_cards_of_a_list_are_recalled_in_one_message(office):
    office.aldebaran.say(f"{LINE}\n{LINE.replace('2500', '3100').replace('3.55', '3.50')}")
    office.wait(minutes=10)
    assert recalls(office.aldebaran) == 1
    office.aldebaran.tap("Submit all", office.aldebaran.last)
    assert len(office.deals()) == 2


def test_mydeals_shows_a_card_to_its_writer_alone(office):
    office.bootes.say(LINE.replace("Bootes", "Cygnus"))
    assert RECALL not in office.bootes_too.say("mydeals").text
    assert RECALL in office.bootes.say("mydeals").text
    office.bootes.tap("Submit")
    assert len(office.deals()) == 1


def test_a_card_gives_the_figures_of_each_limit_that_it_misses(open_office):
    card = open_office("ara-survey").aldebaran.say(LINE.replace("2500", "900").replace("18/01", "28/02"))
    assert re.search(r"it is 900 t, and \S+ takes 1,200 to 3,000 t", card.text)
    assert re.search(r"it loads 45 days after 14 Jan, and \S+ takes loading 2 to 7 days ahead", card.text)


def test_a_barge_is_not_told_of_tanker_reports_or_offered_their_cargoes(office):
    office.restart("ara-cpp", "tanker-clean", "tanker-dirty", "dry-bulk")
    card = office.aldebaran.say(LINE.replace("2500", "1500"))
    assert card.text.count("Not in ") == 1
    offered = office.aldebaran.say("deal 2500t Rotterdam-Antwerp 3.55 load 18/01 with Bootes").buttons
    assert "gasoil" in offered
    assert not {"crude", "iron ore", "coal"} & set(offered)
