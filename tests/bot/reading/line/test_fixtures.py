"""Brokers' shorthand, read against the shipped reports. All lines are invented, and model-labelled."""

import json
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path

import pytest

from bot.reading.draft import Context
from bot.reading.line import amended, answer, as_json, card_lines, card_notes, questions, read_line
from bot.reading.line.trades import ROUTE_CODES, USUAL_CARGOES
from engine.catalogue import catalogue

SHIPPED = catalogue()
PANEL = ("Aldebaran", "Bootes", "Cygnus", "Draco", "Eridanus", "Fornax")
ROWS = Path(__file__).with_name("fixtures.jsonl").read_text(encoding="utf-8").splitlines()


def desk(*reports):
    usual, cargoes = partial(SHIPPED.usual_unit, reports), partial(SHIPPED.cargoes, reports)
    return Context(date(2026, 1, 14), SHIPPED.vocabulary, usual, PANEL, usual, cargoes)


OCEAN = desk("tanker-dirty", "tanker-clean", "dry-bulk", "lpg")
BARGES = desk("ara-cpp", "rhine-cpp")


def parsed(text, context=OCEAN):
    return as_json(read_line(text, context), context)


def voyages(options):
    return [(o["load"], o["discharge"], o["price"] and Decimal(o["price"]), o["unit"]) for o in options]


@pytest.mark.parametrize("case", [json.loads(row) for row in ROWS], ids=lambda case: case["text"])
def test_a_line_is_read_rightly_and_asks_only_if_it_must(case):
    read, want = parsed(case["text"], desk(case["report"])), dict(case["want"])
    assert bool(read["questions"]) == case.get("must_ask", False)
    if "options" in want:
        assert voyages(read["options"]) == voyages(want.pop("options"))
    stated = {name: read[name] for name in want if read[name] or not read["questions"]}
    assert stated == {name: want[name] for name in stated}


@pytest.mark.parametrize(
    ("text", "want"),
    [
        ("Long Hu Lyra 270 ag/china w60 5/2 bootes", {"vessel": "Long Hu Lyra"}),
        ("Morning Glory 80 crude cpc/med w130 5/2 bootes", {"vessel": "Morning Glory"}),
        ("Morning, Vega Star 80 crude cpc/med w130 5/2 bootes", {"vessel": "Vega Star"}),
        ("Es Sidra Spirit 80 crude cpc/med w130 5/2 bootes", {"vessel": "Es Sidra Spirit"}),
        ("Da Lyra Hu 80 fo spore/hk w130 5/2 bootes", {"vessel": "Da Lyra Hu"}),
        ("270 crude ag/china 30/2-2 w60 bootes", {"load_date": "2026-01-30", "load_until": "2026-02-02"}),
        ("270 crude ag/china 25/1-27 w60 bootes", {"load_date": "2026-01-25", "load_until": "2026-01-27"}),
        ("130 crude waf/ukc w90 5/2 $32,500/day bootes", {"quantity": "130000", "unread": ["$32,500/day"]}),
        ("130 crude waf/ukc w90 5/2 :+1: charterer unknown", {"withheld": True, "unread": []}),
        ("170/10 dampier/caofeidian 1-3 feb $8.20 bootes", {"product": "iron-ore"}),
        ("C5 8.15 28/30 jan bootes", {"product": "iron-ore", "load_date": "2026-01-28"}),
        ("Lyra Energy 130 crude waf/ukc w90 5/2 bootes", {"vessel": "Lyra Energy"}),
        ("Lyra May 130 crude waf/ukc w90 5/2 bootes", {"vessel": "Lyra May", "load_date": "2026-02-05"}),
        ("Hai Lyra 168 75000/10 coal newcastle/japan 5/2 $14 bootes", {"vessel": "Hai Lyra 168"}),
        ("hi guys just did 130 crude waf/ukc w90 5/2 bootes", {"vessel": None, "quantity": "130000"}),
        ("130kt crude waf/ukc w90 5/2 bootes mv Lyra Crest (2004)", {"built": 2004}),
        ("Lyra Crest 2019 crude waf/ukc 130kt w90 5/2 bootes", {"built": 2019, "quantity": "130000"}),
        ("35kt jet daesan/uswc 5 feb $1.7m bss 1/2 bootes", {"extra_ports": 1, "load_date": "2026-02-05"}),
        ("Lyra 270 crude ag/china w60 1/2 bootes", {"extra_ports": 0, "load_date": "2026-02-01"}),
        ("Lyra 270 crude ag/china w60 2/2 bootes 10-12 feb", {"load_date": "2026-02-10"}),
        ("TBN 30/10 coal newcastle/japan 5/10 Feb $24 bootes", {"quantity": "30000"}),
        ("130 crude waf/ukc w90 5/2 bootes dem $45,000 pd t/c relet", {"quantity": "130000"}),
        ("270 ag/china w60 5/2 bootes", {"product": "crude", "assumed": ["product"]}),
        ("TD20 w90 5/2 bootes", {"quantity": "130000", "assumed": ["product", "quantity"]}),
        ("TD20 135kt fo w90 5/2 bootes", {"quantity": "135000", "product": "fuel-oil", "assumed": []}),
        ("270 crude ag/china w60 5/2 acct p&c", {"counterparty": None, "withheld": True}),
        ("270 crude ag/china w60 5/2 bootes p&c", {"counterparty": "Bootes", "withheld": False}),
    ],
)
def test_a_variation_needs_no_question(text, want):
    read = parsed(text)
    assert {name: read[name] for name in want} == want
    assert read["questions"] == []


@pytest.mark.parametrize(
    "text",
    [
        "Lyra 270 nhc ag/china 5/2 bootes",
        "Lyra 130 crude waf/ukc p&c 5/2 bootes",
        "130kt crude waf/ukc 5/2 bootes rate confidential",
        "Lyra 130 crude waf/india 5/2 bootes abt 4.2m",
        "Lyra 130 crude waf/india 5/2 bootes abt $4.2m",
        "Lyra 130 crude waf/india 5/2 bootes 4.2-4.3m",
        "Lyra 130 crude waf/india 5/2 bootes 4.2m?",
        "Lyra 130 crude waf/india 5/2 bootes 1m bbls",
        "Lyra 130 crude waf/india 5/2 bootes 16.5m draft",
        "Lyra 38 ulsd usg/peru $1.9m opt chile +2 5/2 bootes",
        "Lyra 82k dwt dely Qingdao 5 feb nopac rv $14,500 bootes",
        "Lyra 300k dwt 1 year at 48k bootes",
        "Lyra 38kt cpp usg/ukc 1 yr $21,500 pd 5/2 bootes",
    ],
)
def test_no_price_is_guessed(text):
    draft = read_line(text, OCEAN)
    assert [option.price for option in draft.options if option.price] == []
    assert "price" in [question.topic for question in questions(draft, OCEAN)]


@pytest.mark.parametrize(
    ("text", "topic"),
    [
        ("270 crude basrah/kuwait-china w60 5/2 bootes", "route"),
        ("Lyra 35kt ulsd Zorbia, Ulsan / Singapore 3/2 $680k bootes", "route"),
        ("Lyra 35kt ulsd Ulsan / Singapore, Zorbia 3/2 $680k bootes", "route"),
        ("2500t gasoil Rotterdam-Basel 18/1-20 bootes", "load_date"),
        ("270 crude ag/china 1/2 w60 bootes cp 14/1", "load_date"),
        ("270 crude ag/china w60 1/1 bootes", "load_date"),
        ("44kt lpg houston/chiba 1/2-3 $130 bootes", "load_date"),
        ("160000/10 bauxite Port Hedland/Qingdao 5/2 $8 bootes", "product"),
        ("70000/10 Murmansk/Rotterdam 5/2 $8 bootes", "product"),
    ],
)
def test_two_readings_are_asked_about(text, topic):
    assert questions(read_line(text, OCEAN), OCEAN)[0].topic == topic


def test_a_laycan_with_two_readings_offers_both():
    draft = read_line("270 crude ag/china 31/1-2 w60 bootes", OCEAN)
    [asked] = questions(draft, OCEAN)
    last_days = [answer(draft, "load_date", choice, OCEAN).load_until for choice in asked.choices]
    assert last_days == [date(2026, 2, 1), date(2026, 2, 2)]


def test_a_bare_day_rate_is_said_to_be_demurrage():
    [note] = card_notes(read_line("Lyra 130 crude waf/ukc 5/2 $32,500/day bootes", OCEAN), OCEAN)
    assert note.startswith("I take this day rate as demurrage.")


@pytest.mark.parametrize("reply", ["don't know", "Weet ik niet.", "keine Ahnung", "je ne sais pas"])
def test_not_knowing_is_no_company(reply):
    answered = answer(read_line("2500t gasoil Rdam-Antwerp 3.55 18/1", BARGES), "counterparty", reply, BARGES)
    assert (answered.withheld, answered.counterparty) == (True, None)


def test_an_answer_can_be_a_correction():
    draft = read_line("2500t gasoil Rdam-Antwerp 18/1", BARGES)
    assert answer(draft, "price", "pas 3,55 mais 3,60", BARGES).options[0].price == Decimal("3.60")
    answered = answer(draft, "counterparty", "not Bootes, Cygnus", BARGES)
    assert (answered.counterparty, answered.second_counterparty) == ("Cygnus", None)


def test_two_parcels_offer_their_total():
    [asked] = questions(read_line("1500t jet + 1500t jet rdam-adam 3,30 18/1 bootes", BARGES), BARGES)
    assert asked.choices == ("3,000 t", "1,500 t")


def test_an_assumed_cargo_follows_the_voyage_and_yields_to_a_named_one():
    draft = read_line("160000/10 Port Hedland/Qingdao 5/2 $8 bootes", OCEAN)
    assert (draft.product, amended(draft, "150kt RBCT/Rotterdam", OCEAN).product) == ("iron-ore", "coal")
    named = amended(draft, "coal", OCEAN)
    assert (named.product, named.assumed) == ("coal", ())
    recoded = amended(named, "C3", OCEAN)
    assert (recoded.product, recoded.quantity) == ("coal", 160000)


@pytest.mark.parametrize(
    "reply", ["p&c", "CNR", "I can't say", "mag ik niet zeggen", "Vertraulich.", "je ne peux pas le dire"]
)
def test_the_counterparty_is_withheld_in_an_answer_or_at_the_card(reply):
    line = "2500t gasoil Rdam-Antwerp 3.55 18/1"
    answered = answer(read_line(line, BARGES), "counterparty", reply, BARGES)
    assert answered == amended(read_line(f"{line} Bootes", BARGES), reply, BARGES)
    assert (answered.withheld, answered.counterparty, questions(answered, BARGES)) == (True, None, [])
    assert read_line("\n".join(card_lines(answered, BARGES)), BARGES) == answered
    assert not amended(answered, "with Bootes", BARGES).withheld


@pytest.mark.parametrize("port", ["Atlantis", "Port Zenobia", "Zorvik Quay", '"Antwrep"'])
def test_an_unknown_port_is_kept_and_reads_back(port):
    draft = read_line(f"2500t gasoil Rdam-{port} 3.55 18/1 Bootes", BARGES)
    assert (draft.options[0].discharge, questions(draft, BARGES)) == (port.strip('"'), [])
    assert read_line("\n".join(card_lines(draft, BARGES)), BARGES) == draft


def test_the_trades_name_only_what_the_vocabulary_has():
    known = SHIPPED.vocabulary
    for trade in ROUTE_CODES.values():
        assert trade.load in known.places
        assert trade.discharge in known.places
        assert trade.product in known.products
    for cargo in USUAL_CARGOES:
        assert cargo["product"] in known.products
        assert all(port in known.places for port in cargo.get("load", ()))
