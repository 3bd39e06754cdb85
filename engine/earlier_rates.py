"""Rates that an agency published before its desk did, and what they leave to the desk's own publications."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from statistics import median
from typing import NamedTuple

from engine.deal import Unit
from engine.exact import mean, rounded
from engine.history import MEMORY, FlatRate, History, PastDay, levels
from engine.plausibility import likely_meant
from engine.report import Cell, Report

# A route that has had no value for longer was given up, and its last value must not be carried.
LONGEST_GAP = timedelta(days=92)
NEIGHBOURS = 3  # on each side of a value
SLIP = 6  # a value that is so many times its neighbours', or they its, may have a slipped decimal point


class EarlierRate(NamedTuple):
    day: date
    cell: Cell
    unit: str
    value: Decimal
    low: Decimal | None = None
    high: Decimal | None = None


def with_range(rate: EarlierRate) -> str:
    return f"{rate.value:f}" if rate.low is None else f"{rate.value:f} ({rate.low:f} to {rate.high:f})"


def change(report: Report, before: EarlierRate | None, rate: EarlierRate) -> Decimal | None:
    """There is none across a new unit, a new compliance year or a new year's Worldscale points."""
    if before is None or before.unit != rate.unit:
        return None
    if report.worldscale.yearly and rate.unit == Unit.WORLDSCALE and before.day.year != rate.day.year:
        return None
    if report.year_of(rate.cell.route, before.day) != report.year_of(rate.cell.route, rate.day):
        return None
    return rate.value - before.value


def slips(report: Report, series: Sequence[EarlierRate]) -> Iterator[tuple[EarlierRate, Decimal]]:
    """Each of a cell's values whose decimal point seems to have slipped, with the value that was likely meant."""
    row, values = report.rows[series[0].cell], [rate.value for rate in series]
    # A differential can well go from 0.05 to 0.50.
    if row.never_far or (row.formula and row.formula.is_difference) or min(values) <= 0:
        return
    if max(values) < SLIP * min(values):
        return
    before = values[0]
    for at, rate in enumerate(series):
        usual = median(values[max(at - NEIGHBOURS, 0) : at + NEIGHBOURS + 1])
        # A long run of slipped values agrees with itself, and shows only by the jump where it begins.
        level = usual if _are_apart(rate.value, usual) and len(values) > 2 else before
        if _are_apart(rate.value, level) and (places := likely_meant(Fraction(rate.value), level, ())):
            yield rate, in_decimals_of(row.step, rate.value.scaleb(places))
        before = usual if len(values) > 2 else rate.value


def has_odd_range(rate: EarlierRate) -> bool:
    if rate.low is None or rate.high is None:
        return False
    return not rate.low <= rate.value <= rate.high or (rate.low > 0 and _are_apart(rate.low, rate.high))


def _are_apart(one: Decimal, other: Decimal) -> bool:
    return max(one, other) >= SLIP * min(one, other)


def in_decimals_of(step: Decimal, amount: Decimal) -> Decimal:
    """The same amount with the step's decimals, which a spreadsheet drops. It is never rounded."""
    padded = amount.quantize(step)
    return padded if padded == amount else Decimal(f"{amount.normalize():f}")


def still_current(report: Report, rates: Sequence[EarlierRate], latest: date) -> list[EarlierRate]:
    """The rates that still mean the same on the latest day that is known."""
    return [
        rate
        for rate in rates
        if rate.day >= latest - LONGEST_GAP
        and rate.cell in report.rows
        and rate.unit == report.rows[rate.cell].unit
        and report.year_of(rate.cell.route, rate.day) == report.year_of(rate.cell.route, latest)
    ]


def taken_in(
    report: Report,
    known: History,
    rates: Sequence[EarlierRate],
    own_from: date,
    given: History,
    flat_rate: Callable[[str, int], Decimal | None],
) -> History:
    """What a desk knows with the earlier rates, which are in the order of their days.

    They stand for the days before `own_from`, and give a last value to cells that the desk has never valued.
    A starting level in `given` is of the eve of that day, so it is newer than a value of any other day.
    """
    own = [past for past in known.days if past.day >= own_from]
    if not rates:
        return replace(known, days=tuple(own))
    latest, eve = own[-1].day if own else rates[-1].day, report.schedule.before(own_from)
    rates = still_current(report, rates, latest)
    recent = groupby((rate for rate in rates if rate.day > latest - MEMORY), lambda rate: rate.day)
    lasts = [
        rate
        for cell, rate in {rate.cell: rate for rate in rates}.items()
        if known.unit(cell) is None and (rate.day >= eve or given.last(cell) is None)
    ]
    started = known.starting_from(
        levels((rate.cell, rate.value) for rate in lasts), levels((rate.cell, rate.unit) for rate in lasts)
    )
    years = dict.fromkeys(given.levels.keys() - known.units.keys(), eve.year)
    years |= {rate.cell.route: rate.day.year for rate in lasts if rate.cell.route not in known.units}
    return replace(
        started,
        days=(*(_past_day(report, day, list(same)) for day, same in recent), *own),
        flat_rates={**known.flat_rates, **dict(_flat_rates(report, years, flat_rate))},
    )


def _past_day(report: Report, day: date, rates: Sequence[EarlierRate]) -> PastDay:
    values = levels((rate.cell, rate.value) for rate in rates)
    if not (report.range.mid and report.shows.averages):
        return PastDay(day, values)
    ends = [(r.cell, r.low, r.high) for r in rates if r.low is not None and r.high is not None]
    ranges = {
        "low": levels((cell, low) for cell, low, _ in ends),
        "high": levels((cell, high) for cell, _, high in ends),
        "mid": levels((c, rounded(Fraction(low + high) / 2, report.rows[c].step)) for c, low, high in ends),
    }
    return PastDay(day, values, ranges)


def _flat_rates(
    report: Report, years: dict[str, int], flat_rate: Callable[[str, int], Decimal | None]
) -> Iterator[tuple[str, FlatRate]]:
    """The flat rates that each route's last value is in, so that a new year rebases it."""
    for route, names in report.flat_rates.items() if report.worldscale.yearly else ():
        flats = [flat for name in names if route in years and (flat := flat_rate(name, years[route]))]
        if len(flats) == len(names):
            yield route, FlatRate(years[route], mean([Fraction(flat) for flat in flats]))
