"""The value of a cell without deals."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from statistics import median

from engine.assessment import Basis, Entry, Figure
from engine.evidence import History
from engine.exact import shown
from engine.ranges import best
from engine.report import Cell
from engine.rules import Fallback


def moves(rule: Fallback, traded: Mapping[Cell, Decimal], history: History) -> dict[str, list[Fraction]]:
    """By product group, how the published values of today's `deals` cells changed."""
    changes: dict[str, list[Fraction]] = {}
    for cell, value in traded.items():
        if last := history.last(cell):
            change = Fraction(value - last)
            changes.setdefault(cell.product, []).append(
                change if rule.change == "amount" else change / Fraction(last)
            )
    return changes


def estimate(rule: Fallback, last: Decimal | None, changes: Sequence[Fraction]) -> Figure:
    if rule.change == "none":
        return Figure(None, Basis.NONE, "There is no deal, and this report estimates nothing.")
    if last is None:
        return Figure(None, Basis.NONE, "There is no deal and no last value.")
    if changes and rule.change != "carry":
        move = median(changes)
        value = Fraction(last) + move * (1 if rule.change == "amount" else Fraction(last))
        # A fall elsewhere that is larger than this rate tells us nothing about it.
        if value > 0:
            by = shown(move) if rule.change == "amount" else f"{shown(move * 100)}%"
            routes = f"{len(changes)} traded route{'s' * (len(changes) > 1)}"
            working = (
                f"The last value, {last}, moved by {by}, the median change of {routes}, is {shown(value)}."
            )
            return Figure(value, Basis.RELATED_ROUTES, working)
    return Figure(Fraction(last), Basis.CARRIED, f"The last value, {last}, is carried.")


def following(last: Decimal, base_last: Decimal, base: Decimal) -> Figure:
    """A route that is assessed as a differential keeps its distance to its base."""
    gap = last - base_last
    if base + gap <= 0:
        return Figure(Fraction(last), Basis.CARRIED, f"The last value, {last}, is carried.")
    basis = Basis.CARRIED if base == base_last else Basis.RELATED_ROUTES
    return Figure(
        Fraction(base + gap),
        basis,
        f"Its base, {base}, with the last differential, {gap:+}, is {base + gap}.",
    )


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
