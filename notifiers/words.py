"""How figures, days and reasons read in a message."""

from collections.abc import Sequence
from datetime import date, datetime, tzinfo
from decimal import Decimal

from engine.assessment import Basis, JudgementBasis, Reason

BASIS = {
    Basis.DEALS: "deals",
    Basis.BLEND: "1 deal, blended",
    Basis.BIDS_OFFERS: "bids and offers",
    Basis.INDICATIONS: "indications",
    Basis.RELATED_ROUTES: "related routes",
    Basis.CARRIED: "carried",
    Basis.JUDGEMENT: "editor's value",
    Basis.FORMULA: "calculated",
    Basis.NONE: "no value",
    Basis.IMPORTED: "imported",
}
JUDGEMENT_BASIS = {
    JudgementBasis.BIDS_OFFERS: "bids and offers",
    JudgementBasis.OTHER_DEALS: "other deals",
    JudgementBasis.RELATED_ROUTES: "related routes",
    JudgementBasis.MARKET_VIEWS: "market views",
    JudgementBasis.CONDITIONS: "market conditions",
    JudgementBasis.LAST_VALUE: "the last value",
}
REASON = {
    Reason.WITHDRAWN: "it was withdrawn",
    Reason.REJECTED: "an editor rejected it",
    Reason.DISPUTED: "it is disputed, and no editor has approved it",
    Reason.PRODUCT: "the report does not cover the product",
    Reason.ROUTE: "the report does not cover the route",
    Reason.AFFILIATED: "the principals are one company or group",
    Reason.DUPLICATE: "it repeats another report of the same deal",
    Reason.UNCONFIRMED: "it is not confirmed",
    Reason.VOLUME: "the quantity is outside the report's sizes",
    Reason.LAYCAN: "it loads outside the report's dates",
    Reason.WINDOW: "it falls outside the report's hours",
    Reason.VESSEL: "the ship is too old, or has no double hull",
    Reason.UNIT: "its price cannot be put in the route's unit",
    Reason.INPUT: "an exchange rate or other input is missing",
    Reason.REPLACED: "the company has made a later quote on the same route",
    Reason.INCALCULABLE: "its amounts are too large or too small to calculate with",
}

LIMITS = (Reason.VOLUME, Reason.LAYCAN, Reason.WINDOW, Reason.VESSEL)


def why_out(reason: Reason, missed: Sequence[str] = ()) -> str:
    """Why a deal does not count. `missed` has the figures of each limit that it misses."""
    return "; also ".join(missed) if missed and reason in LIMITS else REASON[reason]


def day(value: date) -> str:
    return f"{value:%a} {value.day} {value:%b %Y}"


def short_day(value: date) -> str:
    return f"{value.day} {value:%b}"


def moment(value: datetime, zone: tzinfo) -> str:
    local = value.astimezone(zone)
    return f"{local:%a} {short_day(local)} {local:%H:%M %Z}"


def quantity(value: Decimal) -> str:
    return f"{value.normalize():,f}"


def between(low: Decimal, high: Decimal) -> str:
    """A range. After a minus sign, a dash would be misread."""
    return f"{low:,f}{'–' if low >= 0 else ' to '}{high:,f}"


def level_or_range(low: Decimal, high: Decimal) -> str:
    return f"{low:,f}" if low == high else between(low, high)


def first_few(names: Sequence[str], most: int) -> list[str]:
    return [*names[:most], f"{len(names) - most} more"] if len(names) > most else list(names)


def some(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: list[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)
