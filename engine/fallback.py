"""The value of a cell without deals."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from statistics import median

from engine.assessment import Basis, Entry, Figure
from engine.deal import Unit
from engine.exact import rounded, shown
from engine.low_high import best
from engine.rows import Row
from engine.rules import Fallback

# A traded cell's last value, and where it stands today.
DayChange = tuple[Decimal, Fraction]


def moves_others(rule: Fallback, deals: Sequence[Entry]) -> bool:
    """Whether a cell's deals move related rates. One company's unconfirmed deals set only their own."""
    return not rule.verified or any(d.is_verified for d in deals) or len({d.parent for d in deals}) > 1


def estimate(rule: Fallback, row: Row, last: Decimal | None, related: Sequence[DayChange]) -> Figure:
    if rule.change == "none":
        return Figure(None, Basis.NONE, "There is no deal, and this report estimates nothing.")
    if last is None:
        return Figure(None, Basis.NONE, "There is no deal and no last value.")
    if related and rule.change != "carry":
        if rule.change == "amount":
            move = median(today - Fraction(was) for was, today in related)
            value, by = Fraction(last) + move, shown(move)
        else:
            move = median(today / Fraction(was) - 1 for was, today in related)
            value, by = Fraction(last) * (1 + move), f"{shown(move * 100)}%"
        routes = "1 traded route" if len(related) == 1 else f"{len(related)} traded routes"
        working = f"The last value, {last}, moved by {by}, the median change of {routes}, is {shown(value)}."
        if rule.lump_sum_step and move and Unit(row.unit).is_lump_sum:
            value = Fraction(rounded(value, rule.lump_sum_step))
            working += f" An estimated lump sum is rounded to {rule.lump_sum_step:,}, which gives {value}."
        # A fall elsewhere that is larger than this rate tells us nothing about it.
        if value > 0 and (not rule.verified or rounded(value, row.step) > 0):
            return Figure(value, Basis.RELATED_ROUTES, working)
    return Figure(Fraction(last), Basis.CARRIED, f"The last value, {last}, is carried.")


def following(last: Decimal, base_last: Decimal, base: Decimal) -> Figure:
    """A route that is assessed as a differential keeps its distance to its base."""
    gap = last - base_last
    if base + gap <= 0:
        return Figure(Fraction(last), Basis.CARRIED, f"The last value, {last}, is carried.")
    basis = Basis.CARRIED if base == base_last else Basis.RELATED_ROUTES
    working = f"Its base, {base}, with the last differential, {gap:+}, is {base + gap}."
    return Figure(Fraction(base + gap), basis, working)


def bounded(figure: Figure, quotes: Sequence[Entry]) -> Figure:
    bid, offer = best(quotes)
    if bid is not None and offer is not None:
        pair = f"best bid, {shown(bid)}, and best offer, {shown(offer)}"
        if bid > offer:
            return Figure(figure.value, figure.basis, f"{figure.working} The {pair}, cross and are void.")
        if figure.value is None:
            return Figure((bid + offer) / 2, Basis.BIDS_OFFERS, f"The value is midway between the {pair}.")
    if figure.value is not None and bid is not None and figure.value < bid:
        return Figure(bid, Basis.BIDS_OFFERS, f"{figure.working} The best bid raises it to {shown(bid)}.")
    if figure.value is not None and offer is not None and figure.value > offer:
        return Figure(
            offer, Basis.BIDS_OFFERS, f"{figure.working} The best offer lowers it to {shown(offer)}."
        )
    return figure
