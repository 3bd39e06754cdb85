"""People who are interrupted, or who say more than a command takes."""

import pytest

from tests.office import LINE

OTHER = "3000t naphtha Rotterdam-Amsterdam 3.10 load 17/01 with Cygnus"


@pytest.mark.parametrize(
    ("asking", "line"),
    [("dispute {}", f"deal {OTHER}"), ("dispute {}", f"{OTHER} cheerio mate"), ("attach {}", OTHER)],
)
def test_a_whole_deal_is_not_taken_for_the_answer_to_an_open_question(office, asking, line):
    ref = office.aldebaran.report()
    office.bootes.say(asking.format(ref))
    assert "Submit" in office.bootes.say(line).buttons
    assert "Cygnus" not in office.aldebaran.everything


def test_a_part_of_a_deal_is_not_shown_to_another_company_as_a_reason(office):
    ref = office.aldebaran.report()
    office.bootes.say(f"dispute {ref}")
    asked = office.bootes.say(OTHER.replace("3.10 ", ""))
    office.bootes.tap("No, a new deal")
    assert "Submit" in office.bootes.say("3.10").buttons
    assert "closed" in office.bootes.tap("Yes, my answer", on=asked).text
    assert office.deal(ref).status == "unconfirmed"
    assert "Cygnus" not in office.aldebaran.everything


def test_a_reason_that_reads_like_a_deal_goes_once_its_writer_says_so(office):
    ref = office.aldebaran.report()
    office.bootes.say(f"dispute {ref}")
    office.bootes.say("2500t gasoil Rotterdam-Ghent")
    assert "Type yes" in office.bootes.say("what?").text
    office.bootes.say("Yes")
    assert "2500t gasoil Rotterdam-Ghent" in office.aldebaran.everything
    assert office.deal(ref).status == "disputed"


def test_a_reason_may_still_give_the_right_terms(office):
    ref = office.aldebaran.report()
    office.bootes.say(f"dispute {ref}")
    office.bootes.say("deal was 2500t gasoil at 3.60")
    assert office.deal(ref).status == "disputed"


def test_a_command_is_not_taken_for_commentary(office):
    office.editor.say("comment ara-cpp")
    draft = office.editor.say("set rotterdam-antwerp gasoil 3.55 two firm offers")
    assert "Comment:" not in draft.text
    assert "3.55" in draft.text


def test_cancel_in_a_channel_closes_the_question_too(office):
    ref = office.aldebaran.report()
    office.bootes.say(f"dispute {ref}")
    office.bootes.post("/cancel", chat="C1")
    office.bootes.say("thanks")
    assert office.deal(ref).status == "unconfirmed"


def test_a_half_written_deal_goes_on_after_a_tap_on_another_card(office):
    office.aldebaran.report()
    office.bootes.say(OTHER.replace("3.10 ", ""))
    office.bootes.tap("Confirm")
    assert "Did you mean mydeals?" in office.bootes.say("mydeasl").text
    assert "Submit" in office.bootes.say("3.10").buttons


def test_a_confirmation_with_a_but_confirms_nothing(office):
    ref = office.aldebaran.report()
    assert "Dispute" in office.bootes.say(f"confirm {ref} but the price was 3.60").buttons
    assert office.deal(ref).status == "unconfirmed"


def test_withdrawing_a_part_asks_before_it_withdraws_the_whole(office):
    ref = office.aldebaran.report("4kt naphtha ARA 1.80/2.80/3.80 Friday with Bootes")
    office.aldebaran.say(f"withdraw {ref} the second option, which the charterer has just dropped again")
    assert office.deal(ref).status == "unconfirmed"
    office.aldebaran.tap("Yes, withdraw it")
    assert office.deal(ref).status == "withdrawn"


def test_one_impossible_line_does_not_hold_up_its_list(office):
    office.aldebaran.say(f"{OTHER}\n{LINE} traded 15:00")
    office.aldebaran.tap("Submit all")
    assert [deal.terms.product for deal in office.deals()] == ["naphtha"]
    assert "⚠" in office.aldebaran.last.text


def test_a_corrections_long_reason_is_refused_while_it_can_be_typed_again(office):
    ref = office.aldebaran.report()
    office.at("16:31")
    office.editor.say(f"correct ara-cpp clerical price {ref} 3.65")
    assert "shorten" in office.editor.say("A typing error. " * 40).text
    assert "Publish correction" in office.editor.say("A typing error.").buttons


def test_an_invitation_never_gives_more_than_was_asked(office):
    for text in (
        "subscriber ara-dpp",
        "subscriber ara-ccp",
        "subscriber until 2024-12-31",
        "editor until 31/12",
        "member Bootes until 31/12",
    ):
        office.admin.say(f"invite {text}")
        assert office.admin.answer.refused, text


def test_an_invitation_takes_reports_with_commas(office):
    assert "ara-cpp and rhine-cpp" in office.admin.say("invite subscriber ara-cpp, rhine-cpp").text


def test_suspend_alone_suspends_nobody(office):
    code = office.admin.say("invite subscriber").text.split()[-1]
    office.outsider.say(f"start {code}", user_name="🚢")
    office.admin.say("suspend")
    assert not office.audit("suspended")


def test_the_buttons_of_an_imported_deal_work_whatever_its_reference(office):
    office.load(
        "No.7.,2025-01-14T09:00,Aldebaran,Bootes,,gasoil,Rotterdam,Antwerp,2500,3.55,EUR/t,2025-01-18"
    )
    office.aldebaran.say("mydeals")
    assert "What became of No.7." in office.aldebaran.tap("No.7.").text
