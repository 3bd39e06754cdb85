"""Changes that come with other words, or at the wrong question."""

import pytest

from tests.office import LINE


@pytest.mark.parametrize(
    ("said", "shown"),
    [("ok 3.60", "3.60 EUR/t"), ("3000t", "3,000 t"), ("Prima 2", "Prima 2"), ("100 Stars", "100 Stars")],
)
def test_a_figure_is_no_vessel(ara, said, shown):
    broker = ara.aldebaran
    broker.say(LINE)
    broker.tap("Edit")
    broker.tap("Vessel")
    card = broker.say(said).text
    assert shown in card
    assert ("Vessel" in card) == (said == shown)


def test_a_complaint_names_the_field_that_changes(ara):
    broker = ara.aldebaran
    ref = broker.report()
    assert f"Amend {ref}" in broker.say("wrong cpty, it was Cygnus").text
    broker.say("falscher Preis, es waren 3,60")
    card = broker.say("sorry, wrong quantity, 300").text
    assert "300 t gasoil\nRotterdam–Antwerp 3.60 EUR/t" in card
    assert "With Cygnus" in card
    assert "Not understood" not in card


def test_an_objection_offers_the_deals_that_await_an_answer(ara):
    refs = [ara.aldebaran.report(), ara.aldebaran.report(LINE.replace("2500t", "3000t"))]
    ara.bootes.read().say("ok")
    assert {f"Dispute {ref}" for ref in refs} <= set(ara.bootes.say("no it was 3.60").buttons)


def test_same_with_another_company_is_a_new_deal(ara):
    ara.aldebaran.report()
    card = ara.aldebaran.say("same with Hydra").text
    assert card.startswith("Is this right?")
    assert "With Hydra" in card


def test_a_firm_deal_that_failed_is_offered_for_withdrawal(ara):
    ara.aldebaran.report()
    assert "Withdraw this deal?" in ara.aldebaran.say("failed").text


def test_the_next_deal_does_not_replace_the_one_being_amended(ara):
    broker = ara.aldebaran
    ref = broker.report()
    broker.say("sorry 3.60")
    asked = broker.say("3000t gasoil Rotterdam-Ghent 4.10 19/01 Cygnus")
    assert list(asked.buttons) == ["A new deal", f"Amend {ref}", "None of these"]
    broker.tap("A new deal")
    broker.tap("Submit")
    assert [deal.terms.counterparty for deal in ara.deals()] == ["Bootes", "Cygnus"]


def test_a_counterparty_that_says_wrong_price_is_offered_a_dispute(ara):
    ref = ara.aldebaran.report()
    assert f"Dispute {ref}" in ara.bootes.read().say("wrong price").buttons
