"""What the desk already knows of each row, when a company sends its file of deals again."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from hashlib import sha256
from zoneinfo import ZoneInfo

from bot.desk import access
from bot.desk.deals import reporting
from bot.desk.desk import Desk
from bot.reading.files.deals import own_ref
from bot.views import deal_card
from engine.deal import Deal, Status, Terms
from engine.errors import BadInput
from engine.vocabulary import fold
from storage import codec, deals
from storage.deals import Filing, Record

MOST_DIFFERENCES = 2  # with more, and on another voyage, a closed deal's reference is taken to be used anew


@dataclass(frozen=True)
class KnownRow:
    origin: str
    ref: str | None = None  # the company's own
    submitted: Record | None = None  # the deal that this very row became
    amends: Record | None = None  # an open deal that it seems to correct
    notice: str = ""
    latest_origin: str = ""  # of the last row that was submitted under its reference


def known_rows(desk: Desk, rows: Sequence[Deal]) -> list[KnownRow]:
    _, company = access.member(desk)
    keys, filed = desk.names.all_keys(company.key), _filed(desk, reporting.mine(desk)[::-1])
    by_origin = {filing.origin: record for filing, record in filed}
    by_ref = {filing.ref.upper(): (filing, record) for filing, record in filed}
    # Format version 1 kept no references, and some files have none.
    unfiled = [r for r in reporting.changeable(desk) if r.row.origin and not r.filings(company.key)]

    def stored(row: Deal, ref: str | None) -> Record | None:
        origins = (_origin(key, ref, row, rows, desk.zone) for key in keys)
        return next(filter(None, (by_origin.get(o) or deals.by_origin(desk.tx, o) for o in origins)), None)

    def known(row: Deal) -> KnownRow:
        ref = own_ref(row)
        found = KnownRow(_origin(company.key, ref, row, rows, desk.zone), ref, stored(row, ref))
        if ref is None or found.submitted:
            return found
        if latest := by_ref.get(ref.upper()):
            return _under_a_known_ref(desk, replace(found, latest_origin=latest[0].origin), row, latest[1])
        if alike := stored(row, None):
            return replace(found, notice=f"An earlier file had these terms, as {alike.ref}.")
        if near := next((r for r in unfiled if _differences(desk, row.terms, r) == ["price"]), None):
            lead = f"An earlier file had this deal at another price, as {near.ref}"
            return _as_an_amendment(desk, found, near, lead)
        return found

    return [known(row) for row in rows]


def filed_since(desk: Desk, ref: str, origin: str, latest_origin: str) -> KnownRow | None:
    """What is known of a row now, if another copy of its file was submitted after its card was drawn."""
    key = access.member(desk)[1].key
    ours = [r for r in deals.filed_as(desk.tx, key, desk.lately, ref) if key in r.deal.parties]
    same = [(filing, record) for filing, record in _filed(desk, ours) if filing.ref.upper() == ref.upper()]
    if not same or same[-1][0].origin in (origin, latest_origin):
        return None
    filing, record = same[-1]
    row = KnownRow(origin, ref, latest_origin=filing.origin)
    lead = f"Your reference {ref} was submitted as {deal_card.summary(desk, record)}"
    return _as_an_amendment(desk, row, record, lead)


def _filed(desk: Desk, records: Sequence[Record]) -> list[tuple[Filing, Record]]:
    """The rows that the company has filed for these deals, in their order."""
    key = access.member(desk)[1].key
    return [(filing, record) for record in records for filing in record.filings(key)]


def _under_a_known_ref(desk: Desk, known: KnownRow, row: Deal, earlier: Record) -> KnownRow:
    then, now = _when(earlier.deal, desk.zone), _when(row, desk.zone)
    if then and now and _day(then, desk.zone) != _day(now, desk.zone):
        return known  # another day's quote, or another day's trade
    differences = _differences(desk, row.terms, earlier)
    if not differences and then == now:
        return replace(known, submitted=earlier)
    was = f"Your reference {known.ref} was submitted as {deal_card.summary(desk, earlier)}"
    if not differences:
        return replace(known, notice=f"{was}, with another time of trade. Submit adds this as a second deal.")
    row_as_amendment = _as_an_amendment(desk, known, earlier, was)
    is_another = len(differences) > MOST_DIFFERENCES and {"voyage", "product", "companies"} & set(differences)
    if row_as_amendment.amends is None and (is_another or earlier.deal.status is Status.WITHDRAWN):
        return known
    return row_as_amendment


def _as_an_amendment(desk: Desk, known: KnownRow, earlier: Record, lead: str) -> KnownRow:
    with suppress(BadInput):
        notice = f"{lead}. Submit amends that deal. If this is another, tap New deal."
        return replace(known, amends=reporting.own(desk, access.handle(earlier)), notice=notice)
    closed = "which you can no longer amend. Submit adds this as a second deal. To correct the first, ask an editor."
    return replace(known, notice=f"{lead}, {closed}")


def _differences(desk: Desk, terms: Terms, earlier: Record) -> list[str]:
    def parts(terms: Terms) -> dict[str, object]:
        return {
            "product": terms.product,
            "quantity": terms.quantity,
            "dates": (terms.load_date, terms.load_until),
            "voyage": [(option.load, option.discharge) for option in terms.options],
            "price": [(option.price, option.unit) for option in terms.options],
            "companies": set(map(desk.names.key, terms.counterparties)),
            "vessel": fold(terms.vessel or ""),
            "details": (terms.kind, terms.on_subjects, terms.extra_ports, terms.built, terms.double_hull),
        }

    old = parts(earlier.deal.terms)
    return [name for name, part in parts(terms).items() if part != old[name]]


def _origin(company: str, ref: str | None, row: Deal, rows: Sequence[Deal], zone: ZoneInfo) -> str:
    """A row's origin is the same in every file that has it. Identical rows without references are counted."""
    options = tuple(replace(option, price=option.price.normalize()) for option in row.terms.options)
    terms = codec.dump(replace(row.terms, quantity=row.terms.quantity.normalize(), options=options))
    same = row.terms, _when(row, zone)
    copies = sum((other.terms, _when(other, zone)) == same for other in rows[: rows.index(row)])
    which = f"ref {ref.upper()}" if ref else copies
    return sha256(f"{company} {which} {_when(row, zone) or ''}{terms}".encode()).hexdigest()


def _when(row: Deal, zone: ZoneInfo) -> date | None:
    """Equal terms are news at another time of trade, and a quote is on each day that it stands."""
    if row.traded_at:
        return row.traded_at.astimezone(UTC)
    return row.reported_at.astimezone(zone).date() if row.is_quote else None


def _day(when: date, zone: ZoneInfo) -> date:
    return when.astimezone(zone).date() if isinstance(when, datetime) else when
