"""Finds the last values that no longer mean what they did, before the day is assessed from them."""

from collections.abc import Iterator
from fractions import Fraction

from engine.assessment import Cause, Restatement
from engine.deal import Unit
from engine.evidence import Evidence, Inputs
from engine.exact import mean, rounded
from engine.history import FlatRate, History
from engine.report import Cell, Report


def restatements(report: Report, evidence: Evidence) -> tuple[Restatement, ...]:
    of_units = list(_new_units(report, evidence.history))
    history = evidence.history.restated(of_units)
    return (*of_units, *_new_flat_rates(report, evidence, history), *_new_year(report, evidence, history))


def opening_history(report: Report, evidence: Evidence) -> History:
    """What the day's prices are compared with."""
    return evidence.history.restated(restatements(report, evidence))


def _new_units(report: Report, history: History) -> Iterator[Restatement]:
    for cell, row in report.rows.items():
        if (unit := history.unit(cell)) not in (None, row.unit) and (last := history.last(cell)) is not None:
            working = f"The last value, {last} {unit}, is not used, because the rate is now in {row.unit}."
            yield Restatement(cell, Cause.UNIT, last, None, working)


def _new_flat_rates(report: Report, evidence: Evidence, history: History) -> Iterator[Restatement]:
    if not report.worldscale.yearly:
        return
    inputs, rebased = Inputs.of(report, evidence), {}
    for cell, row in report.rows.items():
        names, last = report.flat_rates.get(cell.route, ()), history.last(cell)
        if last is None or row.unit != Unit.WORLDSCALE or not names:
            continue
        old, new = _old_flat_rate(cell.route, names, evidence), _flat_rate(names, inputs)
        if old and new and old.year < new.year and old.mean != new.mean:
            rebased[cell] = value = rounded(Fraction(last) * old.mean / new.mean, row.step)
            working = (
                f"The flat rates of {new.year} have taken effect, so the last value, WS {last}, "
                f"is rebased to WS {value}, which is worth the same dollars."
            )
            yield Restatement(cell, Cause.FLAT_RATES, last, value, working)
    for pair in report.differential_of.values():
        last = history.last(pair.cell)
        if pair.outright in rebased and pair.base in rebased and last is not None:
            gap = rebased[pair.outright] - rebased[pair.base]
            working = f"With the new flat rates, the last value, WS {last}, is rebased to WS {gap}."
            yield Restatement(pair.cell, Cause.FLAT_RATES, last, gap, working)


def _old_flat_rate(route: str, names: tuple[str, ...], evidence: Evidence) -> FlatRate | None:
    if evidence.history.days:
        return evidence.history.flat_rates.get(route)
    return _flat_rate(names, Inputs(evidence.earlier_inputs))


def _flat_rate(names: tuple[str, ...], inputs: Inputs) -> FlatRate | None:
    flats = [flat for name in names if (flat := inputs.peek(name)) and flat.value > 0]
    if len(flats) < len(names):
        return None
    return FlatRate(min(flat.day.year for flat in flats), mean([Fraction(flat.value) for flat in flats]))


def _new_year(report: Report, evidence: Evidence, history: History) -> Iterator[Restatement]:
    if report.compliance_year is None:
        return
    before = history.days[-1].day if history.days else report.schedule.before(evidence.day)
    priced_by = {report.year_of(route.id, before): route.id for route in report.routes}
    for cell in report.cells:
        was, year = report.year_of(cell.route, before), report.year_of(cell.route, evidence.day)
        if year == was:
            continue
        source = Cell(priced_by.get(year, ""), cell.product)
        old, new = history.last(cell), history.last(source)
        if old is not None or new is not None:
            start = "which has no last value" if new is None else f"whose last value is {new}"
            working = f"This row priced {was} until now. It now prices {year}, {start}."
            yield Restatement(cell, Cause.YEAR, old, new, working, history.last_traded(source))
