"""Tankers, trucks and an operator's own market, from a chat line to a post. Every test's desk is also replayed."""

from datetime import date
from decimal import Decimal

import pytest

from bot.desk.operations import importing
from engine.assessment import Input
from tests.office import Seat

FIXTURE = "Vega Star 270kt crude Ras Tanura/Ningbo WS 55 18 Feb subs with Bootes"
TRUCK = "90 cbm diesel ex Karlsruhe 131,40 tomorrow with Bootes"
DANUBE = """
id = "danube-grain"
title = "Danube grain barges"
unit = "EUR/t"
schedule = { zone = "Europe/Vienna", cutoff = "15:00", calendar = "AT" }
vocabulary.places = { novi-sad = ["Novi Sad"], ruse = ["Ruse", "Rousse"] }
vocabulary.products = { maize = ["maize", "corn"] }
products = [{ id = "grain", name = "Grain", includes = ["maize"] }]
routes = [{ id = "novi-sad-ruse", name = "Novi Sad–Ruse", load = ["novi-sad"], discharge = ["ruse"] }]
"""


@pytest.fixture
def tankers(open_office):
    return open_office("tanker-dirty", start="2025-01-14 08:00")  # 15:00 in Singapore


def valued(office, report, day=None):
    return {
        (r["route"], r["product"]): r["value"] for r in office.published(report, day)["rates"] if r["value"]
    }


def give(office, series, value):
    with office.desk() as desk:
        importing.set_inputs(
            desk, [Input(date(2025, 1, 13), name, Decimal(value)) for name in series], "invented"
        )


def test_a_fixture_finds_its_row_and_is_posted_in_worldscale_and_dollars(tankers):
    tankers.aldebaran.report(FIXTURE)
    assert " as MEG–East" in tankers.aldebaran.last.text
    tankers.bootes.tap("Confirm")
    give(
        tankers,
        [name for name in tankers.agency.catalogue.report("tanker-dirty").series if "flat" in name],
        "20.10",
    )
    tankers.at("2025-01-15 00:01")

    assert list(valued(tankers, "tanker-dirty").values()) == ["55.00", "11.06"]  # 0.55 × 20.10 = 11.055
    [post] = tankers.channel.messages
    assert ("11.06" in post.text, "Vega" in post.text, "20.10" in post.text, "WAF" in post.text) == (
        True,
        False,
        False,
        False,
    )


def test_a_fixture_after_its_regions_close_counts_once_on_the_next_day(tankers):
    tankers.at("11:00")
    ref = tankers.aldebaran.report(FIXTURE)
    tankers.at("2025-01-15 08:00")
    assert valued(tankers, "tanker-dirty") == {}
    tankers.aldebaran.say(f"amend {ref} WS 56")
    tankers.aldebaran.tap("Submit")
    tankers.at("2025-01-17 00:01")
    assert [
        tankers.published("tanker-dirty", f"2025-01-{day}")["made_from"]["deals"] for day in (14, 15, 16)
    ] == [0, 1, 0]
    assert "Wed 15 Jan 2025: 56.00 on MEG–East" in tankers.aldebaran.say(f"why {ref}").text


def test_subjects_are_lifted_or_fail_and_a_published_rate_stays(tankers):
    fixed, failed, late = (
        tankers.aldebaran.report(FIXTURE.replace("55", ws).replace("Vega", name))
        for ws, name in (("55", "Vega"), ("70", "Lyra"), ("56", "Rigel"))
    )
    tankers.bootes.say(f"confirm {fixed}")
    tankers.aldebaran.say(f"fixed {fixed}")
    tankers.aldebaran.say("Lyra Star 270kt crude Ras Tanura/Ningbo failed")
    tankers.aldebaran.tap(f"Failed {failed}")
    tankers.at("2025-01-15 00:01")
    tankers.aldebaran.say(f"failed {late}")

    assert (tankers.deal(fixed).status, tankers.deal(fixed).terms.on_subjects) == ("confirmed", False)
    assert (tankers.deal(failed).status, tankers.deal(late).status) == ("withdrawn", "withdrawn")
    assert list(valued(tankers, "tanker-dirty").values()) == ["55.50"]


def test_when_several_rows_fit_the_bot_asks(tankers):
    broker = tankers.aldebaran
    asked = broker.say("deal 138kt crude Novorossiysk/Augusta WS 90 31 Jan with Bootes")
    choices = [label for label in asked.buttons if "Med" in label]
    assert len(choices) == 2
    assert "Several rates fit" in broker.say("submit").text
    broker.tap(chosen := next(label for label in choices if "Novo" not in label))
    assert f"as {chosen}" in broker.tap("Submit").text
    tankers.at("2025-01-15 00:01")
    assert [route.startswith("black-sea") for route, _ in valued(tankers, "tanker-dirty")] == [True]


def test_the_guided_conversation_offers_the_routes_that_suit_what_was_said(tankers):
    offered = list(tankers.aldebaran.say("deal 260kt crude from Bonny").buttons)
    assert 3 <= len(offered) <= 10
    assert all(label.startswith("Bonny-") for label in offered if label not in ("Back", "Cancel"))
    assert "price" in tankers.aldebaran.tap(offered[0]).text


def test_a_channel_takes_one_section(tankers):
    tankers.admin.say("subscribe tanker-dirty West Africa telegram:-77")
    for line in (FIXTURE, "130kt crude Bonny/Rotterdam WS 82.5 5 Feb with Bootes"):
        tankers.aldebaran.report(line)
    tankers.at("2025-01-15 00:01")
    section = Seat(tankers, "-77").last.text.partition("How it was made")[0]
    assert ("82.50" in section, "MEG" in section) == (True, False)


def test_members_who_cover_a_survey_are_polled_and_their_indications_count(open_office):
    office = open_office("ara-survey", start="2025-01-14 12:30")
    office.aldebaran.say("cover ara-survey")
    office.cygnus.say("indicate Antwerp-Amsterdam 4,40")
    office.at("14:00")
    assert office.draco.messages == []
    office.aldebaran.tap("Antwerp–A'dam")
    assert "both ends in full" in office.aldebaran.say("4.70-4.50").text
    office.aldebaran.say("4.50-4.70")
    assert "Cygnus sees Antwerp–A'dam at 4.40" in office.editor.say("draft").text
    office.at("15:01")
    rate = office.rate("ara-survey", "antwerp-amsterdam", "clean")
    assert [rate[key] for key in ("value", "basis", "low", "high")] == ["4.50", "indications", "4.40", "4.70"]
    assert "from 12:00 to 15:00" in office.cygnus.say("indicate Antwerp-Amsterdam 4.45").text

    office.at("2025-01-15 14:00")
    assert list(office.cygnus.last.buttons) == ["Antwerp–A'dam", "Stop asking me"]
    office.cygnus.tap("Stop asking me")
    office.at("15:01")
    office.at("2025-01-16 14:00")
    assert [len(seat.about("where do you see the market")) for seat in (office.aldebaran, office.cygnus)] == [
        3,
        1,
    ]


def test_a_truck_deal_reaches_the_post_and_the_one_percent_rule_advises_on_corrections(open_office):
    office = open_office("de-fuels")
    ref = office.aldebaran.report(TRUCK)
    office.bootes.tap("Confirm")
    for price in ("130,00", "133,00"):
        office.cygnus.report(TRUCK.replace("131,40", price))
    office.at("17:30")
    late = office.draco.report(TRUCK)
    office.draco.report(f"{TRUCK.replace('90', '30').replace('131,40', '131,80')} traded 16:45")
    office.at("18:01")

    rate = office.rate("de-fuels", "southwest", "diesel")
    # (90 × (131.40 + 130 + 133) + 30 × 131.80) / 300
    assert [rate[key] for key in ("value", "low", "high", "mid")] == ["131.50", "130.00", "133.00", "131.50"]
    assert office.published("de-fuels")["excluded"] == [{"ref": late, "reason": "window"}]
    assert "4 deals, 300 m³" in office.channel.everything
    assert (
        "needs no correction"
        in office.editor.say(f"correct de-fuels clerical price {ref} 131.90: A typo.").text
    )
    assert (
        "needs a correction"
        in office.editor.say(f"correct de-fuels clerical price {ref} 133.40: A typo.").text
    )


def test_import_prices_take_the_desks_own_rhine_rate_of_that_day_even_after_an_outage(open_office):
    office = open_office("de-fuels", "rhine-survey", start="2025-01-14 13:00")
    give(office, [name for name in office.agency.catalogue.report("de-fuels").series if "/" not in name], "1")
    office.aldebaran.report("2000t gasoil Rotterdam-Karlsruhe 27.00 load 18/01 with Bootes")
    office.at("2025-01-15 19:00")
    used = {item["series"]: item for item in office.published("de-fuels", "2025-01-14")["inputs"]}
    assert used["rhine-survey/karlsruhe/gasoil"] == {
        "series": "rhine-survey/karlsruhe/gasoil",
        "date": "2025-01-14",
        "value": "27.00",
        "old": False,
    }


def test_a_corrected_rhine_rate_can_be_carried_into_the_import_prices_that_used_it(open_office):
    office = open_office("de-fuels", "rhine-survey", start="2025-01-14 13:00")
    give(office, [name for name in office.agency.catalogue.report("de-fuels").series if "/" not in name], "1")
    ref = office.aldebaran.report("2000t gasoil Rotterdam-Karlsruhe 27.00 load 18/01 with Bootes")
    office.at("19:00")
    preview = office.editor.say(f"correct rhine-survey clerical price {ref} 37.00: A typo.")
    office.editor.tap("Publish correction")
    [command] = [line for line in preview.text.splitlines() if line.startswith("correct de-fuels 2025-01-14")]
    office.editor.say(f"{command} clerical: A barge rate was corrected.")
    office.editor.tap("Publish correction")
    used = {item["series"]: item["value"] for item in office.published("de-fuels")["inputs"]}
    assert [used[f"rhine-survey/karlsruhe/{fuel}"] for fuel in ("gasoil", "gasoline")] == ["37.00", "38.00"]


def test_another_market_needs_only_a_file_in_the_operators_folder(open_office):
    office = open_office("danube-grain", own={"danube.toml": DANUBE})
    office.aldebaran.report("1200t corn Novi Sad-Rousse 18.50 load 18/01 with Bootes")
    office.at("15:01")
    assert "Novi Sad–Ruse" in office.channel.last.text
    assert valued(office, "danube-grain") == {("novi-sad-ruse", "grain"): "18.50"}


def test_where_barges_and_ships_share_a_voyage_the_size_settles_a_bare_prices_unit(open_office):
    broker = open_office("ara-cpp", "tanker-clean").aldebaran
    assert "3.55 EUR/t" in broker.say("deal 2500t gasoil Rotterdam-Antwerp 3.55 tomorrow with Bootes").text
    assert "In which unit" in broker.say("deal 30kt gasoil Rotterdam-Antwerp 155 tomorrow with Bootes").text
