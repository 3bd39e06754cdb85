"""Averages a cell's deals, or else its offers or indications."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

from engine.assessment import Basis, Entry, Figure
from engine.deal import Kind
from engine.evidence import Indication
from engine.exact import mean, rounded, shown, total, weighted_mean
from engine.rules import Average


def trimmed(rule: Average, deals: Sequence[Entry]) -> Sequence[Entry]:
    """The deals that are left when the ends are cut off, in the order reported. The middle always stays."""
    if rule.trim_percent is None:
        return deals
    count = len(deals)
    cut = min(int(rounded(count * Fraction(rule.trim_percent) / 100, Decimal(1))), (count - 1) // 2)
    kept = sorted(range(count), key=lambda n: deals[n].price)[cut : count - cut]
    return [deals[n] for n in sorted(kept)]


def weights(rule: Average, deals: Sequence[Entry]) -> tuple[str, list[Fraction] | None]:
    """What the average is called, and each deal's weight where they differ."""
    name, weighed = "median" if rule.rule == "median" else "mean", None
    if rule.weights == "volume":
        name, weighed = f"volume-weighted {name}", [Fraction(deal.quantity) for deal in deals]
    elif rule.late_weighting_percent is not None:
        prices = [deal.price for deal in deals]
        if (max(prices) - min(prices)) * 100 > mean(prices) * Fraction(rule.late_weighting_percent):
            name, weighed = f"late-weighted {name}", [Fraction(n) for n in range(1, len(deals) + 1)]
    if rule.company_cap_percent is not None:
        given = weighed or [Fraction(1) for _ in deals]
        if capped := _capped(deals, given, Fraction(rule.company_cap_percent) / 100):
            name, weighed = f"capped {name}", capped
    return name, weighed


def average(rule: Average, deals: Sequence[Entry]) -> Fraction:
    return _named_average(rule, trimmed(rule, deals))[1]


def _named_average(rule: Average, deals: Sequence[Entry]) -> tuple[str, Fraction]:
    prices, (name, weighed) = [deal.price for deal in deals], weights(rule, deals)
    if rule.rule == "median":
        return name, _median(prices, weighed or [Fraction(1) for _ in prices])
    return name, weighted_mean(list(zip(prices, weighed, strict=True))) if weighed else mean(prices)


def from_deals(rule: Average, deals: Sequence[Entry]) -> Figure:
    kept = trimmed(rule, deals)
    name, value = _named_average(rule, kept)
    what = f"The {name} of the {len(kept)} prices" if len(kept) > 1 else "The only price"
    if cut := (len(deals) - len(kept)) // 2:
        ends = "the highest and the lowest" if cut == 1 else f"the {cut} highest and the {cut} lowest"
        what = f"Of the {len(deals)} prices, {ends} are cut off. {what} left"
    return Figure(value, Basis.DEALS, f"{what} is {shown(value)}.")


def _median(prices: Sequence[Fraction], weighed: Sequence[Fraction]) -> Fraction:
    """The price that has half the weight on each side. Where that falls between two prices, their mean."""
    rising, half = sorted(zip(prices, weighed, strict=True)), total(weighed) / 2
    so_far = list(accumulate(weight for _, weight in rising))
    middle = next(n for n, weight in enumerate(so_far) if weight >= half)
    return (rising[middle][0] + rising[middle + 1][0]) / 2 if so_far[middle] == half else rising[middle][0]


def _capped(deals: Sequence[Entry], weighed: Sequence[Fraction], cap: Fraction) -> list[Fraction] | None:
    """Weights in which no company has over the cap, or None if none has. Too few companies weigh the same."""
    held: dict[str, Fraction] = {}
    for deal, weight in zip(deals, weighed, strict=True):
        held[deal.parent] = held.get(deal.parent, Fraction()) + weight
    cap, whole = max(cap, Fraction(1, len(held))), total(weighed)
    if max(held.values()) <= cap * whole:
        return None
    # What the largest lose goes to the others in proportion, which can bring the next one to the cap.
    shares, share_left, weight_left = {}, Fraction(1), whole
    for company, weight in sorted(held.items(), key=lambda item: -item[1]):
        shares[company] = min(cap, share_left * weight / weight_left)
        share_left, weight_left = share_left - shares[company], weight_left - weight
    return [w * whole * shares[d.parent] / held[d.parent] for d, w in zip(deals, weighed, strict=True)]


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
    value = mean(offers)
    return Figure(value, Basis.BIDS_OFFERS, f"With no deal, the mean of the offers is {shown(value)}.")


def from_indications(indications: Sequence[Indication]) -> Figure | None:
    """The mean of the indications, in which a range counts as its middle."""
    if not indications:
        return None
    middles = [each.middle for each in indications]
    value, listed = mean(middles), ", ".join(map(shown, middles))
    working = f"With no deal, the mean of the indications, {listed}, is {shown(value)}."
    return Figure(value, Basis.INDICATIONS, working)


def midway(ends: tuple[Fraction, Fraction], basis: Basis) -> Figure:
    value = (ends[0] + ends[1]) / 2
    return Figure(value, basis, f"Midway between {shown(ends[0])} and {shown(ends[1])} is {shown(value)}.")
