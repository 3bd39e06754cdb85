"""Dated reference values."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import partial

from sqlalchemy import bindparam
from sqlmodel import col, select

from engine.assessment import Input
from engine.checks import own_rate
from engine.evidence import earlier_inputs
from engine.report import EXCHANGE_RATES, Report
from storage import audit, lasting, publications
from storage.database import Tx
from storage.tables import InputRow

_IN_FORCE = (
    select(InputRow)
    .where(col(InputRow.series) == bindparam("series"), col(InputRow.day) <= bindparam("day"))
    .order_by(col(InputRow.day).desc(), col(InputRow.id).desc())
    .limit(1)
)


def for_report(tx: Tx, report: Report, day: date) -> tuple[Input, ...]:
    """For each of the report's series that has one, the value in force on the day."""
    return _in_force(tx, {series: report.input_day(series, day) for series in report.series})


def unexpired(tx: Tx, report: Report, day: date) -> list[Input]:
    in_force = for_report(tx, report, day)
    return [item for item in in_force if not report.has_expired(item.series, item.day, day)]


def earlier(tx: Tx, report: Report, day: date, in_force: tuple[Input, ...]) -> tuple[Input, ...]:
    return earlier_inputs(report, day, in_force, partial(daily, tx))


def _in_force(tx: Tx, days: dict[str, date]) -> tuple[Input, ...]:
    # A tanker report names 150 series, of which a desk may have none.
    stored = set(tx.session.exec(select(InputRow.series).where(col(InputRow.series).in_(days)).distinct()))
    found = (latest(tx, series, day) for series, day in days.items() if series in stored or own_rate(series))
    return tuple(filter(None, found))


def for_prices(tx: Tx, report: Report, day: date, routes: Iterable[str] | None = None) -> tuple[Input, ...]:
    """Only the inputs that decide whether a deal on these routes counts, and at what price."""
    premiums = (series for row in report.rows.values() if row.premium for series in row.series)
    routes = report.flat_rates if routes is None else routes
    flats = (series for route in routes for series in report.flat_rates.get(route, ()))
    gauges = [report.eligibility.low_water.series] if report.eligibility.low_water else []
    days = dict.fromkeys([*EXCHANGE_RATES, *premiums, *flats, *gauges], day)
    return lasting.get(tx, ("in force", day, *days), lambda: _in_force(tx, days))


def latest(tx: Tx, series: str, day: date) -> Input | None:
    """Another report's rate is the one that this desk published, unless the operator has given a later one."""
    row = row_for(tx, series, day)
    given = Input(row.day, series, Decimal(row.value)) if row else None
    if (own := own_rate(series)) and (found := publications.find(tx, own[0], until=day)):
        value = next((rate.value for rate in found.assessment.rates if rate.cell == own[1]), None)
        if value is not None and not (given and given.day > found.row.day):
            return Input(found.row.day, series, value)
    return given


def daily(tx: Tx, series: str, first: date, last: date) -> list[Input]:
    query = select(col(InputRow.day), InputRow.value).where(
        InputRow.series == series, col(InputRow.day).between(first, last)
    )
    values = dict(tx.session.exec(query.order_by(col(InputRow.day), col(InputRow.id))).all())
    return [Input(day, series, Decimal(value)) for day, value in values.items()]


def row_for(tx: Tx, series: str, day: date) -> InputRow | None:
    return tx.session.exec(_IN_FORCE, params={"series": series, "day": day}).first()


def add(tx: Tx, item: Input, source: str, typed_by: int | None = None) -> bool:
    """Store a value. Returns False when it was stored already."""
    old = row_for(tx, item.series, item.day)
    if old and old.day == item.day and Decimal(old.value) == item.value:
        return False
    audit.seal(
        tx,
        InputRow(
            series=item.series, day=item.day, value=f"{item.value:f}", source=source, person_id=typed_by
        ),
    )
    return True


def typed(tx: Tx, series: Iterable[str], after: int, before: int | None) -> list[InputRow]:
    """The values of these series that editors typed between two audit records."""
    query = select(InputRow).where(
        InputRow.audit_seq > after,
        col(InputRow.person_id).is_not(None),
        col(InputRow.series).in_(list(series)),
    )
    if before:
        query = query.where(InputRow.audit_seq < before)
    return list(tx.session.exec(query.order_by(col(InputRow.id))))
