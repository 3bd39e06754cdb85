"""What earlier publications leave to the next one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

from engine.assessment import Assessment, Basis, Cause, Price, Restatement
from engine.exact import mean
from engine.report import Cell, Report
from engine.rules import Deviation

# Long enough for a month's average and for four weeks' statistics.
MEMORY = timedelta(days=31)
BACKING_DAYS = 2  # for so many publications, a price that was set aside can still back another

T = TypeVar("T")
# By route, then by product group.
ByCell = Mapping[str, Mapping[str, T]]
Levels = ByCell[Decimal]


@dataclass(frozen=True)
class PastDay:
    """An earlier publication day."""

    day: date
    values: Levels
    # "low", "high" and "mid", where they are averaged.
    ranges: Mapping[str, Levels] = field(default_factory=dict)


@dataclass(frozen=True)
class PastPrices:
    """The prices that a cell used on an earlier day."""

    cell: Cell
    prices: tuple[Fraction, ...]


@dataclass(frozen=True)
class FlatRate:
    """The mean of a route's Worldscale flat rates, in dollars a tonne."""

    year: int
    mean: Fraction


@dataclass(frozen=True)
class History:
    levels: Levels = field(default_factory=dict)  # each cell's last published value
    days: tuple[PastDay, ...] = ()
    pools: tuple[tuple[PastPrices, ...], ...] = ()  # by day, as far back as the deviation reaches
    held: tuple[str, ...] = ()  # deals that the last publication left for this one
    units: ByCell[str] = field(default_factory=dict)  # of each cell that has ever had a value
    traded: ByCell[date] = field(default_factory=dict)  # each cell's last day with a deal
    began: date | None = None  # the first day that `traded` covers
    set_aside: tuple[tuple[Price, ...], ...] = ()  # by day
    flat_rates: Mapping[str, FlatRate] = field(default_factory=dict)  # that each route's last value is in
    imported: int = 0  # the audit number of the latest import of earlier rates that it has taken in

    def last(self, cell: Cell) -> Decimal | None:
        return _at(self.levels, cell)

    def last_traded(self, cell: Cell) -> date | None:
        return _at(self.traded, cell)

    def unit(self, cell: Cell) -> str | None:
        return _at(self.units, cell)

    def on(self, day: date, cell: Cell) -> Decimal | None:
        """The value that was published on that day, or on the publication day before it."""
        past = next((past for past in reversed(self.days) if past.day <= day), None)
        return _at(past.values, cell) if past else None

    def starting_from(self, start: Levels, units: ByCell[str] | None = None) -> "History":
        """Levels from before the desk began stand in for cells that it has never valued."""
        valued = [Cell(route, product) for route, row in self.units.items() for product in row]
        return replace(
            self, levels=_merged(_without(start, valued), self.levels), units=_merged(units or {}, self.units)
        )

    def restated(self, changes: Sequence[Restatement]) -> "History":
        if not changes:
            return self
        cells = {change.cell for change in changes}
        # Worldscale points of two years are still one series. Another unit or compliance year is not.
        ended = {change.cell for change in changes if change.cause is not Cause.FLAT_RATES}
        new = levels((change.cell, change.new) for change in changes if change.new is not None)
        traded = levels((change.cell, change.traded) for change in changes if change.traded)
        return replace(
            self,
            levels=_merged(_without(self.levels, cells), new),
            traded=_merged(_without(self.traded, ended), traded),
            days=tuple(
                PastDay(
                    p.day, _without(p.values, ended), {k: _without(v, ended) for k, v in p.ranges.items()}
                )
                for p in self.days
            ),
            pools=tuple(tuple(pool for pool in day if pool.cell not in cells) for day in self.pools),
            set_aside=tuple(tuple(p for p in day if p.cell not in cells) for day in self.set_aside),
        )

    def with_trades(self, assessment: Assessment) -> "History":
        traded = levels((rate.cell, assessment.day) for rate in assessment.rates if rate.deals)
        return replace(self, traded=_merged(self.traded, traded), began=self.began or assessment.day)

    def after(self, report: Report, assessment: Assessment) -> "History":
        """What the next publication day knows."""
        known, rates = self.restated(assessment.restated).with_trades(assessment), assessment.rates
        values = levels((rate.cell, rate.value) for rate in rates if rate.value is not None)
        ranges = {
            name: levels((rate.cell, getattr(rate, name)) for rate in rates if rate.mid is not None)
            for name in ("low", "high", "mid")
            if report.range.mid and report.shows.averages
        }
        recent = (past for past in known.days if past.day > assessment.day - MEMORY)
        pools: tuple[tuple[PastPrices, ...], ...] = ()
        if isinstance(report.outliers, Deviation) and report.outliers.days > 1:
            used = (
                PastPrices(cell, tuple(e.price for e in deals)) for cell, deals in assessment.used().items()
            )
            pools = (*known.pools, tuple(used))[1 - report.outliers.days :]
        valued = {change.cell for change in assessment.restated}
        valued |= {rate.cell for rate in rates if rate.value is not None or rate.last is not None}
        return replace(
            known,
            levels=_merged(known.levels, values),
            days=(*recent, PastDay(assessment.day, values, ranges)),
            pools=pools,
            held=assessment.held,
            units=_merged(known.units, levels((r.cell, r.unit) for r in rates if r.cell in valued)),
            set_aside=(*known.set_aside, assessment.set_aside)[-BACKING_DAYS:],
            flat_rates=known._flat_rates_after(report, assessment),
        )

    def _flat_rates_after(self, report: Report, assessment: Assessment) -> dict[str, FlatRate]:
        if not report.worldscale.yearly:
            return {}
        used = {item.series: item for item in assessment.inputs}
        # While the new flat rates are awaited, a value that moves is already in the new year's points.
        moved = {r.cell.route for r in assessment.rates if r.basis not in (Basis.CARRIED, Basis.NONE)}
        found = {route: flat for route, flat in self.flat_rates.items() if route not in moved}
        for route, names in report.flat_rates.items():
            if flats := [used[name] for name in names if set(names) <= used.keys()]:
                year = min(flat.day.year for flat in flats)
                if year == assessment.day.year or route not in moved:
                    found[route] = FlatRate(year, mean([Fraction(flat.value) for flat in flats]))
        return found


def levels(values: Iterable[tuple[Cell, T]]) -> ByCell[T]:
    nested: dict[str, dict[str, T]] = {}
    for cell, value in values:
        nested.setdefault(cell.route, {})[cell.product] = value
    return nested


def _at(table: ByCell[T], cell: Cell) -> T | None:
    return table.get(cell.route, {}).get(cell.product)


def _merged(old: ByCell[T], new: ByCell[T]) -> ByCell[T]:
    return {**old, **{route: {**old.get(route, {}), **row} for route, row in new.items()}}


def _without(table: ByCell[T], cells: Iterable[Cell]) -> ByCell[T]:
    gone = set(cells)
    kept = ((Cell(route, product), value) for route, row in table.items() for product, value in row.items())
    return levels((cell, value) for cell, value in kept if cell not in gone)
