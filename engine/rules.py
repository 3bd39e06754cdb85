"""The settings of the shared steps, as a report file gives them."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

Positive = Annotated[Decimal, Field(gt=0)]
Period = Literal["week", "10-day", "half-month", "month-to-date", "month"]


def _local(moment: time) -> time:
    # A bare 1630 arrives here too, as that many seconds after midnight UTC.
    if moment.tzinfo:
        raise ValueError('write a local time in quotes and with no offset, such as "16:30"')
    return moment


LocalTime = Annotated[time, AfterValidator(_local)]


class Rule(BaseModel):
    # A misspelt key must not quietly leave a default in force.
    model_config = ConfigDict(frozen=True, extra="forbid")


class Between(Rule):
    """Both ends count."""

    min: Decimal | None = None
    max: Decimal | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max")
        return self

    def __contains__(self, value: Decimal | int) -> bool:
        return (self.min is None or value >= self.min) and (self.max is None or value <= self.max)


class Window(Rule):
    """The hours of the publication day in which a deal must have been reported, or traded."""

    opens: LocalTime = time.min
    closes: LocalTime
    by: Literal["reported", "traded"] = "reported"

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.opens > self.closes:
            raise ValueError("it opens after it closes")
        return self


class Eligibility(Rule):
    volume: Between = Between()
    laycan: Between = Between()  # calendar days from the publication day to loading
    window: Window | None = None
    size_tolerance_percent: Positive = Decimal(10)  # around a route's `size`
    max_vessel_age: int | None = None
    double_hull: bool = False


class Survey(Rule):
    """The report takes members' indications, and asks for them."""

    poll_minutes_before: int = Field(default=60, gt=0, le=720)


class Materiality(Rule):
    """When corrected trade data calls for a correction: it moves a value this far, or a low or high at all."""

    percent: Positive
    within_working_days: int = Field(default=1, ge=0)  # after that it is the editor's call


class Confirmation(Rule):
    required: bool = False
    remind_after_minutes: int = Field(default=30, gt=0)
    expires_after_minutes: int | None = Field(default=None, gt=0)  # otherwise at the cutoff


class Voyage(Rule):
    load: tuple[str, ...]
    discharge: tuple[str, ...]


class RouteCorrection(Voyage):
    both_ways: bool = False
    counts_as: str
    add: Decimal


class ProductCorrection(Rule):
    product: str
    counts_as: str
    add: Decimal


class VolumeCorrection(Between):
    add: Decimal
    routes: tuple[str, ...] = ()  # every route, when empty


class Corrections(Rule):
    """Amounts in the route's unit that bring a price to standard terms."""

    routes: tuple[RouteCorrection, ...] = ()
    products: tuple[ProductCorrection, ...] = ()
    volumes: tuple[VolumeCorrection, ...] = ()
    extra_port: Decimal | None = None


class Deviation(Rule):
    """One pass: a price further than `limit` standard deviations from its cell's mean is out."""

    rule: Literal["deviation"]
    limit: Positive = Decimal(2)
    relative: bool = False
    days: int = Field(default=1, ge=1, le=20)


class Distance(Rule):
    """One price at a time: the furthest from its cell's average is out while over `percent` away."""

    rule: Literal["distance"]
    percent: Positive


class Average(Rule):
    weights: Literal["equal", "volume"] = "equal"
    blend_single: bool = False  # a cell's only deal is averaged with its estimate
    # When a cell's deals span more than this share of their mean, they weigh 1, 2, 3 … as they were reported.
    late_weighting_percent: Positive | None = None
    midpoint: bool = False  # the value is the middle of the range instead


class Fallback(Rule):
    change: Literal["amount", "percent", "carry", "none"] = "percent"  # "none": no value without deals


class Range(Rule):
    rule: Literal["deals", "deviation", "quotes"] = "deals"
    step: Positive | None = None  # otherwise the route's
    mid: bool = False  # also publish the mean of the low and the high, and all three's averages
    # Under either of these, the draft points the editor to the offers.
    offers_under_volume: Decimal = Decimal(0)
    offers_under_parties: int = 0


class Liquidity(Rule):
    """A cell that falls short of any of these is marked."""

    deals: int = 1
    deals_and_quotes: int = 0
    participants: int = 0
    reporters: int = 0
    volume: Decimal = Decimal(0)
    report_participants: int = 0
    one_sided_percent: Positive = Decimal(100)  # the most of its deals that one company's unconfirmed may be


class Change(Rule):
    """Why this file differs from the version in force. Subscribers read it."""

    reason: str = ""
    effective: date | None = None  # otherwise when the consultation ends
    emergency: str = ""  # why it cannot wait for one


class Shows(Rule):
    """What a publication carries beside its rates."""

    averages: tuple[Period, ...] = ()
    repeats: tuple[Period, ...] = ()  # periods whose figure is the latest value, not a mean
    four_week_statistics: bool = False
    water_levels: dict[str, str] = Field(default={})  # input series by the gauge's name
    # The operator's own figures, for the PDF: by title, then input series by label.
    panels: dict[str, dict[str, str]] = Field(default={})
    route_corrections: bool = False  # the operator's, whether or not a deal took one
    last_quote: bool = False
    change_marks: bool = False  # "n/c" for no change, "p/d" for a carried value

    @property
    def series(self) -> list[str]:
        return [
            *self.water_levels.values(),
            *(series for panel in self.panels.values() for series in panel.values()),
        ]
