"""ara-cpp, rhine-cpp and ara-dpp."""

import pytest

from tests.engine.tables import DAY, FRIDAY, NO_FAR, assessed, prices

RANGE = ("value", "low", "high")


def test_the_mean_is_unweighted_and_a_half_cent_goes_up():
    found = assessed("ara-cpp", "price,quantity\n2.66,9000\n2.67,2000")
    # 2.665; s = √(2 × 0.005² / 1) = 0.007
    assert found.row("rotterdam-antwerp", *RANGE) == ("2.67", "2.66", "2.68")


def test_one_deal_has_no_deviation_and_so_no_range():
    found = assessed("ara-cpp", prices("3.55"))
    assert (found["stdev"], *found.row("rotterdam-antwerp", *RANGE)) == (None, "3.55", None, None)


def test_the_deviation_spans_both_product_groups():
    table = "product,price\ngasoil,3.0\ngasoil,3.6\nnaphtha,9"
    found = assessed("ara-cpp", table)  # s = √(2 × 0.3² / 2)
    assert found.row("rotterdam-antwerp light-ends", *RANGE) == ("9.00", "8.70", "9.30")


def test_a_price_exactly_two_deviations_away_stays():
    # Mean 3.10; s = √((4 × 0.1² + 0.4²) / 5) = 0.2, with the lone Ghent deal in N.
    table = "price,discharge\n3\n3\n3\n3\n3.5\n4,Ghent"
    assert assessed("ara-cpp", table).outliers == []
    assert assessed("ara-cpp", table + "\n5,Amsterdam").outliers == ["D5"]  # s = 0.18


def test_outliers_are_removed_in_one_pass():
    found = assessed("ara-cpp", prices(3, 3, 3, 3, 3, 3, "3.7", 10), own=NO_FAR)
    # Without the 10: mean 3.10, s = √(0.42 / 6) = 0.26. A second pass would take the 3.70.
    assert (found.outliers, found["stdev"]) == (["D8"], "0.26")
    assert found.row("rotterdam-antwerp") == ("3.10", "deals")


def test_a_typo_goes_alone_in_a_small_report_and_in_a_large_one():
    assert assessed("ara-cpp", prices(*["3.55"] * 4, "35.5")).row("rotterdam-antwerp") == ("3.55", "deals")
    table = "price,discharge\n3.55\n35.5" + "\n4,Ghent" * 8
    found = assessed("ara-cpp", table, last={"rotterdam-antwerp middle-distillates": "3.50"})
    assert (found.outliers, found.row("rotterdam-antwerp")) == (["D2"], ("3.55", "deals"))


@pytest.mark.parametrize(("price", "outliers"), [("4.24", []), ("4.28", ["D5"])])
@pytest.mark.parametrize(
    ("id_", "port"), [("ara-cpp", "Flushing"), ("ara-dpp", "Flushing"), ("rhine-cpp", "Cologne")]
)
def test_a_price_within_five_per_cent_of_its_mean_is_spared(id_, port, price, outliers):
    # Both are beyond 2s. 4.24 is 4.7% over the mean of 4.048, and 4.28 is 5.5% over 4.056.
    table = f"price,discharge\n4\n4\n4\n4\n{price}" + f"\n5,{port}" * 4
    assert assessed(id_, table, day=FRIDAY).outliers == outliers


def test_the_deviation_rule_never_empties_a_route():
    # Each is 0.40, or 10%, from their mean, and 2s = 2 × √(0.32 / 9) = 0.38.
    found = assessed("ara-cpp", "price,discharge\n3.60\n4.40" + "\n5,Ghent" * 8)
    assert (found.outliers, found.row("rotterdam-antwerp")) == ([], ("4.00", "deals"))


def test_dirty_products_take_the_week_and_range_from_lowest_to_highest():
    table = """
        reported_at,price,quantity
        2025-03-07T15:00,5.00
        2025-03-07T15:01,4.00,3500
        2025-03-11T09:00,4.10
        2025-03-14T15:00,4.50,6000
        2025-03-14T15:01,9.00
    """
    found = assessed("ara-dpp", table, day=FRIDAY)
    assert found.row("rotterdam-antwerp", *RANGE, "change") == ("4.20", "4.00", "4.50", "-0.80")
    assert found.row("rotterdam-antwerp", "lowest_deal") == ({"price": "4.00", "quantity": "3500"},)


@pytest.mark.parametrize(
    ("rows", "low"),
    [
        ("A,B / A,C / B,C", False),
        ("A,B / A,C", True),
        ("A,B / A,C / B,,,bid", False),
        ("A,,,bid / B,,,bid / C,,,offer", True),
        ("A,B / B,A / A,B", True),
        ("A,B / A,B / A,C,approved", True),
        ("A,B / C,B,unconfirmed / C,A,unconfirmed", True),
        ("A,B / C,B,approved / C,A,approved", False),
        ("A,B / A,B / C,B,unconfirmed / C,A,unconfirmed", False),  # half is not over half
    ],
)
def test_a_cells_liquidity(rows, low):
    lines = [f"3.0{n},,{row}" for n, row in enumerate(rows.split(" / "))]
    table = "\n".join(["price,discharge,reporter,counterparty,status,kind", *lines, "4,Ghent,X,Y"])
    assert assessed("ara-cpp", table).row("rotterdam-antwerp", "low_liquidity") == (low,)


def test_a_report_of_four_participants_is_thin_everywhere():
    table = "price,reporter,counterparty\n3,A,B\n3,C,D\n3,A,D"
    assert assessed("ara-cpp", table).row("rotterdam-antwerp", "low_liquidity") == (True,)


def test_gasoline_joins_the_gasoil_pool_less_its_differential():
    found = assessed("rhine-cpp", "product,price\ngasoil,9\ngasoline,10.55\nFAME,11")
    # The pool is 9, 10, 11: s = √(2 × 0.1² / 2) = 10%. 10.55 × 0.9 = 9.495 and × 1.1 = 11.605.
    assert found["stdev"] == "10.00"
    assert found.row("duisburg gasoil", *RANGE) == ("10.00", "9.00", "11.00")
    assert found.row("duisburg gasoline", *RANGE) == ("10.55", "9.50", "11.60")
    assert found.row("duisburg gasoline", "basis", "deals", "low_liquidity") == ("deals", 3, False)


def test_the_rhine_deviation_reaches_back_five_publication_days():
    table = "day,price\n2025-03-05,50\n2025-03-06,9\n2025-03-07,11\n2025-03-12,10"
    assert assessed("rhine-cpp", table, own=NO_FAR)["stdev"] == "10.00"  # of 9, 11 and 10


def test_an_earlier_outlier_stays_out_of_the_deviation():
    table = "day,price" + "\n2025-03-11,10" * 5 + "\n2025-03-11,20\n2025-03-12,10"
    assert assessed("rhine-cpp", table, own=NO_FAR)["stdev"] == "0.00"
    assert assessed("rhine-cpp", table)["stdev"] == "0.00"


def test_a_jump_since_yesterday_is_no_outlier():
    found = assessed("rhine-cpp", "day,price" + "\n2025-03-11,10" * 8 + "\n2025-03-12,20\n2025-03-12,21")
    assert (found.outliers, found.row("duisburg")) == ([], ("20.50", "deals"))


BASEL = "product,price,unit\ngasoil,20,EUR/t\ngasoline,21.50,CHF/t"


def test_basel_is_assessed_in_francs_and_shown_in_euros():
    inputs = "2025-03-07,EURCHF,0.80\n2025-03-10,EURCHF,0.95\n2025-03-13,EURCHF,0.99"
    found = assessed("rhine-cpp", BASEL, discharge="Basel", inputs=inputs)
    assert found.row("basel gasoil") == ("19.50", "deals")  # 20 × 0.95 and 21.50 − 1.50
    assert found.row("basel-eur gasoil") == ("20.53", "deals")  # 19.50 / 0.95 = 20.526
    assert found.row("basel-eur gasoline") == ("22.11", "deals")  # 21.00 / 0.95 = 22.105
    assert found["inputs"] == [{"series": "EURCHF", "date": "2025-03-10", "value": "0.95", "old": True}]


@pytest.mark.parametrize("inputs", ["", f"{DAY},EURCHF,0", f"{DAY},EURCHF,-0.95"])
def test_without_an_exchange_rate_the_rest_still_publishes(inputs):
    found = assessed("rhine-cpp", BASEL, discharge="Basel", inputs=inputs)
    assert (found.excluded, found.row("basel gasoil")) == ({"D1": "input"}, ("20.00", "deals"))
    assert found.row("basel-eur gasoil") == (None, "none")
    assert "EURCHF" in found["missing_inputs"]
