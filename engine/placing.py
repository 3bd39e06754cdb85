"""Finds the cell that a deal's option belongs in."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from engine.assessment import Reason
from engine.deal import Deal, Option, Terms, Unit
from engine.report import Cell, Report
from engine.rows import Group
from engine.vocabulary import fold, shipped_vocabulary

PriceCorrection = tuple[str, Decimal]  # what for, and the amount to add
OF_TIME = (Unit.USD_PER_DAY, Unit.DAYS)  # demurrage and delays, which share their voyages with freight


@dataclass(frozen=True, slots=True)
class Placing:
    cell: Cell
    corrections: tuple[PriceCorrection, ...] = ()


def candidates(report: Report, product: str, load: str, discharge: str) -> list[Placing] | Reason:
    """The cells that have the product and the voyage: the report's own before the operator's corrections."""
    own = [group for group in report.products if _takes(group, product)]
    groups: list[tuple[str, Decimal | None]] = [
        (g.id, None) for g in sorted(own, key=lambda g: len(g.includes))
    ]
    groups += [(c.counts_as, c.add) for c in report.corrections.products if c.product == product]
    if not groups:
        return Reason.PRODUCT
    found: dict[str, Placing] = {}
    for route, for_route in report.routes_for(load, discharge):
        for group, for_product in groups:
            if (row := report.rows.get(Cell(route, group))) and row.takes_deals:
                amounts = (("route", for_route), ("product", for_product))
                found.setdefault(
                    route, Placing(row.cell, tuple((w, add) for w, add in amounts if add is not None))
                )
    return list(found.values()) or Reason.ROUTE


def _takes(group: Group, product: str) -> bool:
    """Whether the group has the product. Its own name counts too, unless that names a product it leaves out."""
    if product in group.includes:
        return True
    is_another = group.includes and product in shipped_vocabulary().products
    return not is_another and fold(product) in (fold(group.id), fold(group.name))


def best_fitting(
    report: Report, day: date, terms: Terms, option: Option, among: list[Placing]
) -> list[Placing]:
    """The placings that suit the deal best by unit, size and loading date. The broker may have chosen one."""
    if len(among) == 1:
        return among

    def misses(placing: Placing) -> tuple[bool, ...]:
        route, unit = placing.cell.route, report.rows[placing.cell].unit
        return (
            unit != option.unit and (unit in OF_TIME or option.unit in OF_TIME),
            terms.quantity not in report.volume_of(route),
            not converts(option.unit, unit),
            (terms.load_date - day).days not in report.laycan_of(route),
            bool(placing.corrections),
            option.row != route,
        )

    fewest = min(map(misses, among))
    return [placing for placing in among if misses(placing) == fewest]


def choose(report: Report, day: date, terms: Terms, option: Option, among: list[Placing]) -> Placing | Reason:
    """Picks one placing: by the nearest cargo size, then the narrowest products, then the narrowest route."""

    def distance(placing: Placing) -> tuple[Decimal, int]:
        size, group = report.route[placing.cell.route].size, report.group[placing.cell.product]
        return abs((size or terms.quantity) - terms.quantity), len(group.includes)

    fitting = best_fitting(report, day, terms, option, among)
    chosen = fitting[0] if len(fitting) == 1 else min(fitting, key=distance)
    return chosen if takes_unit(report, chosen, option.unit) else Reason.ROUTE


def takes_unit(report: Report, placing: Placing, unit: Unit) -> bool:
    """A row of demurrage or delays takes no freight, even where the voyage has no other row."""
    return unit in OF_TIME or report.rows[placing.cell].unit not in OF_TIME


def place(report: Report, day: date, terms: Terms, option: Option) -> Placing | Reason:
    among = candidates(report, terms.product, option.load, option.discharge)
    return among if isinstance(among, Reason) else choose(report, day, terms, option, among)


def closing(report: Report, day: date, deal: Deal) -> datetime:
    """When the day closes for a deal: with the region of its first option that the report has."""
    placings = (place(report, day, deal.terms, option) for option in deal.terms.options if report.closes)
    first = next((placing for placing in placings if isinstance(placing, Placing)), None)
    return report.close_of(first.cell.route, day) if first else report.schedule.cutoff_on(day)


def converts(given: Unit, wanted: str) -> bool:
    """Whether a price can be converted: between currencies, or from a lump sum to a rate a tonne."""
    unit = Unit(wanted)
    is_exchanged = given.currency == unit.currency or {given.currency, unit.currency} <= {"EUR", "CHF", "USD"}
    return is_exchanged and (given.per == unit.per or (given.is_lump_sum and unit.per == "t"))
