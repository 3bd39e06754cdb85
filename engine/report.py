"""A report: its routes and product groups, and which rules it applies to them."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Annotated, NamedTuple

from pydantic import Field
from rapidfuzz import process

from engine import rules
from engine.deal import Unit
from engine.errors import BadInput
from engine.exact import CENT
from engine.formula import Formula
from engine.rules import Rule
from engine.schedule import Schedule
from engine.vocabulary import fold, shipped_vocabulary

Id = Annotated[str, Field(pattern=r"^[a-z0-9]+(-[a-z0-9]+)*$", max_length=60)]
EXCHANGE_RATES = ("EURCHF", "EURUSD", "USDCHF")


class Cell(NamedTuple):
    route: str
    product: str


class Group(Rule):
    """A product group."""

    id: Id
    name: str
    includes: tuple[str, ...]
    # Its deals join that group's, less the premium, and its rate is that group's plus the premium.
    pooled_with: str | None = None
    premium: Formula | None = None


class Route(Rule):
    id: Id
    name: str
    unit: Unit | None = None  # otherwise the report's
    step: rules.Positive = CENT
    products: tuple[str, ...] = ()  # every group, when empty
    # Places or areas.
    load: tuple[str, ...] = ()
    discharge: tuple[str, ...] = ()
    both_ways: bool = False
    within: tuple[str, ...] = ()  # a move inside any one of these
    premiums: dict[str, Formula] = Field(default={})  # by pooled group, in place of the group's own
    differential_to: str | None = None  # without deals it keeps its distance to that route
    formula: Formula | None = None  # derived, so it takes no deals


class Additions(Rule):
    """Places and products beyond the shipped ones: id = [usual name, other spellings…]."""

    places: dict[Id, tuple[str, ...]] = Field(default={})
    products: dict[Id, tuple[str, ...]] = Field(default={})


class Report(Rule):
    id: Annotated[Id, Field(max_length=24)]  # it has to fit in a button's command
    title: str
    source: str = ""  # the published methodology that it follows
    unit: Unit
    schedule: Schedule
    confirmation: rules.Confirmation = rules.Confirmation()
    eligibility: rules.Eligibility = rules.Eligibility()
    corrections: rules.Corrections = rules.Corrections()
    outliers: rules.Deviation | rules.Distance | None = Field(default=None, discriminator="rule")
    average: rules.Average = rules.Average()
    fallback: rules.Fallback = rules.Fallback()
    range: rules.Range = rules.Range()
    liquidity: rules.Liquidity = rules.Liquidity()
    shows: rules.Shows = rules.Shows()
    change: rules.Change = rules.Change()
    vocabulary: Additions = Additions()
    areas: dict[str, tuple[str, ...]] = Field(default={})
    products: tuple[Group, ...] = Field(min_length=1)
    routes: tuple[Route, ...] = Field(min_length=1)

    @cached_property
    def route(self) -> Mapping[str, Route]:
        return {route.id: route for route in self.routes}

    @cached_property
    def group(self) -> Mapping[str, Group]:
        return {group.id: group for group in self.products}

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        return tuple(Cell(route.id, group) for route in self.routes for group in route.products or self.group)

    def unit_of(self, route: str) -> Unit:
        return self.route[route].unit or self.unit

    def step_of(self, route: str) -> Decimal:
        return self.route[route].step

    def name_of(self, cell: Cell) -> str:
        route = self.route[cell.route]
        several = len(route.products or self.products) > 1
        return f"{route.name}, {self.group[cell.product].name.lower()}" if several else route.name

    def find_cell(self, route: str, product: str = "") -> Cell:
        """By ids or names, as a person wrote them. The product may be left out where the route has one."""
        routes = [r for r in self.routes if fold(route) == fold(r.id)]
        routes = routes or [r for r in self.routes if fold(route) == fold(r.name)]
        if len(routes) != 1:
            near = [name for name, _, _ in process.extract(route.lower(), list(self.route), limit=3)]
            raise BadInput(f'{self.id} has no route "{route}". The nearest are: {", ".join(near)}.')
        groups = [self.group[id_] for id_ in routes[0].products or self.group]
        named = [g for g in groups if fold(product) in (fold(g.id), fold(g.name))] if product else groups
        if len(named) != 1:
            choice = " or ".join(group.id for group in groups)
            raise BadInput(f"Name a product group that {self.id} has on {routes[0].id}: {choice}.")
        return Cell(routes[0].id, named[0].id)

    def premium(self, cell: Cell) -> Formula | None:
        return self.route[cell.route].premiums.get(cell.product, self.group[cell.product].premium)

    def pool(self, cell: Cell) -> Cell:
        """The cell that this one's deals count in."""
        return Cell(cell.route, self.group[cell.product].pooled_with or cell.product)

    def is_derived(self, cell: Cell) -> bool:
        return self.route[cell.route].formula is not None or self.pool(cell) != cell

    def sources(self, cell: Cell) -> list[Cell]:
        """The cells whose published values this one is worked out from."""
        route = self.route[cell.route]
        if route.formula:
            rates = (ref.names for ref in route.formula.references if ref.function == "rate")
            return [Cell(*(*names, cell.product)[:2]) for names in rates]
        if self.pool(cell) != cell:
            return [self.pool(cell)]
        return [Cell(route.differential_to, cell.product)] if route.differential_to else []

    @cached_property
    def series(self) -> tuple[str, ...]:
        """The inputs that it can use: those that its file names, and rates for deals in other currencies."""
        formulas = [formula for c in self.cells for formula in (self.route[c.route].formula, self.premium(c))]
        named = (ref.names[0] for f in formulas if f for ref in f.references if ref.function == "input")
        return tuple(dict.fromkeys([*named, *self.shows.water_levels.values(), *EXCHANGE_RATES]))

    def places(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset(place for name in names for place in self.areas.get(name, (name,)))

    def routes_for(self, load: str, discharge: str) -> list[tuple[str, Decimal | None]]:
        """The routes that a voyage counts on, each with the operator's correction if it takes one."""
        own = [(route.id, None) for route in self.routes if self._joins(route, load, discharge)]
        return [
            *own,
            *((c.counts_as, c.add) for c in self.corrections.routes if self._joins(c, load, discharge)),
        ]

    def _joins(self, way: Route | rules.RouteCorrection, load: str, discharge: str) -> bool:
        """Whether a voyage is on the route. A range, such as ARA, is on it when all its ports are."""
        ranges = shipped_vocabulary().ranges
        start, end = (set(ranges.get(fold(place), (place,))) for place in (load, discharge))
        if isinstance(way, Route) and any(start | end <= self.places([area]) for area in way.within):
            return True
        first, second = self.places(way.load), self.places(way.discharge)
        return (start <= first and end <= second) or (way.both_ways and start <= second and end <= first)
