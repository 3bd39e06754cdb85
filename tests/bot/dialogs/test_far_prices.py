"""A far price on the desk: the member's card, the editor's queue, and a second look at a typed figure."""

from decimal import Decimal

import pytest

from bot.desk.operations import importing
from engine.deal import Deal, Kind, Option, Terms, Unit
from engine.errors import BadInput
from tests.office import LINE

LEVELS = ("rotterdam-antwerp,middle-distillates,3.50", "ghent-antwerp,middle-distillates,4.00")
TYPO = LINE.replace("3.55", "35.5")


@pytest.fixture
def office(open_office):
    office = open_office("ara-cpp", "rhine-cpp")
    office.start_from("ara-cpp", *LEVELS)
    return office


@pytest.fixture
def survey(open_office):
    office = open_office("rhine-survey", start="2025-01-14 12:30")
    office.start_from(
        "rhine-survey", "karlsruhe,gasoil,27.00", "frankfurt,gasoil,25.00", "florsheim,gasoil,24.50"
    )
    return office


def value(office, route, report="rhine-survey", product="gasoil"):
    return office.rate(report, route, product)["value"]


@pytest.mark.parametrize(
    ("price", "warned"), [("4.20", False), ("4.21", True), ("2.92", False), ("2.91", True)]
)
def test_the_card_the_flag_and_the_rate_draw_the_line_at_the_same_cent(office, price, warned):
    # 3.50 × 1.2 = 4.20, and 3.50 / 1.2 = 2.9166…
    ref = office.aldebaran.report(LINE.replace("3.55", price))
    assert ("far from recent prices. Submit keeps" in office.aldebaran.everything) == warned
    assert any("far from the market" in message.text for message in office.editor.about(ref)) == warned
    office.at("16:31")
    assert office.rate()["value"] == ("3.50" if warned else price)


@pytest.mark.parametrize("levels", [LEVELS, ("ghent-antwerp,middle-distillates,4.00",)])
def test_cards_say_the_same_whatever_other_companies_have_reported(office, levels):
    office.start_from("ara-cpp", *levels)

    def warnings():
        cards = (
            office.cygnus.say(LINE.replace("3.55", p)).text for p in ("0.41", "3.00", "3.20", "5.40", "41.0")
        )
        return [card.partition("⚠")[2] for card in cards]

    before = warnings()
    office.market("4.15", "4.15", "4.15")
    assert warnings() == before


def test_a_price_that_is_set_aside_reaches_the_editor_and_its_reporter_at_once_and_once(office):
    ref = office.aldebaran.report(TYPO)
    assert "only if an editor approves it" in office.aldebaran.last.text
    assert "10.1 times the last value, 3.50" in office.editor.last.text
    for _ in range(2):
        office.market("3.50")
        office.wait()
    [told] = office.aldebaran.about("is set aside")
    assert f"amend {ref}" in told.text
    assert len(office.editor.about(ref)) == 1


def test_an_editors_approval_lets_a_confirmed_far_price_count(office):
    ref = office.aldebaran.report(LINE.replace("3.55", "5.00"))
    office.bootes.tap("Confirm")
    office.editor.say(f"approve {ref} saw the charter party")
    office.at("16:31")
    assert office.rate()["value"] == "5.00"
    assert "counts because an editor has checked it" in office.aldebaran.say(f"why {ref}").text


def test_a_price_goes_to_the_queue_when_its_backer_is_withdrawn(office):
    backer = office.cygnus.report("2500t gasoil Ghent-Antwerp 5.70 load 18/01 with Draco")
    office.draco.tap("Confirm")
    ref = office.aldebaran.report(LINE.replace("3.55", "5.00"))
    office.wait()
    assert not office.aldebaran.about("is set aside")
    office.cygnus.say(f"withdraw {backer}")
    office.wait()
    assert office.aldebaran.about("is set aside")
    assert "far from the market" in office.editor.about(ref)[-1].text


def test_a_far_deal_that_is_out_only_for_its_size_goes_to_the_queue(office):
    near = office.aldebaran.report(LINE.replace("2500t", "900t"))
    far = office.aldebaran.report(LINE.replace("2500t", "800t").replace("3.55", "7.00"))
    assert "only for its size" in office.editor.about(far)[0].text
    assert not office.editor.about(near)


def test_a_lump_sum_without_flat_rates_goes_to_the_editor_and_counts_once_they_come(open_office):
    office = open_office("tanker-clean", start="2025-01-14 16:00")
    ref = office.aldebaran.report("38000t naphtha Houston-Chiba USD 1900000 lump sum load 22/01 with Bootes")
    assert "lacks this year's flat rates" in office.editor.about(ref)[0].text
    for n in (1, 2, 3):
        office.editor.say(f"input flat.usg-japan-38.{n} 40")
    office.at("2025-01-15 00:01")
    assert value(office, "usg-japan-38", "tanker-clean", "clean") == "125.00"  # $50 a tonne, over $40


def test_a_slipped_indication_waits_for_a_tap_and_is_still_set_aside(survey):
    survey.cygnus.say("indicate karlsruhe gasoil 27.5")
    question = survey.aldebaran.say("indicate karlsruhe gasoil 275")
    assert "Did you mean 27.50?" in question.text
    assert "27.00" not in question.text
    survey.aldebaran.tap("Keep it")
    survey.wait()
    assert "Aldebaran indicates 275.00" in survey.editor.last.text
    assert "is set aside" in survey.aldebaran.last.text
    survey.at("15:01")
    assert value(survey, "karlsruhe") == "27.50"
    assert "An indication of 275.00 EUR/t" in survey.channel.everything
    assert "Aldebaran" not in survey.channel.everything


@pytest.mark.parametrize(
    ("answer", "published"), [("Use 3.70", "3.70"), ("Keep it", "37.00"), ("Cancel", "3.50"), (None, "3.50")]
)
def test_an_editors_slipped_value_waits_for_a_second_tap(office, answer, published):
    assert (
        "far from the last published value" in office.editor.say("set Rdam-Antwerp gasoil 37 two offers").text
    )
    if answer:
        office.editor.tap(answer)
    office.at("16:31")
    assert office.rate()["value"] == published


def test_a_question_is_answered_once_by_its_own_editor_and_never_for_the_next_day(office):
    office.at("16:25")
    question = office.editor.say("set Rdam-Antwerp gasoil 37 two offers")
    assert "No figure is waiting" in office.admin.tap("Keep it", on=question).text
    office.at("16:31")
    assert "has been published since" in office.editor.tap("Keep it", on=question).text
    assert "editor's value" not in office.editor.say("draft ara-cpp").text


def test_a_value_near_the_days_own_market_needs_no_second_tap(office):
    office.market("5.00", "5.05")
    assert "editor's value" in office.editor.say("set Rdam-Antwerp gasoil 5.10 offers are higher").text


def test_a_slipped_adjustment_waits_too(office):
    ref = office.aldebaran.report()
    office.editor.say(f"adjust {ref} 34 two discharge ports")
    assert office.deal(ref).adjustments == ()
    office.editor.say("keep")
    assert [each.price for each in office.deal(ref).adjustments] == [34]


@pytest.mark.parametrize(
    ("known", "typed", "is_asked"),
    [
        ("", "EURCHF 93.28", True),
        ("", "EURCHF 0.9328", False),
        ("EURCHF 0.9328", "EURCHF 1.0720", True),
        ("EURCHF 0.9328", "EURCHF 0.9410", False),
        ("water.kaub 70", "water.kaub 700", True),
        ("water.kaub 20", "water.kaub 55", False),
        ("water.kaub 5", "water.kaub -3", False),
    ],
)
def test_a_slipped_input_waits_for_a_second_tap(office, known, typed, is_asked):
    if known:
        office.editor.say(f"input {known} yesterday")
    assert ("Keep it" in office.editor.say(f"input {typed}").buttons) == is_asked


def test_the_likely_input_is_one_tap_away(office):
    office.editor.say("input EURCHF 93.28")
    assert "EURCHF is 0.9328 from" in office.editor.tap("Use 0.9328").text


def test_a_correction_warns_of_a_slip_before_it_goes_out(office):
    ref = office.aldebaran.report()
    office.at("16:31")
    preview = office.editor.say(f"correct ara-cpp clerical price {ref} 34.5: A digit was wrong.")
    assert "⚠ 34.50 on R'dam–Antwerp, middle distillates is 9.9 times the last value" in preview.text


def test_a_member_can_indicate_a_differential_below_zero(survey):
    assert "Noted" in survey.aldebaran.say("indicate florsheim-differential -1.5 to -0.5").text
    survey.at("15:01")
    assert [value(survey, r) for r in ("frankfurt", "florsheim-differential", "florsheim")] == [
        "25.00",
        "-1.00",
        "24.00",
    ]


def test_an_editor_cannot_set_a_base_a_differential_and_an_outright_that_do_not_add_up(survey):
    survey.editor.say("set frankfurt gasoil 26 firm offers")
    survey.editor.say("set florsheim-differential -1 as quoted")
    assert "must add up" in survey.editor.say("set florsheim gasoil 26.50 one offer").text
    survey.at("15:01")
    assert value(survey, "florsheim") == "25.00"


@pytest.mark.parametrize(
    ("quantity", "price", "fault"),
    [
        ("0.00000000000000000001", "14000", "too little for a cargo"),
        ("700000", "14000", "more than any ship carries"),
        ("2000", "0.00000001", "too small to be a price"),
    ],
)
def test_a_file_has_the_bounds_of_the_chat(office, quantity, price, fault):
    row = f"gasoil,Rotterdam,Duisburg,{quantity},{price},EUR,2025-01-18,Bootes"
    header = "product,load,discharge,quantity,price,unit,load_date,counterparty"
    assert fault in office.aldebaran.upload("deals.csv", f"{header}\n{row}\n").text
    with pytest.raises(BadInput, match=fault):
        office.load(f"X,2025-01-14T09:00,A,B,confirmed,{row.removesuffix(',Bootes')}")


def test_a_stored_deal_that_cannot_be_calculated_is_named_and_the_rest_is_published(office):
    option = Option("rotterdam", "duisburg", Decimal(14_000_000), Unit.EUR)
    terms = Terms(Kind.DEAL, "gasoil", Decimal("1e-20"), (option,), office.now.date(), "Bootes")
    with office.desk() as desk:
        importing.import_deals(desk, [Deal("TINY", office.now, "Cygnus", terms)])
    office.market("18.00", voyage="gasoil,Rotterdam,Karlsruhe")
    office.wait()
    assert "too large or too small" in office.editor.about("TINY")[0].text
    office.at("16:31")
    assert value(office, "karlsruhe", "rhine-cpp") == "18.00"
    assert office.published("rhine-cpp")["excluded"][-1] == {"ref": "TINY", "reason": "incalculable"}
    assert office.editor.about("was published without TINY")


def test_each_truckload_counts_and_the_other_side_matches_them_one_for_one(open_office):
    office = open_office("de-fuels")
    truck = "32 m3 diesel ex Duisburg 130.00 EUR/100l load 16/01 with {}"
    refs = [office.aldebaran.report(truck.format("Bootes")) for _ in range(2)]
    assert not office.editor.messages
    office.bootes.tap("Confirm")
    theirs = [office.bootes.report(truck.format("Aldebaran")) for _ in range(3)]
    assert sorted(theirs[:2]) == sorted(refs)
    office.at("18:01")
    rate = office.rate("de-fuels", "west", "diesel")
    assert (rate["deals"], rate["volume"]) == (3, "96")


def test_at_low_water_the_card_says_that_a_part_cargo_counts(survey):
    line = "700t gasoil Rotterdam-Karlsruhe 28.00 load 17/01 with Bootes"
    assert "no report would count it" in survey.aldebaran.say(line).text
    survey.editor.say("input water.kaub 70")
    assert "⚠" not in survey.aldebaran.say(line).text


def test_two_first_prices_that_are_far_apart_both_go_to_the_editor(office):
    line = "2500t gasoil Flushing-Ghent {} load 18/01 with Bootes"
    refs = [office.cygnus.report(line.format("3.50")), office.aldebaran.report(line.format("35.5"))]
    assert all("far from the day's only other one" in office.editor.about(ref)[0].text for ref in refs)


def test_why_does_not_say_that_a_far_price_counts(office):
    assert (
        "counts only if it is approved" in office.aldebaran.say(f"why {office.aldebaran.report(TYPO)}").text
    )


def test_a_slip_at_one_end_of_a_range_is_caught_though_its_middle_is_right(survey):
    survey.aldebaran.say("indicate karlsruhe gasoil 2.7-52")
    survey.aldebaran.tap("Keep it")
    survey.at("15:01")
    assert survey.rate("rhine-survey", "karlsruhe", "gasoil")["low"] is None


def test_a_price_that_would_be_published_as_zero_is_left_out(office):
    office.market("0.001", voyage="gasoil,Rotterdam,Karlsruhe")
    office.at("16:31")
    assert value(office, "karlsruhe", "rhine-cpp") is None


def test_a_far_part_cargo_is_counted_in_the_report_that_left_it_out(open_office):
    office = open_office("ara-cpp", "faragd-live")
    office.start_from("ara-cpp", *LEVELS)
    ref = office.aldebaran.report(LINE.replace("2500t", "900t").replace("3.55", "6.00"))
    office.at("16:15")
    assert "would take R'dam–Antwerp, middle distillates from 3.50 to 6.00" in office.editor.last.text
    assert "Which report" in office.editor.say(f"adjust {ref} 6.00 low water").text
