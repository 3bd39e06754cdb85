"""Laycans as fixture lists write them, such as "5-14 Feb". The year comes from the day of the fixture."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from bot.reading.files.date_columns import Dates
from bot.reading.files.raw_values import RawValue
from bot.reading.files.table import Table
from bot.reading.months import month_number
from engine.errors import BadInput

# Further from its fixture than this, a laycan is more likely misread than real.
DAYS_BEFORE, DAYS_AFTER = 14, 100

_NAME = r"[^\W\d_]{3,9}"
_TO = r" ?(?:[-–/]|to) ?"
_FIRST, _LAST = r"(?P<first>\d\d?)", r"(?P<last>\d\d?)"
_SPELLINGS = [
    re.compile(spelling)
    for spelling in (
        rf"{_FIRST}\.?(?:{_TO}{_LAST})?\.?[- ]?(?P<month>{_NAME})\.?",  # 5-14 Feb
        rf"(?P<month>{_NAME})\.? {_FIRST}(?:{_TO}{_LAST})?",  # Feb 5-14
        rf"{_FIRST}[- ]?(?P<month>{_NAME}){_TO}{_LAST}[- ]?(?P<last_month>{_NAME})",  # 28 Jan-3 Feb
        rf"{_FIRST}-{_LAST}/(?P<month>\d\d?)",  # 5-14/2
        rf"{_FIRST}\.(?P<month>\d\d?)\.",  # 5.2.
    )
]
_FIGURES = re.compile(r"(\d\d?/\d\d?)(?: ?(?:[-–]|to) ?(\d\d?/\d\d?))?")  # 05/02, in the file's own order
_LEAP_YEAR = 2000

Laycan = tuple[date | None, date | None]


@dataclass(frozen=True)
class Yearless:
    first: date  # in a leap year
    last: date | None = None

    def near(self, day: date) -> Laycan:
        """The first and the last day of the laycan, for a fixture of that day."""
        first = _within(self.first, day - timedelta(DAYS_BEFORE), day + timedelta(DAYS_AFTER))
        return first, self.last and _within(self.last, first, first + timedelta(31))


def read_laycan(dates: Dates, raw: RawValue) -> Laycan | Yearless:
    return _yearless(raw, dates) or dates.laycan(raw)


def _yearless(raw: RawValue, dates: Dates) -> Yearless | None:
    written = " ".join(str(raw).split())
    if figures := _FIGURES.fullmatch(written):
        if dates.day_first and int(figures[1].partition("/")[2]) > 12:
            return None  # "5/14" is two days of some month
        return Yearless(*(_in_order(end, dates) for end in figures.groups() if end))
    match = next(filter(None, (spelling.fullmatch(written) for spelling in _SPELLINGS)), None)
    if match is None:
        return None
    parts = match.groupdict()
    month, last_month = month_number(match["month"]), month_number(parts.get("last_month") or match["month"])
    if month and last_month:
        with suppress(ValueError):
            last = date(_LEAP_YEAR, last_month, int(match["last"])) if parts.get("last") else None
            return Yearless(date(_LEAP_YEAR, month, int(match["first"])), last)
    return None


def with_years(
    table: Table, column: str, laycans: Sequence[Laycan | Yearless | None], days: Iterable[date | None]
) -> list[Laycan]:
    """Each row's first and last day. `days` has the day that the row's laycan must be near."""
    found = []
    for line, laycan, day in zip(table.lines, laycans, days, strict=True):
        try:
            if isinstance(laycan, Yearless):
                laycan = laycan.near(day.date() if isinstance(day, datetime) else day) if day else None
        except BadInput as refusal:
            table.faults[line].append(f"{table.heading(column)} {refusal}")
            laycan = None
        found.append(laycan or (None, None))
    return found


def _in_order(written: str, dates: Dates) -> date:
    try:
        return dates.day(f"{written}/{_LEAP_YEAR}")
    except BadInput as refusal:
        raise BadInput(str(refusal).replace(f"{_LEAP_YEAR}-", "YEAR-")) from None


def _within(day: date, earliest: date, latest: date) -> date:
    for year in (earliest.year, latest.year):
        with suppress(ValueError):  # the 29th of February
            if earliest <= day.replace(year=year) <= latest:
                return day.replace(year=year)
    raise BadInput(f"has no year, and does not fall between {earliest} and {latest}. Write it with its year.")
