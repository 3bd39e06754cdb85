"""A contract's period, premium and quantity, as a script gives them."""

import re
from datetime import date
from decimal import Decimal

from engine.errors import BadInput
from engine.settlement import Around, Span


def read_period(
    month: str | None, first: date | None, last: date | None, around: date | None, days: int | None
) -> Span | Around:
    given = sum(each is not None for each in (month, first, last, around, days))
    if month is not None and given == 1:
        if not (found := re.fullmatch(r"([12]\d{3})-(0?[1-9]|1[0-2])", month)):
            raise BadInput(f'"{month[:40]}" is not a month. Write it as year-month, like 2026-11.')
        return Span.month(int(found[1]), int(found[2]))
    if first and last and given == 2:
        return Span(first, last)
    if around and days is not None and given == 2:
        return Around(around, days)
    raise BadInput('Give one period: "month", or "from" with "to", or "around" with "days".')


def read_amount(text: str, what: str) -> Decimal:
    """A script's figure has a decimal point and no thousands, so 1.250 has one meaning."""
    if not re.fullmatch(r"[-+]?(\d{1,12}(\.\d{1,8})?|\.\d{1,8})", text.strip()):
        raise BadInput(f'The {what} "{text[:40]}" is not a number. Write it like 2500 or -0.25.')
    return Decimal(text)
