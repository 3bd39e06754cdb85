"""The shipped routes, against the lists in the methodologies."""

from itertools import combinations, product

import pytest

from tests.engine.tables import SHIPPED

PORTS = ["rotterdam", "amsterdam", "antwerp", "flushing", "ghent", "dordrecht"]
ARA = PORTS[:3]
DPP = "rotterdam-amsterdam rotterdam-antwerp antwerp-amsterdam flushing-antwerp flushing-rotterdam"
CPP = f"{DPP} flushing-amsterdam flushing-ghent ghent-antwerp ghent-rotterdam ghent-amsterdam"
RHINE = ["duisburg", "dortmund", "cologne", "frankfurt", "karlsruhe", "basel"]
MEMBERS = {
    "ara": "Amsterdam Rotterdam Antwerp",
    "duisburg": "Duisburg Krefeld Uerdingen",
    "essen": "Essen Bottrop Gelsenkirchen",
    "cologne": "Cologne Wesseling Godorf Lülsdorf",
    "koblenz": "Koblenz Andernach Bendorf",
    "frankfurt": "Frankfurt Raunheim Kelsterbach Flörsheim",
    "karlsruhe": "Karlsruhe Mannheim Ludwigshafen Speyer",
    "strasbourg": "Strasbourg Kehl",
    "basel": "Basel Birsfelden Muttenz Riedisheim Village-Neuf Mulhouse",
}


def voyages(id_):
    """Every voyage that counts, with its one route. One end is among the barge ports, and the other anywhere."""
    report, found, places = SHIPPED.report(id_), {}, SHIPPED.vocabulary.places
    names = [*PORTS, *RHINE, "Terneuzen", *" ".join(MEMBERS.values()).split()]
    ports = set(map(places.find, names)) & set(places.spellings)
    for voyage in {*product(ports, places.spellings), *product(places.spellings, ports)}:
        if routes := report.routes_for(*voyage):
            [(found[voyage], _)] = routes
    return found


def both_ways(routes, harbours):
    found = {(port, port): "cross-harbour" for port in harbours}
    for route in routes:
        one, other = route.split("-")
        found[one, other] = found[other, one] = route
    return {
        voyage: route
        for ends, route in found.items()
        for voyage in product(*([end, "terneuzen"] if end == "flushing" else [end] for end in ends))
    }


@pytest.mark.parametrize(("id_", "routes", "harbours"), [("ara-cpp", CPP, 5), ("ara-dpp", DPP, 4)])
def test_ara(id_, routes, harbours):
    assert voyages(id_) == both_ways(routes.split(), PORTS[:harbours])


def test_faragd_joins_every_two_of_its_six_ports():
    listed = [route for route in SHIPPED.report("faragd-live").route if route != "cross-harbour"]
    pairs = [*combinations(PORTS, 2), ("ghent",), ("flushing",)]
    assert {frozenset(route.split("-")) for route in listed} == set(map(frozenset, pairs))
    assert voyages("faragd-live") == both_ways(listed, [*ARA, "dordrecht"])


@pytest.mark.parametrize(
    ("id_", "loads", "more"),
    [
        ("rhine-cpp", ARA[:2], {"strasbourg": "strasbourg", "kehl": "strasbourg"}),
        ("rhine-survey", ARA, {"florsheim": "florsheim", "aschaffenburg": "aschaffenburg"}),
    ],
)
def test_the_rhine_counts_upstream_only(id_, loads, more):
    towns = {town: town for town in RHINE} | {
        "wesseling": "cologne",
        "birsfelden": "basel",
        "muttenz": "basel",
    }
    assert voyages(id_) == {(load, port): town for load in loads for port, town in (towns | more).items()}


def test_the_live_rhine_index_has_fourteen_routes_between_areas():
    ports = {
        area: [SHIPPED.vocabulary.places.find(n) for n in names.split()] for area, names in MEMBERS.items()
    }
    routes = [
        *product(["ara"], list(MEMBERS)[1:]),
        *product(["cologne", "karlsruhe", "essen"], ["basel", "strasbourg"]),
    ]
    expected = {voyage: f"{a}-{b}" for a, b in routes for voyage in product(ports[a], ports[b])}
    assert voyages("rhine-live") == expected
