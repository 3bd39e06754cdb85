"""The shipped ports: their names, their codes, and the rows that they count in."""

import re

import pytest

from engine.catalogue import catalogue
from engine.errors import BadInput

SHIPPED = catalogue()
PLACES = SHIPPED.vocabulary.places


def routes(report, load, discharge):
    ends = PLACES.find(load), PLACES.find(discharge)
    assert all(ends)
    return [route for route, _ in SHIPPED.report(report).routes_for(*ends)]


@pytest.mark.parametrize(
    ("report", "load", "discharge", "route"),
    [
        ("tanker-dirty", "Zirku", "Quanzhou", "meg-east-270"),
        ("tanker-dirty", "Ras Lanuf", "Omisalj", "cross-med-80"),
        ("tanker-dirty", "Sture", "DEWVN", "cross-ukc-80"),
        ("tanker-dirty", "Bonga", "W Med", "waf-ukcm-130"),
        ("tanker-dirty", "Acu", "Dongjiakou", "brazil-china-260"),
        ("tanker-dirty", "Dos Bocas", "St James", "ec-mexico-usg-70"),
        ("dry-bulk", "Cape Lambert", "Qingdao", "wc-australia-north-china-160"),
        ("dry-bulk", "Muara Berau", "INPRT", "indonesia-ec-india-70"),
        ("coal-americas", "Davant", "IJmuiden", "usg-ara-70"),
        ("rhine-cpp", "Vlaardingen", "DEMXA", "karlsruhe"),
    ],
)
def test_a_port_counts_in_its_region(report, load, discharge, route):
    assert route in routes(report, load, discharge)


@pytest.mark.parametrize(
    ("load", "discharge"),
    [("Mina al Fahal", "Ningbo"), ("Djeno", "Ningbo"), ("Ceyhan", "Huelva"), ("Ceyhan", "Marmara Ereglisi")],
)
def test_a_port_just_outside_a_region_does_not_count_in_it(load, discharge):
    assert not [
        route
        for route in routes("tanker-dirty", load, discharge)
        if route.startswith(("meg", "waf", "cross"))
    ]


def test_a_code_has_its_form_and_is_no_name_of_another_place():
    for code, port in PLACES.codes.items():
        assert re.fullmatch("[A-Z]{2}[A-Z2-9]{3}", code)
        assert PLACES.find(code) == port
    assert all(country in PLACES for country in SHIPPED.vocabulary.countries)


def own(places):
    return catalogue(
        {"own.toml": f'extends = "tanker-dirty"\n[vocabulary.places]\n{places}'}
    ).vocabulary.places


def test_an_operators_name_for_a_port_stands_when_a_release_adds_the_port():
    places = own('cologne = ["Leverkusen"]\nmy-terminal = ["Zirku", "Bonga"]')
    assert [places.find(name) for name in ("Leverkusen", "Zirku", "Bonga", "Zirku Island")] == [
        "cologne",
        "my-terminal",
        "my-terminal",
        "zirku-island",
    ]


@pytest.mark.parametrize("places", ['mine = ["Rotterdam"]', 'one = ["Zirku"]\nother = ["Zirku"]'])
def test_a_name_is_still_kept_for_one_place(places):
    with pytest.raises(BadInput, match="is a name of both"):
        own(places)
