"""A deal as it was reported: the engine's one kind of market data."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from functools import cache, cached_property

from engine.measures import NOT_OF_CARGO, usual_name
from engine.vocabulary import fold

_UNIT = re.compile(r"(?P<currency>[A-Z]{3})(?:/(?P<per>\d{0,4}[^\W\d_][^\W_]{0,15}))?")


class Kind(StrEnum):
    DEAL = "deal"
    BID = "bid"
    OFFER = "offer"


class Status(StrEnum):
    UNCONFIRMED = "unconfirmed"
    CONFIRMED = "confirmed"
    APPROVED = "approved"
    DISPUTED = "disputed"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


class Unit(StrEnum):
    """What a price is in. Every desk knows the members, and `Unit("GBP/cbm")` makes any other."""

    EUR_PER_TONNE = "EUR/t"
    CHF_PER_TONNE = "CHF/t"
    USD_PER_TONNE = "USD/t"
    WORLDSCALE = "WS"
    EUR_PER_100_LITRES = "EUR/100l"
    USD_PER_DAY = "USD/day"
    EUR = "EUR"
    CHF = "CHF"
    USD = "USD"
    DAYS = "days"
    EUR_PER_TONNE_CO2 = "EUR/tCO2e"
    EUR_PER_GIGAJOULE = "EUR/GJ"
    PERCENT = "%"

    @classmethod
    def _missing_(cls, value: object) -> "Unit | None":
        if not isinstance(value, str) or not (parts := _UNIT.fullmatch(value)):
            return None
        return _unit(f"{parts['currency']}/{usual_name(parts['per'])}" if parts["per"] else value)

    @property
    def currency(self) -> str:
        return self.partition("/")[0]

    @property
    def is_lump_sum(self) -> bool:
        return len(self) == 3 and "/" not in self

    def is_written(self, text: str) -> bool:
        """Whether a row's unit is this one, though its file may write m3 for cbm."""
        currency, _, per = text.partition("/")
        return (currency, usual_name(per)) == (self.currency, self.per)

    @property
    def per(self) -> str:
        return self.partition("/")[2]

    @cached_property
    def is_own(self) -> bool:
        """Whether only an operator's own report prices deals in it."""
        return self.name not in Unit.__members__ or self is Unit.PERCENT

    @cached_property
    def measure(self) -> str:
        """What the quantity of a deal at such a price counts."""
        if self.per == "100l":
            return "m³"
        return self.per if self.is_own and self.per not in ("", *NOT_OF_CARGO) else "t"


@cache
def _unit(text: str) -> Unit:
    """Each unit is one object, as a member is, so `is` compares them all."""
    if member := next((unit for unit in Unit if unit == text), None):
        return member
    unit = str.__new__(Unit, text)
    unit._name_ = unit._value_ = text
    return unit


def measure_of(units: Iterable[Unit]) -> str:
    """What the quantity of a deal with prices in these units counts."""
    return next((unit.measure for unit in units if unit.measure != "t"), "t")


@dataclass(frozen=True, slots=True)
class Option:
    """One priced voyage of a deal. Places are vocabulary ids, or as written when nobody knows them."""

    load: str
    discharge: str
    price: Decimal
    unit: Unit
    row: str | None = None  # the route that the broker chose, where several fit


@dataclass(frozen=True, slots=True)
class Terms:
    """What the parties agreed, or what a quote asks for."""

    kind: Kind
    product: str
    quantity: Decimal
    options: tuple[Option, ...]
    load_date: date
    counterparty: str | None = None
    second_counterparty: str | None = None  # a broker names both principals
    vessel: str | None = None
    load_until: date | None = None  # the laycan's last day, when a range was given
    on_subjects: bool = False
    extra_ports: int = 0  # calls beyond one to load and one to discharge
    # Of a ship, where they are known.
    built: int | None = None
    double_hull: bool | None = None

    @property
    def counterparties(self) -> tuple[str, ...]:
        first, second = self.counterparty, self.second_counterparty
        if first and second:
            return first, second
        return (only,) if (only := first or second) else ()

    @property
    def measure(self) -> str:
        return measure_of(option.unit for option in self.options)

    @property
    def ports(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(port for each in self.options for port in (each.load, each.discharge)))

    def with_voyages(self, ends: Iterable[tuple[str, str]]) -> "Terms":
        """The same terms, with another load and discharge port for each option."""
        pairs = zip(self.options, ends, strict=True)
        return replace(self, options=tuple(replace(each, load=a, discharge=b) for each, (a, b) in pairs))


@dataclass(frozen=True, slots=True)
class Adjustment:
    """An editor's price on one report's standard terms, for one of a deal's options."""

    report: str
    option: int
    route: str
    product: str
    price: Decimal


@dataclass(frozen=True, slots=True)
class Deal:
    """A deal or a quote, with who reported it and how it stands."""

    ref: str
    reported_at: datetime
    reporter: str
    terms: Terms
    status: Status = Status.UNCONFIRMED
    confirmed_by: tuple[str, ...] = ()
    traded_at: datetime | None = None
    included: bool = False  # an editor has ruled that it is neither a duplicate nor an outlier
    adjustments: tuple[Adjustment, ...] = ()
    approved: bool = False  # an editor has approved it too, though its status says confirmed
    also_reported_by: tuple[str, ...] = ()  # companies that confirmed it by reporting the same terms

    @property
    def is_quote(self) -> bool:
        return self.terms.kind is not Kind.DEAL

    @property
    def is_vouched_for(self) -> bool:
        """Whether an editor has approved or included it."""
        return self.approved or self.included or self.status is Status.APPROVED

    @property
    def parties(self) -> set[str]:
        """The keys of the companies in the present terms. One that an amendment dropped sees the deal no more."""
        return set(map(fold, (self.reporter, *self.terms.counterparties)))

    @property
    def principals(self) -> tuple[str, ...]:
        """The companies that trade. A reporter who names two others is their broker."""
        named = self.terms.counterparties
        return named if len(named) == 2 else (self.reporter, *named)
