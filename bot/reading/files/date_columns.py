"""Dates and times in a column that may put the day or the month first."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from functools import lru_cache
from itertools import filterfalse

from bot.reading.files.raw_values import RawValue
from bot.reading.files.table import Table
from bot.reading.months import month_number
from engine.errors import BadInput

OPEN_ORDER = "could have the day or the month first"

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
_DAYS_OF_A_MONTH = re.compile(r"(\d\d?) ?[-–/] ?(\d\d?)[- ]?([^\W\d_]{3,9}\.?[-, ]{0,2}\d{2,4})")
_TWO_DATES = re.compile(r"(.+?)(?: - | to | ?– ?)(.+)")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_LONGEST_LAYCAN = 60  # characters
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

    def moment(self, raw: RawValue, zone: tzinfo) -> datetime:
        when = self.day_or_moment(raw, zone)
        return when if isinstance(when, datetime) else in_zone(datetime.combine(when, time.min), zone)

    def day_or_moment(self, raw: RawValue, zone: tzinfo) -> date:
        if isinstance(raw, str) and _USUAL.fullmatch(raw):
            try:  # times seldom repeat, so the usual spellings get a short cut
                return in_zone(datetime.fromisoformat(raw), zone)
            except ValueError:
                pass
        day, clock = self._split(raw)
        return day if clock is None else in_zone(datetime.combine(day, clock), zone)

    def wall_clock(self, raw: RawValue, zone: tzinfo) -> datetime:
        """The time on the zone's clocks, which may have shown it twice."""
        day, clock = self._split(raw)
        moment = datetime.combine(day, clock or time.min)
        return moment.astimezone(zone).replace(tzinfo=None) if moment.tzinfo else moment

    def laycan(self, raw: RawValue) -> tuple[date, date | None]:
        """A day, or the first and last of "5-14 Feb 2026" or "05/02/2026 - 14/02/2026"."""
        written = " ".join(str(raw).split())
        if within_a_month := _DAYS_OF_A_MONTH.fullmatch(written):
            first, last, month = within_a_month.groups()
            days = self.day(f"{first} {month}"), self.day(f"{last} {month}")
        elif (ends := _TWO_DATES.fullmatch(written)) and all(map(_is_spelt_as_a_date, ends.groups())):
            days = self.day(ends[1]), self.day(ends[2])
        else:
            return self.day(raw), None
        if days[1] < days[0]:
            raise BadInput("ends before it begins. Write both dates in full, as in 2026-01-28 to 2026-02-03.")
        return days

    def in_plain_order(self, raw: RawValue) -> str:
        """The date with its year first, which needs no other row to show what it means."""
        if not _NUMERIC.fullmatch(str(raw)):
            return str(raw)
        day, clock = self._split(raw)
        return f"{day} {clock}" if clock is not None else str(day)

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
            f"{OPEN_ORDER}, and the column does not settle which. "
            f"Write {date(year, second, first)} or {date(year, first, second)}."
        )


def date_readers(table: Table, *columns: str, day_first: bool | None = None) -> dict[str, Dates]:
    """A reader for each column, with the day order that the column proves, or else the others, or else the sender."""
    proven = {column: _orders(table.texts(column)) for column in columns}
    in_file = set[bool]().union(*proven.values())
    if day_first is not None and len(in_file) != 1:
        in_file = {day_first}
    orders = {column: own or in_file for column, own in proven.items()}
    return {column: Dates(min(seen) if len(seen) == 1 else None) for column, seen in orders.items()}


def _ends(written: str) -> tuple[str, ...]:
    ends = _TWO_DATES.fullmatch(written) if len(written) <= _LONGEST_LAYCAN else None
    return ends.groups() if ends else (written,)


def _is_spelt_as_a_date(written: str) -> bool:
    return any(spelling.fullmatch(written) for spelling in _SPELLINGS)


def _orders(texts: Iterable[str]) -> set[bool]:
    """The orders that the unambiguous dates show: True for day first, False for month first."""
    ends = (end for text in filterfalse(_USUAL.fullmatch, texts) for end in _ends(text))
    matches = filter(None, map(_NUMERIC.match, ends))
    pairs = {(int(match["day"]), int(match["month"])) for match in matches}
    return {first > 12 for first, second in pairs if min(first, second) <= 12 < max(first, second) <= 31}


def time_of_day(raw: RawValue) -> time:
    try:
        return _clock(str(raw))
    except ValueError:
        raise BadInput("is not a time that exists. Correct it.") from None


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


def in_zone(local: datetime, zone: tzinfo) -> datetime:
    if local.tzinfo:
        return local
    moment = datetime.combine(local, local.time(), zone)
    if not _clocks_change(local.date(), zone) or zone.utcoffset(local) == zone.utcoffset(
        local.replace(fold=1)
    ):
        return moment
    skipped = moment.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != local
    cause = "does not exist, as the clocks went forward" if skipped else "came twice, as the clocks went back"
    raise BadInput(f"{cause}. Write it with its offset, such as {moment.isoformat(timespec='minutes')}.")


@lru_cache(maxsize=4096)
def _clocks_change(day: date, zone: tzinfo) -> bool:
    first, last = datetime.combine(day, time.min), datetime.combine(day, time.max.replace(fold=1))
    return zone.utcoffset(first) != zone.utcoffset(last)
