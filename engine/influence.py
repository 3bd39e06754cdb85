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
    value_without: Decimal | None  # the rate without the company's deals, if there would be one


def most_influential(report: Report, evidence: Evidence, assessment: Assessment) -> dict[Cell, Influence]:
    """The company that moves each rate most. The day is assessed again without each, so knock-on effects show."""
    counted = {entry.ref for entry in assessment.entries}
    involved = {deal.ref: (deal.reporter, *deal.principals) for deal in evidence.deals if deal.ref in counted}
    found: dict[Cell, list[tuple[Decimal, Influence]]] = {}
    for key, company in {fold(name): name for names in involved.values() for name in names}.items():
        rest = tuple(
            deal for deal in evidence.deals if key not in map(fold, (deal.reporter, *deal.principals))
        )
        without = assess_rates(report, replace(evidence, deals=rest))
        for rate, other in zip(assessment.rates, without.rates, strict=True):
            if rate.value is not None and other.value != rate.value:
                move = Decimal("Infinity") if other.value is None else abs(other.value - rate.value)
                found.setdefault(rate.cell, []).append((move, Influence(company, other.value)))
    return {cell: max(moves, key=lambda pair: pair[0])[1] for cell, moves in found.items()}
