"""Ways in which a deal could be lost, counted twice, or slip past the editors."""

from datetime import timedelta

import pytest
from sqlmodel import select

from storage.tables import Outgoing
from tests.office import LINE, Seat

BROKERED = LINE.replace("with Bootes", "between Bootes and Cygnus")
FIXTURE = "Vega Star 270kt crude Ras Tanura/Ningbo WS 55 18 Feb subs with Bootes"


def queue(office):
    return office.editor.say("queue").text


def test_one_principals_report_does_not_lift_the_others_dispute(office):
    ref = office.aldebaran.report(BROKERED)
    office.bootes.say(f"dispute {ref} Not our deal")
    assert "Submit adds nothing" in office.cygnus.say(LINE).text
    office.cygnus.tap("Submit")
    assert [deal.status for deal in office.deals()] == ["disputed"]

    office.bootes.report(LINE.replace("Bootes", "Cygnus"))
    assert [deal.status for deal in office.deals()] == ["confirmed"]


@pytest.mark.parametrize("doubt", ["dispute {} Not our deal", "challenge {} It never loaded"])
def test_an_amendment_does_not_take_a_doubted_deal_out_of_the_queue(office, doubt):
    ref = office.aldebaran.report()
    office.bootes.say(doubt.format(ref))
    for change in ("with Nobody Trading", "2600t"):
        office.aldebaran.say(f"amend {ref} {change}")
        office.aldebaran.tap("Submit")
        assert "before it was amended" in queue(office)


def test_a_dispute_that_an_amendment_settles_leaves_the_queue(office):
    ref = office.aldebaran.report()
    office.bootes.say(f"dispute {ref} Wrong price")
    office.aldebaran.say(f"amend {ref} 3.60")
    office.aldebaran.tap("Submit")
    office.bootes.tap("Confirm")
    assert queue(office) == "The queue is empty."


def test_a_rejected_deal_that_is_reported_again_goes_to_the_editors(office):
    ref = office.aldebaran.report()
    office.editor.say(f"reject {ref} Invented")
    office.aldebaran.report()
    assert f"terms of {ref}, which was rejected" in queue(office)


def test_a_brokers_report_of_a_published_deal_goes_to_the_editors(office):
    ref = office.cygnus.report()
    office.at("2025-01-15 09:00")
    office.aldebaran.report(BROKERED)
    assert f"terms of {ref}" in queue(office)
    assert ref not in office.aldebaran.everything


def test_deals_that_come_while_a_report_is_held_are_tested_against_each_other(open_office):
    office = open_office("ara-cpp", signoff="required")
    office.at("17:00")
    ref = office.aldebaran.report()
    office.bootes.report(LINE.replace("3.55", "3.60").replace("Bootes", "Aldebaran"))
    assert f"The other side reported {ref}" in queue(office)


def test_a_new_price_does_not_pass_for_a_decision_on_a_dispute(office):
    ref = office.aldebaran.report()
    office.bootes.say(f"dispute {ref} Wrong price")
    assert "it is out, because" in office.editor.say(f"adjust {ref} 3.40 two ports").text
    assert ref in queue(office)


def test_a_fixture_that_fails_while_its_report_is_held_can_be_taken_out(open_office):
    office = open_office("tanker-dirty", start="2025-01-14 08:00", signoff="required")
    ref = office.aldebaran.report(FIXTURE)
    office.at("2025-01-15 08:00")
    office.aldebaran.say(f"failed {ref}")
    assert "it counts" in office.aldebaran.say(f"why {ref}").text
    assert "failed on subjects after the cutoff" in queue(office)
    office.editor.tap("Exclude")
    office.editor.say("It failed")
    assert queue(office) == "The queue is empty."
    office.editor.say("draft")
    office.editor.tap("Publish")
    assert office.published("tanker-dirty")["excluded"][0]["reason"] == "rejected"


def test_two_equal_lines_of_a_list_are_not_merged_without_a_question(office):
    office.aldebaran.say(f"{LINE}\n{LINE}")
    for card in office.aldebaran.about("Is this right?"):
        office.aldebaran.tap("Submit", on=card)
    office.aldebaran.tap("Second barge")
    assert len(office.deals()) == 2


def test_a_later_files_trade_at_another_time_is_not_taken_for_the_first(open_office):
    office = open_office("de-fuels", start="2025-01-14 15:00")
    file = "product,load,quantity,price,unit,load_date,counterparty,traded_at\n"
    file += "diesel,Karlsruhe,90,131.40,EUR/100l,2025-01-15,Bootes,2025-01-14T{}\n"
    office.aldebaran.upload("morning.csv", file.format("09:00"))
    office.aldebaran.tap("Submit all")
    assert "Submitted before" in office.aldebaran.upload("again.csv", file.format("09:00")).text
    office.aldebaran.upload("afternoon.csv", file.format("14:00"))
    office.aldebaran.tap("Submit all")
    assert len(office.deals()) == 2


def test_a_bid_that_still_stands_counts_again_from_the_next_days_file(office):
    file = "kind,product,load,discharge,quantity,price,unit,load_date\n"
    file += "bid,gasoil,Rotterdam,Antwerp,2500,3.50,EUR/t,2025-01-18\n"
    for day in (14, 15):
        office.at(f"2025-01-{day} 11:00")
        assert "1 new" in office.aldebaran.upload("bids.csv", file).text
        office.aldebaran.tap("Submit all")
        assert "Submitted before" in office.aldebaran.upload("bids.csv", file).text


def test_a_forgotten_amendment_does_not_turn_the_next_deal_into_it(office):
    ref = office.aldebaran.report()
    office.aldebaran.say(f"amend {ref}")
    office.at("12:00")
    office.aldebaran.say("3000t naphtha Rotterdam-Amsterdam 3.10 load 17/01 with Cygnus")
    office.aldebaran.tap("Submit")
    assert [deal.terms.product for deal in office.deals()] == ["gasoil", "naphtha"]


def test_a_bid_like_the_last_deal_is_a_bid(office):
    office.aldebaran.report()
    office.aldebaran.report("bid same again, 3.40")
    assert [deal.terms.kind for deal in office.deals()] == ["deal", "bid"]


@pytest.mark.parametrize("text", ["set ara-cpp ghent-antwerp gasoil 4.00 an offer", "comment ara-cpp Quiet."])
def test_an_editors_word_that_missed_its_publication_does_not_land_on_the_next(office, text):
    office.at("16:31")
    late = office.editor.say(text, sent_at=office.now - timedelta(minutes=2))
    assert "was published before this reached me" in late.text


def test_nor_does_a_reason_that_is_typed_after_the_publication(office):
    office.at("16:29")
    office.editor.say("set ara-cpp ghent-antwerp gasoil 4.00")
    office.at("16:31")
    office.editor.say("an offer")
    office.at("2025-01-15 16:31")
    assert office.rate(route="ghent-antwerp")["value"] is None


def test_a_post_that_is_sent_again_is_followed_by_its_correction(office):
    ref = office.aldebaran.report()
    office.at("16:31")
    with office.desk() as desk:
        for row in desk.tx.session.exec(select(Outgoing).where(Outgoing.bulk)):
            row.status = "failed"
    office.editor.say(f"correct ara-cpp clerical price {ref} 3.65: A typing error.")
    office.editor.tap("Publish correction")
    office.admin.say("resend")
    assert Seat(office, "-1001").about("Correction")


def test_editors_are_told_when_a_dispute_comes_too_late_for_one_report(open_office):
    office = open_office("ara-cpp", "faragd-live", start="2025-01-14 16:20")
    ref = office.aldebaran.report()
    office.at("16:40")
    office.bootes.say(f"dispute {ref} Wrong price")
    assert "too late to keep it out of ara-cpp." in office.editor.last.text
    assert office.aldebaran.last.text.endswith("An editor will decide.")


def test_a_cutoff_that_moves_counts_each_deal_once(open_office):
    office = open_office("ara-cpp")
    published = office.aldebaran.report()
    office.at("17:00")
    office.cygnus.report()
    later = 'extends = "ara-cpp"\n[schedule]\ncutoff = "18:00"\n[change]\nemergency = "Trade runs late."'
    office.restart(own={"own.toml": later})
    assert "Tue 14 Jan 16:30" in office.aldebaran.say(f"withdraw {published}").text
    office.at("2025-01-16 18:01")
    assert [office.rate(day=f"2025-01-{day}")["deals"] for day in (14, 15, 16)] == [1, 1, 0]


def test_a_report_that_is_switched_on_again_publishes_each_deal_on_its_own_day(office):
    office.at("16:31")
    office.restart("rhine-cpp")
    office.at("2025-01-15 10:00")
    office.aldebaran.report()
    office.at("2025-01-16 10:00")
    office.restart("ara-cpp", "rhine-cpp")
    office.at("16:31")
    assert [office.rate(day=f"2025-01-{day}")["deals"] for day in (14, 15, 16)] == [0, 1, 0]


def test_a_file_that_changed_before_the_first_publication_rules_imported_days_too(open_office):
    office = open_office("ara-cpp")
    office.restart(own={"own.toml": 'extends = "ara-cpp"\n[eligibility]\nvolume = { min = 1000 }'})
    office.load("A,2025-01-13T09:00,Aldebaran,Bootes,,gasoil,Rotterdam,Antwerp,1500,3.55,EUR/t,2025-01-18")
    office.wait()
    assert office.rate(day="2025-01-13")["value"] == "3.55"
