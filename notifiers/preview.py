"""A day's rates as the editor sees them before they go out. This names companies, so it is never posted."""

import textwrap
from collections.abc import Iterator

from engine.assessment import Assessment, Basis, Rate, Reason
from engine.evidence import Evidence
from engine.influence import Influence, most_influential
from engine.liquidity import participants
from engine.report import Cell, Report
from engine.scrutiny import dominant
from notifiers import tables, words
from notifiers.message import Part, heading, table

MOST_NAMED = 8  # rates or inputs in a sentence


def report_preview(report: Report, evidence: Evidence, assessment: Assessment) -> Iterator[Part | str]:
    yield heading(f"Draft: {report.title}\n{words.day(assessment.day)}")
    valued = [rate for rate in assessment.rates if rate.value is not None]
    notes = checks(report, evidence, assessment)
    for section, title, rates in tables.blocks(report, valued):
        lines = [f"{section}: {title}" if section else title]
        for rate in rates:
            figures = f"{rate.value:,f} {tables.change(report, rate):>6}{tables.star(rate)}"
            lines += tables.row(tables.route_name(report, rate), figures)
            for note in (basis(rate), *notes[rate.cell]):
                lines += textwrap.wrap(note, tables.WIDTH, initial_indent="  ", subsequent_indent="  ")
        yield table(lines)
    warned = warnings(report, assessment)
    flag = "⚑ Check this before the report goes out" if any(warned[rate.cell] for rate in valued) else ""
    yield f"{tables.legend(report, valued)}\n{flag}".strip()
    yield from remarks(report, evidence, assessment)


def checks(report: Report, evidence: Evidence, assessment: Assessment) -> dict[Cell, list[str]]:
    """For each rate, what it would be without its most influential company, and its warnings."""
    influences = most_influential(report, evidence, assessment)
    return {
        cell: [*filter(None, [_without(influences.get(cell))]), *found]
        for cell, found in warnings(report, assessment).items()
    }


def remarks(report: Report, evidence: Evidence, assessment: Assessment) -> Iterator[str]:
    """The paragraphs under the rates. Some may be empty."""
    if empty := [report.name_of(rate.cell) for rate in assessment.rates if rate.value is None]:
        yield f"No value: {'; '.join(words.first_few(empty, MOST_NAMED))}."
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
        f"{i.company} sees {report.name_of(i.cell)} at {words.level_or_range(i.low, i.high)}."
        for i in evidence.indications
        if i.cell in report.rows
    )
    if missing := assessment.missing_inputs:
        yield f"Missing inputs: {words.listed(words.first_few(missing, MOST_NAMED))}."


def _without(influence: Influence | None) -> str:
    if influence is None:
        return ""
    whose = f"{influence.company}'" if influence.company.endswith("s") else f"{influence.company}'s"
    outcome = "have no value" if influence.value_without is None else f"be {influence.value_without:,f}"
    return f"Without {whose} deals this rate would {outcome}"


def warnings(report: Report, assessment: Assessment) -> dict[Cell, list[str]]:
    used, emptied = assessment.used(), assessment.emptied
    found: dict[Cell, list[str]] = {rate.cell: [] for rate in assessment.rates}
    for rate in assessment.rates:
        if company := dominant(used.get(rate.cell, ())):
            found[rate.cell].append(f"⚑ {company} reported over half of the deals or volume")
        if _is_thin(report, assessment, rate):
            found[rate.cell].append("⚑ Little was traded: see the offers below")
        if rate.cell in emptied:
            found[rate.cell].append("⚑ Every deal was an outlier")
    return found


def _is_thin(report: Report, assessment: Assessment, rate: Rate) -> bool:
    """Whether the method lets the editor use the offers for the low and the high."""
    rule, entries = report.range, [entry for entry in assessment.entries if entry.cell == rate.cell]
    parties = participants(entry for entry in entries if entry.kind == "deal")
    has_offers = any(entry.kind == "offer" for entry in entries)
    return has_offers and (rate.volume < rule.offers_under_volume or len(parties) < rule.offers_under_parties)


def basis(rate: Rate) -> str:
    basis = words.some(rate.deals, "deal") if rate.basis is Basis.DEALS else words.BASIS[rate.basis]
    return f"{basis}, {words.some(rate.quotes, 'quote')}" if rate.quotes else basis
