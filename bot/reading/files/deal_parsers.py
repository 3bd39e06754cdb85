"""Parsers for the columns of a deal that are neither amounts nor dates."""

import csv
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NoReturn

from bot.reading.fields import Form
from bot.reading.files import spellings
from bot.reading.files.raw_values import RawValue, text
from engine.deal import Adjustment, Kind, Status, Unit
from engine.errors import BadInput
from engine.vocabulary import Names

_ADJUSTMENT = re.compile(r"(\S+) ([1-9]\d?) (\S+) (\S+) (-?\d{1,12}(?:\.\d+)?)", re.ASCII)


def unit(own: Sequence[Unit], raw: RawValue) -> Unit:
    if "?" not in text(raw) and (found := spellings.find_unit(text(raw), own)):
        return found
    raise BadInput(f"is not known. Write one of: {', '.join(dict.fromkeys((*own, *Unit)))}.")


def currency(own: Sequence[Unit], raw: RawValue) -> str:
    return spellings.find_currency(text(raw), own) or spellings.one_of(spellings.CURRENCIES, raw)


def count(raw: RawValue) -> int:
    if not (match := re.fullmatch(r"(\d\d?)(?:[.,]00?)?", text(raw))):
        raise BadInput("is not a count. Write a whole number, such as 1.")
    return int(match[1])


def year(raw: RawValue) -> int | None:
    if text(raw) == "0":
        return None  # as lists write it for a ship that is still to be named
    if not (match := re.fullmatch(r"((?:19|20)\d\d)(?:[.,]00?)?", text(raw))):
        raise BadInput("is not a year. Write it in full, such as 2004.")
    return int(match[1])


def route_id(raw: RawValue) -> str:
    """Elsewhere a column headed "row" counts the rows, and that names no route."""
    return "" if text(raw).isdecimal() else text(raw)


def id_or_name(names: Names, raw: RawValue) -> str:
    """An unknown name is kept: the engine excludes its deal, and gives the reason."""
    written = text(raw)
    return names.find(written) or written


def companies(raw: RawValue) -> tuple[str, ...]:
    try:
        names = next(csv.reader([text(raw)], delimiter=";", skipinitialspace=True))
    except csv.Error:
        raise BadInput('is not a list of companies. Join their names with "; ".') from None
    return tuple(filter(None, map(str.strip, names)))


def adjustments(raw: RawValue) -> tuple[Adjustment, ...]:
    found = []
    for entry in text(raw).split(";"):
        if not (match := _ADJUSTMENT.fullmatch(entry.strip())):
            raise BadInput(
                "is not understood. Write report, option, route, product and price, "
                'as in "ara-cpp 1 ghent-antwerp light-ends 3.40".'
            )
        report, option, route, product, price = match.groups()
        found.append(Adjustment(report, int(option) - 1, route, product, Decimal(price)))
    return tuple(found)


def editors_only(raw: RawValue) -> NoReturn:
    raise BadInput("is a ruling that only an editor can make. Leave it empty.")


BY_FORM: dict[Form, Callable[[RawValue], object]] = {
    "text": text,
    "yes or no": lambda raw: spellings.one_of(spellings.ANSWERS, raw) == "yes",
    "count": count,
    "year": year,
    "kind": lambda raw: Kind(spellings.one_of(spellings.KINDS, raw)),
    "status": lambda raw: Status(spellings.one_of(spellings.STATUSES, raw)),
    "companies": companies,
    "adjustments": adjustments,
}
