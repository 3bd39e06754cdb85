"""All that one day's assessment is calculated from. A publication stores it, so it can be replayed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from engine.assessment import Assessment, Input
from engine.deal import Deal
from engine.formula import Lacking
from engine.report import EXCHANGE_RATES, Cell, Report
from engine.rules import Deviation

# Long enough for a month's average and for four weeks' statistics.
MEMORY = timedelta(days=31)

# By route, then by product group.
Levels = Mapping[str, Mapping[str, Decimal]]


@dataclass(frozen=True)
class Past:
    """An earlier publication day."""

    day: date
    values: Levels
    ranges: Mapping[str, Levels] = field(
        default_factory=dict
    )  # "low", "high" and "mid", where they are averaged


@dataclass(frozen=True)
class Pool:
    """The prices that a cell used on an earlier day."""

    cell: Cell
    prices: tuple[Fraction, ...]


@dataclass(frozen=True)
class History:
    levels: Levels = field(default_factory=dict)  # each cell's last published value
    days: tuple[Past, ...] = ()
    pools: tuple[tuple[Pool, ...], ...] = ()  # by day, as far back as the deviation reaches
    held: tuple[str, ...] = ()  # deals that the last publication left for this one

    def last(self, cell: Cell) -> Decimal | None:
        return self.levels.get(cell.route, {}).get(cell.product)

    def on(self, day: date, cell: Cell) -> Decimal | None:
        """As published on that day, or on the publication day before it."""
        past = next((past for past in reversed(self.days) if past.day <= day), None)
        return past.values.get(cell.route, {}).get(cell.product) if past else None

    def starting_from(self, start: Levels) -> "History":
        """Levels from before the desk began stand in for cells that it has never valued."""
        merged = {
            route: {**start.get(route, {}), **self.levels.get(route, {})} for route in (*start, *self.levels)
        }
        return replace(self, levels=merged)

    def after(self, report: Report, assessment: Assessment) -> "History":
        """What the next publication day knows."""
        values = levels((rate.cell, rate.value) for rate in assessment.rates if rate.value is not None)
        latest = {route: {**self.levels.get(route, {}), **today} for route, today in values.items()}
        ranges = {
            name: levels(
                (rate.cell, getattr(rate, name)) for rate in assessment.rates if rate.mid is not None
            )
            for name in ("low", "high", "mid")
            if report.range.mid and report.shows.averages
        }
        days = (
            *(past for past in self.days if past.day > assessment.day - MEMORY),
            Past(assessment.day, values, ranges),
        )
        pools: tuple[tuple[Pool, ...], ...] = ()
        if isinstance(report.outliers, Deviation) and report.outliers.days > 1:
            used = (Pool(cell, tuple(e.price for e in deals)) for cell, deals in assessment.used().items())
            pools = (*self.pools, tuple(used))[1 - report.outliers.days :]
        return History({**self.levels, **latest}, days, pools, assessment.held)


def levels(values: Iterable[tuple[Cell, Decimal]]) -> Levels:
    nested: dict[str, dict[str, Decimal]] = {}
    for cell, value in values:
        nested.setdefault(cell.route, {})[cell.product] = value
    return nested


@dataclass(frozen=True)
class Judgement:
    """An editor's value for a cell, or low and high, or both."""

    cell: Cell
    value: Decimal | None
    reason: str
    ends: tuple[Decimal, Decimal] | None = None

    def over(self, earlier: Iterable["Judgement"]) -> "Judgement":
        """With the part that it leaves out taken from an earlier one on its cell."""
        old = next((each for each in earlier if each.cell == self.cell), self)
        return replace(
            self, value=old.value if self.value is None else self.value, ends=self.ends or old.ends
        )


@dataclass(frozen=True)
class Indication:
    """Where a member sees a rate. A level is a range whose ends are equal."""

    company: str
    cell: Cell
    low: Decimal
    high: Decimal


@dataclass(frozen=True)
class Evidence:
    day: date
    deals: tuple[Deal, ...] = ()
    history: History = field(default_factory=History)
    inputs: tuple[Input, ...] = ()  # each series' latest value on or before the day
    groups: Mapping[str, str] = field(default_factory=dict)  # by company
    judgements: tuple[Judgement, ...] = ()
    indications: tuple[Indication, ...] = ()


class Inputs:
    """The day's inputs, with a note of which were asked for: the publication says what is old or missing."""

    def __init__(self, inputs: Iterable[Input]) -> None:
        # A water level can be zero or below. An exchange rate that is would publish a wrong rate.
        self._latest = {i.series: i for i in inputs if i.value > 0 or i.series not in EXCHANGE_RATES}
        self.used: dict[str, Input] = {}
        self.missing: dict[str, None] = {}

    def lacking(self, wanted: Iterable[str]) -> tuple[str, ...]:
        missing = tuple(series for series in wanted if series not in self._latest)
        self.missing |= dict.fromkeys(missing)
        return missing

    def value(self, series: str) -> Fraction:
        if self.lacking([series]):
            raise Lacking(f"the input {series}")
        self.used[series] = self._latest[series]
        return Fraction(self._latest[series].value)
