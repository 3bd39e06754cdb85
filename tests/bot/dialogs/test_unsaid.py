"""Deals that leave something unsaid: the counterparty, the cargo, or a port that the desk does not know."""

import pytest

from tests.office import LINE

UNNAMED = LINE.removesuffix(" with Bootes")


def test_a_withheld_counterparty_makes_the_deal_one_sided(office):
    assert "If you cannot say, type p&c" in office.aldebaran.say(UNNAMED).text
    card = office.aldebaran.say("cannot say").text
    assert "Counterparty withheld" in card
    assert "one-sided" in card
    assert "One-sided: the counterparty is withheld." in office.aldebaran.tap("Submit").text
    [deal] = office.deals()
    assert deal.terms.counterparties == ()
    assert "Counterparty withheld" in office.aldebaran.say(f"amend {deal.ref} 3.60").text
    office.aldebaran.say("with Bootes")
    office.aldebaran.tap("Submit")
    assert "Confirm" in office.bootes.last.buttons


def test_a_likely_typo_can_be_kept_as_typed(office):
    asked = office.aldebaran.say(LINE.replace("Antwerp", "Antwrep"))
    assert "Rotterdam-Antwerp" in asked.buttons
    card = office.aldebaran.tap('Rotterdam-"Antwrep" as typed')
    assert 'I do not know the port "Antwrep", so it is kept as typed.' in card.text
    office.aldebaran.tap("Submit")
    assert office.deals()[0].terms.options[0].discharge == "Antwrep"


def test_an_assumed_cargo_is_shown_and_a_time_charter_is_turned_away(open_office):
    office = open_office("tanker-dirty")
    refusal = office.aldebaran.say("Lyra Crest 135kt crude Novo/Med t/c trip $61,500 pd 1 Feb Bootes")
    assert "time charters are not assessed" in refusal.text
    assert not refusal.buttons
    card = office.aldebaran.say("Lyra Crest 270 AG/China 16/2 w58 Bootes")
    assert "The cargo is assumed to be crude." in card.text
    assert "assumed" not in office.aldebaran.say("fuel oil").text
    office.aldebaran.tap("Submit")
    assert [deal.terms.product for deal in office.deals()] == ["fuel-oil"]


WITHHELD, NAMING = f"{UNNAMED} p&c", f"{UNNAMED} with Aldebaran"


@pytest.mark.parametrize(
    ("first", "seat", "second", "counted"),
    [
        (WITHHELD, "bootes", NAMING, 1),
        (WITHHELD, "aldebaran", LINE, 1),
        (LINE, "bootes", WITHHELD, 1),
        (WITHHELD, "draco", f"{UNNAMED} between Aldebaran and Bootes", 1),
        (f"{WITHHELD}, barge Vega", "bootes", f"{WITHHELD}, barge Vega", 1),
        (f"{WITHHELD}, barge Vega", "bootes", f"{NAMING}, barge Altair", 2),
        (WITHHELD, "bootes", NAMING.replace("3.55", "3.60"), 2),
        (WITHHELD, "bootes", f"{UNNAMED} with Cygnus", 2),
        (WITHHELD, "bootes", WITHHELD, 2),
    ],
)
def test_a_one_sided_deal_that_is_also_reported_in_full_counts_once(office, first, seat, second, counted):
    office.aldebaran.report(first)
    getattr(office, seat).report(second)
    office.at("16:31")
    assert office.rate()["deals"] == counted
    assert office.published("ara-cpp")["total_volume"] == str(2500 * counted)


def test_a_one_sided_report_confirms_the_deal_that_names_its_reporter(office):
    office.aldebaran.report()
    office.bootes.report(WITHHELD)
    assert [deal.status for deal in office.deals()] == ["confirmed"]
