"""Arithmetic on fractions, so that no binary float decides a cent or an outlier."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import isqrt, lcm

CENT = Decimal("0.01")
HALF = Fraction(1, 2)


@lru_cache(maxsize=8192)
def exactly(amount: Decimal) -> Fraction:
    """The amount as a fraction. It is cached, because prices repeat and making a fraction is slow."""
    return Fraction(amount)


def rounded(value: Fraction, step: Decimal = CENT) -> Decimal:
    """Rounds to the nearest step. Halves go away from zero."""
    (top, bottom), (step_top, step_bottom) = value.as_integer_ratio(), step.as_integer_ratio()
    steps = (2 * abs(top) * step_bottom + bottom * step_top) // (2 * bottom * step_top)
    return (steps if top >= 0 else -steps) * step


def rounded_root(
    square: Fraction, step: Decimal = CENT, *, base: Fraction | int = 0, sign: int = 1
) -> Decimal:
    """`base ± √square` to the nearest step, in whole numbers alone: a root has no exact decimal form."""
    unit = Fraction(step)
    shifted, scaled = base / unit + HALF, square / unit**2
    radicand = scaled.numerator * scaled.denominator * shifted.denominator**2
    root = isqrt(radicand)
    if sign < 0 and root * root != radicand:
        root += 1
    top = shifted.numerator * scaled.denominator + sign * root
    return top // (shifted.denominator * scaled.denominator) * step


def total(values: Iterable[Fraction]) -> Fraction:
    """The sum. Unlike `sum`, it reduces the fraction once, not after every term."""
    tops, common = _over_one_denominator(values)
    return Fraction(sum(tops), common)


def mean(values: Sequence[Fraction]) -> Fraction:
    tops, common = _over_one_denominator(values)
    return Fraction(sum(tops), common * len(tops))


def weighted_mean(pairs: Sequence[tuple[Fraction, Decimal | Fraction]]) -> Fraction:
    weights = [Fraction(weight) for _, weight in pairs]
    return total(value * weight for (value, _), weight in zip(pairs, weights, strict=True)) / total(weights)


def squared_distances(values: Sequence[Fraction]) -> Fraction:
    """Σ(value − mean)²."""
    tops, common = _over_one_denominator(values)
    return Fraction(len(tops) * sum(n * n for n in tops) - sum(tops) ** 2, len(tops) * common**2)


def _over_one_denominator(values: Iterable[Fraction]) -> tuple[list[int], int]:
    ratios = [value.as_integer_ratio() for value in values]
    common = lcm(*[bottom for _, bottom in ratios])
    return [top * (common // bottom) for top, bottom in ratios], common


def shown(value: Fraction, places: int = 4) -> str:
    """An unrounded figure in a sentence: at least to the cent, and with "…" where digits are cut off."""
    top, bottom = value.as_integer_ratio()
    digits = abs(top) * 10**places // bottom
    cut = Decimal(digits if top >= 0 else -digits).scaleb(-places)
    if cut.as_integer_ratio() != (top, bottom):
        return f"{cut:f}…"
    return f"{cut.quantize(CENT) if cut == cut.quantize(CENT) else cut.normalize():f}"
