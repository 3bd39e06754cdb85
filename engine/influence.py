"""How much each rate owes to one company."""

from dataclasses import dataclass, replace
from decimal import Decimal

from engine.assess import assess_rates
from engine.assessment import Assessment
from engine.evidence import Evidence
from engine.report import Cell, Report
from engine.vocabulary import fold


@dataclass(frozen=True)
class Influence:
    company: str
    move: Decimal | None  # none when there would be no value at all


def most_influential(report: Report, evidence: Evidence, assessment: Assessment) -> dict[Cell, Influence]:
    """The day is assessed again without each company's deals, so knock-on effects show too."""
    counted = {entry.ref for entry in assessment.entries}
    involved = {deal.ref: (deal.reporter, *deal.principals) for deal in evidence.deals if deal.ref in counted}
    found: dict[Cell, list[Influence]] = {}
    for key, company in {fold(name): name for names in involved.values() for name in names}.items():
        rest = tuple(
            deal for deal in evidence.deals if key not in map(fold, (deal.reporter, *deal.principals))
        )
        without = assess_rates(report, replace(evidence, deals=rest))
        for rate, other in zip(assessment.rates, without.rates, strict=True):
            if rate.value is not None and other.value != rate.value:
                move = None if other.value is None else other.value - rate.value
                found.setdefault(rate.cell, []).append(Influence(company, move))
    return {cell: max(each, key=lambda i: (i.move is None, abs(i.move or 0))) for cell, each in found.items()}
