"""Numbers in a column that may use either decimal mark."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from bot.reading.files.limits import MAX_DECIMALS, MAX_DIGITS, MAX_TEXT
from bot.reading.files.raw_values import RawValue
from bot.reading.numbers import readings, unambiguous
from engine.errors import BadInput

_LABELLED = re.compile(
    r"([^\d.,+−-]*)([-+−]?[\d.,](?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?)\s*((?:[^\W\d]|[€$]).*)?"
)


def unlabelled(raw: RawValue) -> tuple[RawValue, str]:
    """The number in "€ 3,55" or "2500 mt", and the words around it, which the caller must check."""
    if isinstance(raw, str) and (match := _LABELLED.fullmatch(raw[:MAX_TEXT])):
        return match[2], f"{match[1]}{match[3] or ''}".strip()
    return raw, ""


def decimal_marks(texts: Iterable[str]) -> frozenset[str]:
    """The marks that some text proves to be in use."""
    allowed = (readings(str(unlabelled(written)[0])) for written in texts)
    return frozenset(mark for found in allowed if len(found) == 1 for mark in found)


@dataclass(frozen=True)
class Amounts:
    """A reader of one column's numbers, which knows the decimal marks that the column shows."""

    marks: frozenset[str]

    def signed(self, raw: RawValue) -> Decimal:
        amount = raw if isinstance(raw, Decimal) else self._decide(raw)
        if amount.adjusted() >= MAX_DIGITS or len(f"{amount:f}".partition(".")[2]) > MAX_DECIMALS:
            raise BadInput("has too many digits. Check the amount.")
        return amount

    def positive(self, raw: RawValue) -> Decimal:
        amount = self.signed(raw)
        if amount <= 0:
            raise BadInput("is not above zero. Correct it, or delete the row.")
        return amount

    def _decide(self, written: str) -> Decimal:
        found = readings(written)
        if not found:
            raise BadInput("is not a number. Write digits, such as 2500 or 3.55.")
        if len(set(found.values())) == 1:
            return found.popitem()[1]
        if len(self.marks) == 1:
            return found[min(self.marks)]
        raise BadInput(doubt(written))


def doubt(written: str) -> str:
    """The end of a sentence that tells the user how to rewrite an ambiguous number."""
    small, large = sorted(readings(written).values(), key=abs)
    return (
        f"could be {large} or {small.normalize():f}, and the file does not settle which. "
        f"Write {large} or {unambiguous(small.normalize())}."
    )
