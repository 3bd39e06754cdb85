import pytest

from tests.engine.tables import DAY, assessed, prices

CELL = "rotterdam-antwerp middle-distillates"


def test_the_index_weighs_by_volume_and_shows_the_last_used_quote():
    found = assessed("faragd-live", "price,quantity\n3.20,1000\n3.00,3000\n9.00,100")
    assert found.row(CELL, "value", "low", "high", "low_liquidity") == ("3.05", "3.00", "3.20", False)
    assert found.row(CELL, "last_quote", "last_quote_at") == ("3.00", f"{DAY}T13:02:00+01:00")


@pytest.mark.parametrize(
    ("amounts", "last", "outliers", "expected"),
    [
        ((9, 11), None, [], ("10.00", "deals")),  # exactly 10% away
        ((10, 10, 100), None, ["D3"], ("10.00", "deals")),  # all three are over 10% from 40
        ((12, 10, 8), None, ["D3"], ("11.00", "deals")),  # a tie: the later goes
        ((10, 14), None, ["D2"], ("10.00", "blend")),
        ((10, 14), "13", ["D1"], ("13.50", "blend")),  # the one further from the last value goes
        ((10, 14), "12", ["D2"], ("11.00", "blend")),
        ((10, 14, 14), None, ["D1"], ("14.00", "deals")),  # the first 14 has returned
    ],
)
def test_outliers_go_one_at_a_time(amounts, last, outliers, expected):
    found = assessed("faragd-live", prices(*amounts), last=last and {CELL: last})
    assert (found.outliers, found.row(CELL)) == (outliers, expected)


def test_one_deal_is_blended_with_the_unrounded_estimate_and_no_quote():
    table = "discharge,price,kind\nGhent,3.10\nGhent,3.10\nAntwerp,4.16\nAntwerp,9,bid"
    found = assessed("faragd-live", table, last={CELL: "4.07", "rotterdam-ghent middle-distillates": "3"})
    # 4.07 × 3.10 / 3 = 4.2057, and (4.2057 + 4.16) / 2 = 4.1828. From 4.21 it would be 4.19.
    assert found.row(CELL, "value", "basis", "low_liquidity") == ("4.18", "blend", True)


def test_a_blend_moves_no_other_route():
    other = "antwerp-ghent middle-distillates"
    assert assessed("faragd-live", prices(4), last={CELL: "3", other: "5"}).row(other) == ("5.00", "carried")


def test_a_quote_needs_no_confirmation():
    assert assessed("faragd-live", prices(4, kind="bid"), last={CELL: "3.50"}).row(CELL) == (
        "4.00",
        "bids-offers",
    )


def test_a_far_deal_that_the_editor_includes_drives_no_other_out():
    found = assessed("faragd-live", "price,included\n10\n10\n16,yes")
    assert (found.outliers, found.row(CELL)) == ([], ("12.00", "deals"))


def test_basel_is_assessed_in_euros_and_shown_in_francs():
    table = "price,unit\n19,CHF/t\n21,EUR/t"  # 19 / 0.95 = 20
    found = assessed("rhine-live", table, discharge="Birsfelden", inputs=f"{DAY},EURCHF,0.95")
    assert found.row("ara-basel middle-distillates") == ("20.50", "deals")
    francs = found.row("ara-basel-chf middle-distillates", "value", "low", "high")
    assert francs == ("19.48", "19.00", "19.95")  # 20.50 × 0.95 = 19.475
