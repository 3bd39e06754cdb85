"""Figures as four languages write them, to and from exact decimals."""

import re
from decimal import Decimal

_MAX_CHARACTERS = 18
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"(?P<whole>\d+)(?:[.,](?P<fraction>\d+))?")
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](?P<fraction>\d+))?"
)


def reads_either_way(figure: str) -> bool:
    """Whether the mark could be decimal or for thousands, as in 2.500: only the unit can tell."""
    return _EITHER_WAY.fullmatch(figure) is not None


def value_of(figure: str, *, thousands: bool) -> Decimal | None:
    """None if it is no number. `thousands` settles a figure that reads either way."""
    if len(figure) > _MAX_CHARACTERS:
        return None
    grouped, simple = _GROUPED.fullmatch(figure), _PLAIN.fullmatch(figure)
    if not (match := (grouped or simple) if thousands else (simple or grouped)):
        return None
    whole = re.sub(r"\D", "", match["whole"])
    return Decimal(f"{whole}.{match['fraction']}" if match["fraction"] else whole)


def scaled(value: Decimal, factor: int) -> Decimal:
    product = value * factor
    return Decimal(int(product)) if product == int(product) else product.normalize()


def with_thousands(value: Decimal) -> str:
    """1.234 gains a zero, so that it cannot be read back as 1,234."""
    figure = f"{value:,f}"
    return f"{figure}0" if "." in figure and reads_either_way(figure) else figure
