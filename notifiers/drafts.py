"""A day's rates as the editor sees them before they go out. This names companies, so it is never posted."""

from collections.abc import Iterator

from engine.assessment import Assessment, Basis, Rate, Reason
from engine.evidence import Evidence
from engine.influence import most_influential
from engine.liquidity import participants
from engine.report import Report
from engine.scrutiny import dominant
from notifiers import tables, words
from notifiers.message import Part, heading, table


def sheet(report: Report, evidence: Evidence, assessment: Assessment) -> Iterator[Part | str]:
    yield heading(f"Draft: {report.title}\n{words.day(assessment.day)}")
    used, emptied = assessment.used(), assessment.emptied
    influences = most_influential(report, evidence, assessment)
    for section, title, rates in tables.blocks(
        report, [rate for rate in assessment.rates if rate.value is not None]
    ):
        lines = []
        for rate in rates:
            figures = f"{rate.value:,f} {tables.change(report, rate):>6}{'*' if rate.low_liquidity else ' '}"
            lines += [*tables.row(tables.route_name(report, rate), figures), f"  {_basis(rate)}"]
            if influence := influences.get(rate.cell):
                move = "no value" if influence.move is None else f"{influence.move:+,f}"
                lines.append(f"  without {influence.company}: {move}")
            if rate.cell in used and (company := dominant(used[rate.cell])):
                lines.append(f"  ⚑ over half from {company}")
            if _is_thin(report, assessment, rate):
                lines.append("  ⚑ thin: see the offers below")
            if rate.cell in emptied:
                lines.append("  ⚑ every deal was an outlier")
        yield table([f"{section}: {title}" if section else title, *lines])
    if empty := [report.name_of(rate.cell) for rate in assessment.rates if rate.value is None]:
        yield f"No value: {'; '.join(empty[:8])}{f', and {len(empty) - 8} more' * (len(empty) > 8)}."
    yield "\n".join(
        f"Outlier {e.ref} of {e.reporter}, {e.reported:f}: {e.outlier}." for e in assessment.outliers
    )
    yield "\n".join(
        f"The indication of {p.reporter} on {report.name_of(p.cell)} is {p.why}."
        for p in assessment.far_indications
    )
    yield "\n".join(
        f"{e.ref} is left out, because {words.REASON[e.reason]}."
        for e in assessment.excluded
        if e.reason is Reason.INCALCULABLE
    )
    yield "\n".join(
        f"{e.kind.capitalize()} {e.reported:f} on {report.name_of(e.cell)}, from {e.reporter}."
        for e in assessment.entries
        if e.kind != "deal"
    )
    yield "\n".join(
        f"{i.company} sees {report.name_of(i.cell)} at {i.low:,f}{f'–{i.high:,f}' * (i.high != i.low)}."
        for i in evidence.indications
        if i.cell in report.rows
    )
    if missing := assessment.missing_inputs:
        yield f"Missing inputs: {', '.join(missing[:8])}{f', and {len(missing) - 8} more' * (len(missing) > 8)}."


def _is_thin(report: Report, assessment: Assessment, rate: Rate) -> bool:
    """Whether the method lets the editor use the offers for the low and the high."""
    rule, entries = report.range, [entry for entry in assessment.entries if entry.cell == rate.cell]
    parties = participants(entry for entry in entries if entry.kind == "deal")
    has_offers = any(entry.kind == "offer" for entry in entries)
    return has_offers and (rate.volume < rule.offers_under_volume or len(parties) < rule.offers_under_parties)


def _basis(rate: Rate) -> str:
    basis = words.some(rate.deals, "deal") if rate.basis is Basis.DEALS else words.BASIS[rate.basis]
    return f"{basis}, {words.some(rate.quotes, 'quote')}" if rate.quotes else basis
