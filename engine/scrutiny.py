"""Tests that pick out deals for an editor to look at. None of them changes a rate."""

from engine.deal import Deal, Terms
from engine.vocabulary import fold


def same_deal(one: Deal, other: Deal) -> bool:
    """Whether two reports describe one deal. Either may leave the vessel out."""
    a, b = one.terms, other.terms
    return (
        same_companies(one, other)
        and (a.kind, a.product, a.quantity, a.load_date) == (b.kind, b.product, b.quantity, b.load_date)
        and _priced_voyages(a) == _priced_voyages(b)
        and (not a.vessel or not b.vessel or fold(a.vessel) == fold(b.vessel))
    )


def same_companies(one: Deal, other: Deal) -> bool:
    return set(map(fold, one.principals)) == set(map(fold, other.principals))


def _priced_voyages(terms: Terms) -> set[object]:
    return {
        (frozenset((option.load, option.discharge)), option.price, option.unit) for option in terms.options
    }
