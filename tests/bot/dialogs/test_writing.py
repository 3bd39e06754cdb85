from datetime import date
from decimal import Decimal

import pytest

from bot.dialogs.member import report_deal
from engine.deal import Kind, Option, Terms, Unit
from tests.office import LINE

TERMS = Terms(
    Kind.DEAL,
    "gasoil",
    Decimal(2500),
    (Option("rotterdam", "antwerp", Decimal("3.55"), Unit.EUR_PER_TONNE),),
    date(2025, 1, 18),
    "Bootes",
)
FORM = {
    "product": "gasoil",
    "route": "Rotterdam-Antwerp",
    "quantity": "2500",
    "price": "3,55",
    "load_date": "18/01",
    "counterparty": "bootes",
}


def test_one_line_and_one_tap_report_a_deal(office):
    card = office.aldebaran.say(f"/deal {LINE}")
    assert list(card.buttons) == ["Submit", "Edit", "Cancel"]
    assert office.deals() == []

    receipt = office.aldebaran.tap("Submit")

    [deal] = office.deals()
    assert (deal.reporter, deal.terms) == ("Aldebaran", TERMS)
    assert receipt.text.startswith(f"{deal.ref} · Received")
    assert "(ara-cpp), closing Tue 14 Jan 16:30 CET" in receipt.text
    assert "rhine-cpp" not in receipt.text
    assert len(office.aldebaran.messages) == 1, "the card became the receipt"


def test_the_guided_conversation_survives_a_restart_and_goes_back(office):
    broker = office.aldebaran
    assert "Which product?" in broker.say("/deal").text
    broker.tap("gasoline")
    assert "Which product?" in broker.tap("Back").text
    broker.tap("gasoil")
    broker.tap("Rotterdam-Antwerp")
    assert "price" in broker.say("2500").text
    office.restart()
    broker.say("3.55")
    broker.say("18/01")
    broker.tap("Bootes")
    broker.tap("Submit")

    assert [deal.terms for deal in office.deals()] == [TERMS]
    assert [message for message in broker.messages[:-1] if message.buttons] == [], (
        "old questions lose their buttons"
    )


def test_a_members_usual_choices_come_first(office):
    office.aldebaran.report("3000t naphtha Ghent-Antwerp 4.10 load 18/01 with Draco")
    assert next(iter(office.aldebaran.say("deal").buttons)) == "naphtha"
    assert next(iter(office.aldebaran.tap("naphtha").buttons)) == "Ghent-Antwerp"


def test_only_what_is_missing_is_asked(office):
    assert (
        "When does it load?"
        in office.aldebaran.say("deal 2500t gasoil Rotterdam-Antwerp 3.55 with Bootes").text
    )
    assert "Submit" in office.aldebaran.tap("tomorrow").buttons


def test_every_button_has_a_typed_twin(office):
    broker = office.aldebaran
    for text in (f"deal {LINE}", "edit price", "3.70", "back", "3.60", "edit vessel", "Vega 2", "submit"):
        broker.say(text)
    [deal] = office.deals()
    assert (deal.terms.options[0].price, deal.terms.vessel) == (Decimal("3.60"), "Vega 2")


def test_a_value_typed_at_the_card_corrects_it_and_the_old_submit_is_dead(office):
    old = office.aldebaran.say(f"deal {LINE}")
    assert "3.60 EUR/t" in office.aldebaran.say("3.60").text
    assert "earlier step" in office.aldebaran.tap("Submit", on=old).text
    assert office.deals() == []


def test_a_second_tap_on_submit_adds_nothing(office):
    card = office.aldebaran.say(f"deal {LINE}")
    office.aldebaran.tap("Submit", on=card)
    again = office.aldebaran.tap("Submit", on=card)
    [deal] = office.deals()
    assert f"submitted as {deal.ref}" in again.text


def test_nobody_submits_anothers_card(office):
    card = office.aldebaran.say(f"deal {LINE}")
    assert "not yours" in office.cygnus.tap("Submit", on=card).text
    assert office.deals() == []


def test_cancel_reports_nothing(office):
    card = office.aldebaran.say(f"deal {LINE}")
    assert office.aldebaran.tap("Cancel").text == "Cancelled. Nothing was reported."
    assert "was cancelled" in office.aldebaran.tap("Submit", on=card).text
    assert office.deals() == []


def test_the_form_names_each_wrong_field_and_then_leads_to_the_card(office):
    broker = office.cygnus
    broker.say("/deal", can_open_form=True)
    form = broker.answer.form
    assert [field.key for field in form.fields if field.required] == list(FORM)

    broker.send("form", form.command, values=FORM | {"quantity": "0", "load_date": "31/02"})
    assert set(broker.answer.errors) == {"quantity", "load_date"}

    broker.send("form", form.command, values=FORM)
    broker.tap("Edit", can_open_form=True)
    filled = {field.key: field.value for field in broker.answer.form.fields}
    broker.send("form", broker.answer.form.command, values=filled)
    broker.tap("Submit")
    assert [deal.terms for deal in office.deals()] == [TERMS]


@pytest.mark.parametrize(
    ("topic", "wrong"),
    [
        ("price", "0"),
        ("price", "-3.55"),
        ("price", "cheap"),
        ("quantity", "0"),
        ("route", "not sure"),
        ("load_date", "31/02"),
    ],
)
def test_a_wrong_answer_is_quoted_and_loses_nothing(office, topic, wrong):
    broker = office.aldebaran
    broker.say(f"deal {LINE}")
    broker.say(f"edit {topic}")
    refusal = broker.say(wrong)
    assert wrong.split("-")[-1] in refusal.text
    assert "Submit" not in refusal.buttons
    broker.say(FORM[topic])
    broker.tap("Submit")
    assert [deal.terms for deal in office.deals()] == [TERMS]


def test_a_sticker_leaves_the_question_open(office):
    office.aldebaran.say("deal 2500t gasoil Rotterdam-Antwerp load 18/01 with Bootes")
    assert "only text" in office.aldebaran.send("media").text
    assert "Submit" in office.aldebaran.say("3.55").buttons


def test_options_count_on_each_route_and_the_volume_once(office):
    office.aldebaran.report(
        "4000t gasoil Rotterdam-Antwerp 3.55, Antwerp-Amsterdam 4.60 load 18/01 with Bootes"
    )
    office.at("16:31")
    assert (office.rate()["value"], office.rate(route="antwerp-amsterdam")["value"]) == ("3.55", "4.60")
    assert office.published("ara-cpp")["total_volume"] == "4000"


def test_quotes_need_no_counterparty_and_bound_the_estimate(office):
    office.aldebaran.report("bid 2500t gasoil Rotterdam-Antwerp 3.40 load 18/01")
    office.cygnus.report("offer 2500t gasoil Rotterdam-Antwerp 3.70 load 18/01")
    office.at("16:31")
    assert (office.rate()["value"], office.rate()["basis"]) == ("3.55", "bids-offers")


def test_a_slipped_decimal_point_is_questioned_and_can_be_put_right(office):
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.47")
    card = office.aldebaran.say(f"deal {LINE.replace('3.55', '35.5')}")
    assert "35.5: did you mean 3.55?" in card.text
    assert "3.47" not in card.text, "a member need not be a subscriber"
    assert "did you mean" not in office.aldebaran.tap("Use 3.55").text
    office.aldebaran.tap("Submit")
    assert [deal.terms for deal in office.deals()] == [TERMS]


def test_submit_keeps_a_price_far_from_the_last_value_and_the_editor_hears(office):
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
    ref = office.aldebaran.report(LINE.replace("3.55", "35.5"))
    assert "did you mean 3.55?" in office.aldebaran.everything
    assert office.deal(ref).terms.options[0].price == Decimal("35.5")
    assert "far from" in office.editor.about(ref)[0].text


def test_the_card_warns_of_a_deal_that_no_report_would_count(office):
    assert "takes at least 2,000 t" in office.aldebaran.say(f"deal {LINE.replace('2500', '1500')}").text
    assert "none covers" in office.aldebaran.say(f"deal {LINE.replace('gasoil', 'toluene')}").text


def test_a_deal_with_ones_own_company_is_refused(office):
    office.bootes.say(f"deal {LINE}")
    assert "between two companies" in office.bootes.tap("Submit").text
    assert office.deals() == []


def test_editing_a_chat_message_changes_nothing_and_says_so(office):
    ref = office.aldebaran.report()
    reply = office.aldebaran.send("edit", f"/deal {LINE.replace('3.55', '9.99')}")
    assert "changes nothing" in reply.text
    assert office.deal(ref).terms == TERMS
    assert "9.99" in office.audit("received")[-1]["content"]["text"]


def test_a_deal_typed_in_a_group_is_answered_in_private(office):
    office.aldebaran.say(f"/deal {LINE}", chat=office.channel.user)
    assert office.channel.messages == []
    assert "Submit" in office.aldebaran.last.buttons


def test_a_repeated_delivery_takes_effect_once(office):
    for _ in range(2):
        office.aldebaran.say(f"deal {LINE}", key="once")
    assert (len(office.aldebaran.messages), len(office.audit("received"))) == (1, 1)


def test_a_fault_of_ours_is_recorded_apologised_for_and_undone(office, monkeypatch):
    office.failures_expected = True
    office.aldebaran.say(f"deal {LINE}")
    with monkeypatch.context() as patch:
        patch.setattr(report_deal.Turn, "show", lambda *_, **__: 1 / 0)
        assert "Sorry" in office.aldebaran.tap("Submit").text
    assert (office.deals(), office.bootes.messages) == ([], [])
    assert [record["kind"] for record in office.audit()[-2:]] == ["received", "failure"]
    office.aldebaran.tap("Submit")
    assert len(office.deals()) == 1


def test_text_that_a_database_refuses_is_recorded_whole(open_office, database_url):
    office = open_office("ara-cpp", url=database_url)
    ref = office.aldebaran.report()
    office.bootes.say(f"dispute {ref} nul\x00 and half\ud800")
    assert office.audit("received")[-1]["content"]["raw"]["text"].endswith("nul\x00 and half\ud800")
    assert office.deal(ref).status == "disputed"
