"""A day's rates as the editor sees them before they go out. This names companies, so it is never posted."""

from collections.abc import Iterator, Mapping

from engine.assessment import Assessment, Basis, Rate
from engine.influence import Influence
from engine.report import Cell, Report
from engine.scrutiny import dominant
from notifiers import tables, words
from notifiers.message import Part, heading, table


def sheet(
    report: Report, assessment: Assessment, influences: Mapping[Cell, Influence]
) -> Iterator[Part | str]:
    yield heading(f"Draft: {report.title}\n{words.day(assessment.day)}")
    used, emptied = assessment.used(), {entry.cell for entry in assessment.outliers}
    for group in report.products:
        lines = []
        for rate in (r for r in assessment.rates if r.cell.product == group.id and r.value is not None):
            figures = f"{rate.value:,f} {tables.change(report, rate):>6}{'*' if rate.low_liquidity else ' '}"
            lines += [*tables.row(report.route[rate.cell.route].name, figures), f"  {_basis(rate)}"]
            if influence := influences.get(rate.cell):
                move = "no value" if influence.move is None else f"{influence.move:+,f}"
                lines.append(f"  without {influence.company}: {move}")
            if rate.cell in used and (company := dominant(used[rate.cell])):
                lines.append(f"  ⚑ over half from {company}")
            if rate.cell in emptied and rate.cell not in used:
                lines.append("  ⚑ every deal was an outlier")
        if lines:
            yield table([group.name, *lines])
    if empty := [report.name_of(rate.cell) for rate in assessment.rates if rate.value is None]:
        yield f"No value: {'; '.join(empty[:8])}{f', and {len(empty) - 8} more' * (len(empty) > 8)}."
    yield "\n".join(
        f"Outlier {e.ref} of {e.reporter}, {e.reported:f}: {e.outlier}." for e in assessment.outliers
    )
    yield "\n".join(
        f"{e.kind.capitalize()} {e.reported:f} on {report.name_of(e.cell)}, from {e.reporter}."
        for e in assessment.entries
        if e.kind != "deal"
    )
    if assessment.missing_inputs:
        yield f"Missing inputs: {', '.join(assessment.missing_inputs)}."


def _basis(rate: Rate) -> str:
    basis = words.some(rate.deals, "deal") if rate.basis is Basis.DEALS else words.BASIS[rate.basis]
    return f"{basis}, {words.some(rate.quotes, 'quote')}" if rate.quotes else basis
