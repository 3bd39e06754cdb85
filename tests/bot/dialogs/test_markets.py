"""A desk for any market: its units in chat and files, and its own words in help and questions."""

import re
from datetime import date
from decimal import Decimal
from functools import cache

import pytest

from bot.desk.deals import coverage
from bot.reading import line
from bot.reading.files import read_deals
from bot.reading.market import context_of
from engine.catalogue import catalogue
from engine.deal import Unit
from engine.errors import BadInput
from engine.starter import starter
from tests.office import HEADER, ZONE, Office

SHIPPED = [report.id for report in catalogue().reports.values() if report.takes_deals]


def files(unit):
    return {
        "own.toml": starter("own", Unit(unit), "timber").replace(f'unit = "{Unit(unit)}"', f'unit = "{unit}"')
    }


@cache
def context(unit, *others):
    known = catalogue(files(unit))
    return context_of(known, ("own", *others), date(2025, 1, 14), known.vocabulary, ("Bootes",))


def read(unit, quantity, price, *others):
    desk = context(unit, *others)
    draft = line.read_line(f"{quantity} timber Riga-Hull {price} load 18/01 with Bootes", desk)
    return draft, [question.text for question in line.questions(draft, desk)]


@pytest.fixture
def open_desk(tmp_path):
    opened = []

    def open_(report, unit=None):
        opened.append(
            Office(f"sqlite:///{tmp_path}/desk.db", (report,), unit and files(unit), "2025-01-17 12:30")
        )
        return opened[-1]

    yield open_
    for office in opened:
        office.close()


@pytest.mark.parametrize(
    ("unit", "quantity", "price", "amounts"),
    [
        *(
            ("GBP/cbm", "3,200 cbm", price, ("3200", "42"))
            for price in (
                "GBP 42 per cbm",
                "£42/m3",
                "42 GBP/cbm",
                "£42",
                "42",
                "42/cbm",
                "gbp/m³ 42",
                "@ 42",
            )
        ),
        *(
            ("GBP/cbm", size, "£42.50", ("3200", "42.50"))
            for size in ("3200m3", "3200", "3.200 cubic metres")
        ),
        ("GBP/m3", "3200 cbm", "GBP 42 per cbm", ("3200", "42")),
        *(("USD/FEU", "4 FEU", price, ("4", "2450")) for price in ("$2,450/FEU", "USD 2450 per feu", "2450")),
        ("NOK/pallet", "66 pallets", "NOK 850 per pallet", ("66", "850")),
        ("GBP/t", "3000t", "£18.50 pmt", ("3000", "18.50")),
        ("GBP/day", "3000t", "£4,500 per day", ("3000", "4500")),
        ("USD/bbl", "700,000 bbls", "$3.20/bbl", ("700000", "3.20")),
        ("%", "3000t", "2.5%", ("3000", "2.5")),
    ],
)
def test_a_line_is_read_in_the_markets_unit_and_its_card_reads_back(unit, quantity, price, amounts):
    draft, questions = read(unit, quantity, price)
    assert (questions, draft.unread) == ([], ())
    [option] = draft.options
    assert (draft.quantity, option.price, option.unit) == (*map(Decimal, amounts), Unit(unit))
    assert line.read_line("\n".join(line.card_lines(draft, context(unit))), context(unit)) == draft


@pytest.mark.parametrize("others", [(), ("ara-cpp", "tanker-clean")])
@pytest.mark.parametrize(
    "price",
    [
        *("EUR 42 per cbm", "€42", "$42/cbm", "£42/t", "42 pmt", "£42 per pallet", "SEK 42", "42 CAD"),
        *(
            "£130,000 lump sum",
            "WS 42",
            "42 quid per cube",
            "£42/kg",
            "42 in euro",
            "CAD 42/cbm",
            "THB 42/cbm",
            "42 THB/cbm",
            "£42/ft3",
        ),
    ],
)
def test_a_price_in_another_unit_is_asked_about(price, others):
    draft, questions = read("GBP/cbm", "3200 cbm", price, *others)
    assert questions
    assert not any(option.price and option.unit is Unit("GBP/cbm") for option in draft.options)


def test_tonnes_are_not_taken_for_cubic_metres():
    assert read("GBP/cbm", "3200t", "£42")[1] == [
        "This freight is counted in cubic metres, and I do not convert tonnes. Type the cubic metres, like 3000."
    ]


@pytest.mark.parametrize(
    ("quantity", "price", "unit", "outcome"),
    [
        ("3200", "42", "GBP/cbm", "GBP/cbm"),
        ('"3,200.0 m3"', "£42.00", "£ per m³", "GBP/cbm"),
        ("3200", "42", "EUR/cbm", "EUR/cbm"),
        ("3200 t", "42", "GBP/cbm", "quantity must be in cubic metres"),
        ("3200", "€42", "GBP/cbm", "price is in EUR, but the unit is GBP/cbm"),
        ("3200", "42", "GBP/cube", "Write one of: GBP/cbm, EUR/t"),
    ],
)
def test_a_file_names_its_unit_as_people_write_it(quantity, price, unit, outcome):
    row = f"T1,2025-01-14T10:00,Cygnus,Draco,confirmed,timber,Riga,Hull,{quantity},{price},{unit},2025-01-18"
    reading = read_deals(f"{HEADER}{row}".encode(), context("GBP/cbm").vocabulary, ZONE)
    if " " in outcome:
        with pytest.raises(BadInput, match=outcome):
            reading.whole("deals")
    else:
        assert reading.whole("deals")[0].terms.options[0].unit is Unit(outcome)


def test_a_column_of_tonnes_is_not_taken_for_cubic_metres():
    row = "T1,2025-01-14T10:00,Cygnus,Draco,confirmed,timber,Riga,Hull,3200,42,GBP/cbm,2025-01-18"
    data = f"{HEADER.replace('quantity', 'tonnes')}{row}".encode()
    with pytest.raises(BadInput, match="quantity must be in cubic metres"):
        read_deals(data, context("GBP/cbm").vocabulary, ZONE).whole("deals")


@pytest.mark.parametrize("text", ["sorry, 43", "43 not 42", "£43 instead of £42", "make it 43 per cbm"])
def test_a_new_price_stays_in_the_markets_unit(text):
    draft = line.amended(read("GBP/cbm", "3200 cbm", "£42")[0], text, context("GBP/cbm"))
    assert [(option.price, option.unit) for option in draft.options] == [(43, "GBP/cbm")]
    assert (draft.quantity, draft.doubts) == (3200, ())


@pytest.mark.parametrize(("report", "unit"), [*((id_, None) for id_ in SHIPPED), ("own", "USD/FEU")])
def test_the_example_in_help_is_read_without_a_question_and_counts(open_desk, report, unit):
    office = open_desk(report, unit)
    if report == "de-fuels-1115":  # its day is over by noon
        office.set_clock("2025-01-20 10:00")
        office.wait()
    example = re.search(r"in any order:\n(.*)", office.aldebaran.say("help").text)[1]
    card = office.aldebaran.say(example)
    if report == "de-ghg":  # no line says which compliance year a quota is for
        card = office.aldebaran.tap(next(iter(card.buttons)))
    assert "Submit" in card.buttons, (example, card.text)
    assert "⚠" not in card.text
    office.aldebaran.tap("Submit")
    [deal] = office.deals()
    with office.desk() as desk:
        assert [cover.reason for cover in coverage.covers(desk, deal)] == [None]


def test_a_timber_desk_never_speaks_of_barges_or_gasoil(open_desk):
    office = open_desk("own", "GBP/cbm")
    broker, deal = office.aldebaran, "3,200 cbm timber Riga-Hull GBP 42 per cbm load 21/01 with Bootes"
    for text in ("help", "deal", "timber", "Riga-Hull", "lots", "3200", "about 42", "cancel", "challenge"):
        broker.say(text)
    broker.report(deal)
    assert "Second cargo" in broker.say(deal).buttons
    for text in (
        "help",
        "set",
        "explain",
        "history",
        "alert",
        "phone",
        "invite",
        "correct",
        "grant",
        "adopt",
    ):
        office.admin.say(text)
    said = "\n".join(str(seat.everything) for seat in (broker, office.bootes, office.admin))
    assert "How many cubic metres? Type it like 3000." in said
    assert re.findall(r"(?i)gasoil|barge|tonnes|naphtha|ara-cpp|EUR/t|3\.55|Rotterdam-Antwerp", said) == []


def test_a_price_in_another_currency_or_measure_does_not_count(open_desk):
    office = open_desk("own", "GBP/m3")
    office.load(
        "\n".join(
            f"T{n},2025-01-17T10:00,Cygnus,Draco,confirmed,timber,Riga,Hull,3200,{40 + n},{unit},2025-01-21"
            for n, unit in enumerate(["GBP/cbm", "EUR/cbm", "GBP/t", "GBP", "EUR/t"])
        )
    )
    office.at("17:31")
    published = office.published("own")
    rate = published["rates"][0]
    assert (rate["value"], rate["unit"]) == ("40.00", "GBP/m3")
    assert published["excluded"] == [{"ref": f"T{n}", "reason": "unit"} for n in (1, 2, 3, 4)]
