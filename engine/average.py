"""The value of a cell that has deals."""

from collections.abc import Sequence
from fractions import Fraction

from engine.assessment import Basis, Entry, Figure
from engine.exact import mean, shown, weighted_mean
from engine.rules import Average


def average(rule: Average, deals: Sequence[Entry]) -> Fraction:
    if rule.weights == "volume":
        return weighted_mean([(deal.price, deal.quantity) for deal in deals])
    return mean([deal.price for deal in deals])


def from_deals(rule: Average, deals: Sequence[Entry]) -> Figure:
    value = average(rule, deals)
    kind = "volume-weighted mean" if rule.weights == "volume" else "mean"
    what = f"The {kind} of the {len(deals)} prices" if len(deals) > 1 else "The only price"
    return Figure(value, Basis.DEALS, f"{what} is {shown(value)}.")


def blended(deal: Entry, estimate: Figure) -> Figure:
    if estimate.value is None:
        return Figure(deal.price, Basis.BLEND, f"The only price is {shown(deal.price)}, with no last value.")
    value = (deal.price + estimate.value) / 2
    return Figure(
        value,
        Basis.BLEND,
        f"{estimate.working} The mean of that and the only price, {shown(deal.price)}, is {shown(value)}.",
    )
