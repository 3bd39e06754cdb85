"""Invented markets whose true prices are known: thin or busy, calm or at low water, with or without slips."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from math import exp
from random import Random

from benchmarks.panel import confirmed_deal, member, on_tick, publication_days, starting_history, unconfirmed
from engine.assess import assess_rates
from engine.assessment import Assessment
from engine.deal import Deal, Unit
from engine.evidence import Evidence, History
from engine.report import Cell, Report

DAYS = 60
THIN, BUSY = (1, 6), (25, 40)  # deals a day
CONFIRMED = 0.7
SLIPS, SLIPS_CONFIRMED = 1 / 50, 0.2
JUMPS = 1 / 20  # of days, on which the whole market moves by a further 6% to 12%
LUMP_SUMS = (500_000, 6_000_000)


@dataclass(frozen=True)
class Trade:
    """How one kind of freight behaves. Moves and scatter are standard deviations, as shares of the price."""

    levels: tuple[float, float]
    scatter: float  # of honest prices around the true one
    market_move: float  # each day
    family_move: float
    cell_move: float
    # The power of the low-water factor that a route feels. Upriver routes feel it most.
    exposure: tuple[float, float]
    exposed_by_family: bool = False  # at sea the shortage is one of ships, and it hits a class in a basin


ARA = Trade((2, 5.5), 0.0175, 0.02, 0.005, 0.005, (0.4, 0.5))
RHINE = Trade((8, 25), 0.025, 0.02, 0.005, 0.005, (0.75, 1))
OCEAN = Trade((40, 160), 0.03, 0.015, 0.025, 0.01, (0, 1), exposed_by_family=True)
TRADES = {"ara-cpp": ARA, "faragd-live": ARA, "rhine-cpp": RHINE, "rhine-live": RHINE, "tanker-dirty": OCEAN}


@dataclass(frozen=True)
class Day:
    day: date
    true: Mapping[Cell, float]
    deals: tuple[Deal, ...]


@dataclass(frozen=True)
class Market:
    seed: str
    start: History  # the true prices of the day before, as last values
    days: Sequence[Day]

    def published(self, report: Report) -> Iterator[tuple[Evidence, Assessment]]:
        """Day after day, with no editor."""
        history = self.start
        for day in self.days:
            evidence = Evidence(day.day, day.deals, history)
            assessment = assess_rates(report, evidence)
            yield evidence, assessment
            history = history.after(report, assessment)

    def with_slips(self, report: Report) -> "Market":
        """The same deals, so that only the slips differ."""
        random, days = Random(f"slips {self.seed}"), []
        for day in self.days:
            deals = (_slipped(report, day, d, random) if random.random() < SLIPS else d for d in day.deals)
            days.append(replace(day, deals=tuple(deals)))
        return replace(self, days=days)


def invent(report: Report, seed: int, deals_a_day: tuple[int, int], *, low_water: bool = False) -> Market:
    name = f"{report.id} {seed} {deals_a_day} {low_water}"
    trade, random = TRADES[report.id], Random(name)
    # Derived rows would only repeat the errors of their sources. Demurrage and delays are not freight.
    cells = [cell for cell, row in report.rows.items() if not row.formula and not row.never_far]
    calm = _first_prices(report, cells, trade, random)
    start = starting_history(report, calm.items())
    activity = [1 / rank for rank in random.sample(range(1, len(cells) + 1), len(cells))]
    exposed = {cell: report.family[cell] if trade.exposed_by_family else cell.route for cell in cells}
    powers = {key: random.uniform(*trade.exposure) for key in dict.fromkeys(exposed.values())}
    factors = _low_water(random) if low_water else [1.0] * DAYS
    days = []
    for day, factor in zip(publication_days(report, DAYS), factors, strict=True):
        calm = _moved(report, calm, trade, random)
        true = {cell: price * factor ** powers[exposed[cell]] for cell, price in calm.items()}
        scatter, deals = trade.scatter * (2 if factor > 1 else 1), []
        for cell in random.choices(cells, activity, k=random.randint(*deals_a_day)):
            price = true[cell] * exp(random.gauss(0, scatter))
            deal = confirmed_deal(report, day, random, cell, member(random), price)
            deals.append(deal if random.random() < CONFIRMED else unconfirmed(deal))
        days.append(Day(day, true, tuple(deals)))
    return Market(name, start, days)


def _first_prices(report: Report, cells: Sequence[Cell], trade: Trade, random: Random) -> dict[Cell, float]:
    routes = {
        cell.route: random.uniform(*LUMP_SUMS if report.rows[cell].unit == Unit.USD else trade.levels)
        for cell in cells
    }
    return {cell: routes[cell.route] * random.uniform(1, 1.08) for cell in cells}


def _moved(report: Report, prices: Mapping[Cell, float], trade: Trade, random: Random) -> dict[Cell, float]:
    market = random.gauss(0, trade.market_move)
    if random.random() < JUMPS:
        market += random.choice((-1, 1)) * random.uniform(0.06, 0.12)
    families = {name: random.gauss(0, trade.family_move) for name in sorted(set(report.family.values()))}
    return {
        cell: price * exp(market + families[report.family[cell]] + random.gauss(0, trade.cell_move))
        for cell, price in prices.items()
    }


def _low_water(random: Random) -> list[float]:
    """Each day's factor. It climbs to between 2.5 and 4 within days, stays there, and falls back."""
    peak, rise, fall = random.uniform(2.5, 4), random.randint(4, 10), random.randint(4, 10)
    powers = [0.0] * random.randint(10, 20)
    powers += [n / rise for n in range(1, rise)]
    powers += [1.0] * random.randint(5, 15)
    powers += [1 - n / fall for n in range(1, fall)]
    return [peak**power for power in powers] + [1.0] * (DAYS - len(powers))


def _slipped(report: Report, day: Day, deal: Deal, random: Random) -> Deal:
    """The four kinds of slip are equally likely. The reporter submits it, whatever the card asks."""
    option = deal.terms.options[0]
    price = option.price
    while price == option.price or price <= 0:
        sign, digits, exponent = option.price.as_tuple()
        match random.choice(("point", "swap", "leading digit", "route")):
            case "point":
                price = option.price.scaleb(random.choice((-1, 1)))
            case "swap":
                swapped, n = list(digits), random.randrange(2)
                swapped[n : n + 2] = reversed(swapped[n : n + 2])
                price = Decimal((sign, tuple(swapped), exponent))
            case "leading digit":
                price = Decimal((sign, (random.randint(1, 9), *digits[1:]), exponent))
            case "route":
                others = [c for c in day.true if c.route != option.row and report.rows[c].unit == option.unit]
                price = on_tick(day.true[random.choice(others)], option.unit) if others else option.price
    slipped = replace(deal, terms=replace(deal.terms, options=(replace(option, price=price),)))
    # Only a counterparty that answers at all can confirm in a hurry.
    return slipped if random.random() < SLIPS_CONFIRMED / CONFIRMED else unconfirmed(slipped)
