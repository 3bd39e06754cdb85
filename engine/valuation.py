"""The day's rates, filled in so that each comes after those that it is worked out from."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from engine import average, differentials, fallback, liquidity, low_high, outliers
from engine.assessment import Basis, Entry, Figure, Rate, Trade, by_cell, deals_and_quotes
from engine.derived_rates import derived
from engine.evidence import Evidence, Indication, Inputs
from engine.exact import rounded, rounded_root
from engine.report import Cell, Report
from engine.rows import Row
from engine.rules import Deviation


class Valuation:
    """With `brief`, a rate has only what later days build on: no range, liquidity or trades."""

    def __init__(
        self,
        report: Report,
        evidence: Evidence,
        inputs: Inputs,
        used: Sequence[Entry],
        indications: Sequence[Indication],
        *,
        brief: bool = False,
    ) -> None:
        self._report, self._evidence, self._history, self._inputs = report, evidence, evidence.history, inputs
        self._traded, self._quotes = deals_and_quotes(used)
        self._used = used
        self._judged = {judgement.cell: judgement for judgement in evidence.judgements}
        self._indications: dict[Cell, list[Indication]] = {}
        for each in indications:
            self._indications.setdefault(each.cell, []).append(each)

        self._judged_values = differentials.judged_values(report, evidence.judgements, inputs)
        self._gaps = differentials.gaps(
            report, self._history, self._traded, self._indications, self._judged_values
        )
        self.lent = differentials.lent(report, self._traded, self._gaps)
        self._deals = self._traded | by_cell(self.lent)
        self._settled = {
            cell: figure for cell, row in report.rows.items() if (figure := self._settled_figure(row))
        }
        self.rates: dict[Cell, Rate] = {}
        for cell in report.working_order:
            row = report.rows[cell]
            settled = None if self.overrules_editor(cell) else self._settled.get(cell)
            figure = settled or self._estimate(row)
            rate = self._rate(row, figure)
            self.rates[cell] = rate if brief else self._described(rate, row, figure)

    @cached_property
    def stdev(self) -> Decimal | None:
        if self._variance is None:
            return None
        # A relative deviation is published in per cent.
        return rounded_root(self._variance * (100**2 if self._report.has_relative_deviation else 1))

    @cached_property
    def _variance(self) -> Fraction | None:
        rule = self._report.outliers
        return outliers.variance(rule, self._traded, self._history) if isinstance(rule, Deviation) else None

    @cached_property
    def _steps(self) -> dict[str, dict[Cell, fallback.DayChange]]:
        """By family, how the traded cells moved."""
        report, steps = self._report, dict[str, dict[Cell, fallback.DayChange]]()
        for cell in (cell for cell in report.cells if cell in self._deals):
            if step := self._step(report.rows[cell], self._deals[cell]):
                steps.setdefault(report.family[cell], {})[cell] = step
        return steps

    def related(self, cell: Cell) -> dict[Cell, fallback.DayChange]:
        """The other cells of its family that traded today, and how they moved."""
        family = self._steps.get(self._report.family[cell], {})
        return {other: step for other, step in family.items() if other != cell}

    def follows_base(self, cell: Cell) -> bool:
        return cell in self._gaps

    def overrules_editor(self, cell: Cell) -> bool:
        """Whether the editor's value gives way, so that base plus differential equals the outright rate."""
        judgement = self._judged.get(cell)
        if judgement is None or judgement.value is None:
            return False
        if cell not in self._judged_values:
            return True
        pair = self._report.differential_in(cell)
        base = self.rates[pair.base].value if pair else None
        return base is not None and base + judgement.value <= 0

    def _settled_figure(self, row: Row) -> Figure | None:
        """The value of a cell that owes nothing to the others."""
        rule, judgement = self._report.average, self._judged.get(row.cell)
        if row.cell in self._judged_values:
            return self._judged_values[row.cell]
        gap = self._gaps.get(row.cell)
        if gap and gap.basis is Basis.JUDGEMENT:
            return None
        deals = self._deals.get(row.cell, [])
        estimated = not deals and self._report.fallback.change != "none"
        if judgement and judgement.ends and (rule.midpoint or estimated) and row.formula is None:
            return average.midway((Fraction(judgement.ends[0]), Fraction(judgement.ends[1])), Basis.JUDGEMENT)
        if gap:
            return None
        if rule.midpoint and row.formula is None and (market := self._market_range(row)):
            return average.midway(*market)
        if len(deals) > 1 or (deals and not rule.blend_single):
            return average.from_deals(rule, deals)
        return None

    def _step(self, row: Row, deals: Sequence[Entry]) -> fallback.DayChange | None:
        """How a traded cell moved, if it may move others."""
        rule, last, figure = self._report.fallback, self._history.last(row.cell), self._settled.get(row.cell)
        if not last or row.cell in self._gaps or not fallback.moves_others(rule, deals):
            return None
        if figure is None:
            # A live cell's lone deal is blended with its estimate, which would hide half of its move.
            return (last, deals[0].price) if rule.verified else None
        if figure.basis is Basis.DEALS and figure.value is not None:
            return last, Fraction(rounded(figure.value, row.step))
        return None

    def _estimate(self, row: Row) -> Figure:
        cell, report = row.cell, self._report
        sources = {source: self.rates[source].value for source in row.sources}
        if row.formula:
            return derived(report, row, sources, self._evidence, self._inputs)
        last, quotes = self._history.last(cell), self._quotes.get(cell, [])
        related = [] if last is None else list(self.related(cell).values())
        estimate = fallback.estimate(report.fallback, row, last, related)
        if gap := self._gaps.get(cell):
            traded = cell in self._deals
            outright = differentials.outright(report, gap, self.rates[gap.base], traded=traded)
            if outright and (traded or gap.basis is Basis.JUDGEMENT):
                return outright
            if traded:
                return average.from_deals(report.average, self._deals[cell])
            if outright and report.fallback.change != "none":
                estimate = outright
        elif row.base and estimate.value is not None:
            base, base_last = sources[row.base], self._history.last(row.base)
            if last is not None and base is not None and base_last is not None:
                estimate = fallback.following(last, base_last, base)
        if cell in self._deals:
            return average.blended(self._deals[cell][0], estimate)
        if report.group[cell.product].offers_count and (offered := average.from_offers(quotes)):
            return offered
        if report.fallback.change == "none":
            return estimate
        return fallback.bounded(average.from_indications(self._indications.get(cell, ())) or estimate, quotes)

    def _rate(self, row: Row, figure: Figure) -> Rate:
        value = None if figure.value is None else rounded(figure.value, row.step)
        basis, deals = figure.basis, 0
        if not row.formula:
            deals = liquidity.count(self._deals.get(row.cell, ()))
        elif value is not None and row.sources:
            # A derived row shows the basis and deals of the first rate that it is made from.
            first = self.rates[row.sources[0]]
            basis, deals = basis if basis is Basis.JUDGEMENT else first.basis, first.deals
        last = self._history.last(row.cell)
        return Rate(row.cell, row.unit, value, basis, figure.working, figure.missing, last, deals=deals)

    def _described(self, rate: Rate, row: Row, figure: Figure) -> Rate:
        value, last, day = rate.value, rate.last, self._evidence.day
        low, high = self._range(row, figure.value, value)
        if self._report.range.above_zero and low is not None and low <= 0:
            low = high = None
        mid = None
        if self._report.range.mid and low is not None and high is not None:
            mid = rounded(Fraction(low + high) / 2, row.step)
        judgement = self._judged.get(row.cell)
        if judgement and not judgement.ends and self.overrules_editor(row.cell):
            judgement = None
        return replace(
            self._with_sources(rate, row) if row.formula else self._with_market(rate, row),
            change=None if value is None or last is None else rounded(Fraction(value - last), row.step),
            low=low,
            high=high,
            mid=mid,
            judgement_basis=judgement.basis if judgement else None,
            last_traded=day if rate.deals else self._history.last_traded(row.cell),
            year=self._report.year_of(row.cell.route, day),
        )

    @cached_property
    def _participants(self) -> int:
        return len(liquidity.participants(self._used))

    def _with_market(self, rate: Rate, row: Row) -> Rate:
        deals, quotes = self._deals.get(row.cell, []), self._quotes.get(row.cell, [])
        if not (deals or quotes or row.cell in self._indications):
            return replace(
                rate, low_liquidity=liquidity.is_low(self._report.liquidity, (), (), self._participants)
            )

        def trade(entry: Entry) -> Trade:
            return Trade(rounded(entry.price, row.step), entry.quantity, entry.at)

        return replace(
            rate,
            quotes=liquidity.count(quotes),
            indications=len(self._indications.get(row.cell, ())),
            volume=liquidity.volume(deals),
            low_liquidity=liquidity.is_low(self._report.liquidity, deals, quotes, self._participants),
            lowest=trade(min(deals, key=lambda deal: deal.price)) if deals else None,
            highest=trade(max(deals, key=lambda deal: deal.price)) if deals else None,
            latest=trade(deals[-1]) if deals else None,
        )

    def _with_sources(self, rate: Rate, row: Row) -> Rate:
        """A derived row shows the liquidity of the rates that it is made from."""
        sources = [self.rates[source] for source in row.sources]
        if rate.value is None or not sources:
            return replace(rate, low_liquidity=rate.value is None)
        return replace(
            rate,
            quotes=sources[0].quotes,
            indications=len(self._indications.get(row.cell, ())) if self._report.differentials else 0,
            low_liquidity=any(source.low_liquidity for source in sources),
        )

    def _range(
        self, row: Row, exact: Fraction | None, value: Decimal | None
    ) -> tuple[Decimal | None, Decimal | None]:
        judgement, step = self._judged.get(row.cell), self._report.range.step or row.step
        if judgement and judgement.ends:
            low, high = map(Fraction, judgement.ends)
            return rounded(low, row.step), rounded(high, row.step)
        if exact is None or value is None:
            return None, None
        if self._report.range.rule == "deviation":
            # A formula's range starts from its unrounded result.
            return self._by_deviation(Fraction(value) if row.takes_deals else exact, step)
        market = None if row.formula else self._market_range(row)
        ends = market[0] if market else self._derived_range(row)
        return (rounded(ends[0], step), rounded(ends[1], step)) if ends else (None, None)

    def _by_deviation(self, value: Fraction, step: Decimal) -> tuple[Decimal | None, Decimal | None]:
        if self._variance is None or self.stdev is None:
            return None, None
        if not self._report.has_relative_deviation:
            return rounded(value - Fraction(self.stdev), step), rounded(value + Fraction(self.stdev), step)
        square = self._variance * value**2
        return rounded_root(square, step, base=value, sign=-1), rounded_root(square, step, base=value)

    def _market_range(self, row: Row) -> tuple[low_high.Ends, Basis] | None:
        cell = row.cell
        if self._report.range.rule == "quotes" and (ends := low_high.of_quotes(self._quotes.get(cell, ()))):
            return ends, Basis.BIDS_OFFERS
        if ends := low_high.of_deals(self._deals.get(cell, ()), self._report.group[cell.product].depth):
            return ends, Basis.DEALS
        ends = low_high.of_indications(self._indications.get(cell, ()))
        return (ends, Basis.INDICATIONS) if ends else None

    def _derived_range(self, row: Row) -> low_high.Ends | None:
        """The formula at its sources' lows, and at their highs. A difference of two has no such range."""
        sources = [self.rates[source] for source in row.sources]
        if row.formula is None or not sources or (len(sources) > 1 and row.formula.subtracts):
            return None
        low, high = (
            derived(
                self._report, row, {s.cell: getattr(s, end) for s in sources}, self._evidence, self._inputs
            ).value
            for end in ("low", "high")
        )
        return None if low is None or high is None else (min(low, high), max(low, high))
