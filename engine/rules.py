"""The settings of the shared steps, as a report file gives them."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

Positive = Annotated[Decimal, Field(gt=0)]
Factor = Annotated[Decimal, Field(gt=1)]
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
    """A range that includes both its ends."""

    min: Decimal | None = None
    max: Decimal | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max")
        return self

    @property
    def ends(self) -> tuple[Decimal, Decimal]:
        """An end that is not given is infinite."""
        low = Decimal("-inf") if self.min is None else self.min
        return low, Decimal("inf") if self.max is None else self.max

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


class LowWater(Rule):
    """While the gauge reads under this level, barges cannot load the minimum size, so there is none."""

    series: str
    under: Decimal


class Eligibility(Rule):
    volume: Between = Between()
    laycan: Between = Between()  # calendar days from the publication day to loading
    window: Window | None = None
    size_tolerance_percent: Positive = Decimal(10)  # around a route's `size`
    max_vessel_age: int | None = None
    double_hull: bool = False
    low_water: LowWater | None = None
    laycan_day: Literal["first", "last"] = "first"  # which day of a loading window must be in `laycan`
    held_over: bool = False  # a fixture that missed its region's close is tested from the day of its report
    load_ranges: tuple[str, ...] = ()  # ranges, such as "ara", that count where one of their ports does
    one_sided_once: bool = False  # a deal counts once, also if one report of it withholds the other side
    latest_quotes: bool = False  # only a company's latest bid and offer stand, and only until they load
    repeat_deals: bool = False  # trucks repeat their terms, so only the other side's report is a duplicate


class Survey(Rule):
    """The report takes members' indications, and asks for them."""

    poll_minutes_before: int = Field(default=60, gt=0, le=720)


class Materiality(Rule):
    """When corrected trade data calls for a correction: it moves a value this far, or a low or high at all."""

    percent: Positive
    within_working_days: int = Field(default=1, ge=0)  # after that it is the editor's call


class Confirmation(Rule):
    required: bool = False
    independent: bool = False  # a company of the reporter's own group confirms nothing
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


class Far(Rule):
    """A price beyond `factor` times the last value, either way, counts only if it is backed or approved."""

    factor: Factor = Decimal("1.2")
    backing: Factor = Decimal("1.15")  # a backer's move is within this factor of the far price's
    stale_after: int = Field(default=20, ge=1, le=250)  # publications without a deal; then it is squared


class Deviation(Rule):
    """One pass: a price further than `limit` standard deviations from its cell's mean is out."""

    rule: Literal["deviation"]
    limit: Positive = Decimal(2)
    relative: bool = False
    days: int = Field(default=1, ge=1, le=20)
    # A price this near its cell's mean stays, and so do all of a cell's prices if none would be left.
    spare_percent: Positive | None = None


class Distance(Rule):
    """One price at a time: the furthest from its cell's average is out while over `percent` away."""

    rule: Literal["distance"]
    percent: Positive


class Average(Rule):
    rule: Literal["mean", "median", "trimmed"] = "mean"
    trim_percent: Annotated[Decimal, Field(gt=0, lt=50)] | None = None  # of the prices, off each end
    company_cap_percent: Annotated[Decimal, Field(gt=0, le=100)] | None = None  # of the weight
    weights: Literal["equal", "volume"] = "equal"
    blend_single: bool = False  # a cell's only deal is averaged with its estimate
    # When a cell's deals span more than this share of their mean, they weigh 1, 2, 3 … as they were reported.
    late_weighting_percent: Positive | None = None
    midpoint: bool = False  # the value is the middle of the range instead

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.rule == "trimmed") != (self.trim_percent is not None):
            raise ValueError('rule = "trimmed" and trim_percent go together: give both or neither')
        if self.midpoint and (self.rule != "mean" or self.company_cap_percent):
            raise ValueError("a midpoint takes no other rule and no cap: set midpoint = false")
        return self


class Fallback(Rule):
    change: Literal["amount", "percent", "carry", "none"] = "percent"  # "none": no value without deals
    # Only a cell with a confirmed deal, or deals from two companies, moves others. So does a live lone deal.
    verified: bool = False
    lump_sum_step: Positive | None = None  # what an estimated lump sum is rounded to


class Worldscale(Rule):
    yearly: bool = False  # flat rates hold for their calendar year, and new ones rebase the last values
    lump_sums: bool = False  # a price in dollars on a Worldscale row is converted through the flat rates


class ComplianceYear(Rule):
    """The last day on which the year before can be traded."""

    month: int = Field(ge=1, le=12)
    day: int = Field(ge=1, le=31)

    def open_on(self, day: date) -> int:
        return day.year if (day.month, day.day) > (self.month, self.day) else day.year - 1


class Range(Rule):
    rule: Literal["deals", "deviation", "quotes"] = "deals"
    step: Positive | None = None  # otherwise the route's
    mid: bool = False  # also publish the mean of the low and the high, and all three's averages
    above_zero: bool = False  # no range is published if its low would be zero or less
    # Under either of these, the draft points the editor to the offers.
    offers_under_volume: Decimal = Decimal(0)
    offers_under_parties: int = 0


class Liquidity(Rule):
    """The least trade behind a liquid rate. A cell that falls short of any of these is marked."""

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
