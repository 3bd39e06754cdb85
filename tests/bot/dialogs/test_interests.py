"""Editors whose company trades, and people who have been shut out."""

import pytest

from tests.office import LINE, Seat


@pytest.fixture
def sister(office):
    """An admin at Pleiades, which is of Aldebaran's group."""
    office.join("Pleiades,Taurus,Pleiades chief,admin,602,,")
    return Seat(office, "602")


def test_what_is_said_to_the_editors_is_kept_from_one_of_the_same_group(office, sister):
    ref = office.aldebaran.report()
    office.cygnus.say("challenge Rotterdam-Antwerp: it never loaded")
    sister.say(f"why {ref}")
    office.bootes.say(f"reply {ref} they pressed us")
    office.bootes.tap("Confirm")
    assert "they pressed us" in office.editor.everything
    assert "they pressed us" not in sister.everything
    assert "Cygnus" not in sister.everything
    assert not any(message.buttons for message in sister.messages)


def test_nobody_rules_on_a_company_of_their_own_group(office, sister):
    office.aldebaran.say("complain the rate was low")
    for text in ("resolve 1 No.", "warn Aldebaran: take care", "suspend Aldebaran", "reinstate Aldebaran"):
        assert "so another" in sister.say(text).text
    sister.say("cases")
    assert "the rate was low" not in sister.everything


def test_an_editor_cannot_speak_for_the_other_side_of_their_own_deal(office, sister):
    sister.report()
    sister.say(f"phone Bootes: {LINE.replace('Bootes', 'Pleiades')}")
    assert "another editor" in sister.say("submit").text
    assert [deal.status for deal in office.deals()] == ["unconfirmed"]


def test_a_company_hears_of_a_confirmation_that_an_editor_took_by_telephone(office):
    office.aldebaran.report()
    office.editor.say(f"phone Bootes: {LINE.replace('Bootes', 'Aldebaran')}")
    office.editor.tap("Submit")
    assert "An editor took this for you" in office.bootes.last.text


def test_a_suspended_companys_editor_sees_no_more_deals(office, sister):
    ref = office.cygnus.report()
    sister.say(f"why {ref}")
    office.admin.say("suspend Pleiades: false reports")
    office.bootes.say(f"dispute {ref} Wrong quantity")
    for text in (f"why {ref}", "queue", "draft ara-cpp", "panel"):
        assert "suspended" in sister.say(text).text
    assert "Wrong quantity" not in sister.everything


def test_a_suspended_person_gets_no_posts_in_a_chat_that_an_admin_subscribed(office):
    office.admin.say("subscribe ara-cpp telegram:901")
    office.admin.say("suspend Subscriber")
    office.at("16:31")
    assert office.channel.messages
    assert not office.subscriber.messages


def test_a_group_is_not_told_who_is_suspended(office):
    office.admin.say("suspend Subscriber")
    for text in ("/rates", "/subscribe ara-cpp"):
        office.subscriber.post(text, chat="-77")
    assert "suspended" not in Seat(office, "-77").everything
    assert "suspended" in office.subscriber.last.text


def test_the_reports_that_an_invitation_grants_are_on_record(office):
    code = office.admin.say("invite subscriber ara-cpp").text.split()[-1]
    before = len(office.audit("granted"))
    office.outsider.say(f"start {code}")
    assert len(office.audit("granted")) == before + 1


def test_a_suspended_admins_invitations_lapse(office, sister):
    code = sister.say("invite editor").text.split()[-1]
    office.admin.say("suspend Pleiades chief")
    assert "ask the agency for a new one" in office.outsider.say(f"start {code}").text


def test_an_editor_cannot_set_a_rate_that_their_group_has_indicated(open_office):
    office = open_office("ara-survey", start="2025-01-14 12:30")
    office.join("Pleiades,Taurus,Pleiades chief,editor,602,,")
    office.aldebaran.say("indicate Antwerp-Amsterdam 4.40")
    assert "another editor" in Seat(office, "602").say("set Antwerp-Amsterdam 4.90 a firm market").text
    assert "4.90" in office.editor.say("set Antwerp-Amsterdam 4.90 a firm market").text
