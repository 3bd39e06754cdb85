"""What an assessment finds: a rate for each cell, and what became of each deal."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from engine.deal import Kind, Status
from engine.report import Cell
from engine.rules import Period


class Basis(StrEnum):
    DEALS = "deals"
    BLEND = "blend"
    BIDS_OFFERS = "bids-offers"
    INDICATIONS = "indications"
    RELATED_ROUTES = "related-routes"
    CARRIED = "carried"
    JUDGEMENT = "judgement"
    FORMULA = "formula"
    NONE = "none"


class Reason(StrEnum):
    """Why a record is out, in the order in which they are tested."""

    WITHDRAWN = "withdrawn"
    REJECTED = "rejected"
    DISPUTED = "disputed"
    PRODUCT = "product"
    ROUTE = "route"
    AFFILIATED = "affiliated"
    DUPLICATE = "duplicate"
    UNCONFIRMED = "unconfirmed"
    VOLUME = "volume"
    LAYCAN = "laycan"
    WINDOW = "window"
    VESSEL = "vessel"
    UNIT = "unit"
    INPUT = "input"


@dataclass(frozen=True, slots=True)
class Input:
    """A dated reference value, such as an exchange rate."""

    day: date
    series: str
    value: Decimal


@dataclass(frozen=True, slots=True)
class Entry:
    """An eligible option of a deal or quote, in its cell and on standard terms."""

    ref: str
    option: int
    kind: Kind
    cell: Cell
    reported: Decimal
    price: Fraction
    quantity: Decimal
    at: datetime
    reporter: str
    status: Status
    confirmed_by: tuple[str, ...] = ()
    included: bool = False
    steps: tuple[str, ...] = ()  # from the reported price to the standard one
    corrected: bool = False
    outlier: str = ""  # the reason, when it is one


@dataclass(frozen=True, slots=True)
class Exclusion:
    ref: str
    option: int
    reason: Reason


@dataclass(frozen=True, slots=True)
class Figure:
    """A cell's value before it is rounded."""

    value: Fraction | None
    basis: Basis
    working: str
    missing: tuple[str, ...] = ()  # inputs


@dataclass(frozen=True, slots=True)
class Trade:
    """A deal as a subscriber may see it."""

    price: Decimal
    quantity: Decimal
    at: datetime


@dataclass(frozen=True, slots=True)
class Rate:
    cell: Cell
    unit: str
    value: Decimal | None
    basis: Basis
    working: str
    missing: tuple[str, ...] = ()
    last: Decimal | None = None
    change: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    mid: Decimal | None = None
    deals: int = 0
    quotes: int = 0
    indications: int = 0
    volume: Decimal = Decimal(0)
    low_liquidity: bool = True
    lowest: Trade | None = None
    highest: Trade | None = None
    latest: Trade | None = None


@dataclass(frozen=True, slots=True)
class PeriodAverage:
    period: Period
    first: date
    cell: Cell
    value: Decimal
    days: int
    figure: str = "value"  # or "low", "high" or "mid"


@dataclass(frozen=True, slots=True)
class Statistics:
    """A cell's published values over four weeks."""

    cell: Cell
    low: Decimal
    mean: Decimal
    high: Decimal
    days: int


@dataclass(frozen=True)
class Assessment:
    report: str
    day: date
    rates: tuple[Rate, ...]
    entries: tuple[Entry, ...]
    excluded: tuple[Exclusion, ...]
    total_volume: Decimal
    held: tuple[str, ...] = ()  # deals that came after their region had closed, and wait for the next day
    stdev: Decimal | None = None
    inputs: tuple[Input, ...] = ()
    missing_inputs: tuple[str, ...] = ()
    averages: tuple[PeriodAverage, ...] = ()
    statistics: tuple[Statistics, ...] = ()

    @property
    def outliers(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.outlier]

    def rate(self, cell: Cell) -> Rate:
        return next(rate for rate in self.rates if rate.cell == cell)

    def used(self) -> dict[Cell, list[Entry]]:
        return by_cell(entry for entry in self.entries if entry.kind is Kind.DEAL and not entry.outlier)


def by_cell(entries: Iterable[Entry]) -> dict[Cell, list[Entry]]:
    cells: dict[Cell, list[Entry]] = {}
    for entry in entries:
        cells.setdefault(entry.cell, []).append(entry)
    return cells
