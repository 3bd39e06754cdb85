"""Compares a figure with the level that is expected of it, to catch a slipped digit."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from statistics import median

# Either way up. It serves where a report's file gives no factor of its own.
FAR = Fraction(13, 10)
NEAR = Fraction(3, 2)


def is_beyond(figure: Fraction, factor: Fraction, level: Fraction | int = 1) -> bool:
    """The one test for a far figure: over level × factor, or under level ÷ factor. The level is above zero."""
    return any_beyond([figure], factor, level)


def any_beyond(figures: Iterable[Fraction], factor: Fraction, level: Fraction | int = 1) -> bool:
    # In whole numbers, because this runs for every price.
    (m, n), (f, g) = level.as_integer_ratio(), factor.as_integer_ratio()
    for figure in figures:
        p, q = figure.as_integer_ratio()
        if p * n * g > m * q * f or p * n * f < m * q * g:
            return True
    return False


def is_far(price: Fraction, last: Decimal | None, todays: Sequence[Fraction]) -> bool:
    return any(is_beyond(price / level, FAR) for level in _levels(last, todays))


def likely_meant(price: Fraction, last: Decimal | None, todays: Sequence[Fraction]) -> int | None:
    """How many places the decimal point has probably slipped. Only a person may act on it."""
    levels = _levels(last, todays)
    if any(_is_near(price, level) for level in levels):
        return None
    shifts = (-1, 1, -2, 2, -3, 3)
    return next((n for n in shifts for level in levels if _is_near(price * Fraction(10) ** n, level)), None)


def _levels(last: Decimal | None, todays: Sequence[Fraction]) -> list[Fraction]:
    levels = [Fraction(last)] if last and last > 0 else []
    # Beside a last value, one other deal is no market: it may be the typo itself.
    return [*levels, median(todays)] if len(todays) > len(levels) else levels


def _is_near(price: Fraction, level: Fraction) -> bool:
    return not is_beyond(price / level, NEAR)
