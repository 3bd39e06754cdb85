"""The operator's tables, and an editor's rulings."""

from decimal import Decimal

import pytest

from engine.deal import Adjustment
from engine.evidence import Judgement
from tests.engine.tables import DAY, NO_FAR, assessed, cell, prices

TABLES = """
[corrections]
routes = [{ load = ["moerdijk"], discharge = ["antwerp"], counts_as = "rotterdam-antwerp", add = 0.20 }]
products = [{ product = "chemicals", counts_as = "middle-distillates", add = -0.50 }]
volumes = [{ min = 1000, max = 1999, add = -0.30, routes = ["rotterdam-antwerp"] }]
extra_port = -0.25
"""
ANTWERP = """
[corrections]
routes = [{ load = ["antwerp"], discharge = ["duisburg"], counts_as = "duisburg", add = -0.40 }]
"""


def adjusted(id_, text, price, option=0):
    return (Adjustment(id_, option, *cell(text), Decimal(price)),)


@pytest.mark.parametrize(
    ("columns", "value", "reason_without"),
    [
        ({"load": "Moerdijk"}, "4.20", "route"),
        ({"product": "toluene"}, "3.50", "product"),
        ({"quantity": "1500"}, "3.70", "volume"),
        ({"extra_ports": "2"}, "3.50", "route"),
        (
            {"load": "Moerdijk", "product": "toluene", "quantity": "1500", "extra_ports": "1"},
            "3.15",
            "product",
        ),
    ],
)
def test_a_configured_amount_brings_a_deal_to_standard_terms(columns, value, reason_without):
    found = assessed("ara-cpp", prices("4.00", **columns), own=TABLES)
    assert (found.row("rotterdam-antwerp"), found["made_from"]["corrected"]) == ((value, "deals"), 1)
    assert [(each["price"], each["standard_price"]) for each in found["corrected"]] == [("4.00", value)]
    assert assessed("ara-cpp", prices("4.00", **columns)).excluded == {"D1": reason_without}


def test_a_correction_reaches_no_further_than_it_says():
    table = "price,load,discharge,quantity\n4,Antwerp,Moerdijk\n4,,,999\n4,,Ghent,1500\n0.30,,,1500"
    reasons = assessed("ara-cpp", table, own=TABLES).excluded
    assert list(reasons.values()) == ["route", "volume", "volume", "unit"]


def test_a_lump_sum_is_divided_by_the_quantity_and_not_rounded():
    found = assessed(
        "ara-cpp", "price,unit,quantity\n10000,EUR,3000\n20000,EUR,3000\n5.0150,EUR/t", own=NO_FAR
    )
    # (3.333… + 6.666… + 5.015) / 3 = 5.005 exactly.
    assert (found.row("rotterdam-antwerp"), found["made_from"]["corrected"]) == (("5.01", "deals"), 2)


def test_conversion_and_pooling_are_not_counted_as_corrections():
    found = assessed(
        "rhine-cpp", prices(20, discharge="Basel", product="naphtha"), inputs=f"{DAY},EURCHF,0.9"
    )
    assert (found.row("basel gasoil"), found["made_from"]["corrected"]) == (("16.50", "deals"), 0)


@pytest.mark.parametrize("ports", [("Antwerp", "Rotterdam"), ("Rotterdam", "Antwerp")])
def test_of_two_ports_at_one_price_the_standard_one_counts_in_either_order(ports):
    found = assessed("rhine-cpp", "\n".join(["load", *ports]), ref="A", price="10", own=ANTWERP)
    assert (found.row("duisburg"), found["corrected"]) == (("10.00", "deals"), [])


def test_an_adjustment_comes_before_the_outlier_test_and_holds_for_one_report():
    table, target = prices(3, 3, 3, 3, 3, 9), "rotterdam-antwerp middle-distillates"
    found = assessed("ara-cpp", table, editor={"D6": adjusted("ara-cpp", target, "3")})
    assert (found.outliers, found.row(target, "deals"), found["made_from"]["corrected"]) == ([], (6,), 1)
    assert assessed("ara-cpp", table, editor={"D6": adjusted("faragd-live", target, "3")}).outliers == ["D6"]


def test_an_adjustment_brings_in_another_route_but_no_disputed_deal():
    editor = dict.fromkeys(["D1", "D2"], adjusted("rhine-cpp", "cologne gasoil", "12"))
    found = assessed("rhine-cpp", "price,status\n11\n11,disputed", discharge="Neuss", editor=editor)
    assert (found.row("cologne"), found.excluded) == (("12.00", "deals"), {"D2": "disputed"})


def test_an_editors_gasoline_price_is_published_as_the_gasoline_rate():
    editor = {"D1": adjusted("rhine-cpp", "duisburg gasoline", "12.55")}
    found = assessed("rhine-cpp", prices(13, product="gasoline"), editor=editor)
    assert (found.row("duisburg gasoil")[0], found.row("duisburg gasoline")[0]) == ("12.00", "12.55")


def test_an_adjustment_of_the_second_of_two_like_options_is_heeded():
    editor = {"A": adjusted("rhine-cpp", "duisburg gasoil", "9", option=1)}
    found = assessed("rhine-cpp", "load\nRotterdam\nAmsterdam", ref="A", price="10", editor=editor)
    assert found.row("duisburg") == ("9.00", "deals")


def test_no_deal_can_be_adjusted_onto_a_formula():
    found = assessed("rhine-cpp", prices(20), editor={"D1": adjusted("rhine-cpp", "basel-eur gasoil", "20")})
    assert (found.row("basel-eur"), found.excluded) == ((None, "none"), {"D1": "route"})


def test_an_included_deal_is_no_outlier():
    found = assessed("ara-cpp", "price,included" + "\n3" * 5 + "\n9,yes")
    assert (found.outliers, found.row("rotterdam-antwerp")) == ([], ("4.00", "deals"))


def test_a_judgement_reaches_derived_rows_but_not_related_routes():
    editor = {"judgements": (Judgement(cell("duisburg gasoil"), Decimal("12.5"), "Low water"),)}
    found = assessed(
        "rhine-cpp", prices(11), last={"duisburg gasoil": "10", "cologne gasoil": "14"}, editor=editor
    )
    assert found.row("duisburg gasoil", "value", "basis", "change") == ("12.50", "judgement", "2.50")
    assert found.row("duisburg gasoline") == ("13.05", "judgement")
    assert found.row("cologne gasoil") == ("14.00", "carried")
