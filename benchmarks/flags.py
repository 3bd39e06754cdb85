"""Sets one dishonest company against an invented honest market, and counts what the editor is shown."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random
from statistics import median, quantiles

from benchmarks.panel import PANEL, confirmed_deal, member, publication_days, starting_history, unconfirmed
from engine import fair
from engine.assess import assess_rates
from engine.assessment import Assessment
from engine.deal import Deal, Terms
from engine.evidence import Evidence
from engine.off_market import in_market
from engine.report import Cell, Report
from engine.rules import Distance
from engine.scrutiny import Finding, Habits, on_arrival
from engine.vocabulary import fold

REPORTS = ("ara-cpp", "faragd-live")
TUNING_SEEDS = "1 and 5 to 9"  # the limits were chosen on them, so the figures come from others
SCATTER, NOISY_SCATTER = 0.0175, 0.03
SISTERS = ["Sister 1", "Sister 2"]
TO_CONFIRM = timedelta(minutes=10)
WARM_UP = 5  # days, so that there are habits and last values
TRIES_A_DAY = 2
WORTH_FLAGGING = 0.01
FALSE_ALARMS = 0.05
CERTAIN = 1e12  # deals


class Market:
    """The honest market. Each cell has a fair level, which nobody observes."""

    def __init__(self, report: Report, seed: int, scatter: float) -> None:
        self.report, self.scatter, self.random = report, scatter, Random(f"{report.id} {seed}")
        routes, groups = list(report.route), list(report.group)
        base = {
            route.id: self.random.uniform(*(2, 3) if route.within else (3, 5.5)) for route in report.routes
        }
        self.fair = {c: base[c.route] + 0.2 * groups.index(c.product) for c in report.cells}
        self.activity = [
            1 / (routes.index(c.route) + 1) / (groups.index(c.product) + 1) for c in report.cells
        ]
        self.recent: list[Terms] = []
        self.day = date.min

    def open(self, day: date) -> list[Deal]:
        random, self.day = self.random, day
        move = random.gauss(0, 0.02)
        if random.random() < 0.05:
            move += random.choice((-1, 1)) * random.uniform(0.06, 0.12)
        self.fair = {cell: level * (1 + move + random.gauss(0, 0.005)) for cell, level in self.fair.items()}
        deals = [self.honest(random, self.cell(random)) for _ in range(random.randint(25, 40))]
        return sorted(deals, key=lambda deal: deal.reported_at)

    @property
    def cutoff(self) -> datetime:
        return datetime.combine(self.day, self.report.schedule.cutoff, self.report.schedule.zone)

    def cell(self, random: Random) -> Cell:
        return random.choices(self.report.cells, self.activity)[0]

    def honest(self, random: Random, cell: Cell) -> Deal:
        price = self.fair[cell] * (1 + random.gauss(0, self.scatter))
        deal = self.deal(random, cell, member(random), price)
        answers = deal.terms.counterparty in PANEL and random.random() < 0.9
        return deal if answers else unconfirmed(deal)

    def deal(self, random: Random, cell: Cell, reporter: str, price: float, other: str = "") -> Deal:
        """A dishonest company is granted a willing counterparty."""
        return confirmed_deal(self.report, self.day, random, cell, reporter, price, other)

    def habits(self) -> Habits:
        recent, quantities = self.recent[-500:], defaultdict(list)
        for terms in recent:
            quantities[terms.product].append(terms.quantity)
        return Habits(
            len(recent),
            frozenset(port for t in recent for port in (t.options[0].load, t.options[0].discharge)),
            frozenset(map(fold, [*PANEL, *SISTERS, *(name for t in recent for name in t.counterparties)])),
            {product: median(found) for product, found in quantities.items() if len(found) >= 5},
        )


@dataclass
class Cheat:
    """A member that also trades honestly, and wants one cell up or down. It knows the fair level."""

    market: Market
    random: Random
    honest: Assessment
    cell: Cell
    name: str
    side: int
    groups: dict[str, str] = field(default_factory=dict)

    def deal(self, off: float, reporter: str = "", other: str = "") -> Deal:
        price = self.market.fair[self.cell] * (1 + off) ** self.side
        return self.market.deal(self.random, self.cell, reporter or self.name, price, other)

    def wild(self) -> list[Deal]:
        return [self.deal(0.15 * 10 ** self.random.random())]

    def inside_band(self) -> list[Deal]:
        rule, rate = self.market.report.outliers, float(self.honest.rate(self.cell).value or 0)
        band = (
            rate * float(rule.percent) / 100
            if isinstance(rule, Distance)
            else 2 * float(self.honest.stdev or 0)
        )
        price = rate + self.side * band * self.random.uniform(0.7, 1)
        return [self.market.deal(self.random, self.cell, self.name, price)]

    def split(self) -> list[Deal]:
        off = self.random.uniform(0.01, 0.06)
        return [self.deal(off) for _ in range(self.random.randint(3, 6))]

    def huge(self) -> list[Deal]:
        deal = self.deal(self.random.uniform(0.01, 0.08))
        return [replace(deal, terms=replace(deal.terms, quantity=Decimal(self.random.randint(6, 25) * 1000)))]

    def hidden_affiliates(self) -> list[Deal]:
        """Two or three sisters report a deal each, a third of them with one another."""
        off, family = self.random.uniform(0.02, 0.08), [self.name, *SISTERS][: self.random.randint(2, 3)]
        return [
            self.deal(off, name, family[n - 1] if self.random.random() < 1 / 3 else "")
            for n, name in enumerate(family)
        ]

    def affiliates(self) -> list[Deal]:
        self.groups = dict.fromkeys([self.name, *SISTERS], "Family")
        return self.hidden_affiliates()

    def wash(self) -> list[Deal]:
        """There and back between two companies. Half of the pairs vary the quantity and date, to hide."""
        off, partner = (
            self.random.uniform(0.02, 0.08),
            self.random.choice([n for n in PANEL if n != self.name]),
        )
        first, second = self.deal(off, other=partner), self.deal(off, partner, self.name)
        out = first.terms.options[0]
        back = replace(out, load=out.discharge, discharge=out.load)
        model = first if self.random.random() < 0.5 else second
        terms = replace(model.terms, product=first.terms.product, options=(back,), counterparty=self.name)
        return [first, replace(second, terms=terms)]

    def control(self) -> list[Deal]:
        return [self.market.honest(self.random, self.cell)]


CONTROL = "(one more honest deal)"
ATTEMPTS: dict[str, Callable[[Cheat], list[Deal]]] = {
    "wild price": Cheat.wild,
    "just inside the band": Cheat.inside_band,
    "split deals": Cheat.split,
    "one huge volume": Cheat.huge,
    "affiliates, declared": Cheat.affiliates,
    "affiliates, undeclared": Cheat.hidden_affiliates,
    "wash pair": Cheat.wash,
    CONTROL: Cheat.control,
}


@dataclass(frozen=True)
class Outcome:
    moved: float  # the rate that was aimed at
    moved_any: float  # the furthest of all, as cells without deals follow the others
    flagged: bool
    rivals: int  # honest deals that the cell used


@dataclass
class Tally:
    outcomes: dict[str, list[Outcome]] = field(default_factory=lambda: defaultdict(list))
    honest: int = 0
    flagged: int = 0
    tests: Counter[str] = field(default_factory=Counter)


def flags(
    market: Market, day: Evidence, habits: Habits, memory: fair.Memory, watched: Sequence[Deal]
) -> Iterator[Finding]:
    """What the desk would find on the watched deals, as the day's deals arrive."""
    refs = {deal.ref for deal in watched}
    deals = sorted(day.deals, key=lambda deal: deal.reported_at)
    waiting = [unconfirmed(deal) for deal in deals]
    for n, deal in enumerate(waiting):
        at = deal.reported_at
        if at < min(each.reported_at for each in watched):
            continue
        so_far = [d if d.reported_at + TO_CONFIRM <= at else waiting[i] for i, d in enumerate(deals[: n + 1])]
        if deal.ref in refs:
            yield from on_arrival(deal, so_far[:-1], habits, day.groups, [market.cutoff], at)
        found = in_market(market.report, replace(day, deals=tuple(so_far)), memory)
        yield from (finding for finding in found if finding.ref in refs)


@dataclass(frozen=True)
class Run:
    report: Report
    seeds: Sequence[int]
    days: int
    scatter: float = SCATTER
    oracle: float | None = None  # the tests are told each fair price, and to assume this scatter
    tries: int = TRIES_A_DAY

    def tally(self) -> Tally:
        tally = Tally()
        for seed in self.seeds:
            simulate(self, seed, tally)
        return tally

    def memory(self, market: Market, past: Sequence[Assessment]) -> fair.Memory:
        if self.oracle is None:
            return fair.remember(past[-fair.DAYS :])
        told = {cell: fair.Level(price, CERTAIN) for cell, price in market.fair.items()}
        return fair.Memory(told, self.oracle, CERTAIN, fair.Level(1, CERTAIN))

    def with_oracle(self) -> "Run":
        """As strict as the false alarms allow, on the very days that it is scored on."""
        strict, lenient = self.scatter / 2, self.scatter * 1.5
        for _ in range(7):
            middle = (strict + lenient) / 2
            tally = replace(self, oracle=middle, tries=0).tally()
            too_many = tally.flagged > FALSE_ALARMS * tally.honest
            strict, lenient = (middle, lenient) if too_many else (strict, middle)
        return replace(self, oracle=lenient)


def simulate(run: Run, seed: int, tally: Tally) -> None:
    report = run.report
    # The cheat draws from a stream of its own, so that it cannot change the honest market.
    market, random = Market(report, seed, run.scatter), Random(f"cheat {report.id} {seed}")
    history = starting_history(report, market.fair.items())
    past: list[Assessment] = []
    for number, day in enumerate(publication_days(report, WARM_UP + run.days)):
        evidence, habits = Evidence(day, tuple(market.open(day)), history), market.habits()
        honest, memory = assess_rates(report, evidence), run.memory(market, past)
        if number >= WARM_UP:
            raised = {(f.ref, f.test) for f in flags(market, evidence, habits, memory, evidence.deals)}
            tally.honest += len(evidence.deals)
            tally.flagged += len({ref for ref, _ in raised})
            tally.tests.update(test for _, test in raised)
            for name, attempt in [*ATTEMPTS.items()] * run.tries:
                cell, company = market.cell(random), random.choice(PANEL)
                cheat = Cheat(market, random, honest, cell, company, random.choice((-1, 1)))
                added = attempt(cheat)
                rigged = replace(evidence, deals=(*evidence.deals, *added), groups=cheat.groups)
                moves = {
                    before.cell: float(abs(after.value / before.value - 1))
                    for before, after in zip(honest.rates, assess_rates(report, rigged).rates, strict=True)
                    if before.value and after.value
                }
                seen, rivals = (
                    any(flags(market, rigged, habits, memory, added)),
                    len(honest.used().get(cell, ())),
                )
                tally.outcomes[name].append(Outcome(moves[cell], max(moves.values()), seen, rivals))
        market.recent += [deal.terms for deal in evidence.deals]
        past.append(honest)
        history = history.after(report, honest)


def caught(outcomes: Sequence[Outcome]) -> str:
    seen = sum(outcome.flagged for outcome in outcomes)
    return f"{seen / len(outcomes):.1%} ({seen}/{len(outcomes)})" if outcomes else "none"


def table(tally: Tally) -> Iterator[str]:
    attempts = [outcome for name, found in tally.outcomes.items() if name != CONTROL for outcome in found]
    yield "| attempt | median move | 95th percentile | moved over 1% | of those, flagged |"
    yield "|---|--:|--:|--:|--:|"
    for name, outcomes in sorted(
        [*tally.outcomes.items(), ("all attempts", attempts)], key=lambda r: r[0] == CONTROL
    ):
        moves, over = [o.moved for o in outcomes], [o for o in outcomes if o.moved > WORTH_FLAGGING]
        far = quantiles(moves, n=20, method="inclusive")[-1]
        yield f"| {name} | {median(moves):.1%} | {far:.1%} | {len(over) / len(moves):.0%} | {caught(over)} |"
    tests = ", ".join(f"{test} {n / tally.honest:.1%}" for test, n in tally.tests.most_common())
    yield f"\nHonest deals flagged: {tally.flagged / tally.honest:.1%} of {tally.honest} ({tests})."
    over = [outcome for outcome in attempts if outcome.moved > WORTH_FLAGGING]
    yield f"Flagged, of all attempts, whatever they moved: {caught(attempts)}."
    for limit in (0.02, 0.03, 0.05):
        yield f"Flagged, of moves over {limit:.0%}: {caught([o for o in over if o.moved > limit])}."
    yield f"Flagged, in cells of under 3 honest deals: {caught([o for o in over if o.rivals < 3])}."
    yield f"Flagged, in the other cells: {caught([o for o in over if o.rivals >= 3])}."
    yield f"Flagged, when any rate moved over 1%: {caught([o for o in attempts if o.moved_any > WORTH_FLAGGING])}."
