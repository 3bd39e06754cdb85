"""The value of a cell that the day's market speaks for: by its deals, or else by softer evidence."""

from collections.abc import Sequence
from fractions import Fraction

from engine.assessment import Basis, Entry, Figure
from engine.deal import Kind
from engine.evidence import Indication
from engine.exact import mean, shown, total, weighted_mean
from engine.rules import Average


def weights(rule: Average, deals: Sequence[Entry]) -> tuple[str, list[Fraction] | None]:
    """What the mean is called, and each deal's weight where they differ."""
    if rule.weights == "volume":
        return "volume-weighted mean", [Fraction(deal.quantity) for deal in deals]
    if rule.late_weighting_percent is not None:
        prices = [deal.price for deal in deals]
        if (max(prices) - min(prices)) * 100 > mean(prices) * Fraction(rule.late_weighting_percent):
            return "late-weighted mean", [Fraction(n) for n in range(1, len(deals) + 1)]
    return "mean", None


def average(rule: Average, deals: Sequence[Entry]) -> Fraction:
    prices, (_, weighed) = [deal.price for deal in deals], weights(rule, deals)
    return weighted_mean(list(zip(prices, weighed, strict=True))) if weighed else mean(prices)


def from_deals(rule: Average, deals: Sequence[Entry]) -> Figure:
    value = average(rule, deals)
    what = f"The {weights(rule, deals)[0]} of the {len(deals)} prices" if len(deals) > 1 else "The only price"
    return Figure(value, Basis.DEALS, f"{what} is {shown(value)}.")


def blended(deal: Entry, estimate: Figure) -> Figure:
    if estimate.value is None:
        return Figure(deal.price, Basis.BLEND, f"The only price is {shown(deal.price)}, with no last value.")
    value = (deal.price + estimate.value) / 2
    working = (
        f"{estimate.working} The mean of that and the only price, {shown(deal.price)}, is {shown(value)}."
    )
    return Figure(value, Basis.BLEND, working)


def from_offers(quotes: Sequence[Entry]) -> Figure | None:
    if not (offers := [quote.price for quote in quotes if quote.kind is Kind.OFFER]):
        return None
    return Figure(
        mean(offers), Basis.BIDS_OFFERS, f"With no deal, the mean of the offers is {shown(mean(offers))}."
    )


def from_indications(indications: Sequence[Indication]) -> Figure | None:
    """A range counts as its middle."""
    if not indications:
        return None
    middles = [Fraction(each.low + each.high) / 2 for each in indications]
    value = total(middles) / len(middles)
    working = (
        f"With no deal, the mean of the indications, {', '.join(map(shown, middles))}, is {shown(value)}."
    )
    return Figure(value, Basis.INDICATIONS, working)


def midway(ends: tuple[Fraction, Fraction], basis: Basis) -> Figure:
    value = (ends[0] + ends[1]) / 2
    return Figure(value, basis, f"Midway between {shown(ends[0])} and {shown(ends[1])} is {shown(value)}.")
