"""Questions, answers and amendments, told in the broker's own words."""

from dataclasses import replace
from datetime import date, time

import pytest

from bot.reading.draft import Draft
from bot.reading.line import (
    MAX_LENGTH,
    amended,
    answer,
    card_lines,
    draft_of,
    looks_like_deal,
    questions,
    read_line,
    read_lines,
    repeats_last,
    terms_of,
)
from engine.deal import Kind, Unit
from engine.errors import BadInput
from tests.bot.reading.line.desk import DESK

DEAL = "2500t gasoil Rotterdam-Antwerp 3.55 load 18/01 with Bootes"


def card(draft: Draft) -> str:
    return " / ".join(card_lines(draft, DESK))


def replying(text: str, *replies: str) -> Draft:
    """Gives each reply to the first open question."""
    draft = read_line(text, DESK)
    for reply in replies:
        draft = answer(draft, questions(draft, DESK)[0].topic, reply, DESK)
    return draft


def test_an_empty_draft_is_filled_in_the_natural_order():
    draft = replying("", "gasoil", "Rdam-Antwerp", "2500", "3,55", "18.01", "bootes")
    assert (
        card(draft)
        == "Deal: 2,500 t gasoil / Rotterdam–Antwerp 3.55 EUR/t / Load Sat 18 Jan 2025 / With Bootes"
    )
    assert questions(draft, DESK) == []


def test_a_quote_needs_no_counterparty():
    assert questions(read_line("2500t gasoil Rdam-Antwerp 3.55 18/1", DESK, Kind.BID), DESK) == []


@pytest.mark.parametrize(
    ("text", "replies", "voyages"),
    [
        ("ARA-Basel", ["41"], "gasoil / ARA–Basel 41 CHF/t / Load"),
        ("€41", ["ARA/Basel"], "gasoil / ARA–Basel 41 EUR/t / Load"),
        ("ARA-Ghent 4", ["Antwerp-Ghent"], "Antwerp–Ghent 4 EUR/t"),
        ("ARA-Ghent €4", ["Rotterdam"], "Rotterdam–Ghent 4 EUR/t"),
        ("Rdam-Antwrep 3.55", ["Antwerp"], "Rotterdam–Antwerp 3.55 EUR/t"),
        ("Antwerp 3.55", ["to Antwerp", "Ghent"], "Ghent–Antwerp 3.55 EUR/t"),
        ("x-harbour 1.95", ["cross Antwerp"], "Antwerp–Antwerp 1.95 EUR/t"),
        ("9000 lumpsum", ["Rdam-Basel"], "Rotterdam–Basel 9,000 CHF lump sum"),
        ("Ras Tanura-Ningbo 55", ["WS"], "Ras Tanura–Ningbo WS 55"),
        ("Rdam-Ghent 9000", ["9000 ls"], "Rotterdam–Ghent 9,000 EUR lump sum"),
        ("", ["Rdam-Gent, Rdam-Basel", "4.10, 41"], "Rotterdam–Ghent 4.10 EUR/t / Rotterdam–Basel 41 CHF/t"),
        ("1.80/2.80/3.80", ["ARA"], "Rotterdam–Antwerp 2.80 EUR/t / Antwerp–Amsterdam 3.80 EUR/t"),
        ("", ["ARA", "2/3/4"], "Rotterdam–Antwerp 3 EUR/t / Antwerp–Amsterdam 4 EUR/t"),
        ("Rdam-Antwerp or Ghent 4", [], "Rotterdam–Antwerp 4 EUR/t / Rotterdam–Ghent 4 EUR/t"),
    ],
)
def test_only_what_is_open_is_asked(text, replies, voyages):
    draft = replying(f"2500t gasoil, {text}, 18/1 Bootes", *replies)
    assert questions(draft, DESK) == []
    assert voyages in card(draft)


@pytest.mark.parametrize(
    ("topic", "reply", "cause"),
    [
        ("quantity", "0", "more than zero"),
        ("quantity", "lots", 'cannot read "lots"'),
        ("price", "-3", "more than zero"),
        ("price", "hi 20s", "not an exact price"),
        ("price", "2500t", "cannot read"),
        ("load_date", "31/02", "not a date"),
        ("route", "not sure", "cannot read"),
        ("product", "molasses", '"molasses"'),
        ("counterparty", "42", "cannot read"),
        ("vessel", " ", "empty"),
    ],
)
def test_a_useless_reply_is_refused_with_its_cause(topic, reply, cause):
    with pytest.raises(BadInput, match=cause):
        answer(read_line(DEAL, DESK), topic, reply, DESK)


@pytest.mark.parametrize(
    ("reply", "companies"),
    [
        ("cygnus", ("Cygnus Tankers BV",)),
        ('"Botes"', ("Botes",)),
        ("Rotterdam Diesel 24", ("Rotterdam Diesel 24",)),
        ("Bootes and Hydra", ("Bootes", "Hydra")),
        ('"Hydra and Sons" and Fornax', ("Hydra and Sons", "Fornax")),
    ],
)
def test_a_reply_names_companies(reply, companies):
    assert terms_of(answer(read_line(DEAL, DESK), "counterparty", reply, DESK)).counterparties == companies


def test_a_misspelt_company_may_be_kept_as_typed():
    (asked,) = questions(read_line(DEAL.replace("Bootes", "Botes"), DESK), DESK)
    assert asked.choices == ("Bootes", '"Botes"')


@pytest.mark.parametrize("reply", ["none", "-"])
def test_the_vessel_can_be_cleared(reply):
    assert answer(read_line(f"{DEAL} barge Vega 2", DESK), "vessel", reply, DESK).vessel is None


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        ("3.60", "2,500 t gasoil / Rotterdam–Antwerp 3.60 EUR/t / Load Sat 18 Jan 2025 / With Bootes"),
        ("3000", "3,000 t gasoil / Rotterdam–Antwerp 3.55 EUR/t"),
        ("diesel tomorrow", "diesel / Rotterdam–Antwerp 3.55 EUR/t / Load Thu 16 Jan 2025"),
        ("to Ghent", "Rotterdam–Ghent 3.55 EUR/t"),
        ("Rdam-Basel 41", "Rotterdam–Basel 41 CHF/t"),
        ("with Fornax on subs", "With Fornax / On subs"),
        ("CHF", "Rotterdam–Antwerp 3.55 CHF/t"),
        ("bid", "Bid: 2,500 t"),
    ],
)
def test_an_amendment_changes_only_what_it_states(change, shown):
    draft = amended(read_line(DEAL, DESK), change, DESK)
    assert questions(draft, DESK) == []
    assert shown in card(draft)


@pytest.mark.parametrize(
    ("voyages", "change"),
    [
        ("Rdam-Duisburg 15", "Rdam-Basel"),
        ("Rdam-Duisburg 15", "Rdam-Duisburg, Rdam-Köln"),
        ("Rdam-Basel €41", "42"),
        ("Rdam-Gent 9000 ls", "9500"),
        ("ARA 1.80/2.80/3.80", "2.90"),
        ("ARA 1.80/2.80/3.80", "3.80/2.80/1.80"),
        ("Rdam-Gent 4", "+0.10"),
        ("Rdam-Gent 4", "Rdam-Basel €41, Antwerp-Basel 42"),
    ],
)
def test_a_price_that_would_be_a_guess_is_asked(voyages, change):
    draft = amended(read_line(f"2500t gasoil {voyages} 18/1 Bootes", DESK), change, DESK)
    assert "price" in [asked.topic for asked in questions(draft, DESK)]
    with pytest.raises(ValueError, match="price"):
        terms_of(draft)


def test_an_amendment_to_one_option_keeps_the_others():
    draft = read_line("2500t gasoil Rdam-Antwerp 3.55, Rdam-Gent 4.10 18/1 Bootes", DESK)
    assert "Antwerp 3.55 EUR/t / Rotterdam–Ghent 4.20" in card(amended(draft, "Rdam-Gent 4.20", DESK))


@pytest.mark.parametrize(
    ("text", "rest"),
    [("Same again, 3.60", "3.60"), ("idem", ""), ("La même chose -3", "-3"), ("the same again?", None)],
)
def test_same_again(text, rest):
    assert repeats_last(text) == rest


@pytest.mark.parametrize(
    ("today", "text", "first", "last"),
    [
        (date(2024, 12, 30), "2/1", date(2025, 1, 2), None),
        (date(2025, 1, 2), "31/12", date(2024, 12, 31), None),
        (date(2024, 12, 27), "30 Dec-2 Jan", date(2024, 12, 30), date(2025, 1, 2)),
        (date(2024, 2, 2), "2H Feb", date(2024, 2, 16), date(2024, 2, 29)),
    ],
)
def test_dates_cross_the_end_of_a_year_or_month(today, text, first, last):
    draft = read_line(text, replace(DESK, today=today))
    assert (draft.load_date, draft.load_until) == (first, last)


def test_a_quota_needs_no_route_even_when_its_name_comes_last():
    draft = replying("5000t 125 today with Bootes", "other quota")
    assert not questions(draft, DESK)
    assert card(draft) == "Deal: 5,000 t other GHG quota / 125 EUR/tCO2e / Load Wed 15 Jan 2025 / With Bootes"
    assert read_line("\n".join(card_lines(draft, DESK)), DESK) == draft


def test_a_volume_with_no_place_is_asked_for_its_depot():
    text = "30 cbm HVO 155,20 morgen mit Bootes"
    assert "depot" in questions(read_line(text, DESK), DESK)[0].text
    for reply in ("Hamburg", "Region Nord"):
        assert not questions(replying(text, reply), DESK)


def test_words_that_mean_nothing_are_shown():
    assert read_line(f"{DEAL}, heated, dem 3500", DESK).unread == ("heated", "dem 3500")


@pytest.mark.parametrize(
    "text",
    [
        "hello",
        "thanks, see you tomorrow at 10",
        "what is gasoil Rdam-Antwerp doing today?",
        "3.55",
        "lunch at 12.30 in Antwerp tomorrow?",
        "ICE gasoil 745.25 up 3.50",
        "Rotterdam is quiet, maybe 2 or 3 deals so far",
    ],
)
def test_talk_is_not_a_deal(text):
    assert not looks_like_deal(text, DESK)


def test_a_pasted_list_gives_a_draft_a_deal():
    drafts = read_lines(
        """Today's deals:
        1. 2500t gasoil Rdam-Antwerp 3.55 18/1 Bootes
        2) 3000t diesel
           Rdam-Gent 4.10
           Rdam-Basel 41
           20/1 Fornax
        Bids:
        - 2000t jet Adam-Rdam 3.10 tomorrow""",
        DESK,
    )
    assert [(draft.kind, draft.quantity, len(draft.options)) for draft in drafts] == [
        ("deal", 2500, 1),
        ("deal", 3000, 2),
        ("bid", 2000, 1),
    ]
    assert not any(questions(draft, DESK) or draft.unread for draft in drafts)


@pytest.mark.parametrize("label", ["with", "met", "cp", "acct"])
def test_a_labelled_counterparty_needs_no_panel(label):
    desk = replace(DESK, companies=())
    assert terms_of(read_line(DEAL.replace("with", label), desk)).counterparty == "Bootes"


def test_a_company_that_runs_into_a_vessel_is_split_by_a_button():
    draft = read_line(DEAL.replace("Bootes", "Hydra Vega Star"), DESK)
    draft = answer(draft, "counterparty", questions(draft, DESK)[0].choices[0], DESK)
    assert (draft.counterparty, draft.vessel) == ("Hydra", "Vega Star")


def test_a_range_takes_the_unit_of_its_listed_ports():
    def usual(load, discharge):
        is_listed = discharge == "basel" and load in ("amsterdam", "rotterdam")
        return Unit.CHF_PER_TONNE if is_listed else Unit.EUR_PER_TONNE

    draft = read_line("2000t gasoil ARA-Basel 41", replace(DESK, usual_unit=usual))
    assert [option.unit for option in draft.options] == [Unit.CHF_PER_TONNE] * 3


@pytest.mark.parametrize(
    ("price", "usual", "unit"),
    [
        ("4 days", Unit.DAYS, Unit.DAYS),
        ("4 days", Unit.EUR_PER_TONNE, None),
        ("4", Unit.EUR_PER_GIGAJOULE, Unit.EUR_PER_GIGAJOULE),
        ("€4", Unit.EUR_PER_TONNE_CO2, Unit.EUR_PER_TONNE_CO2),
        ("4 €/tCO2e", None, Unit.EUR_PER_TONNE_CO2),
    ],
)
def test_a_rare_unit_is_read_when_written_out_or_usual(price, usual, unit):
    draft = read_line(DEAL.replace("3.55", price), replace(DESK, usual_unit=lambda load, discharge: usual))
    assert draft.options[0].unit is unit


@pytest.mark.parametrize(
    ("text", "usual", "is_whole"),
    [
        ("500t VLSFO Singapore $585", Unit.USD_PER_TONNE, True),
        ("500t VLSFO Singapore $12", Unit.USD_PER_TONNE, False),
        ("5000 tCO2e UER Germany 120 €/tCO2e", None, True),
        ("2500t gasoil ex Rotterdam 110", Unit.EUR_PER_TONNE, False),
    ],
)
def test_goods_have_one_place_and_freight_has_two(text, usual, is_whole):
    desk = replace(DESK, usual_unit=lambda load, discharge: usual)
    assert (not questions(read_line(f"{text} 18/1 Bootes", desk), desk)) == is_whole


def test_an_amendment_keeps_the_details_and_the_chosen_row():
    terms = terms_of(read_line(f"{DEAL} +1 port blt 04 single hull", DESK))
    terms = replace(terms, options=(replace(terms.options[0], row="chosen"),))
    draft = amended(draft_of(terms), "3.60 traded 16:45", DESK)
    assert (draft.extra_ports, draft.built, draft.double_hull, draft.traded) == (1, 2004, False, time(16, 45))
    assert terms_of(draft).options[0].row == "chosen"
    assert amended(draft, "no extra port", DESK).extra_ports == 0


def test_too_long_a_text_is_refused():
    with pytest.raises(BadInput, match="in parts"):
        read_line("x" * (MAX_LENGTH + 1), DESK)
