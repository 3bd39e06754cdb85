"""Catches a slipped digit. The outlier rules cannot: in a thin market a wild price is its own mean."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from statistics import median

# Either way up. Rhine rates have halved in a week, so this questions a price and never refuses one.
FAR = Fraction(13, 10)
NEAR = Fraction(3, 2)


def is_far(price: Fraction, last: Decimal | None, todays: Sequence[Fraction]) -> bool:
    return any(_ratio(price, level) > FAR for level in _levels(last, todays))


def likely_meant(price: Fraction, last: Decimal | None, todays: Sequence[Fraction]) -> int | None:
    """How many places the decimal point has probably slipped. Only a person may act on it."""
    levels = _levels(last, todays)
    if any(_ratio(price, level) <= NEAR for level in levels):
        return None
    shifts = (-1, 1, -2, 2, -3, 3)
    return next(
        (n for n in shifts for level in levels if _ratio(price * Fraction(10) ** n, level) <= NEAR), None
    )


def _levels(last: Decimal | None, todays: Sequence[Fraction]) -> list[Fraction]:
    levels = [Fraction(last)] if last and last > 0 else []
    # Beside a last value, one other deal is no market: it may be the typo itself.
    return [*levels, median(todays)] if len(todays) > len(levels) else levels


def _ratio(a: Fraction, b: Fraction) -> Fraction:
    return max(a / b, b / a)
