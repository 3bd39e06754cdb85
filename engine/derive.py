"""The value of a cell that is worked out from published rates and inputs."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from engine.assessment import Basis, Figure
from engine.evidence import Inputs
from engine.exact import shown
from engine.formula import Lacking, Reference
from engine.report import Cell, Report


def derived(report: Report, cell: Cell, values: Mapping[Cell, Decimal | None], inputs: Inputs) -> Figure:
    found: dict[str, Fraction] = {}

    def rate(source: Cell) -> Fraction:
        if (value := values[source]) is None:
            raise Lacking(f"a rate for {report.name_of(source)}")
        found[report.name_of(source)] = Fraction(value)
        return Fraction(value)

    def look_up(reference: Reference) -> Fraction:
        if reference.function == "rate":
            return rate(Cell(*(*reference.names, cell.product)[:2]))
        found[reference.names[0]] = inputs.value(reference.names[0])
        return found[reference.names[0]]

    try:
        if formula := report.route[cell.route].formula:
            value, sum_ = formula.value(look_up), formula.text
        else:
            premium = report.premium(cell)
            assert premium, "the catalogue refuses a pooled group without a premium"
            value, sum_ = (
                rate(report.pool(cell)) + premium.value(look_up),
                f"The pool's rate + {premium.text}",
            )
    except Lacking as lacking:
        return Figure(None, Basis.NONE, f"It needs {lacking}.")
    given = "; ".join(f"{name} = {shown(figure, 6)}" for name, figure in found.items())
    return Figure(
        value, Basis.FORMULA, f"{sum_} is {shown(value)}, with {given}." if given else f"It is {sum_}."
    )
