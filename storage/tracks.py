"""Each company's record as a source."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, case, func
from sqlmodel import col, select

from storage.database import Tx
from storage.deals import Action
from storage.names import company_names
from storage.tables import DealEvent, DealRow, Flag


@dataclass(frozen=True)
class Track:
    """How many of a company's recent deals there were, and how many had each thing happen."""

    company: str
    reported: int
    confirmed: int
    disputed: int
    rejected: int
    flagged: int


def _having(table: type[DealEvent | Flag], *conditions: ColumnElement[bool]) -> ColumnElement[int]:
    rows = select(table.id).where(table.deal_id == DealRow.id, *conditions)
    return func.count(case((rows.correlate(DealRow).exists(), 1)))


_ACTIONS = Action.CONFIRMED, Action.DISPUTED, Action.REJECTED
_COUNTS = [*(_having(DealEvent, col(DealEvent.action) == action) for action in _ACTIONS), _having(Flag)]
_OF_ALL: Any = (
    Select(func.min(DealRow.reporter), func.count(), *_COUNTS)
    .where(col(DealRow.reported_at) > bindparam("since"))
    .group_by(col(DealRow.reporter_key))
)
_OF_ONE = _OF_ALL.where(col(DealRow.reporter_key).in_(bindparam("keys", expanding=True)))


def tracks(tx: Tx, since: datetime, key: str | None = None) -> list[Track]:
    names = company_names(tx)
    values = {"since": since, "keys": names.all_keys(key or "")}
    totals: dict[str, list[int]] = {}
    for name, *counted in tx.run(_OF_ONE if key else _OF_ALL, values):
        so_far = totals.get(names.present(name), [0 for _ in counted])
        totals[names.present(name)] = [a + b for a, b in zip(so_far, counted, strict=True)]
    return [Track(company, *counted) for company, counted in totals.items()]
