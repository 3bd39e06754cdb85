"""The days and figures that people type after a command, in a chat or on the command line."""

import re
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from bot.reading.months import month_number
from bot.reading.numbers import readings, unambiguous
from engine.assessment import JudgementBasis
from engine.errors import BadInput
from engine.evidence import Judgement
from engine.report import Cell

LEVEL = r"[-+]?\d(?:[\d.,]*\d)?(?:\s?[-–]\s?\d(?:[\d.,]*\d)?)?"
# The high end of a differential's range may have a sign too, as in "-5 to -3".
SIGNED_LEVEL = rf"[-+]?\d(?:[\d.,]*\d)? to [-+]?\d(?:[\d.,]*\d)?|{LEVEL}"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WITHIN_BOUNDS = re.compile(r"-?\d{1,12}(?:\.\d{1,8})?")
_DAY_FIRST = re.compile(
    r"(?P<day>\d\d?)(?:[-./ ]|\. )?(?P<month>(?<!\d)\d\d?|[^\W\d_]+)(?:[-./ ]|\. )?(?P<year>(?<!\d)\d{4})?"
)


class AmbiguousFigure(BadInput):
    """The figure's mark could be decimal or could group thousands."""


def read_day(text: str, today: date) -> date:
    """A day in a chat command. The day comes before the month, and without a year it lies in the past."""
    word = text.strip().lower()
    if word == "today":
        return today
    if word == "yesterday":
        return today - timedelta(days=1)
    if word in WEEKDAYS:
        return today - timedelta(days=(today.weekday() - WEEKDAYS.index(word)) % 7)
    with suppress(ValueError):
        if not (found := _DAY_FIRST.fullmatch(word)):
            return date.fromisoformat(word)
        if month := month_number(found["month"]):
            day = int(found["day"])
            latest_year = today.year if (month, day) <= (today.month, today.day) else today.year - 1
            return date(int(found["year"] or latest_year), month, day)
    raise BadInput(f'"{text[:40]}" is not a day. Write it like {today}, or day first like 18/01.')


def days_named(text: str, today: date) -> list[date]:
    """The days that a sentence names. A figure such as 3.10 is a price there, and not the third of October."""
    words, found = [word.strip(".,:;!?()").removesuffix("'s").removesuffix("’s") for word in text.split()], []
    words = [re.sub(r"(?<=\d)(st|nd|rd|th)$", "", word) for word in words if word.lower() != "of"]
    while words:
        phrases = [words[:3], words[:2], words[1::-1], words[:1]]
        for phrase in (each for each in phrases if not re.fullmatch(r"[\d ]+|\d+\.\d+", " ".join(each))):
            with suppress(BadInput):
                found.append((read_day(" ".join(phrase), today), phrase[0].lower() in WEEKDAYS))
                words = words[len(phrase) - 1 :]
                break
        words = words[1:]
    # In "Friday 3 Jan" the weekday is not another day.
    dated = {day.weekday() for day, is_weekday in found if not is_weekday}
    return sorted({day for day, is_weekday in found if not (is_weekday and day.weekday() in dated)})


def read_past_month(text: str, today: date) -> date:
    """The month's first day. Without a year, it is the latest such month."""
    words, present = re.split(r"[\s./-]+", text.strip().lower().removeprefix("for ")), today.replace(day=1)
    if words == ["this", "month"]:
        return present
    if words == ["last", "month"]:
        return (present - timedelta(days=1)).replace(day=1)
    years = [int(word) for word in words if re.fullmatch(r"2\d{3}", word)]
    months = [month_number(word) for word in words if not re.fullmatch(r"2\d{3}", word)]
    if len(years) > 1 or len(months) != 1 or not (month := months[0]) or month > 12:
        raise BadInput(f'"{text[:40]}" is not a month. Write it like {today:%Y-%m}, or by its name.')
    return date(years[0] if years else today.year - (month > today.month), month, 1)


def read_full_day(text: str) -> date:
    """A day on the command line. A script must mean one day only, so 03/05/2025 and 3 May are refused."""
    found = _DAY_FIRST.fullmatch(text)
    with suppress(ValueError):
        if found and found["year"] and found["month"].isalpha() and (month := month_number(found["month"])):
            return date(int(found["year"]), month, int(found["day"]))
        return date.fromisoformat(text)
    raise BadInput(f'"{text}" is not a day. Write it as year-month-day, like 2026-01-18.')


def read_figure(text: str) -> Decimal:
    """A figure in a command. An ambiguous one is refused, with a way to write each of its readings."""
    values = sorted(set(readings(text).values()), key=abs)
    if len(values) > 1:
        small, large = values
        raise AmbiguousFigure(
            f"{text} can be read in two ways. Write {unambiguous(small)} if you mean decimals, "
            f"or {large} if you mean thousands."
        )
    if not values or not _WITHIN_BOUNDS.fullmatch(plain := f"{values[0]:f}"):
        raise BadInput(f'"{text[:40]}" is not a number. Write it like 3.55.')
    return Decimal(plain)


def read_level(text: str) -> tuple[Decimal, Decimal]:
    """The two ends of a range like 55-57. A single level is both ends."""
    low, *high = re.split(r"(?<=\d)\s*(?:[-–]|to)\s*", text, maxsplit=1)
    ends = read_figure(low), read_figure(high[0] if high else low)
    if ends[0] > ends[1]:
        raise BadInput(
            f"Write the range with both ends in full, the low one first, like "
            f"{unambiguous(ends[1])}-{unambiguous(ends[0])}."
        )
    return ends


def read_judgement(cell: Cell, text: str, reason: str, step: Decimal | None = None) -> Judgement:
    """An editor's value for a rate, or its low and high. `step` is the one that the rate is published in."""
    try:
        low, high = read_level(text)
    except AmbiguousFigure as doubt:
        if step is None:
            raise
        raise BadInput(f"{doubt} This rate is published in steps of {step}.") from None
    is_range = re.search(r"\d\s*[-–]", text)
    return Judgement(cell, None, reason, (low, high)) if is_range else Judgement(cell, low, reason)


def read_basis(text: str) -> JudgementBasis:
    word = "-".join(text.lower().replace(" and ", " ").split())
    if word not in tuple(JudgementBasis):
        raise BadInput(f"A basis is one of these: {', '.join(JudgementBasis)}.")
    return JudgementBasis(word)
