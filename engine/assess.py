"""The one way from a day's evidence to its rates: screen, remove outliers, then value each cell."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from graphlib import TopologicalSorter

from engine import fallback, liquidity, outliers, periods
from engine.assessment import Assessment, Basis, Entry, Figure, Input, Rate, Trade, by_cell
from engine.average import blended, from_deals
from engine.deal import Deal, Kind
from engine.derive import derived
from engine.eligibility import screen
from engine.evidence import Evidence, History, Inputs
from engine.exact import rounded, rounded_root
from engine.formula import Lacking
from engine.report import Cell, Report
from engine.rules import Deviation


def assess(report: Report, evidence: Evidence) -> Assessment:
    assessment = assess_rates(report, evidence)
    days = evidence.history.after(report, assessment).days
    return replace(
        assessment,
        averages=tuple(periods.averages(report, days)),
        statistics=tuple(periods.statistics(report, days)),
    )


def assess_rates(report: Report, evidence: Evidence) -> Assessment:
    """The day's own figures, without those over longer periods."""
    inputs = Inputs(evidence.inputs)
    screened = screen(report, evidence, inputs)
    deals = by_cell(entry for entry in screened.entries if entry.kind is Kind.DEAL)
    found = {(e.ref, e.option): why for e, why in outliers.find(report, deals, evidence.history)}
    entries = [
        replace(e, outlier=why) if (why := found.get((e.ref, e.option))) else e for e in screened.entries
    ]
    sheet = _Sheet(report, evidence, inputs, [entry for entry in entries if not entry.outlier])
    for cell in TopologicalSorter({cell: report.sources(cell) for cell in report.cells}).static_order():
        sheet.fill(cell)
    for series in report.shows.water_levels.values():
        with suppress(Lacking):
            inputs.value(series)
    return Assessment(
        report=report.id,
        day=evidence.day,
        rates=tuple(sheet.rates[cell] for cell in report.cells),
        entries=tuple(entries),
        excluded=tuple(screened.excluded),
        total_volume=screened.total_volume,
        stdev=sheet.stdev,
        inputs=tuple(inputs.used.values()),
        missing_inputs=tuple(inputs.missing),
    )


def assess_through(
    report: Report,
    last: date,
    deals: Iterable[Deal],
    history: History,
    inputs: Iterable[Input] = (),
    groups: Mapping[str, str] | None = None,
) -> Assessment:
    """Assess every publication day from the first deal's to `last`, each feeding the next."""
    by_day: dict[date, list[Deal]] = {last: []}
    for deal in deals:
        by_day.setdefault(report.schedule.day_of(deal.reported_at), []).append(deal)
    waiting = sorted(inputs, key=lambda item: item.day, reverse=True)
    latest: dict[str, Input] = {}
    for day in report.schedule.days(min(by_day), last):
        while waiting and waiting[-1].day <= day:
            item = waiting.pop()
            latest[item.series] = item
        evidence = Evidence(day, tuple(by_day.get(day, ())), history, tuple(latest.values()), groups or {})
        if day == last:
            return assess(report, evidence)
        history = history.after(report, assess_rates(report, evidence))
    raise ValueError(f"{report.id} is not published on {last}")


class _Sheet:
    """The day's rates, filled in so that each comes after those that it is worked out from."""

    def __init__(self, report: Report, evidence: Evidence, inputs: Inputs, used: Sequence[Entry]) -> None:
        self.report, self.history, self.inputs = report, evidence.history, inputs
        self.deals = by_cell(entry for entry in used if entry.kind is Kind.DEAL)
        self.quotes = by_cell(entry for entry in used if entry.kind is not Kind.DEAL)
        self.participants = len(liquidity.participants(used))
        self.rates: dict[Cell, Rate] = {}

        rule = report.outliers
        self.relative = isinstance(rule, Deviation) and rule.relative
        self.variance = (
            outliers.variance(rule, self.deals, self.history) if isinstance(rule, Deviation) else None
        )
        self.stdev = (
            None if self.variance is None else rounded_root(self.variance * (100**2 if self.relative else 1))
        )

        self.judged = {
            j.cell: Figure(Fraction(j.value), Basis.JUDGEMENT, f"The editor set it to {j.value}.")
            for j in evidence.judgements
        }
        self.traded = {
            cell: from_deals(report.average, deals)
            for cell, deals in self.deals.items()
            if cell not in self.judged and (len(deals) > 1 or not report.average.blend_single)
        }
        published = {c: self._round(c, f.value) for c, f in self.traded.items() if f.value is not None}
        self.moves = fallback.moves(report.fallback, published, self.history)

    def fill(self, cell: Cell) -> None:
        report = self.report
        figure = self.judged.get(cell) or self.traded.get(cell) or self._figure(cell)
        value = None if figure.value is None else self._round(cell, figure.value)
        last = self.history.last(cell)
        change = None if value is None or last is None else self._round(cell, Fraction(value - last))
        rate = Rate(cell, report.unit_of(cell.route), value, figure.basis, figure.working, change)
        rate = self._inherit(rate) if report.is_derived(cell) else self._describe(rate)
        if value is not None and figure.value is not None:
            # A formula's range starts from its unrounded result.
            low, high = self._range(
                rate, figure.value if report.route[cell.route].formula else Fraction(value)
            )
            rate = replace(rate, low=low, high=high)
        self.rates[cell] = rate

    def _figure(self, cell: Cell) -> Figure:
        sources = {source: self.rates[source].value for source in self.report.sources(cell)}
        if self.report.is_derived(cell):
            return derived(self.report, cell, sources, self.inputs)
        last = self.history.last(cell)
        estimate = fallback.estimate(self.report.fallback, last, self.moves.get(cell.product, ()))
        for base, value in sources.items():
            if last is not None and value is not None and (base_last := self.history.last(base)) is not None:
                estimate = fallback.following(last, base_last, value)
        if cell in self.deals:
            return blended(self.deals[cell][0], estimate)
        return fallback.bounded(estimate, self.quotes.get(cell, ()))

    def _describe(self, rate: Rate) -> Rate:
        deals, quotes = self.deals.get(rate.cell, []), self.quotes.get(rate.cell, [])

        def trade(entry: Entry) -> Trade:
            return Trade(self._round(rate.cell, entry.price), entry.quantity, entry.at)

        return replace(
            rate,
            deals=liquidity.count(deals),
            quotes=liquidity.count(quotes),
            volume=sum({deal.ref: deal.quantity for deal in deals}.values(), Decimal(0)),
            low_liquidity=liquidity.is_low(self.report.liquidity, deals, quotes, self.participants),
            lowest=trade(min(deals, key=lambda deal: deal.price)) if deals else None,
            highest=trade(max(deals, key=lambda deal: deal.price)) if deals else None,
            latest=trade(deals[-1]) if deals else None,
        )

    def _inherit(self, rate: Rate) -> Rate:
        """A derived row shows the basis, deals and liquidity of the first rate that it is made from."""
        sources = [self.rates[source] for source in self.report.sources(rate.cell)]
        if rate.value is None:
            return rate
        if not sources:
            return replace(rate, low_liquidity=False)
        return replace(
            rate,
            basis=rate.basis if rate.basis is Basis.JUDGEMENT else sources[0].basis,
            deals=sources[0].deals,
            quotes=sources[0].quotes,
            low_liquidity=any(source.low_liquidity for source in sources),
        )

    def _range(self, rate: Rate, value: Fraction) -> tuple[Decimal | None, Decimal | None]:
        step = self.report.range.step or self.report.step_of(rate.cell.route)
        if self.report.range.rule == "deviation":
            if self.variance is None or self.stdev is None:
                return None, None
            if not self.relative:
                return rounded(value - Fraction(self.stdev), step), rounded(
                    value + Fraction(self.stdev), step
                )
            square = self.variance * value**2
            return rounded_root(square, step, base=value, sign=-1), rounded_root(square, step, base=value)
        if rate.lowest and rate.highest:
            return rate.lowest.price, rate.highest.price
        sources = self.report.sources(rate.cell)
        if self.report.is_derived(rate.cell) and len(sources) == 1:
            source = self.rates[sources[0]]
            ends = (
                derived(self.report, rate.cell, {source.cell: end}, self.inputs)
                for end in (source.low, source.high)
            )
            if found := sorted(rounded(end.value, step) for end in ends if end.value is not None):
                return found[0], found[-1]
        return None, None

    def _round(self, cell: Cell, value: Fraction) -> Decimal:
        return rounded(value, self.report.step_of(cell.route))
