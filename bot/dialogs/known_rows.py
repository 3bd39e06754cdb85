"""What the desk already knows of each row, when a company sends its file of deals again."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC
from hashlib import sha256
from zoneinfo import ZoneInfo

from bot.desk import access, cards, reporting
from bot.desk.desk import Desk
from engine.deal import Deal, Status, Terms
from engine.errors import BadInput
from engine.vocabulary import fold
from storage import codec, deals
from storage.deals import Record

MOST_DIFFERENCES = 2  # with more, a reference that comes again is taken for a number that is used anew


@dataclass(frozen=True)
class KnownRow:
    origin: str
    ref: str | None = None  # the company's own
    submitted: Record | None = None  # the deal that this very row became
    amends: Record | None = None  # an open deal with this reference, on other terms
    notice: str = ""


def known_rows(desk: Desk, rows: Sequence[Deal]) -> list[KnownRow]:
    _, company = access.member(desk)
    recent, keys = reporting.mine(desk), desk.names.all_keys(company.key)
    filed = [(filing, record) for record in reversed(recent) for filing in record.filings(company.key)]
    by_origin = {filing.origin: record for filing, record in filed}
    by_ref = {filing.ref.upper(): record for filing, record in filed}

    def stored(row: Deal, ref: str | None) -> Record | None:
        origins = (_origin(key, ref, row, rows, desk.zone) for key in keys)
        return next(filter(None, (by_origin.get(o) or deals.by_origin(desk.tx, o) for o in origins)), None)

    found = []
    for row in rows:
        ref = None if re.fullmatch(r"row \d+", row.ref) else row.ref
        known = KnownRow(_origin(company.key, ref, row, rows, desk.zone), ref, stored(row, ref))
        if ref and not known.submitted and (earlier := by_ref.get(ref.upper())):
            known = _under_a_known_ref(desk, known, row, earlier)
        elif ref and not known.submitted and (alike := stored(row, None)):
            known = replace(known, notice=f"An earlier file had these terms, as {alike.ref}.")
        found.append(known)
    return found


def _under_a_known_ref(desk: Desk, known: KnownRow, row: Deal, earlier: Record) -> KnownRow:
    differences = _differences(desk.names.in_terms(row.terms), earlier.deal.terms)
    was = f"Your reference {known.ref} was submitted as {cards.summary(desk, earlier)}"
    if not differences:
        return replace(known, submitted=earlier)
    with suppress(BadInput):
        notice = f"{was}. Submit amends that deal. If this is another, tap New deal."
        return replace(known, amends=reporting.own(desk, access.handle(earlier)), notice=notice)
    if differences > MOST_DIFFERENCES or earlier.deal.status is Status.WITHDRAWN:
        return known
    closed = "which you can no longer amend. Submit adds this as a second deal. To correct the first, ask an editor."
    return replace(known, notice=f"{was}, {closed}")


def _differences(one: Terms, other: Terms) -> int:
    def parts(terms: Terms) -> tuple[object, ...]:
        voyages = [(option.load, option.discharge) for option in terms.options]
        prices = [(option.price, option.unit) for option in terms.options]
        names = set(map(fold, terms.counterparties)), fold(terms.vessel or "")
        details = terms.kind, terms.on_subjects, terms.extra_ports, terms.built, terms.double_hull
        return (
            terms.product,
            terms.quantity,
            (terms.load_date, terms.load_until),
            voyages,
            prices,
            *names,
            details,
        )

    return sum(mine != theirs for mine, theirs in zip(parts(one), parts(other), strict=True))


def _origin(company: str, ref: str | None, row: Deal, rows: Sequence[Deal], zone: ZoneInfo) -> str:
    """The same for a row in whatever file it comes again. Identical rows without references are counted."""
    options = tuple(replace(option, price=option.price.normalize()) for option in row.terms.options)
    terms = codec.dump(replace(row.terms, quantity=row.terms.quantity.normalize(), options=options))
    which = f"ref {ref.upper()}" if ref else _earlier_copies(row, rows, zone)
    return sha256(f"{company} {which} {_when(row, zone) or ''}{terms}".encode()).hexdigest()


def _earlier_copies(row: Deal, rows: Sequence[Deal], zone: ZoneInfo) -> int:
    same = row.terms, _when(row, zone)
    return sum((other.terms, _when(other, zone)) == same for other in rows[: rows.index(row)])


def _when(row: Deal, zone: ZoneInfo) -> object:
    """Equal terms are news at another time of trade, and a quote is on each day that it stands."""
    if row.traded_at:
        return row.traded_at.astimezone(UTC)
    return row.reported_at.astimezone(zone).date() if row.is_quote else None
