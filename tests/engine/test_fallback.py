import pytest

from tests.engine.tables import assessed

MIDDLE = "middle-distillates"


def test_ara_moves_by_the_median_change_in_euros_within_the_product_group():
    last = {
        f"{route} {MIDDLE}": "3.00" for route in ("rotterdam-antwerp", "ghent-rotterdam", "cross-harbour")
    }
    table = "discharge,price\nAntwerp,3.1040\nGhent,3.1540\nAmsterdam,9"  # Amsterdam has no last value
    found = assessed("ara-cpp", table, last=last | {"cross-harbour light-ends": "2.00"})
    assert found.row(f"cross-harbour {MIDDLE}") == ("3.13", "related-routes")  # + (0.10 + 0.15) / 2
    assert found.row("cross-harbour light-ends", "value", "basis", "change") == ("2.00", "carried", "0.00")
    assert found.row("ghent-antwerp", "value", "basis", "change") == (None, "none", None)


def test_the_rhine_moves_in_per_cent_and_derived_rows_stay_out_of_the_median():
    last = {"duisburg gasoil": "10", "duisburg gasoline": "10.55", "basel gasoil": "30"}
    found = assessed("rhine-cpp", "price\n11", last=last)
    assert found.row("basel gasoil") == ("33.00", "related-routes")
    assert found.row("basel gasoline") == ("34.50", "related-routes")


def test_a_fall_larger_than_the_rate_is_not_passed_on():
    last = {f"rotterdam-antwerp {MIDDLE}": "5", f"cross-harbour {MIDDLE}": "2"}
    assert assessed("ara-cpp", "price\n3", last=last).row("cross-harbour") == ("2.00", "carried")


@pytest.mark.parametrize(
    ("last", "quotes", "expected"),
    [
        ("3", "bid,3.10 bid,3.20 offer,3.50", ("3.20", "bids-offers")),
        ("3", "offer,2.90 offer,2.80", ("2.80", "bids-offers")),
        ("3", "bid,3.00 offer,3.50", ("3.00", "carried")),
        ("3", "bid,3.40 offer,3.40", ("3.40", "bids-offers")),
        ("3", "bid,3.50 offer,3.40", ("3.00", "carried")),
        (None, "bid,3.10 offer,3.15", ("3.13", "bids-offers")),
        (None, "bid,3.10", (None, "none")),
        (None, "bid,3.50 offer,3.40", (None, "none")),
        ("3", "bid,3.50 deal,3.10", ("3.10", "deals")),
    ],
)
def test_firm_quotes_bound_an_estimate(last, quotes, expected):
    table = "\n".join(["kind,price", *quotes.split()])
    found = assessed("ara-cpp", table, last=last and {f"rotterdam-antwerp {MIDDLE}": last})
    assert found.row("rotterdam-antwerp") == expected
