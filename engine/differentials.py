"""Keeps a base, its differential and the outright rate in step."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from engine.assessment import Basis, Entry, Figure, Rate
from engine.evidence import History, Indication, Inputs, Judgement
from engine.exact import mean, rounded, shown
from engine.formula import Lacking
from engine.report import Cell, Report
from engine.standardise import premium_of


@dataclass(frozen=True)
class Gap:
    """Today's distance from a base to its outright row, where the two rows' own deals do not give it."""

    base: Cell
    amount: Decimal
    basis: Basis  # JUDGEMENT, INDICATIONS, or CARRIED for the standing differential

    @property
    def name(self) -> str:
        names = {Basis.JUDGEMENT: "the editor's", Basis.INDICATIONS: "the indicated"}
        return f"{names.get(self.basis, 'the last')} differential"


def standing(report: Report, history: History, cell: Cell) -> Decimal | None:
    """An outright row's last differential."""
    base, pair = report.rows[cell].base, report.differential_of.get(cell)
    if not (report.differentials and base):
        return None
    if pair and (published := history.last(pair.cell)) is not None:
        return published
    last, base_last = history.last(cell), history.last(base)
    # In a report that estimates nothing, the two last values may be of different days.
    if last is None or base_last is None or report.fallback.change == "none":
        return None
    return last - base_last


def judged_values(report: Report, judgements: Sequence[Judgement], inputs: Inputs) -> dict[Cell, Figure]:
    """The editor's values, and those that follow from them. Of a base, differential and outright, two decide."""
    given = {
        each.cell: each.value for each in judgements if each.value is not None and each.cell in report.rows
    }
    found = {
        cell: Figure(Fraction(value), Basis.JUDGEMENT, f"The editor set it to {value}.")
        for cell, value in given.items()
    }

    def follow(outright: Cell, gap: Fraction, base: Cell) -> None:
        value = Fraction(given[outright]) - gap
        working = (
            f"The editor set {report.name_of(outright)} to {given[outright]}. "
            f"Less the differential of {shown(gap)}, that is {shown(value)}."
        )
        if value > 0:
            found[base] = Figure(value, Basis.JUDGEMENT, working)

    for cell in given if report.differentials else ():
        row = report.rows[cell]
        if row.premium and row.pool in found:
            del found[cell]
        elif row.premium:
            with suppress(Lacking):
                follow(cell, premium_of(report, cell, inputs), row.pool)
    for pair in report.differential_of.values():
        if pair.cell in given and pair.outright in found:
            if pair.base not in found and pair.outright in given:
                follow(pair.outright, Fraction(given[pair.cell]), pair.base)
            del found[pair.cell]
    return found


def gaps(
    report: Report,
    history: History,
    deals: Mapping[Cell, Sequence[Entry]],
    indications: Mapping[Cell, Sequence[Indication]],
    judged: Mapping[Cell, Figure],
) -> dict[Cell, Gap]:
    """Each outright row's gap. The editor's comes first, then deals on both rows, indications, and the last."""
    found = {}
    for cell, row in report.rows.items() if report.differentials else ():
        pair = report.differential_of.get(cell)
        if cell in judged or (base := pair.base if pair else row.base) is None:
            continue
        if pair and pair.cell in judged and (value := judged[pair.cell].value) is not None:
            found[cell] = Gap(base, rounded(value, row.step), Basis.JUDGEMENT)
        elif cell in deals and (base in deals or not row.base):
            continue
        elif pair and (views := indications.get(pair.cell)):
            found[cell] = Gap(base, rounded(mean([v.middle for v in views]), row.step), Basis.INDICATIONS)
        elif (last := standing(report, history, cell)) is not None:
            found[cell] = Gap(base, last, Basis.CARRIED)
    return found


def lent(report: Report, deals: Mapping[Cell, Sequence[Entry]], known: Mapping[Cell, Gap]) -> list[Entry]:
    """Deals on outright rows, as they count for a base that has no deal of its own."""
    found = [
        replace(
            deal,
            cell=gap.base,
            price=deal.price - Fraction(gap.amount),
            steps=(*deal.steps, f"traded on {report.name_of(cell)}, less {gap.name} of {gap.amount:+}"),
        )
        for cell, gap in known.items()
        if gap.base not in deals and report.rows[cell].base
        for deal in deals.get(cell, ())
        if deal.price > gap.amount
    ]
    return sorted(found, key=lambda deal: deal.at)


def outright(report: Report, gap: Gap, base_rate: Rate, *, traded: bool) -> Figure | None:
    base, base_last = base_rate.value, base_rate.last
    if base is None or base + gap.amount <= 0:
        return None
    basis: Basis
    if gap.basis is not Basis.CARRIED:
        basis = gap.basis
    elif traded:
        basis = Basis.DEALS
    else:
        basis = Basis.CARRIED if base == base_last else Basis.RELATED_ROUTES
    working = (
        f"It is priced off {report.name_of(gap.base)}, which is {base}. "
        f"Adding {gap.name}, {gap.amount:+}, gives {base + gap.amount}."
    )
    if traded and gap.basis is Basis.CARRIED:
        working = f"{working} That base had no deal of its own, so this rate's deals count for it."
    return Figure(Fraction(base + gap.amount), basis, working)
