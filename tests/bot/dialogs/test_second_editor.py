"""Whoever set a value or decided a deal cannot be the only one to sign the day."""

import pytest

from bot import doctor
from bot.desk.access import Refused
from bot.desk.publications import signoff
from storage import publications
from tests.office import LINE, Seat

SET = "set rotterdam-antwerp gasoil 3.55 two offers"


@pytest.fixture
def desk_with(open_office):
    def opened(mode, report="ara-cpp"):
        office = open_office(report, signoff=mode, second_editor=True)
        office.market("3.50", "3.50")
        return office

    return opened


def signers(office):
    with office.desk() as desk:
        names = {editor.id: editor.name for editor in desk.editors()}
        row = publications.find(desk.tx, "ara-cpp").row
        return [names[id_] for id_ in (row.first_signed_by, row.signed_by) if id_]


@pytest.mark.parametrize("mode", ["auto", "window", "required"])
def test_in_every_mode_a_day_with_a_decision_waits_for_another_editor(desk_with, mode):
    office = desk_with(mode)
    assert "another editor must sign this day" in office.editor.say(SET).text
    office.at("16:31")
    assert "I have asked Admin" in office.editor.tap("Publish").text
    assert "not published yet" in office.editor.say("publish").text
    [asked] = office.admin.about("Editor has signed this draft")
    assert "Editor set R'dam–Antwerp, middle distillates to 3.55: two offers" in asked.text
    office.at("19:00")
    assert office.published("ara-cpp") is None
    assert "held for review" in office.channel.last.text
    office.admin.tap("Publish")
    assert (office.rate()["value"], signers(office)) == ("3.55", ["Editor", "Admin"])


def test_a_day_without_a_decision_goes_out_as_its_mode_says(desk_with):
    office = desk_with("auto")
    office.editor.say(SET)
    office.editor.say("set rotterdam-antwerp gasoil auto")
    office.editor.say("comment Quiet.")
    office.at("16:31")
    assert (office.rate()["value"], signers(office)) == ("3.50", [])


@pytest.mark.parametrize("decision", ["approve {} fine", "reject {} no", "adjust {} 3.50 two ports"])
def test_an_editor_who_decided_nothing_signs_alone(desk_with, decision):
    office = desk_with("auto")
    office.editor.say(decision.format(ref := office.aldebaran.report()))
    office.at("16:31")
    assert f"ed {ref}: " in office.admin.last.text
    assert office.published("ara-cpp") is None
    office.admin.tap("Publish")
    assert signers(office) == ["Admin"]


def test_a_typed_input_and_a_telephoned_deal_are_checked_too(desk_with):
    office = desk_with("auto", "rhine-cpp")
    office.editor.say("input EURCHF 0.94")
    office.admin.say(f"phone Cygnus: {LINE.replace('Antwerp 3.55', 'Basel 27.00')}")
    office.admin.tap("Submit")
    for seat in (office.editor, office.admin):
        assert "another editor must sign" in seat.say("draft").text


def test_a_signature_lapses_when_the_draft_changes(desk_with):
    office = desk_with("required")
    office.editor.say(SET)
    office.at("16:31")
    office.editor.tap("Publish")
    signed = office.admin.last
    office.admin.say(SET.replace("3.55", "3.60"))
    assert (
        "not the draft that you saw" in office.admin.tap("Publish", on=signed).text + office.admin.everything
    )
    assert "I have asked Editor" in office.admin.tap("Publish").text
    assert office.published("ara-cpp") is None
    office.editor.tap("Publish")
    assert (office.rate()["value"], signers(office)) == ("3.60", ["Admin", "Editor"])


def test_a_decision_inside_the_window_holds_the_day_and_the_editors_hear_of_it(desk_with):
    office = desk_with("window")
    for time in ("16:31", "16:47", "17:03"):
        office.at(time)
    office.editor.say(SET)
    office.at("17:31")
    assert office.published("ara-cpp") is None
    assert "still lacks a signature. An admin can sign too. Subscribers are waiting" in office.admin.last.text


@pytest.mark.parametrize("decision", ["approve {} a private reason", f"{SET}, a private reason"])
def test_nobody_checks_a_decision_about_their_own_group(desk_with, decision):
    office = desk_with("auto")
    office.join("Pleiades,Taurus,Sister,editor,702,,")
    sister, ref = Seat(office, "702"), office.aldebaran.report()
    office.bootes.tap("Confirm")
    office.editor.say(decision.format(ref))
    office.at("16:31")
    assert "Publish" not in sister.last.buttons
    assert "I have asked Admin." in office.editor.tap("Publish").text
    assert "concerns your own company or group" in sister.say("publish").text
    assert "a private reason" not in sister.everything
    office.admin.tap("Publish")
    assert signers(office) == ["Editor", "Admin"]


def test_whoever_can_sign_is_called_before_the_cutoff_and_reminded_first(desk_with):
    office = desk_with("auto")
    office.at("2025-01-15 10:00")
    office.editor.say(SET)
    office.at("16:16")
    assert "will not go out by itself" in office.admin.last.text
    office.at("16:31")
    office.editor.tap("Publish")
    office.at("16:47")
    assert office.admin.last.text.startswith("Reminder")


def test_the_admins_hear_before_the_cutoff_that_nobody_can_sign(desk_with):
    office = desk_with("auto")
    office.at("2025-01-15 10:00")
    office.admin.say("suspend Editor: on leave")
    office.admin.say(SET)
    for count, time in enumerate(("16:16", "16:31"), 1):
        office.at(time)
        assert len(office.admin.about("Wed 15 Jan 2025, cannot go out")) == count


def test_naming_a_port_is_a_decision(desk_with):
    office = desk_with("auto")
    office.market("3.60", voyage="gasoil,Zorvik,Antwerp")
    office.editor.say("port Zorvik = Rotterdam")
    assert "another editor must sign" in office.editor.say("draft").text


def test_the_command_line_is_nobodys_second_signature(desk_with):
    office = desk_with("required")
    office.editor.say(SET)
    office.at("16:31")
    with pytest.raises(Refused, match="who signs"), office.desk() as desk:
        signoff.sign_off(desk, "ara-cpp", signoff.draft(desk, "ara-cpp").fingerprint)


def test_a_deal_that_a_file_brings_in_as_approved_needs_a_signature(desk_with):
    office = desk_with("auto")
    office.load(
        "F1,2025-01-14T09:00,Cygnus,Draco,approved,gasoil,Rotterdam,Antwerp,2000,3.50,EUR/t,2025-01-17"
    )
    office.at("16:31")
    assert office.published("ara-cpp") is None
    office.editor.tap("Publish")
    assert signers(office) == ["Editor"]


def test_a_correction_takes_two_editors(desk_with):
    office = desk_with("auto")
    office.at("16:31")
    office.editor.say("correct ara-cpp clerical set rotterdam-antwerp gasoil 3.55: A typo.")
    assert "not yours" in office.admin.say("revise 1 publish").text
    for _ in range(2):
        assert "I have asked Admin" in office.editor.tap("Publish correction").text
    assert office.rate()["value"] == "3.50"
    [asked] = office.admin.about("Editor has signed this: set rotterdam-antwerp middle-distillates 3.55")
    assert "3.50 → 3.55" in asked.text
    office.admin.say("suspend Editor: under inquiry")
    assert "not yours" in office.admin.tap("Publish correction").text
    office.admin.say("reinstate Editor")
    office.admin.tap("Publish correction")
    assert (office.rate()["value"], signers(office)) == ("3.55", ["Editor", "Admin"])


def test_a_lone_editor_and_the_doctor_say_what_is_missing(desk_with):
    office = desk_with("auto")
    office.admin.say("suspend Editor: on leave")
    office.admin.say(SET)
    office.at("16:31")
    assert "No other editor can do that" in office.admin.tap("Publish").text
    with office.desk() as desk:
        faults = [text for level, text in doctor._records(desk, office.database) if level == "fault"]
    assert "the desk has 1 editor in chat" in faults[0]
