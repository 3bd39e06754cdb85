from decimal import ROUND_FLOOR, Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.exact import rounded, rounded_root, shown
from engine.plausibility import is_far, likely_meant


@pytest.mark.parametrize(
    ("value", "step", "expected"),
    [
        ("2.675", "0.01", "2.68"),  # a float gives 2.67
        ("2.665", "0.01", "2.67"),  # half to even gives 2.66
        ("-0.125", "0.01", "-0.13"),
        ("-0.004", "0.01", "0.00"),
        ("10.525", "0.05", "10.55"),
        ("10.52499", "0.05", "10.50"),
    ],
)
def test_halves_round_up(value, step, expected):
    assert str(rounded(Fraction(value), Decimal(step))) == expected


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.integers(0, 10**9), st.integers(0, 10**5), st.sampled_from([1, -1]), st.sampled_from([1, 5]))
def test_a_rounded_root_agrees_with_sixty_digits(millionths, thousandths, sign, cents):
    square, base, step = Decimal(millionths) / 10**6, Decimal(thousandths) / 1000, Decimal(cents) / 100
    with localcontext(prec=60):
        steps = ((base + sign * square.sqrt()) / step + Decimal("0.5")).to_integral_value(ROUND_FLOOR)
    assert rounded_root(Fraction(square), step, base=Fraction(base), sign=sign) == steps * step


def test_a_root_on_a_half_is_told_from_one_a_hair_away():
    tie, hair = Fraction("0.125") ** 2, Fraction(1, 10**50)
    assert [str(rounded_root(square)) for square in (tie, tie - hair)] == ["0.13", "0.12"]
    assert [str(rounded_root(square, base=1, sign=-1)) for square in (tie, tie + hair)] == ["0.88", "0.87"]


def test_a_working_shows_where_digits_are_cut():
    assert [shown(Fraction(v)) for v in ("10/3", "3.5", "3.125", "100")] == [
        "3.3333…",
        "3.50",
        "3.125",
        "100.00",
    ]


@pytest.mark.parametrize(
    ("price", "last", "todays", "far", "slip"),
    [
        ("35.5", "3.50", [], True, -1),
        ("355", "3.50", [], True, -2),
        ("0.355", None, ["3.5"], True, 1),
        ("13", "10", [], False, None),  # 30% up is the limit
        ("13.01", "10", [], True, None),
        ("20", "40", [], True, None),  # a market can halve: questioned, but no slipped point
        ("3.55", "3.50", ["35.5"], False, None),  # the other deal is the typo
        ("10", "10", ["20", "21"], True, None),
        ("35.5", None, [], False, None),
    ],
)
def test_a_price_far_from_the_market_is_questioned(price, last, todays, far, slip):
    market = Fraction(price), last and Decimal(last), [Fraction(each) for each in todays]
    assert (is_far(*market), likely_meant(*market)) == (far, slip)
