"""A report: its rows, and which rules it applies to them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from fnmatch import fnmatchcase
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Annotated

from pydantic import Field, field_validator
from rapidfuzz import process

from engine import rules
from engine.errors import BadInput
from engine.formula import Formula
from engine.rows import ANYWHERE, Cell, Differential, Group, Id, Route, Row, make_row, references
from engine.rules import Between, Rule
from engine.schedule import DAY, Close, Schedule
from engine.vocabulary import fold, shipped_vocabulary

EXCHANGE_RATES = ("EURCHF", "EURUSD", "USDCHF")
Way = Route | rules.RouteCorrection


class Additions(Rule):
    """Places and products beyond the shipped ones: id = [usual name, other spellings…]."""

    places: dict[Id, tuple[str, ...]] = Field(default={})
    products: dict[Id, tuple[str, ...]] = Field(default={})


class Report(Rule):
    id: Annotated[Id, Field(max_length=24)]  # it has to fit in a button's command
    title: str
    source: str = ""  # the published methodology that it follows
    unit: str
    measure: str = "t"  # what its deals' quantities count
    lot: str = "cargo"  # its word for one deal's load, as in "a second barge"
    usual_price: rules.Positive | None = None  # for examples and the practice chat alone
    schedule: Schedule
    closes: dict[str, Close] = Field(default={})
    confirmation: rules.Confirmation = rules.Confirmation()
    survey: rules.Survey | None = None
    eligibility: rules.Eligibility = rules.Eligibility()
    corrections: rules.Corrections = rules.Corrections()
    far: rules.Far | None = None
    outliers: rules.Deviation | rules.Distance | None = Field(default=None, discriminator="rule")
    average: rules.Average = rules.Average()
    fallback: rules.Fallback = rules.Fallback()
    differentials: bool = False  # base plus differential always equals the outright rate
    worldscale: rules.Worldscale = rules.Worldscale()
    compliance_year: rules.ComplianceYear | None = None
    range: rules.Range = rules.Range()
    liquidity: rules.Liquidity = rules.Liquidity()
    materiality: rules.Materiality | None = None
    shows: rules.Shows = rules.Shows()
    change: rules.Change = rules.Change()
    vocabulary: Additions = Additions()
    areas: dict[str, tuple[str, ...]] = Field(default={})  # of places, and of other areas
    sections: dict[Id, str] = Field(default={})
    terms: dict[str, Formula] = Field(default={})  # named parts of formulas
    day_before: tuple[str, ...] = ()  # inputs that are taken as they were on the working day before
    standing: tuple[str, ...] = ()  # inputs that hold until they are changed, such as "de.*": never old
    products: tuple[Group, ...] = Field(min_length=1)
    routes: tuple[Route, ...] = Field(min_length=1)

    @field_validator("far", "compliance_year", mode="before")
    @classmethod
    def _switched_off(cls, value: object) -> object:
        """TOML has no null, so a file that extends another writes `far = false`."""
        return None if value is False else value

    @cached_property
    def route(self) -> Mapping[str, Route]:
        return {route.id: route for route in self.routes}

    @cached_property
    def group(self) -> Mapping[str, Group]:
        return {group.id: group for group in self.products}

    @cached_property
    def rows(self) -> Mapping[Cell, Row]:
        pairs = [(route, self.group[id_]) for route in self.routes for id_ in route.products or self.group]
        # A row is named by its route alone, unless that would also name a row of another product.
        products = Counter(name for name, _ in {(route.name, group.id) for route, group in pairs})
        made = (make_row(r, group, self.unit, self.terms, alone=products[r.name] == 1) for r, group in pairs)
        return {row.cell: row for row in made}

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        return tuple(self.rows)

    @cached_property
    def sources(self) -> Mapping[Cell, list[Cell]]:
        """The cells that each cell is worked out from."""
        bases = {cell: [pair.base] for cell, pair in self.differential_of.items()}
        return {cell: row.sources for cell, row in self.rows.items()} | bases

    @cached_property
    def working_order(self) -> tuple[Cell, ...]:
        return tuple(TopologicalSorter(self.sources).static_order())

    @cached_property
    def family(self) -> Mapping[Cell, str]:
        """Each cell's family: its product group, or in a file with families, the declared one or itself alone."""
        if not any(row.family for row in self.rows.values()):
            return {cell: cell.product for cell in self.rows}
        return {cell: row.family or "/".join(cell) for cell, row in self.rows.items()}

    @cached_property
    def differential_of(self) -> Mapping[Cell, Differential]:
        """The row that shows each outright row's differential."""
        found: dict[Cell, Differential] = {}
        for row in self.rows.values() if self.differentials else ():
            if row.formula and row.formula.is_difference and set(row.sources) <= self.rows.keys():
                outright, base = (self.rows[cell] for cell in (row.sources[0], row.sources[-1]))
                # A row is the differential of one base only, and never of its own dependant.
                is_paired = outright.base in (None, base.cell) and not base.base and base.cell not in found
                if is_paired and base is not outright and not outright.formula and not base.formula:
                    found.setdefault(outright.cell, Differential(row.cell, outright.cell, base.cell))
        return found

    def differential_in(self, cell: Cell) -> Differential | None:
        """The differential that the row shows, if it shows one."""
        if self.rows[cell].formula is None:
            return None
        return next((pair for pair in self.differential_of.values() if pair.cell == cell), None)

    @cached_property
    def flat_rates(self) -> Mapping[str, tuple[str, ...]]:
        """The inputs whose mean turns each Worldscale route's points into dollars a tonne."""
        found = {}
        for cell, row in self.rows.items():
            route = cell.route.removesuffix("-usd")
            flats = tuple(series for series in row.series if series.startswith(f"flat.{route}."))
            if flats and route != cell.route:
                found[route] = flats
        return found

    def year_of(self, route: str, day: date) -> int | None:
        """The compliance year that a route prices on that day."""
        if not (self.compliance_year and (which := self.route[route].year)):
            return None
        return self.compliance_year.open_on(day) + (1 if which == "next" else 0)

    def name_of(self, cell: Cell) -> str:
        return self.rows[cell].name

    @property
    def takes_deals(self) -> bool:
        return any(row.takes_deals for row in self.rows.values())

    @property
    def has_relative_deviation(self) -> bool:
        return isinstance(self.outliers, rules.Deviation) and self.outliers.relative

    def is_derived(self, cell: Cell) -> bool:
        return self.rows[cell].formula is not None

    @cached_property
    def by_code(self) -> Mapping[str, Cell]:
        return {cell.code(self.id): cell for cell in self.rows}

    def find_cell(self, route: str, product: str = "") -> Cell:
        """The cell that a person wrote by ids or names. The product may be left out where the route has one."""
        if (coded := self.by_code.get(route.lower())) and product in ("", coded.product):
            return coded
        routes = [r for r in self.routes if fold(route) == fold(r.id)]
        routes = routes or [r for r in self.routes if fold(route) == fold(r.name)]
        # A rate shares its name with its conversion to another unit.
        routes = [r for r in routes if not r.formula] or routes
        if len(routes) != 1:
            near = [name for name, _, _ in process.extract(route.lower(), list(self.route), limit=3)]
            raise BadInput(f'{self.id} has no route "{route}". The nearest are: {", ".join(near)}.')
        groups = [self.group[id_] for id_ in routes[0].products or self.group]
        named = [g for g in groups if fold(product) in (fold(g.id), fold(g.name))] if product else groups
        if len(named) != 1:
            choice = " or ".join(group.id for group in groups)
            raise BadInput(f"Name a product group that {self.id} has on {routes[0].id}: {choice}.")
        return Cell(routes[0].id, named[0].id)

    def volume_of(self, route: str) -> Between:
        size, share = self.route[route].size, self.eligibility.size_tolerance_percent / 100
        usual = Between(min=size * (1 - share), max=size * (1 + share)) if size else self.eligibility.volume
        return self.route[route].volume or usual

    def laycan_of(self, route: str) -> Between:
        return self.route[route].laycan or self.eligibility.laycan

    def close_of(self, route: str, day: date) -> datetime:
        """When a route closes. Its region may close before the report does."""
        close, cutoff = self.route[route].close, self.schedule.cutoff_on(day)
        return min(self.closes[close].on(day), cutoff) if close else cutoff

    @cached_property
    def series(self) -> tuple[str, ...]:
        """The inputs that it can use: those that its file names, and rates for deals in other currencies."""
        named = (series for row in self.rows.values() for series in row.series)
        gauges = [self.eligibility.low_water.series] if self.eligibility.low_water else []
        return tuple(dict.fromkeys([*named, *self.shows.series, *gauges, *EXCHANGE_RATES]))

    @cached_property
    def same_day(self) -> Mapping[tuple[Cell, str], tuple[str, ...]]:
        """The prices that must be of one day, by row and by `same_day(…)` part of its formula."""
        found = {}
        for cell, row in self.rows.items():
            for part in (ref.names[0] for ref in row.references if ref.function == "same_day"):
                inner = references(Formula(part), cell, self.terms)
                series = dict.fromkeys(ref.names[0] for ref in inner if ref.function == "input")
                found[cell, part] = tuple(s for s in series if s not in EXCHANGE_RATES and not self.stands(s))
        return found

    def input_day(self, series: str, day: date) -> date:
        """The day whose value of the series a publication takes."""
        if series in self.day_before:
            day -= DAY
            while day.weekday() >= 5:
                day -= DAY
        return day

    def stands(self, series: str) -> bool:
        return any(fnmatchcase(series, pattern) for pattern in self.standing)

    def is_old(self, series: str, dated: date, day: date) -> bool:
        return not self.stands(series) and dated < self.input_day(series, day)

    def has_expired(self, series: str, dated: date, day: date) -> bool:
        return self.worldscale.yearly and dated.year < day.year and series.startswith("flat.")

    def is_public(self, series: str) -> bool:
        """Whether subscribers may see the input's values. Other inputs may be licensed."""
        return series in EXCHANGE_RATES or series in self.shows.series

    def places(self, names: Iterable[str]) -> frozenset[str]:
        """The places in these areas, and the areas' own names: a broker may name the region instead of the port."""
        found, left = set(), list(names)
        while left:
            if (name := left.pop()) not in found:
                found.add(name)
                left += self.areas.get(name, ())
        return frozenset(found)

    def routes_for(self, load: str, discharge: str) -> list[tuple[str, Decimal | None]]:
        """The routes that a voyage counts on, each with the operator's correction if it takes one.

        A range, such as ARA, is on a route when all its ports are. The narrowest route comes first.
        """
        if (load, discharge) not in self._voyages:
            self._voyages[load, discharge] = self._routes_for(load, discharge)
        return list(self._voyages[load, discharge])

    @cached_property
    def _voyages(self) -> dict[tuple[str, str], list[tuple[str, Decimal | None]]]:
        """The voyages that have been looked up. The same few come every day."""
        return {}

    def _routes_for(self, load: str, discharge: str) -> list[tuple[str, Decimal | None]]:
        ranges = shipped_vocabulary().ranges
        start, end = (set(ranges.get(fold(place), (place,))) for place in (load, discharge))
        loads_anywhere = fold(load) in self.eligibility.load_ranges
        found = sorted(
            (isinstance(way, rules.RouteCorrection), len(first) + len(second), n)
            for n, (way, first, second) in enumerate(self._ends)
            if (start <= first or (loads_anywhere and start & first))
            and (end <= second or ANYWHERE in second)
        )
        ways = (self._ends[n][0] for _, _, n in found)
        routes = ((way.id, None) if isinstance(way, Route) else (way.counts_as, way.add) for way in ways)
        return list(dict.fromkeys(routes))

    @cached_property
    def _ends(self) -> list[tuple[Way, frozenset[str], frozenset[str]]]:
        ends: list[tuple[Way, frozenset[str], frozenset[str]]] = []
        ways: tuple[Way, ...] = (*self.routes, *self.corrections.routes)
        for way in ways:
            first, second = self.places(way.load), self.places(way.discharge)
            ends.append((way, first, second))
            if way.both_ways:
                ends.append((way, second, first))
            if isinstance(way, Route):
                ends += [(way, self.places(more.load), self.places(more.discharge)) for more in way.also]
                ends += [(way, self.places([area]), self.places([area])) for area in way.within]
        return ends
