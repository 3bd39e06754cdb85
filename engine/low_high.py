"""A rate's low and high, where they come from the day's market and not from its deviation."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from engine.assessment import Entry
from engine.deal import Kind
from engine.evidence import Indication
from engine.exact import weighted_mean

Ends = tuple[Fraction, Fraction]


def of_deals(deals: Sequence[Entry], depth: Decimal | None) -> Ends | None:
    """The lowest and highest deal. With a depth, whole price levels from each end until they hold that volume."""
    if not deals:
        return None
    if depth is None:
        return min(deal.price for deal in deals), max(deal.price for deal in deals)
    rising = sorted(deals, key=lambda deal: deal.price)
    return _from_the_end(rising, depth), _from_the_end(rising[::-1], depth)


def of_quotes(quotes: Sequence[Entry]) -> Ends | None:
    """The best bid and the best offer, unless one is missing or they cross."""
    bid, offer = best(quotes)
    return (bid, offer) if bid is not None and offer is not None and bid <= offer else None


def of_indications(indications: Sequence[Indication]) -> Ends | None:
    if not indications:
        return None
    return Fraction(min(each.low for each in indications)), Fraction(max(each.high for each in indications))


def best(quotes: Sequence[Entry]) -> tuple[Fraction | None, Fraction | None]:
    return (
        max((quote.price for quote in quotes if quote.kind is Kind.BID), default=None),
        min((quote.price for quote in quotes if quote.kind is Kind.OFFER), default=None),
    )


def _from_the_end(deals: Sequence[Entry], depth: Decimal) -> Fraction:
    taken: list[tuple[Fraction, Decimal]] = []
    for price, level in groupby(deals, key=lambda deal: deal.price):
        taken.append((price, sum((deal.quantity for deal in level), Decimal(0))))
        if sum(volume for _, volume in taken) >= depth:
            break
    return weighted_mean(taken)
