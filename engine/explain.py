"""The arithmetic of a published rate, step by step, for someone with a pencil."""

from collections.abc import Iterator
from decimal import Decimal

from engine import outliers, periods
from engine.assessment import Assessment, Basis, Entry, Rate
from engine.average import weights
from engine.deal import Kind
from engine.evidence import Evidence
from engine.exact import rounded_root, shown, total
from engine.formula import Formula
from engine.report import Cell, Report
from engine.rules import Deviation


def explain(
    report: Report, evidence: Evidence, assessment: Assessment, cell: Cell, *, named: bool
) -> Iterator[str]:
    """Only an editor's copy is `named`: it gives references, companies and the editor's reason."""
    rate = assessment.rate(cell)
    entries = [entry for entry in assessment.entries if entry.cell == cell]
    if entries:
        yield "\n".join(["The day's prices:", *(_entry(entry, named) for entry in entries)])
    if (
        rate.basis is Basis.DEALS
        and (used := assessment.used().get(cell))
        and len(used) > 1
        and not report.average.midpoint
    ):
        yield _sum(report, used)
    if rate.basis is Basis.RELATED_ROUTES and not report.rows[cell].sources:
        yield "\n".join(["The traded routes:", *_moves(report, evidence, assessment, cell)])
    reasons = [
        f" Reason: {judgement.reason}"
        for judgement in evidence.judgements
        if named and judgement.cell == cell
    ]
    yield "".join([rate.working, *reasons])
    row, known = report.rows[cell], {item.series: item for item in assessment.inputs}
    if row.formula and (
        terms := [f"{name} = {formula.text}" for name, formula in _terms(report, row.formula)]
    ):
        yield "\n".join(dict.fromkeys(terms))
    if private := [known[s] for s in row.series if named and s in known and not report.is_public(s)]:
        yield "\n".join(f"{item.series} = {item.value:f}, of {item.day}" for item in private)
    if rate.value is None:
        return
    yield f"Rounded half up to {report.rows[cell].step}, the rate is {rate.value} {rate.unit}."
    if rate.change is not None:
        yield f"Change: {rate.value} − {evidence.history.last(cell)} = {rate.change:+}."
    yield from _range(report, evidence, assessment, rate)
    yield from _periods(report, evidence, assessment, cell)


def _terms(report: Report, formula: Formula) -> Iterator[tuple[str, Formula]]:
    for name in (reference.names[0] for reference in formula.references if reference.function == "term"):
        yield name, report.terms[name]
        yield from _terms(report, report.terms[name])


def _entry(entry: Entry, named: bool) -> str:
    who = f"{entry.ref}, {entry.reporter}: " * named
    kind = f"{entry.kind} " * (entry.kind is not Kind.DEAL)
    steps = f", {', '.join(entry.steps)} = {shown(entry.price)}" * bool(entry.steps)
    outlier = f". Left out: {entry.outlier}" * bool(entry.outlier)
    return f"• {who}{kind}{entry.reported:f}{steps} ({entry.quantity.normalize():,f}){outlier}"


def _sum(report: Report, used: list[Entry]) -> str:
    if (weighed := weights(report.average, used)[1]) is None:
        return f"Their sum is {shown(total(entry.price for entry in used))}, over {len(used)}."
    products = total(entry.price * weight for entry, weight in zip(used, weighed, strict=True))
    by = "quantity" if report.average.weights == "volume" else "place in the order reported"
    return f"Each price × its {by} adds up to {shown(products)}, over weights of {shown(total(weighed))}."


def _moves(report: Report, evidence: Evidence, assessment: Assessment, cell: Cell) -> Iterator[str]:
    for rate in assessment.rates:
        traded = rate.basis is Basis.DEALS and not report.is_derived(rate.cell)
        if traded and rate.cell.product == cell.product and (last := evidence.history.last(rate.cell)):
            yield f"• {report.route[rate.cell.route].name}: {last} to {rate.value}"


def _range(report: Report, evidence: Evidence, assessment: Assessment, rate: Rate) -> Iterator[str]:
    rule = report.outliers
    if (
        isinstance(rule, Deviation)
        and (variance := outliers.variance(rule, assessment.used(), evidence.history)) is not None
    ):
        count = sum(map(len, outliers.window(rule, assessment.used(), evidence.history).values()))
        what = "as shares of" if rule.relative else "from"
        days = f" over {rule.days} days" * (rule.days > 1)
        root = rounded_root(variance, Decimal("0.000001"))
        yield (
            f"Deviation: the squared distances of the report's {count} prices{days}, {what} their routes' means, "
            f"add up to {shown(variance * (count - 1), 8)}. Over {count - 1}, the root of that is {root}."
        )
    if rate.low is not None and rate.high is not None:
        depth = report.group[rate.cell.product].depth
        how = f"whole price levels from each end until they hold {depth}" if depth else "the day's market"
        how = "the formula at its sources' lows and highs" if report.is_derived(rate.cell) else how
        how = "the editor" if any(j.ends and j.cell == rate.cell for j in evidence.judgements) else how
        if report.range.rule == "deviation" and isinstance(rule, Deviation):
            step = report.range.step or report.rows[rate.cell].step
            how = (
                f"the rate × (1 ∓ that), to the nearest {step}"
                if rule.relative
                else f"the rate ∓ {assessment.stdev}"
            )
        yield f"Range: {rate.low} to {rate.high}, from {how}.{f' Their mean is {rate.mid}.' * (rate.mid is not None)}"


def _periods(report: Report, evidence: Evidence, assessment: Assessment, cell: Cell) -> Iterator[str]:
    days = evidence.history.after(report, assessment).days
    means = [
        (
            f"{a.period.capitalize()} {a.figure}",
            assessment.day if a.period in report.shows.repeats else a.first,
            a.figure,
            a.value,
        )
        for a in assessment.averages
        if a.cell == cell
    ]
    start = assessment.day - periods.FOUR_WEEKS
    means += [
        ("Four-week mean", start, "value", item.mean) for item in assessment.statistics if item.cell == cell
    ]
    for name, first, figure, value in means:
        values = dict(periods.values_since(report, days, first, figure))[cell]
        yield f"{name}: ({' + '.join(map(str, values))}) / {len(values)} = {value}."
