"""On which days, and at what moment, a report closes."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from functools import cache, lru_cache
from typing import Annotated, Literal, get_args
from zoneinfo import ZoneInfo

import holidays
from pydantic import AfterValidator

from engine.rules import LocalTime, Rule

DAY = timedelta(days=1)
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday"]


@cache
def _holidays(calendar: str) -> holidays.HolidayBase:
    if calendar == "TARGET":
        return holidays.financial_holidays("XECB")
    country, _, region = calendar.partition("-")
    return holidays.country_holidays(country, subdiv=region or None)


@lru_cache(maxsize=1024)
def _is_holiday(day: date, calendar: str) -> bool:
    return day in _holidays(calendar)


def _known(calendar: str) -> str:
    try:
        _holidays(calendar)
    except NotImplementedError:
        raise ValueError('use "TARGET", or a country\'s code such as "DE" or "GB-ENG"') from None
    return calendar


class Close(Rule):
    """The end of a region's trading day."""

    zone: ZoneInfo
    time: LocalTime

    def on(self, day: date) -> datetime:
        return datetime.combine(day, self.time, self.zone).astimezone(UTC)


class Schedule(Rule):
    zone: ZoneInfo
    cutoff: LocalTime
    calendar: Annotated[str, AfterValidator(_known)] = "TARGET"
    weekday: Weekday | None = None  # makes the report weekly
    monthly: bool = False  # on the month's last working day
    closed: tuple[date, ...] = ()
    live: bool = False  # subscribers see the figures move before the cutoff

    def is_working_day(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.closed and not _is_holiday(day, self.calendar)

    def working_days_after(self, day: date, count: int) -> date:
        for _ in range(count):
            day += DAY
            while not self.is_working_day(day):
                day += DAY
        return day

    def publishes_on(self, day: date) -> bool:
        if not self.is_working_day(day):
            return False
        if self.monthly:
            return self.working_days_after(day, 1).month != day.month
        if self.weekday is None:
            return True
        # A weekly report whose day is a holiday comes out on the working day before.
        usual = day + DAY * ((get_args(Weekday).index(self.weekday) - day.weekday()) % 7)
        return self.working_days_after(day, 1) > usual

    def first_from(self, day: date) -> date:
        while not self.publishes_on(day):
            day += DAY
        return day

    def after(self, day: date) -> date:
        return self.first_from(day + DAY)

    def before(self, day: date) -> date:
        day -= DAY
        while not self.publishes_on(day):
            day -= DAY
        return day

    def days(self, first: date, last: date) -> Iterator[date]:
        day = self.first_from(first)
        while day <= last:
            yield day
            day = self.after(day)

    def cutoff_on(self, day: date) -> datetime:
        return datetime.combine(day, self.cutoff, self.zone).astimezone(UTC)

    def day_of(self, moment: datetime) -> date:
        """The day of the first cutoff at or after the moment."""
        return self.first_from(self.date_of(moment))

    def date_of(self, moment: datetime) -> date:
        """The same, as if every day had a cutoff."""
        local = moment.astimezone(self.zone)
        return local.date() + DAY if local.time() > self.cutoff else local.date()
