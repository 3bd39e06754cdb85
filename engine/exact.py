"""Arithmetic on fractions, so that no binary float decides a cent or an outlier."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import isqrt, lcm
from operator import mul

CENT = Decimal("0.01")
HALF = Fraction(1, 2)
Ratio = tuple[int, int]  # a fraction that is not reduced yet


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


class Sample:
    """Fractions as whole numbers over one denominator, because sums of those are many times quicker."""

    __slots__ = ("bottom", "sum", "tops")

    def __init__(self, ratios: list[Ratio]) -> None:
        self.bottom = common = lcm(*[bottom for _, bottom in ratios])
        self.tops = [top * (common // bottom) for top, bottom in ratios]
        self.sum = sum(self.tops)

    @classmethod
    def of(cls, values: Iterable[Fraction]) -> "Sample":
        return cls([value.as_integer_ratio() for value in values])

    @property
    def total(self) -> Fraction:
        return Fraction(self.sum, self.bottom)

    @property
    def mean(self) -> Fraction:
        return Fraction(self.sum, self.bottom * len(self.tops))

    def squared_distances(self, *, relative: bool = False) -> Ratio:
        """Σ(value − mean)². A relative distance is a share of the mean."""
        size = len(self.tops)
        squares = size * sum(map(mul, self.tops, self.tops)) - self.sum**2
        return (size * squares, self.sum**2) if relative else (squares, size * self.bottom**2)

    def further_than(self, square: Ratio, share: Ratio) -> list[int]:
        """The positions whose (value − mean)² is over both `square` and `share` × mean²."""
        size, whole = len(self.tops), self.sum
        reach = max(square[0] * (size * self.bottom) ** 2 // square[1], share[0] * whole**2 // share[1])
        return [n for n, top in enumerate(self.tops) if (size * top - whole) ** 2 > reach]


def total(values: Iterable[Fraction]) -> Fraction:
    """The sum. Unlike `sum`, it reduces the fraction once, not after every term."""
    return Sample.of(values).total


def mean(values: Iterable[Fraction]) -> Fraction:
    return Sample.of(values).mean


def weighted_mean(pairs: Sequence[tuple[Fraction, Decimal | Fraction]]) -> Fraction:
    weights = [Fraction(weight) for _, weight in pairs]
    return total(value * weight for (value, _), weight in zip(pairs, weights, strict=True)) / total(weights)


def shown(value: Fraction, places: int = 4) -> str:
    """An unrounded figure in a sentence: at least to the cent, and with "…" where digits are cut off."""
    top, bottom = value.as_integer_ratio()
    digits, rest = divmod(abs(top) * 10**places, bottom)
    cut = Decimal(digits if top >= 0 else -digits).scaleb(-places)
    if rest or cut.as_integer_ratio() != (top, bottom):
        return f"{cut:f}…"
    return f"{cut.quantize(CENT) if cut == cut.quantize(CENT) else cut.normalize():f}"
