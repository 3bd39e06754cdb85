"""Finds a deal that came twice, once with its counterparty withheld."""

from collections.abc import Iterator, Mapping

from engine.assessment import Entry
from engine.deal import Deal, Status
from engine.vocabulary import fold


def repeated(alike: Mapping[int, tuple[Entry, Deal]], *, trucks: bool) -> Iterator[int]:
    """The positions that repeat another, among entries on equal terms. The best attested of them stays.

    Trucks repeat their terms all day, so each load matches at most one report from each other company.
    """
    kept: list[tuple[Deal, set[str]]] = []  # each with the companies that have reported it
    for position in sorted(alike, key=lambda n: _doubt(*alike[n])):
        deal = alike[position][1]
        reporter = fold(deal.reporter)
        matches = (by for other, by in kept if _is_same(deal, other) and not (trucks and reporter in by))
        if not deal.included and (reporters := next(matches, None)):
            reporters.add(reporter)
            yield position
        else:
            kept.append((deal, {reporter, *map(fold, deal.also_reported_by)}))


def _doubt(entry: Entry, deal: Deal) -> tuple[bool, bool, bool]:
    return not entry.vouched, entry.status is not Status.CONFIRMED, not deal.terms.counterparties


def _is_same(one: Deal, other: Deal) -> bool:
    """Equal terms alone are no proof, because prices cluster. A ship or a company must be shared too."""
    if one.ref == other.ref or (one.terms.counterparties and other.terms.counterparties):
        return False
    if one.terms.vessel and other.terms.vessel:
        return fold(one.terms.vessel) == fold(other.terms.vessel)
    return bool(one.parties & other.parties)
