"""Dated reference values."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from sqlmodel import col, select

from engine.assessment import Input
from storage import audit
from storage.database import Tx
from storage.tables import InputRow


def latest(tx: Tx, series: Iterable[str], day: date) -> tuple[Input, ...]:
    """For each series that has one, the value in force on the day."""
    rows = (row_for(tx, name, day) for name in series)
    return tuple(Input(row.day, row.series, Decimal(row.value)) for row in rows if row)


def row_for(tx: Tx, series: str, day: date) -> InputRow | None:
    query = select(InputRow).where(InputRow.series == series, InputRow.day <= day)
    return tx.session.exec(query.order_by(col(InputRow.day).desc(), col(InputRow.id).desc()).limit(1)).first()


def add(tx: Tx, item: Input, source: str) -> bool:
    """False when that value was stored already."""
    old = row_for(tx, item.series, item.day)
    if old and old.day == item.day and Decimal(old.value) == item.value:
        return False
    audit.seal(tx, InputRow(series=item.series, day=item.day, value=f"{item.value:f}", source=source))
    return True
