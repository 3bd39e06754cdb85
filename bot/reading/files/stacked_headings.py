"""Joins a sheet's rows of headings into one, as when each route stands over its products."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile, zip_longest

from bot.reading.files.limits import HEADER_WITHIN
from bot.reading.files.rate_headings import RateNames
from bot.reading.files.raw_values import RawValue
from bot.reading.files.spellings import COLUMNS
from bot.reading.files.titles_and_footers import filled
from bot.reading.numbers import readings

Row = Sequence[RawValue]

_OF_THE_ROW = ("date", "product", "unit")  # columns that belong to no rate


def joined(rows: Iterable[Row], names: RateNames) -> Iterator[Row]:
    """The rows with a single header. Blank rows stand in for the others, so that each row keeps its number."""
    rows, top = iter(rows), list[Row]()
    for row in islice(rows, HEADER_WITHIN):
        top.append(row)
        if "date" in (columns := list(map(_column, row))):
            break
    else:
        yield from top
        yield from rows
        return
    date_at, first_data = columns.index("date"), []
    if "route" not in columns:
        above = takewhile(lambda row: _names_rates(row, date_at, names), reversed(top[:-1]))
        start = len(top) - 1 - len(list(above))
        for row in islice(rows, 3):
            if not _is_subheading(row, date_at):
                first_data.append(row)
                break
            top.append(row)
        if stack := top[start:-1]:
            top[start:] = [*([] for _ in stack), list(_headings(top[start:]))]
    yield from (*top, *first_data)
    yield from rows


def _names_rates(row: Row, date_at: int, names: RateNames) -> bool:
    """Whether a row above the date's heading is part of the header, and not a title."""
    return not any(map(readings, cells := filled(row[date_at + 1 :]))) and any(map(names.knows, cells))


def _is_subheading(row: Row, date_at: int) -> bool:
    has_date = re.search(r"\d", "".join(filled(row[: date_at + 1])))
    return not has_date and bool(cells := filled(row[date_at + 1 :])) and not any(map(readings, cells))


def _headings(stack: list[Row]) -> Iterator[str]:
    """An empty cell continues the heading on its left, as a merged cell does, if there is a heading below it."""
    left: list[str] = []
    for column in zip_longest(*stack, fillvalue=""):
        cells = [str(raw).strip() for raw in column]
        own = next((cell for cell in cells if _column(cell) in _OF_THE_ROW), None)
        if own or not any(cells):
            left = []
            yield next((cell for cell in cells if _column(cell) == "date"), own or "")
            continue
        highest = next(level for level, cell in enumerate(cells) if cell)
        left = [*(left or cells)[:highest], *cells[highest:]]
        yield " ".join(dict.fromkeys(filter(None, left)))


def _column(raw: RawValue) -> str | None:
    return COLUMNS["history"].find(str(raw))
