"""Brings a price to the report's standard terms."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from engine.assessment import Reason
from engine.deal import Terms, Unit
from engine.evidence import Inputs
from engine.exact import exactly, mean, shown
from engine.formula import Lacking
from engine.placing import Placing, converts
from engine.report import EXCHANGE_RATES, Cell, Report
from engine.rows import resolved

BEYOND_ANY_MARKET = 10**12  # a price, in any unit


@dataclass(frozen=True, slots=True)
class StandardPrice:
    price: Fraction
    steps: tuple[str, ...]
    corrected: bool


def volume_correction(report: Report, route: str, quantity: Decimal) -> Decimal | None:
    fitting = (c for c in report.corrections.volumes if quantity in c and route in (c.routes or (route,)))
    return next((correction.add for correction in fitting), None)


def flat_rates_for(report: Report, cell: Cell, unit: Unit) -> tuple[str, ...]:
    """The inputs that turn a price in dollars into the row's Worldscale points, if that is called for."""
    in_dollars = unit in (Unit.USD, Unit.USD_PER_TONNE)
    if report.worldscale.lump_sums and in_dollars and report.rows[cell].unit == Unit.WORLDSCALE:
        return report.flat_rates.get(cell.route, ())
    return ()


def premium_of(report: Report, cell: Cell, inputs: Inputs) -> Fraction:
    """What a pooled row costs over its pool."""
    formula = report.rows[cell].premium
    assert formula
    return formula.value(lambda reference: inputs.value(resolved(reference, cell).names[0]))


class Pricing:
    """Brings the prices of one placing and unit to the report's standard terms."""

    def __init__(self, report: Report, placing: Placing, unit: Unit) -> None:
        self._report, self._placing, self._unit, row = report, placing, unit, report.rows[placing.cell]
        self._is_standard = unit == row.unit and not (
            placing.corrections or report.corrections.volumes or row.premium
        )
        self._least = exactly(row.step) / 2
        self._as_reported: dict[Decimal, StandardPrice | Reason] = {}

    def standard(self, terms: Terms, price: Decimal, inputs: Inputs) -> StandardPrice | Reason:
        if terms.extra_ports or not self._is_standard:
            return self._checked(_converted(self._report, self._placing, terms, price, self._unit, inputs))
        if price not in self._as_reported:
            self._as_reported[price] = self._checked(StandardPrice(exactly(price), (), False))
        return self._as_reported[price]

    def adjusted(self, price: Decimal, inputs: Inputs) -> StandardPrice | Reason:
        """An editor's price on standard terms. It is for the named cell, so it too joins a pool less the premium."""
        given = StandardPrice(Fraction(price), ("set by the editor",), True)
        return self._checked(_pooled(self._report, self._placing.cell, given, inputs))

    def _checked(self, standard: StandardPrice | Reason) -> StandardPrice | Reason:
        """The test for far prices cannot catch an absurd one where its cell has no last value."""
        if isinstance(standard, Reason) or not self._report.far:
            return standard
        return standard if self._least <= standard.price < BEYOND_ANY_MARKET else Reason.INCALCULABLE


def _converted(
    report: Report, placing: Placing, terms: Terms, reported: Decimal, unit: Unit, inputs: Inputs
) -> StandardPrice | Reason:
    cell = placing.cell
    price, steps, wanted = Fraction(reported), [], Unit(report.rows[cell].unit)
    flats = flat_rates_for(report, cell, unit)
    if not flats and not converts(unit, wanted):
        return Reason.UNIT
    lump_sum = unit.is_lump_sum and bool(flats or wanted.per == "t")
    if lump_sum:
        price, unit = price / Fraction(terms.quantity), Unit(f"{unit}/t")
        steps.append(f"÷ {terms.quantity:,f} t")
    corrections = list(placing.corrections)
    if terms.extra_ports and report.corrections.extra_port is not None:
        corrections.append(("extra ports", report.corrections.extra_port * terms.extra_ports))
    if (for_volume := volume_correction(report, cell.route, terms.quantity)) is not None:
        corrections.append(("volume", for_volume))
    try:
        if flats:
            if inputs.lacking(flats) or (flat := mean([inputs.value(series) for series in flats])) <= 0:
                return Reason.INPUT
            # The flat rate is licensed, so the step does not show it.
            price = price / flat * 100
            steps.append("÷ the flat rate × 100")
        elif unit is not wanted:
            price, step = _exchanged(price, unit.currency, wanted.currency, inputs)
            steps.append(step)
        for what, amount in corrections:
            price += Fraction(amount)
            steps.append(f"{amount:+f} for the {what}")
    except Lacking:
        return Reason.INPUT
    return _pooled(report, cell, StandardPrice(price, tuple(steps), lump_sum or bool(corrections)), inputs)


def _pooled(report: Report, cell: Cell, standard: StandardPrice, inputs: Inputs) -> StandardPrice | Reason:
    if report.rows[cell].premium:
        try:
            premium = premium_of(report, cell, inputs)
        except Lacking:
            return Reason.INPUT
        step = f"less the {cell.product} premium of {shown(premium)}"
        standard = StandardPrice(standard.price - premium, (*standard.steps, step), standard.corrected)
    # A correction or premium as large as the price: the two cannot be in the same terms.
    return Reason.UNIT if standard.steps and standard.price <= 0 else standard


def _exchanged(price: Fraction, given: str, wanted: str, inputs: Inputs) -> tuple[Fraction, str]:
    forward = given + wanted in EXCHANGE_RATES
    series = given + wanted if forward else wanted + given
    rate = inputs.value(series)
    return price * rate if forward else price / rate, f"{'×' if forward else '÷'} {series} {shown(rate, 6)}"
