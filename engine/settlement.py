"""A contract's price: the plain mean of a rate over a period, plus a premium, times a quantity."""

from calendar import monthrange
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from itertools import islice, pairwise, takewhile

from engine.assessment import Basis
from engine.deal import Unit
from engine.errors import BadInput
from engine.exact import mean, rounded
from engine.measures import measure_names, usual_name
from engine.report import Cell, Report
from engine.schedule import DAY

STEP = Decimal("0.0001")
YEARS = range(1990, 2100)
MOST_YEARS = 25
MOST_PUBLICATIONS = 99
LITRES = {"l": 1, "100l": 100, "cbm": 1000}


@dataclass(frozen=True)
class Span:
    """Every publication from one day to another, both included."""

    first: date
    last: date

    def __post_init__(self) -> None:
        _check_years(self.first, self.last)
        if self.last < self.first:
            raise BadInput(f"The period ends on {self.last}, before it begins on {self.first}.")
        if self.last.year - self.first.year > MOST_YEARS:
            raise BadInput(f"A period is at most {MOST_YEARS} years long. Check the years.")

    @classmethod
    def month(cls, year: int, month: int) -> "Span":
        return cls(date(year, month, 1), date(year, month, monthrange(year, month)[1]))

    @property
    def is_month(self) -> bool:
        return self == Span.month(self.first.year, self.first.month)


@dataclass(frozen=True)
class Around:
    """So many publications, centred on a day or else on the next publication day."""

    day: date
    count: int

    def __post_init__(self) -> None:
        _check_years(self.day)
        if not 1 <= self.count <= MOST_PUBLICATIONS:
            raise BadInput(f"Take from 1 to {MOST_PUBLICATIONS} publications around a day.")
        if self.count % 2 == 0:
            raise BadInput(
                f"{self.count} publications have no middle one, and contracts differ on which side gets more. "
                f"Take {self.count - 1} or {self.count + 1}, or give the first and the last day."
            )


@dataclass(frozen=True)
class Contract:
    """What a contract says of its price."""

    report: str
    cell: Cell
    period: Span | Around
    premium: Decimal = Decimal(0)
    quantity: Decimal | None = None
    measure: str = ""  # of the quantity. By default, the one that the rate is priced in

    def __post_init__(self) -> None:
        if self.quantity is not None and self.quantity <= 0:
            raise BadInput("A quantity is above zero, like 2500.")


@dataclass(frozen=True)
class Value:
    """A rate as it stands in its day's latest revision."""

    day: date
    revision: int
    value: Decimal
    unit: str
    basis: Basis


class Gap(StrEnum):
    """Why a day of the period is not in the mean."""

    HOLIDAY = "holiday"
    CLOSED = "closed"  # the operator has confirmed that the imported history rightly skips it
    NO_VALUE = "no-value"
    AWAITED = "awaited"
    UNRECORDED = "unrecorded"  # it may have had a rate, but the desk has no record of that time


@dataclass(frozen=True)
class Calendar:
    """A report's publication days: as they were in the past, and as they are scheduled from now on."""

    published: Sequence[date]  # own and imported, in order
    own_from: date
    awaited_from: date
    method_on: Callable[[date], Report]
    # The days before `own_from` on which the contract's rate has a value, or is confirmed to have had none.
    on_record: Collection[date]

    def walk(self, day: date, step: timedelta) -> Iterator[tuple[date, Gap | None]]:
        """Each day that has a publication, or would usually have one, from this day on. It never ends."""
        published = set(self.published)
        while True:
            schedule = self.method_on(day).schedule
            if day in published:
                # An import may hold only some of a day's rates, and then says nothing of the others.
                is_known = day >= self.own_from or day in self.on_record or not schedule.publishes_on(day)
                yield day, None if is_known else Gap.UNRECORDED
            elif schedule.publishes_on(day):
                yield day, self._why_unpublished(day)
            elif day.weekday() < 5 and not (schedule.weekday or schedule.monthly):
                yield day, Gap.HOLIDAY
            day += step

    def _why_unpublished(self, day: date) -> Gap:
        if day >= self.awaited_from:
            return Gap.AWAITED
        return Gap.CLOSED if day in self.on_record else Gap.UNRECORDED

    def days(self, period: Span | Around) -> dict[date, Gap | None]:
        """The period's days in order, each with the reason if it has no publication."""
        if isinstance(period, Around):
            side = period.count // 2
            ahead = list(islice(self._counted(period.day, DAY), side + 1))
            behind = list(islice(self._counted(ahead[0], -DAY), side + 1))
            first, last = behind[-1], ahead[-1]
        else:
            first, last = period.first, period.last
        return dict(takewhile(lambda pair: pair[0] <= last, self.walk(first, DAY)))

    def _counted(self, start: date, step: timedelta) -> Iterator[date]:
        return (day for day, gap in self.walk(start, step) if gap not in (Gap.HOLIDAY, Gap.CLOSED))


@dataclass(frozen=True)
class Settlement:
    """A contract's price, and what it rests on. The amounts are None until the period has a value."""

    contract: Contract
    name: str  # of the rate
    unit: str
    measure: str  # of the quantity, if there is one
    values: tuple[Value, ...]
    gaps: Mapping[date, Gap]
    average: Decimal | None
    price: Decimal | None
    total: Decimal | None

    def lacking(self, gap: Gap) -> list[date]:
        return [day for day, why in self.gaps.items() if why is gap]

    @property
    def final(self) -> bool:
        """Whether the period is complete, so that only a correction can change the price."""
        return not (self.lacking(Gap.AWAITED) or self.lacking(Gap.UNRECORDED))

    @property
    def span(self) -> tuple[date, date]:
        if isinstance(period := self.contract.period, Span):
            return period.first, period.last
        days = [*self.gaps, *(value.day for value in self.values)]
        return min(days), max(days)

    @property
    def imported(self) -> list[date]:
        return [value.day for value in self.values if value.basis is Basis.IMPORTED]

    @property
    def currency(self) -> str:
        return self.unit.partition("/")[0]


def settle(
    contract: Contract, report: Report, days: Mapping[date, Gap | None], series: Sequence[Value]
) -> Settlement:
    """The price over the calendar's days. `report` is the latest method that has the contract's rate."""
    row = report.rows[contract.cell]
    values = tuple(value for value in series if value.day in days and days[value.day] is None)
    valued = {value.day for value in values}
    gaps = {day: gap or Gap.NO_VALUE for day, gap in days.items() if day not in valued}
    units = {value.day: value.unit for value in values}
    units |= {day: row.unit for day, gap in gaps.items() if gap is Gap.AWAITED}
    if not units:
        raise BadInput(
            f"{row.name} has no published value from {min(days)} to {max(days)}, so it has no average."
        )
    unit = _one_unit(report, contract.cell, units)
    measure, factor = _measure(contract, report, unit) if contract.quantity else ("", Fraction(0))
    average = price = total = None
    if values:
        average = rounded(mean([Fraction(value.value) for value in values]), STEP)
        price = average + contract.premium
        # From the rounded price, so that anyone can check the invoice by the figures that it shows.
        total = rounded(Fraction(price) * Fraction(contract.quantity) * factor) if contract.quantity else None
    return Settlement(contract, row.name, unit, measure, values, gaps, average, price, total)


def _one_unit(report: Report, cell: Cell, units: Mapping[date, str]) -> str:
    """The values' unit. A mean is refused if they do not all mean the same."""
    name, apart = report.name_of(cell), "Average the days before it and the days from it separately."
    for before, day in pairwise(sorted(units)):
        if units[before] != units[day]:
            raise BadInput(f"{name} changes from {units[before]} to {units[day]} on {day}. {apart}")
        if units[day] == Unit.WORLDSCALE and before.year != day.year:
            raise BadInput(
                f"Worldscale points of {before.year} and {day.year} rest on different flat rates, so they "
                f"have no common average. Average each year separately.{_in_dollars(report, cell)}"
            )
        if (was := report.year_of(cell.route, before)) != (year := report.year_of(cell.route, day)):
            raise BadInput(f"{name} changes from the compliance year {was} to {year} on {day}. {apart}")
    return units[min(units)]


def _measure(contract: Contract, report: Report, unit: str) -> tuple[str, Fraction]:
    """What the quantity counts, and how many of the rate's own measure each one is."""
    name, per = report.name_of(contract.cell), unit.partition("/")[2]
    if not per:
        is_money = len(unit) == 3 and unit.isupper()
        what = "a lump sum for the whole cargo" if is_money else f"in {unit}, which is no sum of money"
        raise BadInput(f"{name} is {what}. Leave the quantity out.{_in_dollars(report, contract.cell)}")
    usual = "m³" if per == "100l" else per
    given = contract.measure or usual
    if given.lower() in map(str.lower, measure_names(per)):
        return per, Fraction(1)
    if (one := LITRES.get(usual_name(given))) and (other := LITRES.get(usual_name(per))):
        return given, Fraction(one, other)
    raise BadInput(f"{name} is in {unit}, so give the quantity in {usual}, and not in {given}.")


def _in_dollars(report: Report, cell: Cell) -> str:
    twin = Cell(f"{cell.route}-usd", cell.product)
    row = report.rows.get(twin)
    return f" For the rate in {row.unit}, name {twin.route} {twin.product}." if row else ""


def _check_years(*days: date) -> None:
    for day in days:
        if day.year not in YEARS:
            raise BadInput(f"{day} is too far away. Check the year.")
