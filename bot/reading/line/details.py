"""A deal's details in a line: extra ports, the ship's age and hull, and when it was traded."""

import re
from collections.abc import Iterable
from datetime import date, time
from typing import Any, TypeVar

from bot.reading.line.grammar import meaning
from bot.reading.line.text import Line

T = TypeVar("T")

_COUNT = r"(?P<count><start>[1-9]|<count>)"
_EXTRA_PORTS = rf"""
    (?P<none><no>[ ])(?:<extra_port>|<extra_ports>)
  | (?:(?:\+|plus)~|<with>[ ])?(?:{_COUNT}~<extra_ports>|(?:(?:<start>1|<one>)[ ])?<extra_port>)
  | (?:\+|plus)~(?:(?P<added>[1-9])~)?<ports>
"""
# With a few cents of its own, an extra port is an option that the deal has not used.
_PRICED_PORT = r"""
    <extra_port>:?~(?:\+|@)?~<currency>?~0[.,]\d\d?<end>
  | \+?~<start>0[.,]\d\d?[ ](?:(?:<per>|<for>)[ ])?<extra_port>
"""
_PORTS_AT_ONE_END = rf"(?:<with>[ ])?{_COUNT}~<ports_at_one_end>"
_BUILT = r"<built>[.:]?~'?(?P<year>(?:19|20)?\d\d)<end>|<start>(?P<first>(?:19|20)\d\d)[ -]<built>"
# 16.45 is a price, unless a word for the hour follows it.
_CLOCK = r"""<start>(?P<hour>[01]?\d|2[0-3])(?:[:hu]|\.(?=\d\d~<o_clock>))(?P<minute>[0-5]\d)(?![\d.,:]\d|\d)
             (?:~(?P<pm>pm\b)|~<o_clock>)?(?!\w)"""
_TODAY = r"(?:<same_day>[ ])?"
_TRADED = rf"(?P<cue><traded>:?[ ]{_TODAY})?(?:<at>[ ])?{_CLOCK}(?P<late_cue>[ ]<traded>(?![ ]<at>))?"
_LOADING_TIME = (
    r"(?:<load>|<days_ahead>|<weekday>|<month>|\d/\d\d?|\d\.\d\d?\.(?:\d{4})?|<bound>|<from>|<until>):?~"
)


def take_details(line: Line, today: date) -> dict[str, Any]:
    """The details that the line states, under the names of the draft's fields."""
    found = {
        "extra_ports": _extra_ports(line),
        "built": _agreed(line, ((match, _year(match, today)) for match in line.find(_BUILT))),
        "double_hull": _agreed(line, ((m, meaning(m[0], "hull") == "double") for m in line.find("<hull>"))),
        "traded": _agreed(line, ((match, _traded(line, match)) for match in line.find(_TRADED))),
    }
    return {name: value for name, value in found.items() if value is not None}


def _agreed(line: Line, found: Iterable[tuple[re.Match[str], T | None]]) -> T | None:
    """The one value that the line gives. What is denied, optional or contradicted is shown as unread."""
    values = {
        match: None
        if line.before(match.start(), "(?:<no>|<negation>|<optional>):?~")
        or line.after(match.end(), r"~\(?<optional>")
        else value
        for match, value in found
    }
    stated = set(values.values()) - {None}
    for match, value in values.items():
        (line.claim if value is not None and len(stated) == 1 else line.set_aside)(*match.span())
    return stated.pop() if len(stated) == 1 else None


def _count(word: str) -> int:
    return int(word if word.isdecimal() else meaning(word, "count"))


def _extra_ports(line: Line) -> int | None:
    for match in line.find(_PRICED_PORT):
        line.set_aside(*match.span())
    added = _agreed(
        line,
        (
            (match, 0 if match["none"] else _count(match["count"] or match["added"] or "1"))
            for match in line.find(_EXTRA_PORTS)
        ),
    )
    ends = [_agreed(line, [(match, _count(match["count"]) - 1)]) for match in line.find(_PORTS_AT_ONE_END)]
    counted = [beyond for beyond in ends if beyond is not None]
    return max(sum(counted), added or 0) if counted else added


def _year(match: re.Match[str], today: date) -> int | None:
    year = int(match["year"] or match["first"])
    if year < 100:
        year += 2000 if 2000 + year <= today.year else 1900
        return year if today.year - year <= 60 else None
    return year if year <= today.year + 1 else None


def _traded(line: Line, match: re.Match[str]) -> time | None:
    """With no word for trading, only a truck deal's time counts, and not one that goes with its loading."""
    if not (match["cue"] or match["late_cue"]):
        is_truck = any(line.find(r"<cubic_metres>|<litres>|100~l\b|<truck>"))
        if not is_truck or line.before(match.start(), _LOADING_TIME):
            return None
    if any(line.find("<day_before>")) or line.after(match.end(), r"~(?:<zone>|<until>~\d\d?[:h]\d)"):
        return None
    hour = int(match["hour"])
    return time(hour % 12 + 12 if match["pm"] else hour, int(match["minute"]))
