"""Measures published rates against the true prices of invented markets, beside the first release's rules.

Run from the repository: python -m benchmarks.accuracy [--seeds 1 2 3] [--reports ara-cpp]
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from statistics import fmean, median

from benchmarks.first_release import first_release
from benchmarks.markets import BUSY, THIN, TRADES, Market, invent
from engine.catalogue import catalogue
from engine.report import Report

REPORTS = ("ara-cpp", "rhine-cpp", "rhine-live", "tanker-dirty")
SEEDS = range(1, 5)
WILD = 0.5  # a rate that is this far off is nonsense
# The targets: the mean error as a share of the first release's, and the share of wild rates.
WITH_SLIPS, WITHOUT_SLIPS, MOST_WILD = 0.6, 1.2, 0.004


@dataclass
class Scenario:
    """The errors of every rate on every day, as shares of the true price."""

    report: str
    busy: bool
    low_water: bool
    slips: bool
    now: list[float] = field(default_factory=list)
    first: list[float] = field(default_factory=list)

    @property
    def market(self) -> str:
        return f"{'busy' if self.busy else 'thin'}, {'low water' if self.low_water else 'calm'}"


def errors(report: Report, market: Market) -> Iterator[float]:
    for day, (_, assessment) in zip(market.days, market.published(report), strict=True):
        for rate in assessment.rates:
            if true := day.true.get(rate.cell):
                yield abs(float(rate.value) / true - 1)


def measure(report: Report, seeds: Sequence[int]) -> Iterator[Scenario]:
    first = first_release(report)
    for busy, low_water in product((False, True), repeat=2):
        clean, slipped = (Scenario(report.id, busy, low_water, slips) for slips in (False, True))
        for seed in seeds:
            market = invent(report, seed, BUSY if busy else THIN, low_water=low_water)
            for scenario, its_market in ((clean, market), (slipped, market.with_slips(report))):
                scenario.now += errors(report, its_market)
                scenario.first += errors(first, its_market)
        yield from (clean, slipped)


@dataclass(frozen=True)
class Score:
    mean: float
    wild: float

    @classmethod
    def of(cls, scenarios: Sequence[list[float]]) -> "Score":
        """Each scenario weighs the same, however many rates its report has."""
        wild = (fmean(error > WILD for error in found) for found in scenarios)
        return cls(fmean(map(fmean, scenarios)), fmean(wild))


def scores(scenarios: Sequence[Scenario]) -> tuple[Score, Score]:
    return Score.of([s.now for s in scenarios]), Score.of([s.first for s in scenarios])


def row(name: str, scenarios: Sequence[Scenario]) -> str:
    """A figure in bold misses its target."""
    cells = [name]
    for slips, target in ((False, WITHOUT_SLIPS), (True, WITH_SLIPS)):
        now, first = scores([s for s in scenarios if s.slips == slips])
        ratio = now.mean / first.mean
        cells += [f"{now.mean:.1%} ({first.mean:.1%})", _marked(f"{ratio:.2f}", ratio > target)]
    cells.append(f"{_marked(f'{now.wild:.2%}', now.wild >= MOST_WILD)} ({first.wild:.2%})")
    return f"| {' | '.join(cells)} |"


def _marked(figure: str, misses: bool) -> str:
    return f"**{figure}**" if misses else figure


def table(scenarios: Sequence[Scenario]) -> Iterator[str]:
    yield "| market | error, no slips | ratio | error, with slips | ratio | over 50% off, with slips |"
    yield "|---|--:|--:|--:|--:|--:|"
    yield row("all", scenarios)
    for report in dict.fromkeys(s.report for s in scenarios):
        yield row(f"all `{report}`", [s for s in scenarios if s.report == report])
    for market in dict.fromkeys(s.market for s in scenarios):
        yield row(f"all {market}", [s for s in scenarios if s.market == market])
    for report, market in dict.fromkeys((s.report, s.market) for s in scenarios):
        yield row(f"`{report}` {market}", [s for s in scenarios if (s.report, s.market) == (report, market)])
    yield "\nThe first release's figures are in brackets. A figure in bold misses its target."
    # A few tenfold errors can make up most of a mean, so the typical scenario is given too.
    typical = median(fmean(s.now) / fmean(s.first) for s in scenarios if s.slips)
    yield f"With slips, the median of the scenarios' ratios is {typical:.2f}."
    now, first = scores([s for s in scenarios if not s.slips])
    yield f"With no slips, {now.wild:.2%} ({first.wild:.2%}) of rates are over 50% off."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    parser.add_argument("--reports", nargs="+", choices=list(TRADES), default=REPORTS)
    arguments = parser.parse_args()
    reports = map(catalogue().report, arguments.reports)
    print("\n".join(table([found for report in reports for found in measure(report, arguments.seeds)])))


if __name__ == "__main__":
    main()
