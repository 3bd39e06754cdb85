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
    IMPORTED = "imported"  # only in the history: it was published before the desk began


class JudgementBasis(StrEnum):
    """What an editor's value rests on. It is published, so it is chosen from this list and can name nobody."""

    BIDS_OFFERS = "bids-offers"
    OTHER_DEALS = "other-deals"
    RELATED_ROUTES = "related-routes"
    MARKET_VIEWS = "market-views"
    CONDITIONS = "conditions"
    LAST_VALUE = "last-value"


class Reason(StrEnum):
    """Why a deal or quote is left out. The reasons are tested in this order."""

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
    REPLACED = "replaced"
    INCALCULABLE = "incalculable"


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
    parent: str = ""  # the reporter's group, or the reporter itself, folded
    vouched: bool = False  # an editor has approved, included or adjusted it
    notes: tuple[str, ...] = ()  # why it counts where a reader might expect it not to

    @property
    def is_verified(self) -> bool:
        return self.vouched or self.status is not Status.UNCONFIRMED


@dataclass(frozen=True, slots=True)
class Price:
    """A deal's option, a quote or an indication, as the test for far prices sees it."""

    cell: Cell
    amount: Fraction
    reporter: str
    parents: tuple[str, ...]  # each company in it and its group, folded, with the reporter's group first
    verified: bool = False
    ref: str = ""  # an indication has none
    option: int = 0
    why: str = ""  # the reason, when it is set aside


class Cause(StrEnum):
    UNIT = "unit"
    FLAT_RATES = "flat-rates"
    YEAR = "year"


@dataclass(frozen=True, slots=True)
class Restatement:
    """A last value that no longer means what it did. `new` takes its place, if there is one."""

    cell: Cell
    cause: Cause
    old: Decimal | None
    new: Decimal | None
    working: str
    traded: date | None = None  # when `new` last traded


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
    last_traded: date | None = None
    year: int | None = None  # the compliance year that it prices
    judgement_basis: JudgementBasis | None = None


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
    set_aside: tuple[Price, ...] = ()  # far prices that nothing backed
    restated: tuple[Restatement, ...] = ()

    @property
    def outliers(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.outlier]

    @property
    def far_indications(self) -> list[Price]:
        """The indications that were set aside. They are outliers too, but have no entry."""
        return [price for price in self.set_aside if not price.ref]

    @property
    def outlying_prices(self) -> list[Price]:
        """Everything that the outlier notice lists."""
        entries = (
            Price(e.cell, e.price, e.reporter, (e.parent,), e.is_verified, e.ref, e.option, e.outlier)
            for e in self.outliers
        )
        return [*entries, *self.far_indications]

    @property
    def emptied(self) -> list[Cell]:
        """The cells whose every deal was an outlier."""
        used = self.used()
        lost = (entry.cell for entry in self.outliers if entry.kind is Kind.DEAL and entry.cell not in used)
        return list(dict.fromkeys(lost))

    def rate(self, cell: Cell) -> Rate:
        return next(rate for rate in self.rates if rate.cell == cell)

    def used(self) -> dict[Cell, list[Entry]]:
        return deals_and_quotes(self.entries)[0]


def by_cell(entries: Iterable[Entry]) -> dict[Cell, list[Entry]]:
    cells: dict[Cell, list[Entry]] = {}
    for entry in entries:
        cells.setdefault(entry.cell, []).append(entry)
    return cells


def deals_and_quotes(entries: Iterable[Entry]) -> tuple[dict[Cell, list[Entry]], dict[Cell, list[Entry]]]:
    """The entries that are not outliers, by cell."""
    deals: dict[Cell, list[Entry]] = {}
    quotes: dict[Cell, list[Entry]] = {}
    side = {Kind.DEAL: deals, Kind.BID: quotes, Kind.OFFER: quotes}
    for entry in entries:
        if not entry.outlier:
            side[entry.kind].setdefault(entry.cell, []).append(entry)
    return deals, quotes
