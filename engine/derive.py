"""The value of a row that is worked out from published rates and inputs."""

from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

from engine.assessment import Basis, Figure
from engine.evidence import Evidence, Inputs
from engine.exact import shown
from engine.formula import Lacking, Reference
from engine.report import Cell, Report
from engine.rows import Row, resolved


def derived(
    report: Report, row: Row, values: Mapping[Cell, Decimal | None], evidence: Evidence, inputs: Inputs
) -> Figure:
    assert row.formula
    given: dict[str, Fraction] = {}

    def look_up(reference: Reference) -> Fraction:
        if reference.function == "term":
            return report.terms[reference.names[0]].value(look_up)
        names = resolved(reference, row.cell).names
        if reference.function == "input":
            value = inputs.value(names[0])
            return given.setdefault(names[0], value) if report.is_public(names[0]) else value
        cell, earlier = Cell(*names), reference.function == "week_ago"
        rate = evidence.history.on(evidence.day - timedelta(days=7), cell) if earlier else values[cell]
        name = f"{report.name_of(cell)}{' a week ago' * earlier}"
        if rate is None:
            raise Lacking(f"a rate for {name}")
        return given.setdefault(name, Fraction(rate))

    # All are named at once, so that the operator need not find them one by one.
    if missing := inputs.lacking(row.series):
        return Figure(None, Basis.NONE, f"It needs the input {', '.join(missing)}.", missing)
    try:
        value = row.formula.value(look_up)
    except Lacking as lacking:
        return Figure(None, Basis.NONE, f"It needs {lacking}.")
    known = "; ".join(f"{name} = {shown(figure, 6)}" for name, figure in given.items())
    return Figure(
        value, Basis.FORMULA, f"{row.formula.text} is {shown(value)}{f', with {known}' * bool(known)}."
    )
