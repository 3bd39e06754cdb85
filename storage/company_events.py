"""Searches the events of one company's recent deals, without reading the deals whole.

Each function gives pairs of a deal's id and an event's JSON, under every name that the company has had.
"""

from collections.abc import Iterator
from datetime import datetime

from sqlalchemy import Executable, Select, bindparam, or_, union_all
from sqlalchemy.orm import aliased
from sqlmodel import col, select

from storage.database import Tx
from storage.deal_record import Action
from storage.names import company_names
from storage.tables import DealEvent, DealRow

Details = list[tuple[int, str]]

LATEST = 30  # versions of deals, which are usually all that a search needs
KNOWN = "company events"  # a transaction makes each search once, until it stores an event


def _queries(*actions: Action) -> list[Select[int, str]]:
    """For the reporter, and for either counterparty. Each has an index, so none reads old or foreign deals."""
    event = aliased(DealEvent)
    recent = (
        select(DealRow.id, event.detail_json)
        .join(event, col(event.deal_id) == DealRow.id)
        .where(or_(*(col(event.action) == action for action in actions)))
        .where(
            col(DealRow.reported_at) > bindparam("since"), col(event.detail_json).like(bindparam("pattern"))
        )
    )
    naming = recent.join(DealEvent, col(DealEvent.deal_id) == DealRow.id).where(
        col(DealEvent.at) > bindparam("since")
    )
    return [
        recent.where(col(DealRow.reporter_key) == bindparam("key")),
        naming.where(col(DealEvent.counterparty_key) == bindparam("key")),
        naming.where(col(DealEvent.second_key) == bindparam("key")),
    ]


_OWN_TERMS, *_OTHERS_TERMS = _queries(Action.REPORTED, Action.CORRECTED)
_NEWEST_FIRST = _OWN_TERMS.order_by(col(DealRow.reported_at).desc(), col(DealRow.id).desc())
_LATEST_TERMS = _NEWEST_FIRST.limit(LATEST)
_TERMS = union_all(_OWN_TERMS, *_OTHERS_TERMS)
_FILINGS = union_all(*_queries(Action.FILED))


def terms(tx: Tx, key: str, since: datetime, mentioning: str = "") -> Details:
    """Every version of the deals that the company reported or is named in."""
    return _found(tx, _TERMS, key, since, mentioning)


def latest_terms(tx: Tx, key: str, since: datetime) -> Iterator[tuple[int, str]]:
    """The versions of the company's own reports, the newest first. Older ones are read only if they are reached."""
    yield from (latest := _found(tx, _LATEST_TERMS, key, since))
    if len(latest) >= LATEST:
        yield from (version for version in _found(tx, _NEWEST_FIRST, key, since) if version not in latest)


def filings(tx: Tx, key: str, since: datetime, mentioning: str) -> Details:
    return _found(tx, _FILINGS, key, since, mentioning)


def _found(tx: Tx, query: Executable, key: str, since: datetime, mentioning: str = "") -> Details:
    known: dict[object, Details] = tx.known.setdefault(KNOWN, {})
    if (search := (query, key, since, mentioning)) not in known:
        values, keys = {"since": since, "pattern": f"%{mentioning}%"}, company_names(tx).all_keys(key)
        known[search] = [(id_, text) for each in keys for id_, text in tx.run(query, {"key": each, **values})]
    return known[search]
