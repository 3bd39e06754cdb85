"""The band that the editor's page draws must agree with what the rules do."""

from decimal import Decimal
from fractions import Fraction

import pytest

from engine.band import Band, bands
from tests.engine.market import Market

ROUTE = "rotterdam-antwerp"


def band_of(market, *deals, route=ROUTE):
    day = market.preview(*deals)
    return bands(day.report, day.evidence, day.assessment).get(market.cell(route)), day.assessment


@pytest.mark.parametrize(
    ("prices", "low", "high"),
    [
        ("", "3", "4.32"),  # the last value of 3.60, over and times 1.2
        ("3.70 9.00", "3", "4.32"),  # a lone deal is not tested against itself
        ("3.40 3.50 3.60", "3.30", "3.70"),  # two standard deviations of 0.10
        ("3.50 3.50", "3.325", "3.675"),  # 5% is always spared
        ("4.10 4.20 4.30", "3.99", "4.32"),  # 5% below the mean, and the far limit above it
        ("5.00 5.00", "4.75", "5.25"),  # two companies bear each other out
    ],
)
def test_the_band_of_a_barge_route(prices, low, high):
    market = Market("ara-cpp", {ROUTE: "3.60"})
    band, _ = band_of(market, *(market.deal(ROUTE, price) for price in prices.split()))
    assert band == Band(Fraction(low), Fraction(high))


def test_a_route_with_no_past_and_one_deal_has_no_band():
    market = Market("ara-cpp")
    assert band_of(market, market.deal(ROUTE, "3.50"))[0] is None


@pytest.mark.parametrize(
    ("report", "route"), [("ara-cpp", ROUTE), ("rhine-cpp", "duisburg"), ("rhine-live", "ara-duisburg")]
)
@pytest.mark.parametrize("odd", ["6.00", "8.50", "9.60", "10.40", "11.50", "12.50", "16.00"])
def test_a_price_counts_just_when_it_lies_in_the_band(report, route, odd):
    market = Market(report, {route: "10.00"})
    prices = [*["9.90", "10.00", "10.10"] * 3, odd]
    band, assessment = band_of(market, *(market.deal(route, Decimal(price)) for price in prices), route=route)
    assert [entry.price in band for entry in assessment.entries] == [
        not e.outlier for e in assessment.entries
    ]
    assert len(assessment.entries) == 10
