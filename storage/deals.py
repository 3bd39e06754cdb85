"""Stores deals and their events, and finds them again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from operator import attrgetter
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, func, or_
from sqlmodel import col, select

from engine.deal import Deal, Terms
from engine.vocabulary import fold
from storage import audit, codec
from storage.database import Tx
from storage.deal_record import BY_PARTIES as BY_PARTIES
from storage.deal_record import BY_REPORT as BY_REPORT
from storage.deal_record import DECISIONS as DECISIONS
from storage.deal_record import Action as Action
from storage.deal_record import Document as Document
from storage.deal_record import Filing as Filing
from storage.deal_record import Record as Record
from storage.deal_record import terms_from
from storage.names import CompanyNames, company_names
from storage.tables import DealEvent, DealRow, Flag
from storage.tables.base import plain

_WITH_EVENTS: Any = Select(plain(DealRow), plain(DealEvent)).join(
    DealEvent, col(DealEvent.deal_id) == DealRow.id
)

_KEYS: Any = bindparam("keys", expanding=True)
_NAMES_IT = select(DealEvent.id).where(
    DealEvent.deal_id == DealRow.id,
    or_(col(DealEvent.counterparty_key).in_(_KEYS), col(DealEvent.second_key).in_(_KEYS)),
)
_OF_COMPANY = _WITH_EVENTS.where(
    col(DealRow.reported_at) > bindparam("since"),
    or_(col(DealRow.reporter_key).in_(_KEYS), _NAMES_IT.correlate(DealRow).exists()),
)
_TERMS_OF_COMPANY = (
    select(DealEvent.deal_id, DealEvent.detail_json)
    .join(DealRow)
    .where(_OF_COMPANY.whereclause, col(DealEvent.detail_json).like(bindparam("day")))
    .where(or_(col(DealEvent.action) == Action.REPORTED, col(DealEvent.action) == Action.CORRECTED))
)
_BY_IDS = _WITH_EVENTS.where(col(DealRow.id).in_(bindparam("ids", expanding=True)))
_BY_REF = select(DealRow.id).where(col(DealRow.ref_key) == bindparam("ref"))
_BETWEEN = select(DealRow.id).where(
    col(DealRow.reported_at) > bindparam("after"), col(DealRow.reported_at) <= bindparam("until")
)
# Asked by id alone, so that no planner walks years of the time index.
_STORED_AFTER = select(DealRow.id, DealRow.reported_at).where(col(DealRow.id) > bindparam("id"))
_FLAGS: Any = (
    Select(plain(Flag))
    .where(col(Flag.deal_id) == bindparam("id"), col(Flag.version) == bindparam("version"))
    .order_by(col(Flag.id))
)
_EARLIEST = select(func.min(DealRow.reported_at)).where(col(DealRow.id) > bindparam("id"))


def add(
    tx: Tx,
    deal: Deal,
    *,
    person_id: int | None,
    expires_at: datetime | None = None,
    origin: str | None = None,
) -> Record:
    row = DealRow(
        ref=deal.ref,
        ref_key=deal.ref.upper(),
        reporter=deal.reporter,
        reporter_key=fold(deal.reporter),
        person_id=person_id,
        reported_at=deal.reported_at,
        traded_at=deal.traded_at,
        origin=origin,
    )
    record = Record(audit.seal(tx, row), [], company_names(tx))
    return add_version(
        tx, record, deal.terms, at=deal.reported_at, person_id=person_id, expires_at=expires_at
    )


def add_version(
    tx: Tx, record: Record, terms: Terms, *, at: datetime, person_id: int | None, expires_at: datetime | None
) -> Record:
    keys = [*map(fold, terms.counterparties), None, None]
    event = DealEvent(
        deal_id=record.row.id,
        version=len(record.versions) + 1,
        action=Action.REPORTED,
        at=at,
        company=record.reporter,
        person_id=person_id,
        detail_json=codec.dump(terms),
        counterparty_key=keys[0],
        second_key=keys[1],
        expires_at=expires_at,
    )
    return _with_event(tx, record, event)


def note(
    tx: Tx,
    record: Record,
    action: Action,
    *,
    at: datetime,
    company: str | None = None,
    person_id: int | None = None,
    reason: str = "",
    detail: object = None,
) -> Record:
    event = DealEvent(
        deal_id=record.row.id,
        version=record.version,
        action=action,
        at=at,
        company=company,
        person_id=person_id,
        reason=reason,
        detail_json=codec.dump(detail),
    )
    return _with_event(tx, record, event)


def _with_event(tx: Tx, record: Record, event: DealEvent) -> Record:
    tx.known.get("deals", {}).pop(record.row.id, None)
    return replace(record, events=[*record.events, audit.seal(tx, event)])


def flags(tx: Tx, record: Record) -> Sequence[Flag]:
    return [
        flag for (flag,) in tx.session.exec(_FLAGS, params={"id": record.row.id, "version": record.version})
    ]


def changed_since(tx: Tx, seq: int) -> list[Record]:
    """The deals to which anything has happened since that audit record."""
    return by_ids(tx, tx.session.exec(select(DealEvent.deal_id).where(DealEvent.audit_seq > seq)))


def flagged_since(tx: Tx, since: datetime) -> list[Record]:
    return _where(tx, col(DealRow.id).in_(select(Flag.deal_id).where(Flag.at > since)))


def acted_on(tx: Tx, actions: Iterable[Action], start: datetime, end: datetime) -> list[Record]:
    in_time = select(DealEvent.deal_id).where(DealEvent.at >= start, DealEvent.at < end)
    return _where(
        tx, col(DealRow.id).in_(in_time.where(col(DealEvent.action).in_(list(actions))).correlate(None))
    )


def by_id(tx: Tx, id_: int) -> Record | None:
    return next(iter(by_ids(tx, [id_])), None)


def by_ids(tx: Tx, ids: Iterable[int]) -> list[Record]:
    """The deals in the order of their ids. A transaction reads each once, however many reports have it."""
    known, wanted = tx.known.setdefault("deals", {}), sorted(set(ids))
    unread = [id_ for id_ in wanted if id_ not in known]
    for start in range(0, len(unread), 500):
        pairs = tx.session.exec(_BY_IDS, params={"ids": unread[start : start + 500]}).all()
        known |= {record.row.id: record for record in _records(pairs, company_names(tx))}
    return [known[id_] for id_ in wanted if id_ in known]


def by_ref(tx: Tx, ref: str) -> Record | None:
    ids = tx.known.setdefault("refs", {})
    if ref not in ids and (id_ := tx.session.exec(_BY_REF, params={"ref": ref.upper()}).first()):
        ids[ref] = id_
    return by_id(tx, ids[ref]) if ref in ids else None


def by_origin(tx: Tx, origin: str) -> Record | None:
    return next(iter(_where(tx, col(DealRow.origin) == origin)), None)


def between(tx: Tx, after: datetime, until: datetime, *, or_stored_after: int | None = None) -> list[Record]:
    """The deals that were reported in the period. Older ones come too, if they were stored after the given deal."""
    ids = list(tx.session.exec(_BETWEEN, params={"after": after, "until": until}).all())
    if or_stored_after is not None:
        newer = tx.session.exec(_STORED_AFTER, params={"id": or_stored_after}).all()
        ids += [id_ for id_, at in newer if at <= until]
    return by_ids(tx, ids)


def of_company(tx: Tx, key: str, since: datetime) -> list[Record]:
    """The deals that the company reported, or that name it in any version."""
    names = company_names(tx)
    return _records(tx.session.exec(_OF_COMPANY, params={"keys": names.all_keys(key), "since": since}), names)


def with_cargo(tx: Tx, key: str, since: datetime, terms: Terms) -> list[Record]:
    """Those of the company's deals that have had this product, quantity and load date."""
    asked = {"keys": company_names(tx).all_keys(key), "since": since, "day": f"%{terms.load_date}%"}
    found = ((id_, terms_from(text)) for id_, text in tx.session.exec(_TERMS_OF_COMPANY, params=asked).all())
    cargo = attrgetter("product", "quantity", "load_date")
    return by_ids(tx, [id_ for id_, other in found if cargo(other) == cargo(terms)])


def latest_of(tx: Tx, person_id: int, company_key: str, count: int) -> list[Record]:
    keys = company_names(tx).all_keys(company_key)
    mine = select(DealRow.id).where(col(DealRow.reporter_key).in_(keys), DealRow.person_id == person_id)
    ids = tx.session.exec(mine.order_by(col(DealRow.id).desc()).limit(count)).all()
    return _where(tx, col(DealRow.id).in_(ids))[::-1]


def terms_before(tx: Tx, id_: int, count: int) -> list[Terms]:
    """The terms, as first reported, of the `count` deals that were stored before this one."""
    query = select(DealEvent.detail_json).where(
        col(DealEvent.deal_id).between(id_ - count, id_ - 1),
        DealEvent.action == Action.REPORTED,
        DealEvent.version == 1,
    )
    return [terms_from(text) for text in tx.session.exec(query)]


def everything(tx: Tx) -> Iterable[Record]:
    for start in range(0, last_id(tx), 1000):
        yield from _where(tx, col(DealRow.id) > start, col(DealRow.id) <= start + 1000)


def last_id(tx: Tx) -> int:
    return tx.session.exec(select(func.max(DealRow.id))).one() or 0


def earliest(tx: Tx, stored_after: int) -> datetime | None:
    return tx.session.exec(_EARLIEST, params={"id": stored_after}).one()


def _where(tx: Tx, *conditions: ColumnElement[bool]) -> list[Record]:
    names = company_names(tx)
    return _records(tx.session.exec(_WITH_EVENTS.where(*conditions)), names)


def _records(pairs: Iterable[tuple[DealRow, DealEvent]], names: CompanyNames) -> list[Record]:
    found: dict[int, tuple[DealRow, list[DealEvent]]] = {}
    for row, event in pairs:
        found.setdefault(row.id, (row, []))[1].append(event)
    return [
        Record(row, sorted(events, key=lambda e: e.id), names) for _, (row, events) in sorted(found.items())
    ]
