"""The days and figures that people type after a command."""

import re
from datetime import date, timedelta
from decimal import Decimal

from engine.errors import BadInput
from engine.evidence import Judgement
from engine.report import Cell

LEVEL = r"[-+]?\d(?:[\d.,]*\d)?(?:\s?[-–]\s?\d(?:[\d.,]*\d)?)?"
# The high end of a differential's range may have a sign too, as in "-5 to -3".
SIGNED_LEVEL = rf"[-+]?\d(?:[\d.,]*\d)? to [-+]?\d(?:[\d.,]*\d)?|{LEVEL}"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def read_day(text: str, today: date) -> date:
    """Unlike a load date, a day without a year lies in the past."""
    word = text.strip().lower()
    if word in ("today", "yesterday"):
        return today - timedelta(days=word == "yesterday")
    if word in WEEKDAYS:
        return today - timedelta(days=(today.weekday() - WEEKDAYS.index(word)) % 7)
    try:
        if not (
            found := re.fullmatch(
                r"(\d\d?)[-./ ]?(?:(?<!\d)(\d\d?)|([a-z]{3})[a-z]*)[-./ ]?((?<!\d)\d{4})?", word
            )
        ):
            return date.fromisoformat(word)
        day, month = int(found[1]), int(found[2] or MONTHS.index(found[3]) + 1)
        return date(int(found[4] or today.year - ((month, day) > (today.month, today.day))), month, day)
    except ValueError:
        raise BadInput(
            f'"{text[:40]}" is not a day. Write it like {today}, or day first like 18/01.'
        ) from None


def read_figure(text: str) -> Decimal:
    """A point is always the decimal mark. So is a comma, unless it could be grouping thousands."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise BadInput(
            f"{text} can be read in two ways. Write {text.replace(',', '')} or {text.replace(',', '.')}."
        )
    if not re.fullmatch(r"[-+]?\d{1,12}([.,]\d{1,8})?", text, re.ASCII):
        raise BadInput(f'"{text[:40]}" is not a number. Write it like 3.55.')
    return Decimal(text.replace(",", "."))


def read_level(text: str) -> tuple[Decimal, Decimal]:
    """A range like 55-57, or a level, which is both of its ends."""
    low, *high = re.split(r"(?<=\d)\s*(?:[-–]|to)\s*", text, maxsplit=1)
    ends = read_figure(low), read_figure(high[0] if high else low)
    if ends[0] > ends[1]:
        raise BadInput(
            f"Write the range with both ends in full, the low one first, like {ends[1]}-{ends[0]}."
        )
    return ends


def read_judgement(cell: Cell, text: str, reason: str) -> Judgement:
    """A level is the value. A range is the low and the high."""
    low, high = read_level(text)
    is_range = re.search(r"\d\s*[-–]", text)
    return Judgement(cell, None, reason, (low, high)) if is_range else Judgement(cell, low, reason)
