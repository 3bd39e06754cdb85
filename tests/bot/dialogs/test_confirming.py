from decimal import Decimal

import pytest

from bot.desk import due
from tests.office import LINE, local

MIRRORED = LINE.replace("Bootes", "Aldebaran")


def test_the_first_answer_settles_it_on_every_copy(office):
    ref = office.aldebaran.report()
    second_copy = office.bootes_too.last
    assert list(office.bootes.last.buttons) == list(second_copy.buttons) == ["Confirm", "Dispute"]

    office.bootes.tap("Confirm")

    for seat in (office.bootes, office.bootes_too, office.aldebaran):
        assert "Confirmed by Bootes." in seat.messages[0].text
        assert "Confirm" not in seat.messages[0].buttons
    assert f"Bootes has confirmed {ref}" in office.aldebaran.last.text
    assert "no more answers" in office.bootes_too.tap("Dispute", on=second_copy).text
    assert (office.deal(ref).status, office.deal(ref).confirmed_by) == ("confirmed", ("Bootes",))


@pytest.mark.parametrize("seat", ["aldebaran", "cygnus", "editor", "admin", "subscriber", "outsider"])
def test_only_the_counterparty_can_answer(office, seat):
    ref = office.aldebaran.report()
    getattr(office, seat).tap("Confirm", on=office.bootes.last)
    assert getattr(office, seat).answer.refused
    assert office.deal(ref).status == "unconfirmed"


def test_a_dispute_takes_a_reason_and_keeps_the_deal_out(office):
    ref = office.aldebaran.report()
    assert "What is wrong" in office.bootes.tap("Dispute").text
    assert office.deal(ref).status == "unconfirmed"

    office.bootes.say("deal was at 3.60")

    assert "Their reason: deal was at 3.60" in office.aldebaran.last.text
    assert "Disputed by Bootes: deal was at 3.60" in office.editor.last.text
    office.at("16:31")
    assert office.published("ara-cpp")["excluded"] == [{"ref": ref, "reason": "disputed"}]


def test_a_forgotten_question_does_not_swallow_a_later_message(office):
    ref = office.aldebaran.report()
    office.bootes.tap("Dispute")
    office.wait(minutes=20)
    assert "Submit" in office.bootes.say("3000t naphtha Ghent-Antwerp 4.10 load 18/01 with Draco").buttons
    assert office.deal(ref).status == "unconfirmed"


@pytest.mark.parametrize(
    ("button", "status", "value"), [("Approve", "approved", "3.55"), ("Reject", "rejected", None)]
)
def test_an_editor_decides_a_dispute(office, button, status, value):
    ref = office.aldebaran.report()
    office.bootes.tap("Dispute")
    office.bootes.tap("Wrong price")
    office.editor.tap(button)
    office.editor.say("Called both")
    assert f"An editor has {status} {ref}" in office.aldebaran.last.text
    office.at("16:31")
    assert (office.deal(ref).status, office.rate()["value"]) == (status, value)


def test_one_reminder_then_expiry_at_the_cutoff(office):
    ref = office.aldebaran.report()
    for time, reminders in (("10:29", 0), ("10:30", 1), ("15:00", 1)):
        office.at(time)
        assert len(office.bootes.about("Reminder")) == reminders
    office.at("16:31")
    assert [message for message in office.bootes.messages if message.buttons] == []
    assert "nobody answered in time" in office.bootes.say(f"confirm {ref}").text
    assert office.aldebaran.about("It stays one-sided")
    assert office.rate()["value"] == "3.55"


def test_an_answered_deal_gets_no_reminder(office):
    office.aldebaran.report()
    office.bootes.tap("Confirm")
    office.at("12:00")
    assert len(office.bootes_too.messages) == 1


def test_a_counterparty_off_the_panel_leaves_it_one_sided(office):
    office.aldebaran.report(LINE.replace("Bootes", "Zuiderkruis"))
    assert "One-sided" in office.aldebaran.last.text
    office.at("16:31")
    assert office.published("ara-cpp")["made_from"]["percent"]["one_sided"] == 100


def test_a_broker_names_both_principals_and_both_are_asked(office):
    ref = office.aldebaran.report(LINE.replace("with Bootes", "between Bootes and Cygnus"))
    assert "Confirm" in office.bootes.last.buttons
    office.cygnus.tap("Confirm")
    assert (office.deal(ref).principals, office.deal(ref).confirmed_by) == (("Bootes", "Cygnus"), ("Cygnus",))


def test_both_sides_reports_become_one_confirmed_deal(office):
    ref = office.aldebaran.report()
    assert office.bootes.report(f"{MIRRORED} vessel Vega") == ref
    assert [(deal.ref, deal.status) for deal in office.deals()] == [(ref, "confirmed")]


def test_a_colleagues_repeat_adds_nothing_unless_it_is_a_second_barge(office):
    ref = office.bootes.report(MIRRORED)
    assert office.bootes_too.report(MIRRORED) == ref
    assert office.deal(ref).status == "unconfirmed", "a company cannot confirm itself"
    assert office.bootes_too.report(MIRRORED, button="Second barge") != ref


def test_the_other_sides_report_a_day_later_does_not_count_again(office):
    ref = office.aldebaran.report()
    office.at("2025-01-15 09:00")
    assert office.bootes.report(MIRRORED) == ref
    office.at("16:31")
    assert office.rate()["deals"] == 0


def test_an_amendment_is_a_new_version_and_is_confirmed_anew(office):
    ref = office.aldebaran.report()
    old_request = office.bootes.last
    office.bootes.tap("Confirm")
    office.aldebaran.say(f"amend {ref.lower()} 3.60")
    office.aldebaran.tap("Submit")

    assert (office.deal(ref).status, office.deal(ref).terms.options[0].price) == (
        "unconfirmed",
        Decimal("3.60"),
    )
    assert "no longer stands" in office.bootes.messages[0].text
    assert "has been amended" in office.bootes.tap("Confirm", on=old_request).text
    assert "3.60" in office.bootes.say(f"confirm {ref}").text, (
        "typed without a version, it shows the terms first"
    )
    assert office.deal(ref).status == "unconfirmed"
    office.bootes.tap("Confirm")
    assert office.deal(ref).status == "confirmed"
    versions = [
        r["content"]["detail"] for r in office.audit("deal_event") if r["content"]["action"] == "reported"
    ]
    assert [terms["options"][0]["price"] for terms in versions] == ["3.55", "3.60"]


def test_a_dropped_counterparty_learns_nothing_of_the_new_one(office):
    ref = office.aldebaran.report()
    office.aldebaran.say(f"amend {ref} with Cygnus 3.70")
    office.aldebaran.tap("Submit")
    office.cygnus.tap("Confirm")
    for text in (f"why {ref}", "mydeals", "pending"):
        office.bootes.say(text)
    assert "Cygnus" not in office.bootes.everything
    assert "3.70" not in office.bootes.everything


def test_withdrawing_by_button_asks_first(office):
    ref = office.aldebaran.report()
    office.aldebaran.tap("Withdraw")
    assert office.deal(ref).status == "unconfirmed"
    office.aldebaran.tap("Yes, withdraw it")
    assert ("Withdrawn." in office.bootes.last.text, office.bootes.last.buttons) == (True, {})
    office.at("16:31")
    assert office.published("ara-cpp")["excluded"] == [{"ref": ref, "reason": "withdrawn"}]


def test_nothing_changes_after_the_cutoff(office):
    ref = office.aldebaran.report()
    office.aldebaran.say(f"amend {ref} 3.60")
    office.at("16:31")
    assert "closed at the cutoff" in office.aldebaran.tap("Submit").text
    assert "closed at the cutoff" in office.aldebaran.say(f"withdraw {ref}").text
    assert office.deal(ref).terms.options[0].price == Decimal("3.55")


def test_only_the_reporter_amends_or_withdraws(office):
    ref = office.aldebaran.report()
    for text in (f"amend {ref} 3.00", f"withdraw {ref}"):
        assert "Only Aldebaran" in office.bootes.say(text).text


def test_pending_and_mydeals_show_the_companys_own(office):
    ref = office.aldebaran.report()
    assert "Confirm" in office.bootes.say("pending").buttons
    assert ref in office.bootes.say("mydeals").text
    assert office.cygnus.say("pending").text == "No deal awaits your answer."
    assert ref not in office.cygnus.say("mydeals").text


def test_an_answer_that_waited_out_an_outage_counts_by_when_it_was_sent(office):
    ref = office.aldebaran.report()
    office.set_clock("18:00")
    office.bootes.say(f"confirm {ref}", sent_at=local("2025-01-14 16:20"))
    office.wait()
    assert office.published("ara-cpp")["made_from"]["percent"]["confirmed"] == 100


def test_open_requests_are_sent_again_after_an_outage(office):
    office.aldebaran.report()
    for time, again in (("10:00", 0), ("10:01", 0), ("10:10", 1), ("10:11", 1)):
        office.set_clock(time)
        due.note_listening(office.database, office.agency)
        assert len(office.bootes.about("may have missed your answer")) == again
