"""The arithmetic of a published rate, step by step, for someone with a pencil."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from engine import outliers, periods
from engine.assessment import Assessment, Basis, Entry, Rate, Reason, by_cell
from engine.average import trimmed, weights
from engine.deal import Kind
from engine.evidence import Evidence, Inputs
from engine.exact import rounded_root, shown, total
from engine.fallback import moves_others
from engine.far_from_market import Yardstick
from engine.formula import Formula
from engine.placing import Placing, place
from engine.report import Cell, Report
from engine.rules import Deviation
from engine.valuation import Valuation


def explain(
    report: Report, evidence: Evidence, assessment: Assessment, cell: Cell, *, named: bool
) -> Iterator[str]:
    """The paragraphs that explain a rate. Only an editor's copy is `named`, with references and companies."""
    rate, evidence = assessment.rate(cell), _opened(evidence, assessment)
    valuation = _valuation(report, evidence, assessment)
    yield from (change.working for change in assessment.restated if change.cell == cell)
    lent = [entry for entry in valuation.lent if entry.cell == cell]
    entries = [*(entry for entry in with_notes(report, evidence, assessment) if entry.cell == cell), *lent]
    prices = [_entry(entry, named) for entry in entries]
    prices += _indications(report, evidence, assessment, cell, named)
    if prices:
        yield "\n".join(["The day's prices:", *prices])
        yield from _far_rule(report, evidence, assessment, cell)
    yield from _replaced(report, evidence, assessment, cell)
    used = lent or assessment.used().get(cell, [])
    is_mean = (
        report.average.rule != "median" and not report.average.midpoint and not valuation.follows_base(cell)
    )
    if rate.basis is Basis.DEALS and len(used) > 1 and is_mean:
        yield _sum(report, trimmed(report.average, used))
    if rate.basis in (Basis.RELATED_ROUTES, Basis.BLEND, Basis.CARRIED) and not report.rows[cell].sources:
        yield from _related(report, assessment, valuation, cell)
    reasons = [
        f" Reason: {judgement.reason}"
        for judgement in evidence.judgements
        if named and judgement.cell == cell
    ]
    if valuation.overrules_editor(cell):
        yield "The editor's value is not used, because base plus differential must equal the outright rate."
        reasons = []
    basis = f" The judgement's basis: {rate.judgement_basis}." if rate.judgement_basis else ""
    yield "".join([rate.working, basis, *reasons])
    row, known = report.rows[cell], {item.series: item for item in assessment.inputs}
    if row.formula and (terms := dict(_terms(report, row.formula))):
        yield "\n".join(f"{name} = {formula.text}" for name, formula in terms.items())
    if private := [known[s] for s in row.series if named and s in known and not report.is_public(s)]:
        yield "\n".join(f"{item.series} = {item.value:f}, of {item.day}" for item in private)
    if rate.value is None:
        return
    yield f"Rounded half up to {report.rows[cell].step}, the rate is {rate.value} {rate.unit}."
    if rate.change is not None:
        yield f"Change: {rate.value} − {evidence.history.last(cell)} = {rate.change:+}."
    if rate.last_traded and not rate.deals:
        yield f"It last traded on {rate.last_traded}."
    yield from _range(report, evidence, assessment, rate)
    yield from _periods(report, evidence, assessment, cell)


def with_notes(report: Report, evidence: Evidence, assessment: Assessment) -> list[Entry]:
    """The entries, with a note on each that only the deviation rule's spared band keeps in."""
    far = {(price.ref, price.option) for price in assessment.set_aside}
    tested = by_cell(e for e in assessment.entries if e.kind is Kind.DEAL and (e.ref, e.option) not in far)
    spared = dict(outliers.spared(report, tested, _opened(evidence, assessment).history))
    return [replace(e, notes=(*e.notes, spared[e])) if e in spared else e for e in assessment.entries]


def _opened(evidence: Evidence, assessment: Assessment) -> Evidence:
    return replace(evidence, history=evidence.history.restated(assessment.restated))


def _valuation(report: Report, evidence: Evidence, assessment: Assessment) -> Valuation:
    """The working that a publication does not store, done again from the prices that it used."""
    far = {(price.reporter, price.cell) for price in assessment.far_indications}
    indications = [i for i in evidence.standing_indications(report) if (i.company, i.cell) not in far]
    used = [entry for entry in assessment.entries if not entry.outlier]
    return Valuation(report, evidence, Inputs.of(report, evidence), used, indications)


def _terms(report: Report, formula: Formula) -> Iterator[tuple[str, Formula]]:
    for name in (reference.names[0] for reference in formula.references if reference.function == "term"):
        yield name, report.terms[name]
        yield from _terms(report, report.terms[name])


def _entry(entry: Entry, named: bool) -> str:
    who = f"{entry.ref}, {entry.reporter}: " if named else ""
    kind = "" if entry.kind is Kind.DEAL else f"{entry.kind} "
    steps = f", {', '.join(entry.steps)} = {shown(entry.price)}" if entry.steps else ""
    price = f"• {who}{kind}{entry.reported:f}{steps} ({entry.quantity.normalize():,f})"
    if entry.outlier:
        return f"{price}. Left out: {entry.outlier}"
    return f"{price}. {' '.join(entry.notes)}" if entry.notes else price


def _indications(
    report: Report, evidence: Evidence, assessment: Assessment, cell: Cell, named: bool
) -> Iterator[str]:
    """Lists the indications if one is far or the row is a differential. Otherwise the rate's working does."""
    far = {price.reporter: price.why for price in assessment.far_indications if price.cell == cell}
    for each in evidence.standing_indications(report) if far or report.differential_in(cell) else ():
        if each.cell == cell:
            line = f"• {f'{each.company}: ' if named else ''}indication {shown(each.middle)}"
            yield f"{line}. Left out: {far[each.company]}" if each.company in far else line


def _far_rule(report: Report, evidence: Evidence, assessment: Assessment, cell: Cell) -> Iterator[str]:
    if report.far is None or report.rows[cell].never_far:
        return
    if any(price.cell == cell for price in assessment.set_aside):
        yield "A far price counts only if an editor approves it, or other companies' prices move the same way."
    pair, rule = report.differential_in(cell), report.far
    tested = pair.outright if pair else cell
    factor = Yardstick(report, evidence.day, evidence.history).factor(tested)
    if factor != rule.factor and evidence.history.last(tested):
        yield (
            f"Before today, this rate had no deal for at least {rule.stale_after} publications. "
            f"So the limit for a far price is a factor of {shown(factor)}, instead of {rule.factor}."
        )


def _replaced(report: Report, evidence: Evidence, assessment: Assessment, cell: Cell) -> Iterator[str]:
    terms, count = {deal.ref: deal.terms for deal in evidence.deals}, 0
    for out in (out for out in assessment.excluded if out.reason is Reason.REPLACED):
        placing = place(report, evidence.day, terms[out.ref], terms[out.ref].options[out.option])
        if isinstance(placing, Placing) and report.rows[placing.cell].pool == cell:
            count += 1
    if count:
        quotes = "1 earlier quote is" if count == 1 else f"{count} earlier quotes are"
        yield f"{quotes} left out, because only a company's latest bid and latest offer count."


def _sum(report: Report, used: Sequence[Entry]) -> str:
    whose = "Without the highest and lowest, their" if report.average.trim_percent else "Their"
    name, weighed = weights(report.average, used)
    if weighed is None:
        return f"{whose} sum is {shown(total(entry.price for entry in used))}, over {len(used)}."
    products = total(entry.price * weight for entry, weight in zip(used, weighed, strict=True))
    by = "quantity" if report.average.weights == "volume" else "place in the order reported"
    if name.startswith("capped"):
        cap = report.average.company_cap_percent
        by = f"weight ({', '.join(map(shown, weighed))}, after capping each company at {cap}%)"
    return (
        f"Each price × its {by} adds up to {shown(products)}. The weights add up to {shown(total(weighed))}."
    )


def _related(report: Report, assessment: Assessment, valuation: Valuation, cell: Cell) -> Iterator[str]:
    if report.fallback.change in ("carry", "none"):
        return

    def name(other: Cell) -> str:
        return report.route[other.route].name if other.product == cell.product else report.name_of(other)

    def step(other: Cell, was: Decimal, today: Fraction) -> str:
        if (rate := assessment.rate(other)).basis is Basis.BLEND:
            return f"• {name(other)}: {was} to {shown(today)}, the price of its only deal"
        return f"• {name(other)}: {was} to {rate.value}"

    moved = valuation.related(cell)
    if moved and assessment.rate(cell).basis is not Basis.CARRIED:
        yield "\n".join(["The traded routes:", *(step(other, *move) for other, move in moved.items())])
    unverified = [
        name(other)
        for other, deals in assessment.used().items()
        if other != cell
        and report.family[other] == report.family[cell]
        and not moves_others(report.fallback, deals)
    ]
    if unverified:
        heading = "These routes traded, but one company's unconfirmed deals move no other rate:"
        yield "\n".join([heading, *(f"• {route}" for route in unverified)])


def _range(report: Report, evidence: Evidence, assessment: Assessment, rate: Rate) -> Iterator[str]:
    rule = report.outliers
    if (
        isinstance(rule, Deviation)
        and (variance := outliers.variance(rule, assessment.used(), evidence.history)) is not None
    ):
        count = sum(map(len, outliers.window(rule, assessment.used(), evidence.history).values()))
        share = ", as a share of that mean" if rule.relative else ""
        days = f" of the last {rule.days} days" if rule.days > 1 else ""
        yield (
            f"Standard deviation: for each of the report's {count} prices{days}, take its distance from its "
            f"route's mean{share}. The squares add up to {shown(variance * (count - 1), 8)}. Divide by {count - 1} "
            f"and take the square root, which is {rounded_root(variance, Decimal('0.000001'))}."
        )
        if rate.low is None and report.range.above_zero and report.range.rule == "deviation":
            yield "No range is published, because its low would not be above zero."
    if rate.low is not None and rate.high is not None:
        mid = "" if rate.mid is None else f" Their mean is {rate.mid}."
        yield f"Range: {rate.low} to {rate.high}, {_range_source(report, evidence, assessment, rate.cell)}.{mid}"


def _range_source(report: Report, evidence: Evidence, assessment: Assessment, cell: Cell) -> str:
    if any(judgement.ends and judgement.cell == cell for judgement in evidence.judgements):
        return "as the editor set it"
    if report.range.rule == "deviation" and report.has_relative_deviation:
        step = report.range.step or report.rows[cell].step
        return f"which is the rate less and plus that share of it, to the nearest {step}"
    if report.range.rule == "deviation":
        return f"which is the rate less and plus the standard deviation, {assessment.stdev}"
    if report.is_derived(cell):
        return "from the formula at its sources' lows and highs"
    if depth := report.group[cell.product].depth:
        return f"from the cheapest and the dearest deals, until each end holds {depth} {report.measure}"
    return "from the day's market"


def _periods(report: Report, evidence: Evidence, assessment: Assessment, cell: Cell) -> Iterator[str]:
    days = evidence.history.after(report, assessment).days

    def working(name: str, first: date, figure: str, value: Decimal) -> str:
        values = dict(periods.values_since(report, days, first, figure))[cell]
        return f"{name}: ({' + '.join(map(str, values))}) / {len(values)} = {value}."

    for a in (average for average in assessment.averages if average.cell == cell):
        first = assessment.day if a.period in report.shows.repeats else a.first
        of_what = "" if a.figure == "value" else f" of the {a.figure}s"
        yield working(f"{a.period.capitalize()} average{of_what}", first, a.figure, a.value)
    for item in (item for item in assessment.statistics if item.cell == cell):
        yield working("Four-week mean", assessment.day - periods.FOUR_WEEKS, "value", item.mean)
