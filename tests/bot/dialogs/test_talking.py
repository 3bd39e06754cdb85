"""Yes, no and second thoughts, with no reference typed. All deals are invented."""

from datetime import timedelta
from decimal import Decimal

import pytest

from bot.dialogs.turn import COMMANDS
from bot.dialogs.which_deal import LIKELY
from engine.deal import Status
from tests.office import LINE

OTHER = "3000t naphtha Ghent-Amsterdam 4.10 load 20/01 with Bootes"
FOR_ALDEBARAN = "1800t gasoil Amsterdam-Antwerp 4.25 load 19/01 with Aldebaran"


def says(seat, *texts):
    """The person reads the chat before each message. It gives the last answer."""
    for text in texts:
        answer = seat.read().say(text)
    return answer


def prices(office):
    return [str(deal.terms.options[0].price) for deal in office.deals()]


def statuses(office):
    return [deal.status for deal in office.deals()]


def test_yes_submits_the_card_and_confirms_the_deal(office):
    assert "Received" in says(office.aldebaran, LINE, "OK thanks").text
    assert says(office.bootes, "oui").text.startswith("You confirmed")
    assert statuses(office) == [Status.CONFIRMED]


@pytest.mark.parametrize("no", ["no", "cancel that"])
def test_no_cancels_the_card_and_later_offers_to_withdraw(office, no):
    broker = office.aldebaran
    assert says(broker, LINE, no).text == "Cancelled. Nothing was reported."
    assert not any("Submit" in message.buttons for message in broker.messages)
    assert says(broker, LINE, "yes", no).text.startswith("Withdraw this deal?")
    assert says(broker, "no").text == "Nothing was changed."
    assert statuses(office) == [Status.UNCONFIRMED]
    assert says(broker, no, "yes").text.startswith("Withdrawn")


def test_the_counterparty_says_no_and_gives_a_reason(office):
    office.aldebaran.report()
    assert "What is wrong" in says(office.bootes, "nein").text
    assert "Tap a reason" in says(office.bootes, "ok").text
    assert says(office.bootes, "never mind").text == "Cancelled. Nothing was changed."
    assert "Dispute" in next(iter(says(office.bootes, "no").buttons))
    says(office.bootes, "yes", "it was 3.60")
    assert "Their reason: it was 3.60" in office.aldebaran.last.text
    assert "3.60 EUR/t" in says(office.aldebaran, "sorry 3.60").text


def test_with_a_card_open_and_a_deal_waiting_yes_asks_which(office):
    broker = office.aldebaran
    theirs = office.cygnus.report(FOR_ALDEBARAN)
    question = says(broker, LINE, "yes")
    assert list(question.buttons) == ["Submit my card", f"Confirm {theirs}", "None of these"]
    assert says(broker, "yes").buttons == question.buttons
    assert statuses(office) == [Status.UNCONFIRMED]
    assert "Received" in broker.tap("Submit my card").text
    assert "closed" in broker.tap(f"Confirm {theirs}", on=question).text


def test_with_two_deals_waiting_yes_asks_which(office):
    first, second = office.aldebaran.report(), office.cygnus.report(OTHER)
    assert list(says(office.bootes, "ok").buttons)[:2] == [f"Confirm {first}", f"Confirm {second}"]
    office.bootes.tap(f"Confirm {second}")
    assert statuses(office) == [Status.UNCONFIRMED, Status.CONFIRMED]


def test_an_ok_to_a_receipt_does_not_confirm_an_earlier_deal(office):
    office.cygnus.report(FOR_ALDEBARAN)
    office.aldebaran.report()
    question = says(office.aldebaran, "ok")
    assert question.text.startswith("Confirm this deal?")
    assert "4.25 EUR/t" in question.text
    assert Status.CONFIRMED not in statuses(office)


def test_a_yes_does_nothing_to_a_card_that_had_not_arrived(office):
    broker = office.aldebaran
    broker.say(LINE)
    assert "Submit" in broker.say("yes").buttons
    typed_at = office.now
    office.wait(seconds=5)
    says(broker, "3.60")
    assert "Submit" in broker.read().say("yes", sent_at=typed_at + timedelta(seconds=1)).buttons
    assert office.deals() == []


def test_a_yes_that_crosses_an_amendment_shows_the_new_terms_first(office):
    says(office.aldebaran, LINE, "yes", "sorry 3.60", "yes")
    assert "3.60 EUR/t" in says(office.bootes, "yes").text
    assert statuses(office) == [Status.UNCONFIRMED]
    says(office.bootes, "yes")
    assert statuses(office) == [Status.CONFIRMED]


def test_yes_and_no_never_choose_between_two_prices(office):
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
    broker = office.aldebaran
    assert "did you mean 3.55?" in says(broker, LINE.replace("3.55", "35.5")).text
    assert "Go on with it" in says(broker, "no").buttons
    broker.tap("Go on with it")
    assert list(says(broker, "yes").buttons) == ["Use 3.55", "Submit", "None of these"]
    broker.tap("Use 3.55")
    says(broker, "yes")
    assert prices(office) == ["3.55"]


def test_yes_is_no_answer_to_a_question_and_no_name_of_a_company(office):
    question = says(office.aldebaran, LINE.removesuffix(" with Bootes"))
    assert says(office.aldebaran, "yes").text == question.text
    assert "With Bootes" in says(office.aldebaran, "Bootes").text


def test_undo_after_a_change_asks_how_much_to_undo(office):
    question = says(office.aldebaran, LINE, "no, 3.60", "undo")
    assert list(question.buttons)[:2] == ["Undo the last step", "Cancel my card"]
    assert "3.55 EUR/t" in office.aldebaran.tap("Undo the last step").text


def test_yes_submits_a_list_and_a_change_finds_its_deal(office):
    broker = office.aldebaran
    assert "Submitted 2 deals" in says(broker, f"{LINE}\n{OTHER}", "yes").text
    assert says(broker, "make it 2800t").text.startswith("Which deal is that for?")
    says(broker, "3.60 not 3.55", "yes")
    assert prices(office) == ["3.60", "4.10"]


def test_a_second_thought_is_offered_to_the_last_deal(office):
    broker = office.aldebaran
    broker.report(OTHER)
    ref = broker.report()
    for change, shown in {
        "make it 3000t": "3,000 t",
        "nein, 3,70": "3.70 EUR/t",
        "maak er 2800t van": "2,800 t",
        "pardon, plutôt 3,60": "3.60 EUR/t",
    }.items():
        card = broker.say(change)
        assert card.text.startswith(f"Amend {ref} to this?")
        assert shown in card.text
        assert "Not understood" not in card.text
    assert prices(office) == ["4.10", "3.55"]
    says(broker, "ok")
    assert prices(office) == ["4.10", "3.60"]
    assert says(broker, "undo").text.startswith("Withdraw this deal?")


def test_a_corrected_counterparty_never_hears_of_the_deal(office):
    says(office.aldebaran, LINE, "not Bootes, Cygnus", "yes")
    assert "3.55 EUR/t" in office.cygnus.last.text
    assert office.bootes.everything == ""


def test_subs_lifted_finds_the_deal_on_subjects(office):
    broker = office.aldebaran
    ref = broker.report(f"{LINE} on subs")
    broker.report(OTHER)
    assert ref in says(broker, "subs lifted").text
    assert office.deal(ref).terms.on_subjects
    assert says(broker, "yes").text.startswith(f"Fixed: {ref}")


def test_small_talk_changes_no_deal_and_a_closed_one_says_so(office):
    broker = office.aldebaran
    broker.report()
    assert "did not understand" in says(broker, "see you tomorrow").text
    office.at("16:31")
    assert "closed at the cutoff" in says(broker, "sorry 3.60").text
    assert "cannot take" in says(broker, "cancel that").text


def test_the_counterpartys_correction_is_offered_as_a_dispute(office):
    ref = office.aldebaran.report()
    assert "Aldebaran sees your words" in says(office.bootes, "3.60 not 3.55").text
    office.bootes.tap(f"Dispute {ref}")
    assert "Their reason: 3.60 not 3.55" in office.aldebaran.last.text


def test_every_command_with_a_reference_can_do_without():
    assert {name for name, command in COMMANDS.items() if "REF" in command.usage.split()} == set(LIKELY)


def test_a_command_without_its_reference_offers_the_likely_deals(office):
    broker = office.aldebaran
    first, second = broker.report(), broker.report(f"{OTHER} on subs")
    for verb in ("why", "withdraw", "attach", "amend 3.60"):
        name = verb.split()[0].capitalize()
        assert list(says(broker, verb).buttons)[:2] == [f"{name} {second}", f"{name} {first}"]
    broker.tap(f"Amend {first}")
    broker.tap("Submit")
    assert office.deal(first).terms.options[0].price == Decimal("3.60")
    assert next(iter(says(broker, "failed").buttons)) == f"Failed {second}"
    assert "No deal awaits" in says(office.cygnus, "confirm").text

    reason = "we agreed this cargo with another company, and at a price that was ten cents lower"
    says(office.bootes, f"dispute {reason}")
    office.bootes.tap(f"Dispute {second}")
    assert reason in broker.last.text
    says(office.editor, "reject could not be verified", "yes")
    assert office.deal(second).status is Status.REJECTED


@pytest.mark.parametrize(
    ("change", "missing"), [("sorry 3.60", "with Bootes"), ("3.60 not 3.55", "load 18/01")]
)
def test_a_second_thought_is_not_taken_for_the_answer_to_a_question(office, change, missing):
    assert "3.60 EUR/t" in says(office.aldebaran, LINE.replace(missing, ""), change).text
    says(office.aldebaran, missing, "yes, submit")
    assert prices(office) == ["3.60"]
    assert "Sat 18 Jan" in office.bootes.last.text


def test_loose_words_find_their_card_or_deal(office):
    broker = office.aldebaran
    first, second = broker.report(), broker.report(OTHER)
    assert says(broker, "thanks").text == "You are welcome."
    assert "no deal on subjects" in says(broker, "subs lifted").text
    question = says(broker, "cancel the gasoil one")
    assert (first in question.text, second in question.text) == (True, False)
    assert says(broker, LINE, "cancel this rubbish").text.startswith("Cancel this card?")
    says(broker, "yes", "sorry, wrong price", "yes")
    assert says(broker, "cancel").text == f"Cancelled. {second} stays as it was."
