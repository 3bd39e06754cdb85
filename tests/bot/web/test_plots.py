from decimal import Decimal
from fractions import Fraction

from bot.web.plots import Point, plot
from engine.assessment import Basis, Rate
from engine.band import Band
from engine.report import Cell

CENT = Decimal("0.01")


def drawn(prices, band=None, value=None):
    rate = Rate(Cell("route", "product"), "EUR/t", value and Decimal(value), Basis.DEALS, "")
    points = [Point(Fraction(price), counts, "") for price, counts in prices]
    return plot(points, band, rate, CENT)


def test_a_slipped_decimal_point_goes_to_the_margin_and_equal_prices_stay_apart():
    band = Band(Fraction("3.325"), Fraction("3.675"))
    found = drawn([("3.50", True), ("3.50", True), ("35.0", False)], band, "3.50")
    assert [(dot.x, dot.level, dot.is_off_scale) for dot in found.dots] == [
        (50, 0, False),
        (50, -1, False),
        (96, 0, True),
    ]
    assert found.band == [(14, Decimal("3.33")), (86, Decimal("3.67"))]


def test_one_price_alone_lies_in_the_middle():
    assert [drawn([(price, False)]).dots[0].x for price in ("3.50", "0")] == [50, 50]
