"""The value of a row that is worked out from published rates and inputs."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial

from engine.assessment import Basis, Figure
from engine.evidence import Evidence, Inputs
from engine.exact import shown
from engine.formula import Formula, Lacking, Reference
from engine.report import Cell, Report
from engine.rows import Row, resolved


def derived(
    report: Report, row: Row, values: Mapping[Cell, Decimal | None], evidence: Evidence, inputs: Inputs
) -> Figure:
    assert row.formula
    given: dict[str, Fraction] = {}
    remarks: dict[str, None] = {}

    def look_up(day: date, prices: Mapping[str, Decimal], reference: Reference) -> Fraction:
        """Inside `same_day(…)`, `day` is the latest that has all the prices, and `prices` are that day's."""
        if reference.function == "term":
            return report.terms[reference.names[0]].value(partial(look_up, day, prices))
        names = resolved(reference, row.cell).names
        if reference.function == "same_day":
            found = inputs.of_one_day(series) if (series := report.same_day[row.cell, names[0]]) else []
            day = found[0].day if found else day
            if day != evidence.day:
                remark = f" The prices that it compares are those of {day}, the latest day that has them all."
                remarks[remark] = None
            return Formula(names[0]).value(partial(look_up, day, {i.series: i.value for i in found}))
        if reference.function == "input":
            value = Fraction(prices[names[0]]) if names[0] in prices else inputs.value(names[0])
            return given.setdefault(names[0], value) if report.is_public(names[0]) else value
        cell = Cell(*names)
        if reference.function == "week_ago":
            rate = evidence.history.on(day - timedelta(days=7), cell)
            name = f"{report.name_of(cell)} a week ago"
        elif day < evidence.day:
            rate, name = evidence.history.on(day, cell), f"{report.name_of(cell)} on {day}"
        else:
            rate, name = values[cell], report.name_of(cell)
        if rate is None:
            raise Lacking(f"a rate for {name}")
        return given.setdefault(name, Fraction(rate))

    # All are named at once, so that the operator need not find them one by one.
    if missing := inputs.lacking(row.series):
        return Figure(None, Basis.NONE, f"It needs the input {', '.join(missing)}.", missing)
    try:
        value = row.formula.value(partial(look_up, evidence.day, {}))
        result = f"{row.formula.text} is {shown(value)}"
    except Lacking as lacking:
        return Figure(None, Basis.NONE, f"It needs {lacking}.")
    except ArithmeticError:
        return Figure(None, Basis.NONE, "Its formula gives a figure too large to publish. Check its inputs.")
    if given:
        result += f", with {'; '.join(f'{name} = {shown(figure, 6)}' for name, figure in given.items())}"
    return Figure(value, Basis.FORMULA, f"{result}.{''.join(remarks)}")
