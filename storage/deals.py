"""Stores deals and their events, and finds them again."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from operator import attrgetter
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, func, or_
from sqlmodel import col, select

from engine.deal import Deal, Terms
from engine.vocabulary import fold
from storage import audit, codec, company_events
from storage.database import Tx
from storage.deal_record import BY_PARTIES as BY_PARTIES
from storage.deal_record import BY_REPORT as BY_REPORT
from storage.deal_record import DECISIONS as DECISIONS
from storage.deal_record import Action as Action
from storage.deal_record import Document as Document
from storage.deal_record import Filing as Filing
from storage.deal_record import Record as Record
from storage.deal_record import id_of, terms_from
from storage.names import company_names
from storage.tables import DealEvent, DealRow, Flag
from storage.tables.base import Plain

_DEAL, _EVENT, _FLAG = Plain(DealRow), Plain(DealEvent), Plain(Flag)
_IDS: Any = bindparam("ids", expanding=True)
_DEALS: Any = Select(*_DEAL.columns()).where(col(DealRow.id).in_(_IDS)).order_by(col(DealRow.id))
_EVENTS: Any = Select(*_EVENT.columns()).where(col(DealEvent.deal_id).in_(_IDS)).order_by(col(DealEvent.id))
_BY_ORIGIN = select(DealRow.id).where(col(DealRow.origin) == bindparam("origin"))
_BETWEEN = select(DealRow.id).where(
    col(DealRow.reported_at) > bindparam("after"), col(DealRow.reported_at) <= bindparam("until")
)
# Asked by id alone, so that no planner walks years of the time index.
_STORED_AFTER = select(DealRow.id, DealRow.reported_at).where(col(DealRow.id) > bindparam("id"))
_FLAGS: Any = (
    Select(*_FLAG.columns())
    .where(col(Flag.deal_id) == bindparam("id"), col(Flag.version) == bindparam("version"))
    .order_by(col(Flag.id))
)
_FIRST_TERMS = select(DealEvent.deal_id, DealEvent.detail_json).where(
    col(DealEvent.deal_id).between(bindparam("first"), bindparam("last")),
    DealEvent.action == Action.REPORTED,
    DealEvent.version == 1,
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
    tx.known.pop(company_events.KNOWN, None)
    return replace(record, events=[*record.events, audit.seal(tx, event)])


def flags(tx: Tx, record: Record) -> Sequence[Flag]:
    return tx.rows(_FLAG, _FLAGS, {"id": record.row.id, "version": record.version})


def changed_since(tx: Tx, seq: int) -> list[Record]:
    """The deals to which anything has happened since that audit record."""
    return by_ids(tx, tx.session.exec(select(DealEvent.deal_id).where(DealEvent.audit_seq > seq)))


def reported_twice(tx: Tx, since: datetime) -> list[Record]:
    """The deals from that moment on that the other side has reported too."""
    is_report = or_(
        col(DealEvent.action) == Action.MATCHED, col(DealEvent.detail_json) == codec.dump(BY_REPORT)
    )
    reports = select(DealEvent.id).where(DealEvent.deal_id == DealRow.id, is_report)
    return _where(tx, col(DealRow.reported_at) >= since, reports.exists())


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
    known |= {record.row.id: record for record in _read(tx, [id_ for id_ in wanted if id_ not in known])}
    return [known[id_] for id_ in wanted if id_ in known]


def by_ref(tx: Tx, ref: str) -> Record | None:
    ids = tx.known.setdefault("refs", {})
    if ref not in ids and (id_ := id_of(tx, ref)):
        ids[ref] = id_
    return by_id(tx, ids[ref]) if ref in ids else None


def by_origin(tx: Tx, origin: str) -> Record | None:
    return next(iter(by_ids(tx, tx.run(_BY_ORIGIN, {"origin": origin}).scalars())), None)


def between(tx: Tx, after: datetime, until: datetime, *, or_stored_after: int | None = None) -> list[Record]:
    """The deals that were reported in the period. Older ones come too, if they were stored after the given deal."""
    ids = list(tx.run(_BETWEEN, {"after": after, "until": until}).scalars().all())
    if or_stored_after is not None:
        newer = tx.run(_STORED_AFTER, {"id": or_stored_after}).all()
        ids += [id_ for id_, at in newer if at <= until]
    return by_ids(tx, ids)


def of_company(tx: Tx, key: str, since: datetime) -> list[Record]:
    """The deals that the company reported, or that name it in any version."""
    return by_ids(tx, (id_ for id_, _ in company_events.terms(tx, key, since)))


def with_cargo(tx: Tx, key: str, since: datetime, terms: Terms) -> list[Record]:
    """Those of the company's deals that have had this product, quantity and load date."""
    found = company_events.terms(tx, key, since, mentioning=str(terms.load_date))
    cargo = attrgetter("product", "quantity", "load_date")
    wanted = cargo(terms)
    return by_ids(tx, [id_ for id_, text in found if cargo(terms_from(text)) == wanted])


def filed_as(tx: Tx, key: str, since: datetime, ref: str) -> list[Record]:
    """Those of the company's deals that came from a file's row with this reference."""
    digits = "%".join(re.findall("[0-9]+", ref))  # its letters may be stored in another case
    found = company_events.filings(tx, key, since, mentioning=f'{digits}%"origin"')
    return by_ids(tx, [id_ for id_, text in found if codec.load(Filing, text).ref.upper() == ref.upper()])


def latest_reported(
    tx: Tx, key: str, since: datetime, fits: Callable[[Terms], bool], count: int
) -> list[Record]:
    """The last deals that the company reported with terms that fit, in any version."""
    ids: set[int] = set()
    for id_, text in company_events.latest_terms(tx, key, since):
        if fits(terms_from(text)):
            ids.add(id_)
        if len(ids) == count:
            break
    return by_ids(tx, ids)


def latest_of(tx: Tx, person_id: int, company_key: str, count: int) -> list[Record]:
    keys = company_names(tx).all_keys(company_key)
    mine = select(DealRow.id).where(col(DealRow.reporter_key).in_(keys), DealRow.person_id == person_id)
    ids = tx.session.exec(mine.order_by(col(DealRow.id).desc()).limit(count)).all()
    return _where(tx, col(DealRow.id).in_(ids))[::-1]


def terms_before(tx: Tx, id_: int, count: int) -> list[Terms]:
    """The terms, as first reported, of the `count` deals that were stored before this one."""
    known: dict[int, Terms] = tx.known.setdefault("first terms", {})
    ids = range(max(id_ - count, 1), id_)
    if unread := [each for each in ids if each not in known]:
        found = tx.run(_FIRST_TERMS, {"first": unread[0], "last": unread[-1]})
        known |= {each: terms_from(text) for each, text in found}
    return [known[each] for each in ids if each in known]


def everything(tx: Tx) -> Iterable[Record]:
    for start in range(0, last_id(tx), 1000):
        yield from _where(tx, col(DealRow.id) > start, col(DealRow.id) <= start + 1000)


def last_id(tx: Tx) -> int:
    return tx.session.exec(select(func.max(DealRow.id))).one() or 0


def earliest(tx: Tx, stored_after: int) -> datetime | None:
    moment: datetime | None = tx.run(_EARLIEST, {"id": stored_after}).scalar()
    return moment


def _where(tx: Tx, *conditions: ColumnElement[bool]) -> list[Record]:
    return _read(tx, sorted(tx.run(select(DealRow.id).where(*conditions)).scalars()))


def _read(tx: Tx, ids: Sequence[int]) -> list[Record]:
    records: list[Record] = []
    for start in range(0, len(ids), 500):
        some, names = {"ids": ids[start : start + 500]}, company_names(tx)
        events: dict[int, list[DealEvent]] = {}
        for event in tx.rows(_EVENT, _EVENTS, some):
            events.setdefault(event.deal_id, []).append(event)
        rows = tx.rows(_DEAL, _DEALS, some)
        records += (Record(row, events[row.id], names) for row in rows if row.id in events)
    return records
