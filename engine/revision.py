"""Corrections: what may be changed in a published day's evidence, and what differs afterwards."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum

from engine.assessment import Assessment, Input
from engine.deal import Deal, Status
from engine.evidence import Evidence, Judgement
from engine.report import Cell, Report
from engine.rules import Materiality

RATE_FIGURES = (
    "value",
    "change",
    "low",
    "high",
    "mid",
    "basis",
    "deals",
    "quotes",
    "volume",
    "low_liquidity",
)


class Ground(StrEnum):
    """The only grounds for a correction. What was learnt about the market after the cutoff is never one."""

    CLERICAL = "clerical"
    CALCULATION = "calculation"
    METHOD = "method"
    FRAUD = "fraud"


@dataclass(frozen=True)
class Repricing:
    ref: str
    option: int
    price: Decimal


@dataclass(frozen=True)
class Correction:
    """The changes to a published day's evidence. With none, the day is only recalculated."""

    report: str
    day: date
    ground: Ground | None = None
    reason: str = ""
    excluded: tuple[str, ...] = ()
    included: tuple[str, ...] = ()
    prices: tuple[Repricing, ...] = ()
    inputs: tuple[Input, ...] = ()
    judgements: tuple[Judgement, ...] = ()

    def applied(self, evidence: Evidence) -> Evidence:
        """The corrected evidence. A later day takes only the inputs, and only where it had nothing newer."""
        inputs = {item.series: item for item in evidence.inputs}
        inputs |= {
            i.series: i for i in self.inputs if i.series not in inputs or inputs[i.series].day <= i.day
        }
        corrected = {(i.series, i.day): i for i in self.inputs}
        earlier = tuple(corrected.get((i.series, i.day), i) for i in evidence.earlier_inputs)
        evidence = replace(evidence, inputs=tuple(inputs.values()), earlier_inputs=earlier)
        if evidence.day != self.day:
            return evidence
        judgements = {judgement.cell: judgement for judgement in evidence.judgements}
        for new in self.judgements:
            judgements[new.cell] = new.over(judgements.values())
        return replace(
            evidence, deals=tuple(map(self.deal, evidence.deals)), judgements=tuple(judgements.values())
        )

    def deal(self, deal: Deal) -> Deal:
        prices = {change.option: change.price for change in self.prices if change.ref == deal.ref}
        options = tuple(replace(o, price=prices.get(n, o.price)) for n, o in enumerate(deal.terms.options))
        deal = replace(deal, terms=replace(deal.terms, options=options))
        if deal.ref in self.excluded:
            return replace(deal, status=Status.REJECTED, included=False)
        if deal.ref in self.included:
            return replace(
                deal, status=Status.CONFIRMED if deal.confirmed_by else Status.APPROVED, included=True
            )
        return deal


@dataclass(frozen=True)
class Difference:
    cell: Cell | None
    figure: str
    old: object
    new: object


def figures(assessment: Assessment) -> dict[tuple[Cell | None, str], object]:
    """Every figure that subscribers are given, by cell and name."""
    found: dict[tuple[Cell | None, str], object] = {}
    for rate in assessment.rates:
        for name in RATE_FIGURES:
            found[rate.cell, name.replace("_", " ")] = getattr(rate, name)
        for name, trade in (("lowest", rate.lowest), ("highest", rate.highest), ("latest", rate.latest)):
            found[rate.cell, f"{name} deal"] = trade and trade.price
            found[rate.cell, f"{name} deal's quantity"] = trade and trade.quantity
        found[rate.cell, "outliers"] = sum(entry.cell == rate.cell for entry in assessment.outliers)
    for mean in assessment.averages:
        name = mean.period if mean.figure == "value" else f"{mean.period} {mean.figure}"
        found[mean.cell, f"{name} average"] = mean.value
    for item in assessment.statistics:
        found |= {(item.cell, f"four-week {name}"): getattr(item, name) for name in ("low", "mean", "high")}
    found |= {(None, item.series): item.value for item in assessment.inputs}
    found[None, "standard deviation"] = assessment.stdev
    found[None, "total volume"] = assessment.total_volume
    return found


def differences(old: Assessment, new: Assessment) -> Iterator[Difference]:
    before, after = figures(old), figures(new)
    for key in before | after:
        if before.get(key) != after.get(key):
            yield Difference(*key, before.get(key), after.get(key))


def is_material(report: Report, rule: Materiality, found: Iterable[Difference]) -> bool:
    for item in found:
        # One cent on a price is over 1% of a small differential that is derived from it.
        if item.cell and not report.rows[item.cell].takes_deals:
            continue
        if item.figure in ("low", "high"):
            return True
        if item.figure == "value":
            if not (isinstance(item.old, Decimal) and isinstance(item.new, Decimal)):
                return True
            if abs(item.new - item.old) * 100 >= abs(item.old) * rule.percent:
                return True
    return False
