"""Days of the calendar from the parts that a line gives."""

import re
from datetime import date, timedelta

# Beyond these, a slip of the thumb is likelier than a real loading.
DAYS_BACK, DAYS_AHEAD = 7, 270
# How near a date must be before "the 18th", or an unmarked 18.01, is taken for it.
NEAR_DAYS = 21
_USUAL_LAYCAN = 15  # days, at most
_SOON = 62  # days


def write_date(day: date) -> str:
    # Not strftime, whose names follow the machine's locale.
    weekday, month, *_ = day.ctime().split()
    return f"{weekday} {day.day} {month} {day.year}"


def write_days(first: date, last: date) -> str:
    return "-".join(f"{day.day} {day.ctime().split()[1]}" for day in (first, last))


def real_date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def upcoming(month: int, day: int, today: date) -> date | None:
    candidates = (real_date(today.year + step, month, day) for step in (-1, 0, 1))
    return next((found for found in candidates if found and (today - found).days <= DAYS_BACK), None)


def next_numbered(day: int, since: date) -> date | None:
    return next((found for n in range(62) if (found := since + timedelta(n)).day == day), None)


def near_date(figure: str, today: date) -> date | None:
    """The date that a figure like 18.01 may be, if it is near."""
    match = re.fullmatch(r"(\d\d?)\.(\d\d?)", figure)
    found = upcoming(int(match[2]), int(match[1]), today) if match else None
    return found if found and 0 <= (found - today).days <= NEAR_DAYS else None


def laycans_in(first: int, second: int, third: int, *, today: date) -> list[tuple[date, date]]:
    """What "1/2-3" can mean: the first two days of March, or the first three of February."""
    found = []
    if last := upcoming(third, second, today):
        earlier = (last - timedelta(n) for n in range(1, _USUAL_LAYCAN + 1))
        found += [(day, last) for day in earlier if day.day == first]
    if start := upcoming(second, first, today):
        later = (start + timedelta(n) for n in range(1, _USUAL_LAYCAN + 1))
        found += [(start, day) for day in later if day.day == third]
    return [laycan for laycan in dict.fromkeys(found) if (laycan[0] - today).days < _SOON] or found[:1]
