"""An invented deal for each row of a report, worked out from the report's own file."""

import math
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from importlib.resources import files
from itertools import product
from zlib import crc32

from engine.deal import Kind, Option, Terms, Unit
from engine.exact import rounded
from engine.measures import usual_name
from engine.placing import Placing, best_fitting, candidates, place
from engine.report import Report
from engine.rows import ANYWHERE, Route, Row
from engine.vocabulary import Vocabulary

_USUAL = tomllib.loads(files("engine").joinpath("examples.toml").read_text("utf-8"), parse_float=Decimal)
_ANY_DAY = date(2025, 1, 1)
_ANY_PRICE, _ANY_QUANTITY, _A_TRUCK = 50, 100, 90


@dataclass(frozen=True)
class ExampleDeal:
    row: Row
    product: str
    option: Option
    quantity: Decimal
    days_to_load: int  # from the publication day

    def terms(self, day: date) -> Terms:
        return Terms(
            Kind.DEAL, self.product, self.quantity, (self.option,), day + timedelta(self.days_to_load)
        )


def example_deals(report: Report, vocabulary: Vocabulary) -> Iterator[ExampleDeal]:
    """A deal on standard terms for each row that has deals of its own."""
    for row in report.rows.values():
        if row.takes_deals and not row.premium and (deal := _on_row(report, row, vocabulary)):
            yield deal


def teaching_deal(report: Report, vocabulary: Vocabulary) -> ExampleDeal | None:
    """The first of the plainest examples: a voyage between two ports that no other row could take."""

    def difficulty(deal: ExampleDeal) -> tuple[bool, bool, bool]:
        option = replace(deal.option, row=None)
        among = candidates(report, deal.product, option.load, option.discharge)
        assert isinstance(among, list)
        is_shared = len(best_fitting(report, _ANY_DAY, deal.terms(_ANY_DAY), option, among)) > 1
        is_taught = " ".join(sorted((option.load, option.discharge))) == _USUAL["taught"]
        return is_shared, option.load == option.discharge, not is_taught

    return min(example_deals(report, vocabulary), key=difficulty, default=None)


def tick(price: Decimal, step: Decimal) -> Decimal:
    """The round amount by which people would move such a price: 0.05 for 3.55, and 500 for 32,000."""
    most = price * Decimal("0.021")
    size = Decimal(5 if most.scaleb(-most.adjusted()) >= 5 else 1).scaleb(most.adjusted())
    in_steps = math.ceil(size / step) * step
    return Decimal(int(in_steps)) if in_steps % 1 == 0 else in_steps


def _on_row(report: Report, row: Row, vocabulary: Vocabulary) -> ExampleDeal | None:
    route, group, unit = report.route[row.cell.route], report.group[row.cell.product], Unit(row.unit)
    quantity, laycan = _quantity(report, route, unit), report.laycan_of(route.id)
    days = int(max(laycan.min or 0, min((laycan.min or 0) + 1, 1 if laycan.max is None else laycan.max)))
    for cargo, (load, discharge) in product(
        group.includes or (group.id,), _voyages(report, route, vocabulary)
    ):
        price = _price(report, row, cargo, (load, discharge), quantity)
        deal = ExampleDeal(row, cargo, Option(load, discharge, price, unit, route.id), quantity, days)
        if place(report, _ANY_DAY, deal.terms(_ANY_DAY), deal.option) == Placing(row.cell):
            return deal
    return None


def _voyages(report: Report, route: Route, vocabulary: Vocabulary) -> Iterator[tuple[str, str]]:
    for area in route.within:
        ports = _ports(report, [area], vocabulary)
        yield from ((ports[0], port) for port in ports[len(ports) // 2 :])
    for load in _ports(report, route.load, vocabulary):
        ends = [load] if ANYWHERE in route.discharge else _ports(report, route.discharge, vocabulary)
        yield from ((load, end) for end in ends)


def _ports(report: Report, names: Sequence[str], vocabulary: Vocabulary) -> list[str]:
    """The places in these areas, in the file's order. A region's own name comes last."""
    found: list[str] = []
    left, seen = list(names), set()
    while left:
        if (name := left.pop(0)) not in seen:
            seen.add(name)
            left[:0] = report.areas.get(name, ())
            found += [name] if name in vocabulary.places else []
    return sorted(found, key=lambda name: name not in report.areas.get(name, (name,)))


def _quantity(report: Report, route: Route, unit: Unit) -> Decimal:
    limits = report.volume_of(route.id)
    if route.size and route.size in limits:
        return route.size
    usual = _USUAL["quantities"].get(usual_name(unit.measure), _ANY_QUANTITY)
    if unit is Unit.EUR_PER_100_LITRES:
        usual = _A_TRUCK
    return Decimal(usual) if usual in limits else limits.min or limits.max or Decimal(usual)


def _price(report: Report, row: Row, cargo: str, ports: tuple[str, str], quantity: Decimal) -> Decimal:
    unit, voyages = Unit(row.unit), _USUAL["voyages"]
    known = voyages.get(" ".join(sorted(ports))) or voyages.get(ports[1])
    # Routes lie a little apart, and so do product groups, by amounts that never change.
    route_apart = Fraction(crc32((row.base or row.cell).route.encode()) % 31 - 15, 100)
    group_apart = Fraction(list(report.group).index(row.cell.product) % 4, 50)
    if report.usual_price and row.unit == report.unit:
        level = Fraction(report.usual_price) * (
            1 + (route_apart if row.cell.route != report.routes[0].id else 0)
        )
    elif known and unit is Unit.EUR_PER_TONNE:
        level = Fraction(known)
    elif of_product := _USUAL["products"].get(unit, {}).get(cargo):
        level, group_apart = Fraction(of_product) * (1 + route_apart / 8), Fraction(0)
    else:
        level = Fraction(usual_level(unit, quantity)) * (1 + route_apart / (8 if ports[0] == ports[1] else 1))
    level *= 1 + group_apart
    return rounded(level, tick(Decimal(float(level)), row.step)) or row.step


def usual_level(unit: Unit, quantity: Decimal = Decimal(2500)) -> Decimal:
    """A price of the right size for such a unit."""
    if unit is Unit.WORLDSCALE:
        return Decimal(
            round(170 / math.sqrt(max(quantity, Decimal(20_000)) / 30_000))
        )  # larger ships earn fewer points
    if unit.is_lump_sum:
        return 30 * quantity
    return Decimal(_USUAL["units"].get(unit) or _USUAL["measures"].get(unit.per, _ANY_PRICE))
