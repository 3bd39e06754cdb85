"""Dates and times in a column that may put the day or the month first."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal

from bot.reading.files.raw_values import RawValue
from bot.reading.files.table import Table
from bot.reading.months import month_number
from engine.errors import BadInput

_YEAR = r"(?P<year>\d{4}|\d\d)"
_MONTH_NAME = r"(?P<month>[^\W\d_]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_CLOCK = r"(?:(?:T|,? )(?P<clock>\d.*))?"
_NUMERIC = re.compile(rf"(?P<day>\d\d?)(?P<gap>[-/.]) ?(?P<month>\d\d?)(?P=gap) ?{_YEAR}{_CLOCK}")
_SPELLINGS = (
    _NUMERIC,
    re.compile(rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_CLOCK}"),
    re.compile(rf"{_DAY}\.?[-/ ]?{_MONTH_NAME}[-/, ]{{0,2}}{_YEAR}{_CLOCK}"),
    re.compile(rf"{_MONTH_NAME} {_DAY},? {_YEAR}{_CLOCK}"),
)
_TIME = re.compile(
    r"(?P<hour>\d\d?)[:h](?P<rest>\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?P<half>[AP]M)? ?(?:UTC|GMT)??"
    r"(?P<offset>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d[\d:.]*(?:Z|[-+]\d\d:?\d\d)?|\d{8}")
_USUAL = re.compile(r"20\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)?")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_YEARS = range(1990, 2100)
_NOT_A_DATE = "is not a date. Write it as 2026-12-18, or with a time as 2026-12-18 14:30."


@dataclass(frozen=True)
class Dates:
    day_first: bool | None  # None when nothing says so, or the column has both orders

    def day(self, raw: RawValue) -> date:
        day, clock = self._split(raw)
        # 23:00Z is how some systems write the next day's local midnight.
        if clock is not None and clock.tzinfo and clock.replace(tzinfo=None) != time.min:
            raise BadInput("has a time zone, so its day is not certain. Write the date alone.")
        return day

    def moment(self, raw: RawValue, zone: tzinfo, *, needs_time: bool) -> datetime:
        if isinstance(raw, str) and _USUAL.fullmatch(raw):
            with suppress(ValueError):  # times seldom repeat, so the usual spellings get a short cut
                moment = datetime.fromisoformat(raw)
                return moment if moment.tzinfo else _in_zone(moment, zone)
        day, clock = self._split(raw)
        if clock is None and needs_time:
            raise BadInput(f"has no time, which decides the cutoff. Write it as {day} 14:30.")
        moment = datetime.combine(day, clock or time.min)
        return moment if moment.tzinfo else _in_zone(moment, zone)

    def _split(self, raw: RawValue) -> tuple[date, time | None]:
        try:
            day, clock = self._parse(" ".join(str(raw).split()))
        except ValueError:
            raise BadInput("is not a date or time that exists. Correct it.") from None
        if day.year not in _YEARS:
            raise BadInput(f"is in the year {day.year}. Write the date as 2026-12-18.")
        return day, clock

    def _parse(self, written: str) -> tuple[date, time | None]:
        if _ISO.fullmatch(written):
            moment = datetime.fromisoformat(written)
            return moment.date(), None if written.isdigit() else moment.timetz()
        if _SERIAL.fullmatch(written):
            return _from_serial(Decimal(written.replace(",", ".")))
        match = next(filter(None, (spelling.fullmatch(written) for spelling in _SPELLINGS)), None)
        if not match or (month := month_number(match["month"])) is None:
            raise BadInput(_NOT_A_DATE)
        year = int(match["year"]) + (2000 if len(match["year"]) == 2 else 0)
        day = int(match["day"])
        if match.re is _NUMERIC:
            day, month = self._ordered(day, month, year, match["gap"])
        return date(year, month, day), _clock(match["clock"]) if match["clock"] else None

    def _ordered(self, first: int, second: int, year: int, gap: str) -> tuple[int, int]:
        """The two figures as day and month. Only dates with points are known to put the day first."""
        if first > 12 or first == second or (gap == "." and self.day_first is not False):
            return first, second
        if second > 12 or self.day_first is False:
            return second, first
        if self.day_first:
            return first, second
        raise BadInput(
            "could have the day or the month first, and the column does not settle which. "
            f"Write {date(year, second, first)} or {date(year, first, second)}."
        )


def date_readers(table: Table, *columns: str) -> dict[str, Dates]:
    """A reader for each column, with the day order that the column proves, or else that the others prove."""
    proven = {column: _orders(table.texts(column)) for column in columns}
    in_file = set[bool]().union(*proven.values())
    orders = {column: own or in_file for column, own in proven.items()}
    return {column: Dates(min(seen) if len(seen) == 1 else None) for column, seen in orders.items()}


def _orders(texts: Iterable[str]) -> set[bool]:
    """The orders that the unambiguous dates show: True for day first, False for month first."""
    matches = filter(None, map(_NUMERIC.match, texts))
    pairs = {(int(match["day"]), int(match["month"])) for match in matches}
    return {first > 12 for first, second in pairs if min(first, second) <= 12 < max(first, second) <= 31}


def _clock(written: str) -> time:
    match = _TIME.fullmatch(written)
    if not match:
        raise BadInput("has a time that is not understood. Write it as 14:30, or as 14:30+01:00.")
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(written)
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    offset = "Z" if (match["offset"] or "").isalpha() else match["offset"] or ""
    return time.fromisoformat(f"{hour:02}:{match['rest']}{offset}")


def _from_serial(serial: Decimal) -> tuple[date, time | None]:
    """The day and time in Excel's count of days, which shows where a date has lost its format."""
    moment = datetime.combine(_EXCEL_EPOCH, time.min) + timedelta(seconds=round(serial * 86400))
    return moment.date(), moment.time() if serial % 1 else None


def _in_zone(local: datetime, zone: tzinfo) -> datetime:
    moment = local.replace(tzinfo=zone)
    if zone.utcoffset(local) == zone.utcoffset(local.replace(fold=1)):
        return moment
    skipped = moment.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != local
    cause = "does not exist, as the clocks went forward" if skipped else "came twice, as the clocks went back"
    raise BadInput(f"{cause}. Write it with its offset, such as {moment.isoformat(timespec='minutes')}.")
