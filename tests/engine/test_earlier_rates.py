from datetime import date
from decimal import Decimal

import pytest

from engine.catalogue import catalogue
from engine.earlier_rates import EarlierRate, has_odd_range, slips


@pytest.mark.parametrize(
    ("values", "found"),
    [
        ("3.5 3.6 35.5 3.4 3.5", {3: "3.55"}),
        ("0.35 3.6 3.5 3.4 340", {1: "3.50", 5: "3.40"}),
        ("3.5 36", {2: "3.60"}),
        ("3.5 3.5 3.5 3.6 36 36 37 36 35", {5: "3.60"}),
        ("10 14 25 40 70 110 60 30 12", {}),  # low water
    ],
)
def test_a_slipped_decimal_is_found_and_a_real_spike_is_not(values, found):
    report = catalogue().report("ara-cpp")
    series = [
        EarlierRate(date(2024, 12, day), report.cells[0], "EUR/t", Decimal(value))
        for day, value in enumerate(values.split(), 1)
    ]
    assert {rate.day.day: str(meant) for rate, meant in slips(report, series)} == found


@pytest.mark.parametrize(
    ("low", "high", "odd"), [("3.4", "3.6", False), ("0.34", "3.6", True), ("3.6", "3.7", True)]
)
def test_a_range_is_odd_if_it_misses_its_value_or_an_end_has_slipped(low, high, odd):
    rate = EarlierRate(date(2024, 12, 2), None, "EUR/t", Decimal("3.5"), Decimal(low), Decimal(high))
    assert has_odd_range(rate) is odd
