"""All that one day's assessment is calculated from. A publication stores it, so it can be replayed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from engine.assessment import Input, JudgementBasis
from engine.deal import Deal
from engine.formula import Lacking
from engine.history import MEMORY, History, levels  # noqa: F401  # a released import finds `levels` here
from engine.report import EXCHANGE_RATES, Cell, Report
from engine.vocabulary import fold


@dataclass(frozen=True)
class Judgement:
    """An editor's value for a cell, or low and high, or both. The reason is private, and the basis is published."""

    cell: Cell
    value: Decimal | None
    reason: str
    ends: tuple[Decimal, Decimal] | None = None
    basis: JudgementBasis | None = None

    def over(self, earlier: Iterable["Judgement"]) -> "Judgement":
        """This judgement, with the part that it leaves out taken from an earlier one on its cell."""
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

    @property
    def middle(self) -> Fraction:
        return Fraction(self.low + self.high) / 2


@dataclass(frozen=True)
class Evidence:
    day: date
    deals: tuple[Deal, ...] = ()
    history: History = field(default_factory=History)
    inputs: tuple[Input, ...] = ()  # each series' latest value on or before the day
    groups: Mapping[str, str] = field(default_factory=dict)  # by company
    judgements: tuple[Judgement, ...] = ()
    indications: tuple[Indication, ...] = ()
    earlier_inputs: tuple[Input, ...] = ()  # older values that the day needs beside the latest

    def standing_indications(self, report: Report) -> list[Indication]:
        """Each company's latest indication of each rate."""
        latest = {(fold(each.company), each.cell): each for each in self.indications if report.survey}
        return [each for each in latest.values() if each.cell in report.rows]


class Parents:
    """Gives a company's group, or the company itself if it has none, folded for comparing."""

    def __init__(self, groups: Mapping[str, str]) -> None:
        self._groups = {fold(company): fold(group) for company, group in groups.items()}

    def __call__(self, company: str) -> str:
        return self._groups.get(name := fold(company), name)


class Inputs:
    """The day's inputs, with a note of which were asked for: the publication says what is old or missing."""

    def __init__(self, inputs: Iterable[Input], earlier: Iterable[Input] = ()) -> None:
        # A water level can be zero or below. An exchange rate that is would publish a wrong rate.
        self._latest = {i.series: i for i in inputs if i.value > 0 or i.series not in EXCHANGE_RATES}
        self._dated = [*earlier, *self._latest.values()]
        self.used: dict[str, Input] = {}
        self.missing: dict[str, None] = {}

    @classmethod
    def of(cls, report: Report, evidence: Evidence) -> "Inputs":
        in_force = (i for i in evidence.inputs if not report.has_expired(i.series, i.day, evidence.day))
        return cls(in_force, evidence.earlier_inputs)

    def peek(self, series: str) -> Input | None:
        """The series' latest value. It is not noted as used or missing, because the day can do without it."""
        return self._latest.get(series)

    def lacking(self, wanted: Iterable[str]) -> tuple[str, ...]:
        missing = tuple(series for series in wanted if series not in self._latest)
        self.missing |= dict.fromkeys(missing)
        return missing

    def value(self, series: str) -> Fraction:
        if self.lacking([series]):
            raise Lacking(f"the input {series}")
        self.used[series] = self._latest[series]
        return Fraction(self._latest[series].value)

    def of_one_day(self, wanted: Sequence[str]) -> list[Input]:
        """The values of the latest day on which every one of the series has a value."""
        if not (found := _latest_together(wanted, self._dated)):
            oldest = min(wanted, key=lambda series: self._latest[series].day)
            self.missing[oldest] = None
            raise Lacking(f"values of one day for {' and '.join(wanted)}")
        self.used |= {item.series: item for item in found if item.series not in self.used}
        return found


def earlier_inputs(
    report: Report, day: date, latest: Sequence[Input], between: Callable[[str, date, date], Iterable[Input]]
) -> tuple[Input, ...]:
    """Picks the older values that a day needs. `between` gives a series' values from one day to another."""
    found: list[Input] = []
    for series in dict.fromkeys(report.same_day.values()):
        days = [item.day for item in latest if item.series in series]
        if len(days) == len(series) and len(set(days)) > 1:
            dated = (item for name in series for item in between(name, min(days) - MEMORY, min(days)))
            found += _latest_together(series, dated)
    # Levels from before the first publication are in the points of their own year.
    if report.worldscale.yearly and (before := report.schedule.before(day)).year < day.year:
        for name in (name for names in report.flat_rates.values() for name in names):
            found += list(between(name, date(before.year, 1, 1), before))[-1:]
    return tuple(dict.fromkeys(found))


def _latest_together(series: Sequence[str], dated: Iterable[Input]) -> list[Input]:
    days: dict[date, dict[str, Input]] = {}
    for item in (item for item in dated if item.series in series):
        days.setdefault(item.day, {})[item.series] = item
    complete = [day for day, items in days.items() if len(items) == len(series)]
    return [days[max(complete)][name] for name in series] if complete else []
