"""Nobody vouches for their own side, and no principal loses its say."""

import pytest

from tests.office import LINE

BROKERED = LINE.replace("with Bootes", "between Pleiades and Cygnus")


def test_the_reporters_sister_can_dispute_but_never_confirm(office):
    ref = office.aldebaran.report(BROKERED)
    assert list(office.pleiades.last.buttons) == ["Dispute"]
    assert "your own side" in office.pleiades.say(f"confirm {ref}").text
    assert "No deal awaits" in office.pleiades.say("pending").text
    assert office.pleiades.report(LINE.replace("Bootes", "Cygnus")) == ref
    assert office.deal(ref).status == "unconfirmed"
    office.pleiades.say(f"dispute {ref} wrong price")
    assert office.deal(ref).status == "disputed"


@pytest.mark.parametrize(
    "rows",
    [
        ["A,2025-01-14T09:00,Aldebaran,Pleiades,Cygnus,confirmed,Pleiades"],
        ["A,2025-01-14T09:00,Aldebaran,Pleiades,Cygnus,,", "B,2025-01-14T09:05,Pleiades,Cygnus,,,"],
    ],
)
def test_a_sisters_word_in_a_file_confirms_nothing_either(open_office, rows):
    office = open_office("faragd-live")
    header = "ref,reported_at,reporter,counterparty,second_counterparty,status,confirmed_by,"
    header += "product,load,discharge,quantity,price,unit,load_date\n"
    office.load(
        "\n".join(f"{row},gasoil,Rotterdam,Antwerp,2500,3.55,EUR/t,2025-01-18" for row in rows), header
    )
    office.at("18:01")
    assert office.rate("faragd-live")["value"] is None


def test_a_reporter_who_changes_company_cannot_confirm_their_own_deal_or_approve_it(office):
    ref = office.aldebaran.report()
    office.admin.say("move Aldebaran desk to Bootes")
    assert "your own side" in office.aldebaran.say(f"confirm {ref}").text
    office.aldebaran.report(LINE.replace("Bootes", "Aldebaran"))
    assert office.deal(ref).status == "unconfirmed"
    office.join(",,Aldebaran desk,editor,101,,")
    assert "another editor must decide" in office.aldebaran.say(f"approve {ref} it is fine").text


def test_each_principal_can_dispute_until_the_cutoff_also_after_the_other_has_confirmed(office):
    line = LINE.replace("with Bootes", "between Draco and Cygnus")
    early, late = (office.aldebaran.report(line.replace("3.55", price)) for price in ("3.50", "3.60"))
    for ref in (early, late):
        office.draco.say(f"confirm {ref}")
    card = office.cygnus.about(early)[0]
    assert list(card.buttons) == ["Dispute"]
    office.cygnus.tap("Dispute", on=card)
    office.cygnus.tap("Not our deal")
    assert "The counterparty disputes it" in office.editor.about(early)[-1].text
    office.at("16:31")
    assert office.rate()["value"] == "3.60"
    assert "no more answers" in office.cygnus.say(f"dispute {late} wrong price").text


def test_one_principal_cannot_lift_the_others_dispute(office):
    ref = office.aldebaran.report(LINE.replace("with Bootes", "between Draco and Cygnus"))
    office.cygnus.say(f"dispute {ref} not ours")
    office.draco.say(f"dispute {ref} wrong price")
    office.draco.report(LINE.replace("Bootes", "Cygnus"))
    assert office.deal(ref).status == "disputed"


@pytest.mark.parametrize("whom", ["Bootes", "Anna, company Bootes", "company bootes"])
def test_an_editor_who_is_invited_for_a_company_cannot_decide_its_deals(office, whom):
    invitation = office.admin.say(f"invite editor {whom}").text
    assert "editor of bootes" in invitation.lower()
    office.outsider.say(invitation[invitation.index("start ") :], user_name="Anna")
    ref = office.aldebaran.report()
    assert "another editor must decide" in office.outsider.say(f"approve {ref} it is fine").text


@pytest.mark.parametrize("whom", ["Botes", "Anna of Bootes"])
def test_a_name_that_hints_at_a_company_is_asked_about(office, whom):
    assert "of Bootes? An editor cannot" in office.admin.say(f"invite editor {whom}").text
    assert "editor of no company" in office.admin.say(f"invite editor {whom}, company none").text


def test_an_editor_who_already_bears_a_companys_name_is_taken_to_be_of_it(office):
    office.join(",,Bootes,editor,999,,")
    ref = office.aldebaran.report()
    assert "another editor must decide" in office.outsider.say(f"approve {ref} it is fine").text


def test_a_challenge_that_matches_no_open_deal_reaches_only_editors_of_no_company(office):
    office.join("Draco,,Draco desk,editor,401,,")
    office.cygnus.say("challenge Rotterdam-Antwerp 4.90: that barge never loaded")
    assert "Cygnus challenges" in office.editor.last.text
    assert not office.draco.messages


def test_where_every_editor_has_a_company_the_accused_hears_nothing_and_nobody_hears_the_name(office):
    office.join("Draco,,Editor,editor,701,,", "Bootes,,Admin,admin,801,,")
    office.cygnus.say("challenge Rotterdam-Antwerp 4.90: Draco made that one up")
    assert not office.editor.messages
    assert office.admin.last.text.startswith("A member challenges")


def test_an_accused_editor_cannot_read_the_challengers_name_on_another_deal(office):
    office.join("Draco,,Draco desk,editor,401,,")
    office.aldebaran.report()
    office.draco.report()
    office.cygnus.say("challenge Rotterdam-Antwerp 3.55: these never loaded")
    assert "challenges it" in office.draco.everything
    assert "Cygnus" not in office.draco.everything


def test_an_editor_who_is_invited_under_a_groups_name_is_asked_about(office):
    assert "of Aldebaran? An editor cannot" in office.admin.say("invite editor Taurus").text


def test_an_editor_whose_published_deal_may_be_meant_does_not_read_the_challengers_name(office):
    office.join("Draco,,Draco desk,editor,401,,")
    office.draco.report()
    office.at("16:31")
    office.aldebaran.report(LINE.replace("2500", "3000"))
    office.cygnus.say("challenge Rotterdam-Antwerp: yesterday's deal was never done")
    assert "A member challenges it" in office.draco.last.text
