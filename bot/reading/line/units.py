"""Decides a price's unit from what the text says and what is usual for the voyage."""

from collections.abc import Sequence
from decimal import Decimal

from bot.reading.draft import Example
from bot.reading.numbers import with_thousands
from engine.deal import Unit

ANY_UNIT = tuple(Unit)
# Days and certificates are priced only on their own rows, so they are never offered as a reading.
_RARE = (Unit.DAYS, Unit.EUR_PER_TONNE_CO2, Unit.EUR_PER_GIGAJOULE, Unit.PERCENT)
LARGEST_BARGE = 20_000  # tonnes
# Below this, a truck's price is for a litre, or a difference from some other price.
_CHEAPEST_FUEL = 10
# A figure from here up is a lump sum or a day's hire, and no rate, unless the text says so.
LARGE = 500


def basis_of(unit: Unit) -> str:
    return "lump" if unit.is_lump_sum else unit.rpartition("/")[2]


def is_rate(unit: Unit) -> bool:
    return basis_of(unit) not in ("lump", "day")


def allowed_by_both(one: tuple[Unit, ...], other: tuple[Unit, ...]) -> tuple[Unit, ...]:
    """`ANY_UNIT` says that no unit was named, so it leaves the desk's own open too."""
    if ANY_UNIT in (one, other):
        return other if one == ANY_UNIT else one
    return tuple(unit for unit in one if unit in other)


def plausible(amount: Decimal, allowed: Sequence[Unit]) -> list[Unit]:
    common = [unit for unit in allowed if unit not in _RARE]
    return [unit for unit in common if unit.is_own or is_rate(unit) == (amount < LARGE)] or list(allowed)


def unit_of(amount: Decimal, allowed: Sequence[Unit], usual: Unit | None) -> Unit | None:
    """The price's unit, or None where choosing one would be a guess."""
    if len(allowed) == 1:
        return allowed[0]
    if usual and usual.is_own:
        return usual if allowed_by_both(tuple(allowed), (usual,)) else None
    likely = plausible(amount, allowed)
    if usual is Unit.EUR_PER_100_LITRES and amount < _CHEAPEST_FUEL:
        return None
    if usual in likely or (usual in _RARE and usual in allowed):
        return usual
    if len({basis_of(unit) for unit in allowed}) == 1:  # "9000 lumpsum" lacks only its currency
        return next((unit for unit in allowed if usual and unit.currency == usual.currency), None)
    if len({unit.currency for unit in allowed}) == 1 and amount < LARGE:  # "CHF 41" is for a tonne
        return next((unit for unit in likely if basis_of(unit) == "t"), None)
    # Nobody is paid $1.9m a day.
    lump_sums = [unit for unit in allowed if unit.is_lump_sum]
    return lump_sums[0] if len(lump_sums) == 1 and amount >= 500_000 else None


def example_price(example: Example) -> str:
    return write_price(example.price, example.unit)


def write_price(amount: Decimal, unit: Unit | None) -> str:
    if unit is None:
        return f"{amount:f}"
    if unit is Unit.WORLDSCALE:
        return f"WS {amount:f}"
    if unit is Unit.DAYS:
        return f"{amount:f} days delay"
    if unit is Unit.PERCENT:
        return f"{amount:f}%"
    if is_rate(unit):
        return f"{amount:f} {unit}"
    return f"{with_thousands(amount)} {unit}{' lump sum' if unit.is_lump_sum else ''}"
