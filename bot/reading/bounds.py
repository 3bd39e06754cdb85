"""The amounts that a deal can have, whether it comes by chat or by file."""

from decimal import Decimal

# No cargo is outside these, so "2.5t" and "2500kt" have the wrong unit.
FEWEST_TONNES, MOST_TONNES = 10, 600_000
MOST_OF_ANY = 10**9  # of barrels, kilos and the like
SMALLEST = Decimal("0.001")  # of a price, and of a quantity that is not in tonnes


def quantity_fault(amount: Decimal, measure: str) -> str:
    """The end of a sentence that says what is wrong with the quantity, or "" if nothing is."""
    if amount > (MOST_TONNES if measure in ("t", "m³", "cbm") else MOST_OF_ANY):
        return "is more than any ship carries."
    return "is too little for a cargo." if amount < (FEWEST_TONNES if measure == "t" else SMALLEST) else ""


def price_fault(amount: Decimal) -> str:
    return "is too small to be a price." if amount < SMALLEST else ""
