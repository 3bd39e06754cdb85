"""The invented companies of the market benchmarks, and the deals that they write."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import count, islice
from random import Random

from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.evidence import History, levels
from engine.report import Cell, Report

PANEL = [f"Member {n}" for n in range(1, 13)]
SHARES = [rank**-0.7 for rank in range(1, 13)]
OUTSIDERS = [f"Outsider {n}" for n in range(1, 9)]
LOTS = {2000: 25, 2200: 8, 2500: 25, 3000: 20, 3500: 7, 4000: 8, 5000: 5, 6000: 2}
BARGE_TICK = Decimal("0.05")
OCEAN_TICKS = {Unit.WORLDSCALE: Decimal("0.5"), Unit.USD: Decimal(5000)}

_numbers = count()


def publication_days(report: Report, how_many: int) -> list[date]:
    return list(islice(report.schedule.days(date(2025, 1, 6), date(2035, 1, 1)), how_many))


def starting_history(report: Report, prices: Iterable[tuple[Cell, float]]) -> History:
    return History(levels((cell, Decimal(price).quantize(report.rows[cell].step)) for cell, price in prices))


def member(random: Random) -> str:
    return random.choices(PANEL, SHARES)[0]


def on_tick(price: float, unit: Unit) -> Decimal:
    tick = OCEAN_TICKS.get(unit, BARGE_TICK)
    return max(round(price / float(tick)), 1) * tick


def confirmed_deal(
    report: Report, day: date, random: Random, cell: Cell, reporter: str, price: float, other: str = ""
) -> Deal:
    """On the cell's ordinary terms."""
    while other in ("", reporter):
        other = random.choice(OUTSIDERS) if random.random() < 0.1 else member(random)
    route, unit = report.route[cell.route], Unit(report.rows[cell].unit)
    ports = [random.choice(route.within)] * 2 if route.within else [route.load[0], route.discharge[0]]
    if route.within or route.both_ways:
        random.shuffle(ports)
    products = report.group[cell.product].includes
    first, last = (route.laycan.min, route.laycan.max) if route.laycan else (1, 7)
    terms = Terms(
        kind=Kind.DEAL,
        product=random.choices(products, [2**-n for n in range(len(products))])[0],
        quantity=route.size or Decimal(random.choices(list(LOTS), list(LOTS.values()))[0]),
        options=(Option(ports[0], ports[1], on_tick(price, unit), unit, route.id),),
        load_date=day + timedelta(days=random.randint(int(first), int(last))),
        counterparty=other,
        vessel=f"Vessel {random.randrange(300)}" if random.random() < 0.4 else None,
    )
    early = timedelta(minutes=random.uniform(0, 15) if random.random() < 0.04 else random.uniform(15, 480))
    at = report.close_of(route.id, day) - early
    return Deal(f"D{next(_numbers)}", at, reporter, terms, Status.CONFIRMED, (other,))


def unconfirmed(deal: Deal) -> Deal:
    return replace(deal, status=Status.UNCONFIRMED, confirmed_by=())
