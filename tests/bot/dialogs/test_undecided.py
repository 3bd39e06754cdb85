"""The editors are called before a cutoff, and reminded after it."""

import pytest

from tests.office import LINE

LEVELS = ("rotterdam-antwerp,middle-distillates,3.50", "ghent-antwerp,middle-distillates,4.00")
JUMP = LINE.replace("3.55", "5.00")


@pytest.fixture
def opened(open_office):
    def open_(**settings):
        office = open_office("ara-cpp", "rhine-cpp", **settings)
        office.start_from("ara-cpp", *LEVELS)
        office.start_from("rhine-cpp", "duisburg,gasoil,11.50")
        return office

    return open_


def test_one_message_before_the_cutoff_says_what_is_undecided_and_what_it_would_change(opened):
    office = opened()
    jump = office.aldebaran.report(JUMP)
    rhine = office.cygnus.report("1000t gasoil Rotterdam-Duisburg 12.90 load 18/01 with Draco")
    decided = office.cygnus.report("2500t gasoil Ghent-Antwerp 40.0 load 18/01 with Draco")
    office.editor.say(f"reject {decided} a typo")
    office.at("16:14")
    assert not office.editor.about("still await")
    for time in ("16:15", "16:20"):
        office.at(time)
    [call] = office.editor.about("still await")
    assert (
        "Including it would take R'dam–Antwerp, middle distillates from 3.50 to 5.00, and move 1 other"
        in call.text
    )
    assert "It counts now. Rejecting it would take Duisburg, gasoil from 12.90 to 11.50" in call.text
    assert [ref in call.text for ref in (jump, rhine, decided)] == [True, True, False]


def test_nobody_is_called_to_an_empty_queue_or_to_their_own_groups_deal(opened):
    office = opened()
    office.join("Pleiades,Taurus,Pleiades desk,editor,601,,")
    office.at("16:15")
    assert not office.editor.messages
    office.at("2025-01-15 10:00")
    office.aldebaran.report(JUMP)
    office.at("16:15")
    assert office.editor.about("still await")
    assert not office.pleiades.about("still await")


@pytest.mark.parametrize(
    "again", [lambda seat: seat.tap("Publish anyway"), lambda seat: seat.say("publish ara-cpp")]
)
def test_publishing_over_an_undecided_queue_asks_once(opened, again):
    office = opened(signoff="required")
    ref = office.aldebaran.report(JUMP)
    office.at("16:31")
    question = office.editor.say("publish ara-cpp")
    assert ref in question.text
    assert office.published("ara-cpp") is None
    assert "Published Rhine" in office.editor.say("publish rhine-cpp").text
    again(office.editor)
    assert office.rate()["value"] == "3.50"


def test_a_report_that_awaits_sign_off_reminds_the_editors_and_then_the_admins(opened):
    office = opened(signoff="required")
    office.at("16:31")
    office.editor.say("publish rhine-cpp")

    def reminders(time):
        office.at(time)
        seats = (office.editor, office.admin)
        return [len(seat.about("Reminder: ") + seat.about("No editor has signed")) for seat in seats]

    assert reminders("16:45") == [0, 0]
    assert reminders("16:46") == [1, 0]
    assert reminders("17:01") == [2, 1]
    assert reminders("23:00") == [2, 1]
    office.admin.say("publish ara-cpp")
    office.set_clock("2025-01-15 16:00")
    assert reminders("16:10") == [2, 1]
