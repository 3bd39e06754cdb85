"""Published rates over time. The table is an index of each day's latest revision, own or imported."""

from bisect import bisect
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import RowMapping, String, bindparam, delete, insert, tuple_, type_coerce
from sqlmodel import col, func, select

from engine.assessment import Assessment, Basis
from engine.report import Cell, Report
from storage.database import Tx
from storage.tables import PublicationRow, RateRow

# What a rate, a point and a row have in common.
DETAILS = ("unit", "basis", "deals", "low_liquidity")
AMOUNTS = ("value", "change", "low", "high", "volume")
_DAY = select(RateRow).where(col(RateRow.report) == bindparam("report"), col(RateRow.day) == bindparam("day"))
_VALUES = (
    select(col(RateRow.day), RateRow.value, RateRow.unit, RateRow.basis)
    .where(*(getattr(RateRow, name) == bindparam(name) for name in ("report", "route", "product")))
    .where(col(RateRow.day).between(bindparam("first"), bindparam("last")))
    .order_by(col(RateRow.day))
)


@dataclass(frozen=True)
class Span:
    """A rate over a period. The lowest and the highest are of its values in the last unit."""

    first_day: date
    last_imported_day: date | None
    last: Decimal
    unit: str
    lowest: Decimal
    highest: Decimal


@dataclass(frozen=True, slots=True)
class Point:
    day: date
    cell: Cell
    revision: int
    unit: str
    basis: Basis
    deals: int
    low_liquidity: bool
    value: Decimal
    change: Decimal | None
    low: Decimal | None
    high: Decimal | None
    volume: Decimal
    last_traded: date | None = None  # the table does not hold it: see `with_last_traded`


def points_of(assessment: Assessment, revision: int) -> list[Point]:
    return [
        Point(
            assessment.day,
            rate.cell,
            revision,
            **{name: getattr(rate, name) for name in (*DETAILS, *AMOUNTS)},
            last_traded=rate.last_traded,
        )
        for rate in assessment.rates
        if rate.value is not None
    ]


def index(tx: Tx, assessment: Assessment, revision: int) -> None:
    tx.run(
        delete(RateRow).where(col(RateRow.report) == assessment.report, col(RateRow.day) == assessment.day)
    )
    insert_points(tx, assessment.report, points_of(assessment, revision))


def insert_points(tx: Tx, report: str, new: Sequence[Point]) -> None:
    if new:
        tx.run(insert(RateRow), [_row(report, point) for point in new])


def remove(tx: Tx, report: str, rates: Sequence[tuple[date, Cell]]) -> None:
    if rates:
        keys = [{"report": report, "day": day, **cell._asdict()} for day, cell in rates]
        query = delete(RateRow).where(*(getattr(RateRow, name) == bindparam(name) for name in keys[0]))
        tx.run(query, keys)


def clear(tx: Tx) -> None:
    tx.run(delete(RateRow))


def days(tx: Tx) -> set[tuple[str, str]]:
    """Each report and day that has a row. As text, because a planted row's day may be no date."""
    query = select(col(RateRow.report), type_coerce(col(RateRow.day), String)).distinct()
    return {(str(report), str(day)) for report, day in tx.session.exec(query)}


def differences(tx: Tx, assessment: Assessment, revision: int) -> Iterator[str]:
    return differences_from(tx, assessment.report, assessment.day, points_of(assessment, revision))


def differences_from(tx: Tx, report: str, day: date, true_points: Sequence[Point]) -> Iterator[str]:
    """How the day's rows differ from what was published. Compared as stored: 3.5 is not served like 3.50."""
    published: dict[tuple[str, str], dict[str, Any]] = {p.cell: _row(report, p) for p in true_points}
    for row in tx.run(_DAY, {"report": report, "day": day}).mappings().all():
        cell = f"{row['route']} {row['product']}"
        if (true := published.pop((row["route"], row["product"]), None)) is None:
            yield f"has a row for {cell}, which was not published"
            continue
        for name, value in true.items():
            if row[name] != value:
                yield f"has {row[name]} as the {name} of {cell}, where {value} was published"
    for route, product in published:
        yield f"lacks the row for {route} {product}"


def points(
    tx: Tx,
    report: str,
    cells: Collection[Cell] | None = None,
    first: date = date.min,
    last: date = date.max,
    *,
    after: tuple[date, str, str] | None = None,
    most: int | None = None,
) -> list[Point]:
    """The rates in the order of day, route and product. `after` is the last of the page before."""
    order = col(RateRow.day), col(RateRow.route), col(RateRow.product)
    query = select(RateRow).where(RateRow.report == report, col(RateRow.day).between(first, last))
    if cells is not None:
        query = query.where(tuple_(*order[1:]).in_([tuple(cell) for cell in cells]))
    if after:
        query = query.where(tuple_(*order) > after)
    rows = tx.run(query.order_by(*order).limit(most)).mappings()
    return [_point(row) for row in rows]


def series(tx: Tx, report: str, cell: Cell, first: date = date.min, last: date = date.max) -> list[Point]:
    """A cell's values from one day to another, both included, own or imported, each in its latest revision."""
    return points(tx, report, [cell], first, last)


def span(tx: Tx, report: str, cell: Cell, first: date, last: date) -> Span | None:
    asked = {"report": report, **cell._asdict(), "first": first, "last": last}
    if not (rows := tx.run(_VALUES, asked).all()):
        return None
    values = [Decimal(value) for _, value, unit, _ in rows if unit == rows[-1][2]]
    imported = max((day for day, _, _, basis in rows if basis == Basis.IMPORTED), default=None)
    return Span(rows[0][0], imported, values[-1], rows[-1][2], min(values), max(values))


def with_last_traded(tx: Tx, report: Report, found: Sequence[Point]) -> list[Point]:
    """The points, which are in the order of their days, each with its rate's last day with a deal.

    A deal in another unit or compliance year does not count. An imported rate does not say whether it traded.
    """
    if not found:
        return []

    def series_of(day: date, cell: Cell, unit: str) -> tuple[object, ...]:
        year = report.year_of(cell.route, day) if cell.route in report.route else None
        return year or cell.route, cell.product, unit

    key = col(RateRow.route), col(RateRow.product), col(RateRow.unit)
    query = select(func.max(RateRow.day), *key).where(
        RateRow.report == report.id, RateRow.deals > 0, RateRow.day <= found[-1].day
    )
    # Of the earlier trades only the last is needed, unless a row's year may have rolled since.
    start = date.min if report.compliance_year else found[0].day
    earlier = query.where(RateRow.day < start).group_by(*key)
    later = query.where(RateRow.day >= start).group_by(*key, col(RateRow.day))
    trades: dict[tuple[object, ...], list[date]] = {}
    for day, route, product, unit in sorted([*tx.session.exec(earlier), *tx.session.exec(later)]):
        trades.setdefault(series_of(day, Cell(route, product), unit), []).append(day)
    marked = []
    for point in found:
        traded = trades.get(series_of(point.day, point.cell, point.unit), [])
        until = bisect(traded, point.day)
        marked.append(replace(point, last_traded=traded[until - 1] if until else None))
    return marked


def imported_days(tx: Tx, report: str, cell: Cell) -> set[date]:
    query = select(col(RateRow.day)).where(
        RateRow.report == report, RateRow.route == cell.route, RateRow.product == cell.product
    )
    return set(tx.session.exec(query.where(RateRow.basis == Basis.IMPORTED.value)))


def published_days(tx: Tx, report: str) -> list[date]:
    """The days with imported rates, and those of the desk's own publications, even if they had no value."""
    rated = select(col(RateRow.day)).where(RateRow.report == report).distinct()
    own = select(col(PublicationRow.day)).where(PublicationRow.report == report)
    return sorted({*tx.session.exec(rated), *tx.session.exec(own)})


def last_day(tx: Tx, report: str, until: date = date.max) -> date | None:
    """The latest day that has a rate, own or imported."""
    query = select(func.max(RateRow.day)).where(RateRow.report == report, RateRow.day <= until)
    return tx.session.exec(query).one()


def _point(row: RowMapping) -> Point:
    fields = {name: row[name] for name in ("day", "revision", *DETAILS)}
    fields["basis"] = Basis(row["basis"])
    fields |= {name: None if row[name] is None else Decimal(row[name]) for name in AMOUNTS}
    return Point(cell=Cell(row["route"], row["product"]), **fields)


def _row(report: str, point: Point) -> dict[str, Any]:
    row: dict[str, Any] = {"report": report, "route": point.cell.route, "product": point.cell.product}
    for name in ("day", "revision", *DETAILS):
        row[name] = getattr(point, name)
    for name in AMOUNTS:
        row[name] = None if (amount := getattr(point, name)) is None else f"{amount:f}"
    return row
