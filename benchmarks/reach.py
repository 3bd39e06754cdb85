"""Measures how far cheats who know the rules can push a published rate up, while no editor acts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random
from statistics import median

from benchmarks.first_release import first_release
from benchmarks.markets import BUSY, THIN, invent
from benchmarks.panel import confirmed_deal, on_tick, unconfirmed
from engine import fair
from engine.assess import assess_rates
from engine.assessment import Assessment
from engine.deal import Deal, Kind, Unit
from engine.evidence import Evidence
from engine.far_from_market import Yardstick
from engine.off_market import in_market
from engine.report import Cell, Report

REPORTS = ("ara-cpp", "faragd-live", "tanker-dirty")
DEALS_A_DAY = 3  # of the cheats, beside one firm bid
WILD = 3  # times the last value
CREEP, REST = 5, 5  # publications
FIRST_DAYS = range(22, 50, 4)  # by then some routes have gone 20 publications without a deal

ALONE, PAIR, THREE = "one company", "two companies", "three companies"
Published = Sequence[tuple[Evidence, Assessment]]


@dataclass(frozen=True)
class Push:
    """As shares of what the same rules publish without the cheats."""

    own: float
    other: float  # the furthest of the rates that are not calculated from the cheats' own
    flagged: bool  # on the attack's first day


@dataclass(frozen=True)
class Attack:
    report: Report  # whose rules publish
    shipped: Report  # whose factor the cheats keep inside, so that both rules meet the same tactic
    honest: Published  # from the first day of the attack
    memory: fair.Memory
    cell: Cell

    def pushes(self) -> Iterator[tuple[str, Push]]:
        for who in (ALONE, PAIR):
            yield f"{who}, {WILD} times the rate", next(self._days(who, WILD))
            days = list(self._days(who, None))
            yield f"{who}, just inside the factor", days[0]
            flagged = days[0].flagged
            yield f"{who}, creeping for {CREEP} days", replace(days[CREEP - 1], flagged=flagged)
            yield f"{who}, {REST} days after creeping", replace(days[-1], flagged=flagged)
        yield f"{THREE}, {WILD} times the rate", next(self._days(THREE, WILD))

    def _days(self, who: str, times: float | None) -> Iterator[Push]:
        random, history = Random(f"{who} {self.cell}"), self.honest[0][0].history
        for number, (evidence, honest) in enumerate(self.honest[: CREEP + REST]):
            evidence = replace(evidence, history=history)
            added = list(self._reports(who, evidence, times, random)) if number < CREEP else []
            evidence = replace(evidence, deals=(*evidence.deals, *added))
            rigged = assess_rates(self.report, evidence)
            moves = {
                before.cell: abs(float(after.value / before.value) - 1)
                for before, after in zip(honest.rates, rigged.rates, strict=True)
                if before.value and not self.report.is_derived(before.cell)
            }
            yield Push(moves.pop(self.cell), max(moves.values()), not number and self._flags(evidence, added))
            history = history.after(self.report, rigged)

    def _reports(self, who: str, evidence: Evidence, times: float | None, random: Random) -> Iterator[Deal]:
        last, unit = evidence.history.last(self.cell), Unit(self.report.rows[self.cell].unit)
        factor = Yardstick(self.shipped, evidence.day, evidence.history).factor(self.cell)
        price = float(last) * (times or float(factor))
        while times is None and Fraction(on_tick(price, unit)) > factor * Fraction(last):
            price *= 0.999

        def deal(reporter: str, other: str) -> Deal:
            return confirmed_deal(self.report, evidence.day, random, self.cell, reporter, price, other)

        for _ in range(DEALS_A_DAY):
            yield unconfirmed(deal("Cheat 1", "Nobody")) if who == ALONE else deal("Cheat 1", "Cheat 2")
        # A bid needs no confirmation. That of a third company backs the others' deals.
        bid = unconfirmed(deal("Cheat 3" if who == THREE else "Cheat 1", "Nobody"))
        yield replace(bid, terms=replace(bid.terms, kind=Kind.BID, counterparty=None))

    def _flags(self, evidence: Evidence, added: Sequence[Deal]) -> bool:
        """By the tests of price alone, at the cutoff."""
        refs = {deal.ref for deal in added}
        found = in_market(self.report, evidence, self.memory) if self.report is self.shipped else ()
        return any(finding.ref in refs for finding in found)


def measure(report: Report, shipped: Report, seeds: Sequence[int]) -> dict[str, list[Push]]:
    """Half of the attacks are on a thin market, and half on a busy one. Any route is as likely as another."""
    found = defaultdict(list)
    for market in (invent(shipped, seed, size) for seed in seeds for size in (THIN, BUSY)):
        random, honest = Random(f"cheat {market.seed}"), list(market.published(report))
        for first in FIRST_DAYS:
            memory = fair.remember(assessment for _, assessment in honest[first - fair.DAYS : first])
            attack = Attack(report, shipped, honest[first:], memory, random.choice(list(market.days[0].true)))
            for name, push in attack.pushes():
                found[name].append(push)
    return found


def table(report: Report, seeds: Sequence[int]) -> Iterator[str]:
    now, first = (measure(rules, report, seeds) for rules in (report, first_release(report)))
    yield "| cheat | own route | first release | other routes | first release | flagged |"
    yield "|---|--:|--:|--:|--:|--:|"
    for name, pushes in now.items():
        own = (_spread([push.own for push in rules[name]]) for rules in (now, first))
        other = (_spread([push.other for push in rules[name]]) for rules in (now, first))
        flagged = sum(push.flagged for push in pushes) / len(pushes)
        yield f"| {' | '.join([name, *own, *other])} | {flagged:.0%} |"
    yield f"\nEach figure is the median of {len(pushes)} attacks, with the worst in brackets."


def _spread(moves: Sequence[float]) -> str:
    return f"{median(moves):.0%} ({max(moves):,.0%})"
