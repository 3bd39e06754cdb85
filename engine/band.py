"""The band of prices that count on a route without an editor's word. It is for showing, and changes no rate."""

from dataclasses import dataclass, replace
from fractions import Fraction

from engine import far_from_market, outliers
from engine.assessment import Assessment, Entry, by_cell
from engine.deal import Kind
from engine.evidence import Evidence
from engine.exact import exactly
from engine.report import Cell, Report


@dataclass(frozen=True)
class Band:
    low: Fraction
    high: Fraction

    def __contains__(self, price: Fraction) -> bool:
        return self.low <= price <= self.high


def bands(report: Report, evidence: Evidence, assessment: Assessment) -> dict[Cell, Band]:
    """Each band is what both the far rule and the outlier rule let through. With neither, a route has none."""
    evidence = replace(evidence, history=evidence.history.restated(assessment.restated))
    far = {(price.ref, price.option) for price in assessment.set_aside}
    tested = by_cell(e for e in assessment.entries if e.kind is Kind.DEAL and (e.ref, e.option) not in far)
    found = {cell: Band(*ends) for cell, ends in outliers.limits(report, tested, evidence.history).items()}
    for cell, near in _near(report, evidence, assessment).items():
        if _has_moved(tested.get(cell, []), near):
            continue
        both = found.get(cell, near)
        if (low := max(near.low, both.low)) <= (high := min(near.high, both.high)):
            found[cell] = Band(low, high)
    return found


def _near(report: Report, evidence: Evidence, assessment: Assessment) -> dict[Cell, Band]:
    indications = evidence.standing_indications(report)
    yardstick = far_from_market.yardstick_for(report, evidence, assessment.entries, indications)
    found = {}
    for cell in report.cells if report.far else ():
        # A price of nothing is far from any level, so its move names the route's own.
        if report.rows[cell].takes_deals and (move := yardstick.move(cell, Fraction(0))) and not move.after:
            has_last = evidence.history.last(cell) is not None
            factor = yardstick.factor(cell) if has_last else exactly(yardstick.rule.factor)
            found[cell] = Band(exactly(move.level) / factor, exactly(move.level) * factor)
    return found


def _has_moved(entries: list[Entry], near: Band) -> bool:
    """Whether far prices bear each other out, so that the last value no longer limits the route."""
    return any(entry.price not in near and not entry.vouched for entry in entries)
