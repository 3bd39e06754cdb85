import pytest

from tests.engine.tables import FRIDAY, assessed, prices


def test_the_first_reason_that_applies_is_kept():
    # Each row mends the fault of the row above, and keeps all the later ones.
    table = """
        status,product,discharge,counterparty,quantity,load_date,reported_at,unit
        withdrawn,toluene,Liège,Aldebaran,900,2025-04-01,2025-03-12T09:00,WS
        rejected,toluene,Liège,Aldebaran,900,2025-04-01,2025-03-12T09:00,WS
        disputed,toluene,Liège,Aldebaran,900,2025-04-01,2025-03-12T09:00,WS
        ,toluene,Liège,Aldebaran,900,2025-04-01,2025-03-12T09:00,WS
        ,,Liège,Aldebaran,900,2025-04-01,2025-03-12T09:00,WS
        ,,,Aldebaran,900,2025-04-01,2025-03-12T09:00,WS
        unconfirmed,,,,900,2025-04-01,2025-03-12T09:00,WS
        ,,,,900,2025-04-01,2025-03-12T09:00,WS
        ,,,,,2025-04-01,2025-03-12T09:00,WS
        ,,,,,,2025-03-12T09:00,WS
        ,,,,,,,WS
        ,,,,,,,USD/t
    """
    found = assessed("ara-survey", table, price="3", reporter="Aldebaran", own="confirmation.required = true")
    order = "withdrawn rejected disputed product route affiliated unconfirmed volume laycan window unit input"
    assert " ".join(found.excluded.values()) == order
    assert found["total_volume"] == "0"


def test_principals_of_one_group_are_affiliated_but_their_broker_may_be():
    table = """
        reporter,counterparty,second_counterparty
        Aldebaran,Bootes
        Cygnus,ALDEBARAN,Bootes
        Aldebaran,Bootes,Cygnus
        Aldebaran,Star Holding
    """
    groups = {"Aldebaran": "Star Holding", "Bootes": "Star Holding"}
    found = assessed("ara-cpp", table, price="3", groups=groups)
    assert found.excluded == dict.fromkeys(["D1", "D2", "D4"], "affiliated")


@pytest.mark.parametrize("id_", ["ara-cpp", "faragd-live"])
def test_the_other_sides_report_is_a_duplicate_that_confirms(id_):
    table = "reporter,counterparty\nAldebaran,Bootes\nBootes,Aldebaran"
    found = assessed(id_, table, price="3", status="unconfirmed")
    assert (found.excluded, found["total_volume"]) == ({"D2": "duplicate"}, "2000")
    assert found["made_from"]["percent"]["confirmed"] == 100


def test_a_duplicate_repeats_every_term_of_an_eligible_deal():
    table = """
        status,price,quantity,product,vessel,load_date,discharge,included
        withdrawn
        unconfirmed
        unconfirmed
        ,3.01
        ,,2001
        ,,,diesel
        ,,,,Lyra
        ,,,,,2025-03-20
        ,,,,,,Ghent
        ,,,,,,,yes
    """
    found = assessed("ara-cpp", table, price="3.00", reporter="Aldebaran", counterparty="Bootes")
    assert found.excluded == {"D1": "withdrawn", "D3": "duplicate"}


def test_total_volume_has_each_deal_once_with_outliers_and_small_parcels():
    table = """
        ref,price,quantity,discharge,kind,status
        A,3,5000
        A,4,5000,Ghent
        B,3,1999
        C,3,7000,,bid
        D,3,7000,,,disputed
        E,3,7000,Liège
    """
    assert assessed("ara-cpp", table)["total_volume"] == "6999"
    found = assessed("ara-cpp", prices(3, 3, 3, 3, 3, 9))
    assert (found.outliers, found["total_volume"]) == (["D6"], "12000")


@pytest.mark.parametrize(
    ("id_", "column", "inside", "outside", "reason"),
    [
        ("ara-cpp", "quantity", [2000, 12000], [1999], "volume"),
        ("rhine-cpp", "quantity", [300, 12000], [], "volume"),
        ("ara-dpp", "quantity", [3000, 6000], [2999, 6001], "volume"),
        ("ara-survey", "quantity", [1200, 3000], [1199, 3001], "volume"),
        ("rhine-survey", "quantity", [1200, 2500], [1199, 2501], "volume"),
        ("faragd-live", "load_date", [FRIDAY, "2025-03-28"], ["2025-03-13", "2025-03-29"], "laycan"),
        ("rhine-live", "load_date", [FRIDAY, "2025-03-28"], ["2025-03-13", "2025-03-29"], "laycan"),
        ("ara-survey", "load_date", ["2025-03-16", "2025-03-21"], ["2025-03-15", "2025-03-22"], "laycan"),
        ("rhine-survey", "load_date", ["2025-03-16", "2025-03-21"], ["2025-03-15", "2025-03-22"], "laycan"),
        ("ara-survey", "reported_at", [f"{FRIDAY}T12:00", f"{FRIDAY}T14:00Z"], [f"{FRIDAY}T11:59"], "window"),
        ("rhine-survey", "reported_at", [f"{FRIDAY}T12:00"], ["2025-03-13T15:01"], "window"),
        ("ara-cpp", "product", ["FAME", "HVO", "jet", "naphtha"], ["VGO", "toluene"], "product"),
        ("ara-dpp", "product", ["VLSFO", "HSFO", "slops", "VGO"], ["gasoil"], "product"),
        ("faragd-live", "product", ["ethanol", "POME", "RMG"], ["styrene"], "product"),
        ("rhine-live", "product", ["ethanol"], ["RMG"], "product"),
        ("rhine-live", "status", ["confirmed", "approved"], ["unconfirmed"], "unconfirmed"),
    ],
)
def test_the_edges_of_standard_terms(id_, column, inside, outside, reason):
    found = assessed(id_, "\n".join(map(str, [column, *outside, *inside])), price="10", day=FRIDAY)
    assert found.excluded == {f"D{n}": reason for n in range(1, len(outside) + 1)}
    assert found["made_from"]["deals"] == len(inside)


def test_two_ports_of_one_route_at_one_price_count_once():
    table = "ref,load,price\nA,Rotterdam,10\nA,Amsterdam,10\nB,Rotterdam,13"
    assert assessed("rhine-cpp", table).row("duisburg", "value", "deals") == ("11.50", 2)  # not 33 / 3


def test_they_count_once_in_a_repeat_that_the_editor_included():
    table = """
        ref,load,price,included
        A,Rotterdam,10
        B,Rotterdam,10,yes
        B,Amsterdam,10,yes
        C,Rotterdam,11.50
    """
    found = assessed("rhine-cpp", table, reporter="Aldebaran", counterparty="Bootes", status="unconfirmed")
    assert found.row("duisburg", "value", "deals") == ("10.50", 3)  # (10 + 10 + 11.50) / 3
