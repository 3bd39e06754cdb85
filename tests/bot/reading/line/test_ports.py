"""Ports among the ships, companies and everyday words that share their names."""

import pytest

from bot.reading.line import read_line
from tests.bot.reading.line.desk import DESK


def read(text):
    draft = read_line(text, DESK)
    return [(option.load, option.discharge) for option in draft.options], draft


@pytest.mark.parametrize(
    ("typed", "voyage"),
    [
        ("TRCEY/ITTRS", ("ceyhan", "trieste")),
        ("ex TRCEY to Trieste", ("ceyhan", "trieste")),
        ("Ceyhan/Trieste Italy", ("ceyhan", "trieste")),
        ("Ceyhan, Turkey to Gijon, Spain", ("ceyhan", "gijon")),
        ("Ceyhan Italy", ("ceyhan", "italy")),
        ("Ceyhan/Koper", ("ceyhan", "koper")),
        ("BOT/ROK", ("basrah", "south-korea")),
        ("East/Med", ("far-east", "mediterranean")),
        ("Ceyhan/East Med", ("ceyhan", "east-mediterranean")),
        ("AG/Sing", ("mideast-gulf", "singapore")),
        ("Ceyhan/Trieste RULED", ("ceyhan", "trieste")),
    ],
)
def test_a_voyage_by_codes_countries_and_short_forms(typed, voyage):
    assert read(f"80kt crude {typed} 25/01 WS120 with Bootes")[0] == [voyage]


@pytest.mark.parametrize("ship", ["Eagle Kuantan", "Tokyo Spirit", "Abu Dhabi Star", "mt Santa Marta"])
def test_a_ship_that_is_named_after_a_port(ship):
    voyages, draft = read(f"{ship} 80kt crude Ceyhan/Lavera 25/01 WS120 with Bootes")
    assert (voyages, draft.vessel) == ([("ceyhan", "lavera")], ship.removeprefix("mt "))


@pytest.mark.parametrize(
    "words",
    [
        "koper Bootes",
        "fin de mai",
        "un mot",
        "thanks bot",
        "Kawasaki",
        "gib Bescheid",
        "with Kawasaki Shipping",
    ],
)
def test_everyday_words_and_companies_are_no_ports(words):
    assert read(f"2500t gasoil Rotterdam-Antwerp 3.55 18/01, {words}")[0] == [("rotterdam", "antwerp")]
