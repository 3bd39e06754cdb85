"""The shape of the published JSON. `figures` fills it, and the API sends no field that is not named here."""

from datetime import date, datetime
from typing import Annotated

from pydantic import BaseModel, Field

from engine.assessment import Basis, Cause, JudgementBasis
from engine.settlement import Gap

Amount = Annotated[str, Field(pattern=r"^-?\d+(\.\d+)?$", description="A decimal, exactly as published.")]
Day = date  # for a model that has a field called `date`


class Problem(BaseModel):
    detail: str


class OfCell(BaseModel):
    route: str
    product: str


class OfRate(OfCell):
    code: str = Field(description="It never changes, and can stand wherever a route is named.")


class Row(OfRate):
    unit: str
    name: str
    section: str | None
    derived: bool


class Report(BaseModel):
    id: str
    title: str
    source: str
    latest: date | None
    rows: list[Row]


class Trade(BaseModel):
    price: Amount
    quantity: Amount


class Figures(OfRate):
    unit: str
    value: Amount | None
    change: Amount | None
    low: Amount | None
    high: Amount | None
    basis: Basis
    deals: int
    volume: Amount
    low_liquidity: bool


class Rate(Figures):
    quotes: int
    lowest_deal: Trade | None
    highest_deal: Trade | None
    last_traded: date | None = Field(default=None, description="The last day with a deal, if one is known.")
    year: int | None = Field(default=None, description="The compliance year that a quota's row prices.")
    judgement_basis: JudgementBasis | None = Field(
        default=None, description="What the editor's value or range rests on, if they have said."
    )
    mid: Amount | None = None
    indications: int = 0
    missing: list[str] = Field(default=[], description="Inputs for want of which it has no value.")
    last_quote: Amount | None = None
    last_quote_at: str | None = None


class Outlier(OfCell):
    price: Amount
    reason: str


class Restatement(OfCell):
    """A last value that was rebased or dropped before the day's change was taken."""

    cause: Cause
    old: Amount | None
    new: Amount | None


class Prices(BaseModel):
    unit: str
    low: Amount
    high: Amount


class MadeFrom(BaseModel):
    deals: int
    quotes: int
    volume: Amount
    corrected: int
    prices: list[Prices]
    percent: dict[str, int]


class Input(BaseModel):
    series: str
    date: date
    value: Amount | None = Field(description="Null for one that may be licensed.")
    old: bool


class Average(OfCell):
    period: str
    figure: str
    first: date = Field(alias="from")
    value: Amount
    days: int


class FourWeeks(OfCell):
    low: Amount
    mean: Amount
    high: Amount
    days: int


class Correction(BaseModel):
    of: date
    ground: str
    reason: str


class Publication(BaseModel):
    report: str
    date: date
    revision: int
    published_at: datetime
    late: bool
    audit: str
    comment: str | None
    notices: list[str]
    correction: Correction | None
    stdev: Amount | None
    total_volume: Amount
    rates: list[Rate]
    outliers: list[Outlier]
    restated: list[Restatement]
    made_from: MadeFrom
    inputs: list[Input]
    missing_inputs: list[str]
    averages: list[Average]
    four_weeks: list[FourWeeks]


class Point(Figures):
    date: date
    revision: int
    last_traded: Day | None = Field(description="The last day with a deal, if one is known.")


class History(BaseModel):
    report: str
    rates: list[Point]
    next: str | None = Field(description="The address of the next page, from the server's root.")


class Level(BaseModel):
    revision: int
    unit: str
    value: Amount
    low: Amount | None
    high: Amount | None


class Change(OfRate):
    old: Level | None
    new: Level | None


class Revised(BaseModel):
    date: date
    revision: int | None = Field(description="Null for an imported day.")
    published_at: datetime
    imported: bool
    correction: Correction | None
    rates: list[Change] = Field(description="Those whose value, low or high has changed.")


class Corrections(BaseModel):
    report: str
    corrections: list[Revised]
    next: str | None = Field(description="The address of the next page, from the server's root.")


class SettledDay(BaseModel):
    date: date
    value: Amount
    revision: int
    basis: Basis


class MissingDay(BaseModel):
    date: date
    reason: Gap


class Settlement(OfRate):
    """A contract's price. The amounts are null until the period has a value."""

    report: str
    unit: str
    first: date = Field(alias="from")
    last: date = Field(alias="to")
    average: Amount | None = Field(description="The plain mean of `days`, to four decimals, halves up.")
    premium: Amount
    price: Amount | None = Field(description="The average plus the premium.")
    quantity: Amount | None
    measure: str | None = Field(description="What the quantity counts, such as t.")
    total: Amount | None = Field(description="The price times the quantity, to two decimals.")
    final: bool = Field(description="The period is complete, and only a correction can change the price.")
    imported: bool = Field(description="Some of the days were published before this desk began.")
    days: list[SettledDay]
    missing: list[MissingDay]
    notes: list[str]
