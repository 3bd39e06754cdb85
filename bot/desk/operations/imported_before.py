"""Tells an import's new deals from those that are stored already, also in a list that has no references."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import count

from bot.desk.desk import Desk
from bot.reading.files.deals import own_ref
from bot.reading.files.placeholders import names_nobody, without_placeholders
from engine.deal import Deal
from engine.vocabulary import fold
from notifiers.tables import grouped
from storage import deals
from storage.deals import Record


def sort_out(desk: Desk, rows: Sequence[Deal]) -> tuple[dict[str, Deal], dict[str, str]]:
    """The new deals as they are to be stored, and why others clash with stored ones. Both are by the file's ref."""
    new, clashes = {}, {}
    for row in filter(own_ref, rows):
        if not (stored := deals.by_ref(desk.tx, row.ref)):
            new[row.ref] = row
        elif _plain(desk, row) not in (_plain(desk, stored.deal), _plain(desk, _as_typed(stored))):
            clashes[row.ref] = _clash("Another deal", row.ref)
    for stem, alike in grouped((row for row in rows if not own_ref(row)), _stem).items():
        earlier = {deal.ref: _plain(desk, deal) for deal in _stored_under(desk, stem)}
        numbers, unknown = count(len(earlier) + 1), []
        for row in alike:
            plain = _plain(desk, row)
            if same := next((ref for ref, deal in earlier.items() if deal == plain), None):
                del earlier[same]
            else:
                unknown.append((row, plain))
        for row, plain in unknown:
            # To store a repriced row beside the old one would count the fixture twice.
            if old := next((ref for ref, deal in earlier.items() if _voyage(deal) == _voyage(plain)), None):
                clashes[row.ref] = _clash(f"The deal in {row.ref}, with other terms,", old)
            else:
                new[row.ref] = replace(row, ref=_numbered(stem, next(numbers)))
    return {row.ref: new[row.ref] for row in rows if row.ref in new}, clashes


def _clash(what: str, ref: str) -> str:
    return f"{what} is stored as {ref}. Give this one a reference of its own, or take it out of the file."


def _stem(deal: Deal) -> str:
    """A reference that the row has in any file. Ports are no part of it, as an editor may name them later."""
    terms = deal.terms
    names = sorted(map(fold, (deal.reporter, *terms.counterparties, terms.vessel or "")))
    parts = *names, terms.kind, terms.quantity.normalize(), deal.reported_at.date(), terms.load_date
    return "L" + sha256(" ".join(map(str, parts)).encode()).hexdigest()[:10].upper()


def _numbered(stem: str, number: int) -> str:
    return stem if number == 1 else f"{stem}-{number}"


def _stored_under(desk: Desk, stem: str) -> Iterator[Deal]:
    for number in count(1):
        if not (stored := deals.by_ref(desk.tx, _numbered(stem, number))):
            return
        yield _as_typed(stored)


def _as_typed(stored: Record) -> Deal:
    """A published deal keeps the meaning that its port then had, which an editor may have corrected since."""
    ends = ((option.load, option.discharge) for option in stored.typed_terms.options)
    return replace(stored.deal, terms=stored.deal.terms.with_voyages(ends))


def _voyage(deal: Deal) -> tuple[str, ...]:
    return deal.terms.product, deal.terms.options[0].load, deal.terms.options[0].discharge


def _plain(desk: Desk, deal: Deal) -> Deal:
    """The deal as it would be read today. Once, "CNR" was stored as a company, and fewer ports were known."""
    terms = desk.as_known(without_placeholders(deal.terms))
    confirmed_by = tuple(name for name in deal.confirmed_by if not names_nobody(name))
    return replace(deal, ref="", terms=terms, confirmed_by=confirmed_by)
