"""A report's routes and product groups as its file gives them, and the row that each pair of them makes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from engine.exact import CENT
from engine.formula import Formula, Reference
from engine.rules import Between, Positive, Rule, Voyage

Id = Annotated[str, Field(pattern=r"^[a-z0-9]+(-[a-z0-9]+)*$", max_length=60)]
ANYWHERE = "*"


class Cell(NamedTuple):
    route: str
    product: str

    def code(self, report: str) -> str:
        """The rate's code. It is made of ids alone, so it outlasts any change of name, order or method."""
        return f"{report}/{self.route}/{self.product}"


class Heading(Rule):
    """The settings that routes and product groups share. Where both give one, the group's holds."""

    id: Id
    name: str
    unit: str | None = None
    step: Positive | None = None
    section: str | None = None
    formula: Formula | None = None  # derived, so it takes no deals
    differential_to: str | None = None  # without deals it keeps its distance to that route, or group
    family: Id | None = None  # rows of one family move together, and back each other's far prices
    never_far: bool = False  # it can double overnight, as demurrage and delays do


class Group(Heading):
    includes: tuple[str, ...] = ()
    # Its deals join that group's, less the premium, and its rate is that group's plus the premium.
    pooled_with: str | None = None
    premium: Formula | None = None
    offers_count: bool = False  # without deals, the mean of the offers is its value
    depth: Positive | None = None  # the volume that its low and its high are each made of


class Route(Heading):
    products: tuple[str, ...] = ()  # every group, when empty
    # Places or areas.
    load: tuple[str, ...] = ()
    discharge: tuple[str, ...] = ()
    both_ways: bool = False
    also: tuple[Voyage, ...] = ()  # further voyages that count as they are
    within: tuple[str, ...] = ()  # a move inside any one of these
    formulas: dict[str, Formula] = Field(default={})  # by group, in place of any other formula
    premiums: dict[str, Formula] = Field(default={})  # by pooled group, in place of the group's own
    # In place of the report's. `size` is a usual cargo, give or take the report's tolerance.
    size: Positive | None = None
    volume: Between | None = None
    laycan: Between | None = None
    close: str | None = None  # one of the report's regional closes
    year: Literal["open", "next"] | None = None  # the compliance year that it prices


@dataclass(frozen=True)
class Row:
    cell: Cell
    name: str
    unit: str
    step: Decimal
    section: str | None
    pool: Cell  # where its deals count
    premium: Formula | None  # over its pool
    formula: Formula | None  # when it is derived, which a pooled row is too
    base: Cell | None  # when it is assessed as a differential
    references: tuple[Reference, ...]  # all that its formula needs, through any named terms
    family: str | None  # as the file declares it
    never_far: bool

    @property
    def takes_deals(self) -> bool:
        return self.formula is None or self.premium is not None

    @property
    def sources(self) -> list[Cell]:
        """The cells whose published values it is worked out from."""
        rates = [Cell(*reference.names) for reference in self.references if reference.function == "rate"]
        return rates or ([self.base] if self.base else [])

    @property
    def series(self) -> list[str]:
        return [reference.names[0] for reference in self.references if reference.function == "input"]


class Differential(NamedTuple):
    """A row that shows the difference between two assessed rows."""

    cell: Cell
    outright: Cell
    base: Cell


def make_row(route: Route, group: Group, unit: str, terms: Mapping[str, Formula], *, alone: bool) -> Row:
    cell, premium = Cell(route.id, group.id), None
    formula = route.formulas.get(group.id) or group.formula or route.formula
    if group.pooled_with and formula is None and (premium := route.premiums.get(group.id, group.premium)):
        formula = Formula(f'rate("{route.id}", "{group.pooled_with}") + ({premium.text})')
    base = Cell(route.differential_to or route.id, group.differential_to or group.id)
    return Row(
        cell=cell,
        name=route.name if alone else f"{route.name}, {_in_a_sentence(group.name)}",
        unit=group.unit or route.unit or unit,
        step=group.step or route.step or CENT,
        section=group.section or route.section,
        pool=Cell(route.id, group.pooled_with or group.id),
        premium=premium,
        formula=formula,
        base=base if base != cell and formula is None else None,
        references=tuple(dict.fromkeys(references(formula, cell, terms))) if formula else (),
        family=group.family or route.family,
        never_far=group.never_far or route.never_far,
    )


def resolved(reference: Reference, cell: Cell) -> Reference:
    """The reference as one row reads it: "{route}", "{product}" and an omitted product are that row's."""
    names = [
        name.replace("{route}", cell.route).replace("{product}", cell.product) for name in reference.names
    ]
    if reference.function in ("rate", "week_ago") and len(names) == 1:
        names.append(cell.product)
    return Reference(reference.function, tuple(names))


def references(formula: Formula, cell: Cell, terms: Mapping[str, Formula]) -> Iterator[Reference]:
    for reference in formula.references:
        if reference.function == "term":
            yield from references(terms[reference.names[0]], cell, terms)
        else:
            yield resolved(reference, cell)


def _in_a_sentence(name: str) -> str:
    """ "Light ends" becomes "light ends", and "E10" stays as it is."""
    return name[0].lower() + name[1:] if name[1:2].islower() and name.split()[0][1:].islower() else name
