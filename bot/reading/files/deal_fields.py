"""Parsers for the columns of a deal that are neither amounts nor dates."""

import csv
import re
from collections.abc import Callable
from decimal import Decimal
from typing import NoReturn

from bot.reading.fields import Form
from bot.reading.files import words
from bot.reading.files.cells import Cell, text
from engine.deal import Adjustment, Kind, Status, Unit
from engine.errors import BadInput
from engine.vocabulary import Names

_ADJUSTMENT = re.compile(r"(\S+) ([1-9]\d?) (\S+) (\S+) (-?\d{1,12}(?:\.\d+)?)", re.ASCII)


def unit(cell: Cell) -> Unit:
    return (
        Unit.PERCENT if words.find_unit(text(cell)) is Unit.PERCENT else Unit(words.one_of(words.UNITS, cell))
    )


def count(cell: Cell) -> int:
    if not (match := re.fullmatch(r"(\d\d?)(?:[.,]00?)?", text(cell))):
        raise BadInput("is not a count. Write a whole number, such as 1.")
    return int(match[1])


def year(cell: Cell) -> int:
    if not (match := re.fullmatch(r"((?:19|20)\d\d)(?:[.,]00?)?", text(cell))):
        raise BadInput("is not a year. Write it in full, such as 2004.")
    return int(match[1])


def route_id(cell: Cell) -> str:
    """Elsewhere a column headed "row" counts the rows, and that names no route."""
    return "" if text(cell).isdecimal() else text(cell)


def id_or_name(names: Names, cell: Cell) -> str:
    """An unknown name is kept: the engine excludes its deal, and gives the reason."""
    written = text(cell)
    return names.find(written) or written


def companies(cell: Cell) -> tuple[str, ...]:
    try:
        names = next(csv.reader([text(cell)], delimiter=";", skipinitialspace=True))
    except csv.Error:
        raise BadInput('is not a list of companies. Join their names with "; ".') from None
    return tuple(filter(None, map(str.strip, names)))


def adjustments(cell: Cell) -> tuple[Adjustment, ...]:
    found = []
    for entry in text(cell).split(";"):
        if not (match := _ADJUSTMENT.fullmatch(entry.strip())):
            raise BadInput(
                "is not understood. Write report, option, route, product and price, "
                'as in "ara-cpp 1 ghent-antwerp light-ends 3.40".'
            )
        report, option, route, product, price = match.groups()
        found.append(Adjustment(report, int(option) - 1, route, product, Decimal(price)))
    return tuple(found)


def editors_only(cell: Cell) -> NoReturn:
    raise BadInput("is a ruling that only an editor can make. Leave it empty.")


BY_FORM: dict[Form, Callable[[Cell], object]] = {
    "text": text,
    "yes or no": lambda cell: words.one_of(words.ANSWERS, cell) == "yes",
    "count": count,
    "year": year,
    "kind": lambda cell: Kind(words.one_of(words.KINDS, cell)),
    "status": lambda cell: Status(words.one_of(words.STATUSES, cell)),
    "companies": companies,
    "adjustments": adjustments,
}
