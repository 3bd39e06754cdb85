"""Days of the calendar from the parts that a line gives."""

import re
from datetime import date, timedelta

# Beyond these, a slip of the thumb is likelier than a real loading.
DAYS_BACK, DAYS_AHEAD = 7, 270
# How near a date must be before "the 18th", or an unmarked 18.01, is taken for it.
NEAR_DAYS = 21


def write_date(day: date) -> str:
    # Not strftime, whose names follow the machine's locale.
    weekday, month, *_ = day.ctime().split()
    return f"{weekday} {day.day} {month} {day.year}"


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
