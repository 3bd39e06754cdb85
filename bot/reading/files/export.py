"""Deals as a CSV file that reads back to the same deals."""

import csv
import re
from collections.abc import Iterable
from typing import Any, TextIO

from bot.reading.fields import FILE_FIELDS, RECORD_FIELDS, TERM_FIELDS, Field, values_of
from bot.reading.numbers import unambiguous
from engine.deal import Deal
from notifiers.spreadsheet import as_text

# Spreadsheets depend on this order, so a field that is not listed here comes after those that are.
_FIRST_COLUMNS = (
    *("ref", "reported_at", "kind", "reporter", "counterparty", "status", "product"),
    *("load", "discharge", "quantity", "price", "unit", "load_date"),
    *("second_counterparty", "vessel", "traded_at", "confirmed_by", "load_until", "on_subjects"),
    *("extra_ports", "built", "double_hull", "row", "included", "adjustments"),
    *("editor_approved", "also_reported_by"),
)
_COLUMNS = tuple(dict.fromkeys([*_FIRST_COLUMNS, *(field.column for field in FILE_FIELDS)]))
_NEEDS_QUOTES = re.compile(r'[;"\r\n]')


def write_deals(deals: Iterable[Deal], out: TextIO) -> None:
    """Writes one row for each option. Open a file for it with `newline=""`, as for any CSV."""
    writer = csv.DictWriter(out, _COLUMNS)
    writer.writeheader()
    for deal in deals:
        values = values_of(deal, RECORD_FIELDS) | values_of(deal.terms, TERM_FIELDS)
        shared = {field.column: _written(field, values[field.name]) for field in FILE_FIELDS}
        shared["ref"] = as_text(deal.ref)
        for option in deal.terms.options:
            route = {"load": as_text(option.load), "discharge": as_text(option.discharge)}
            price = {"price": unambiguous(option.price), "unit": option.unit}
            writer.writerow({**shared, **route, **price, "row": as_text(option.row or "")})


def _written(field: Field, value: Any) -> str:
    if value == field.default and field.form not in ("kind", "status"):
        return ""
    match field.form:
        case "yes or no":
            return "yes" if value else "no"
        case "day" | "moment":
            return str(value.isoformat())
        case "quantity":
            return unambiguous(value)
        case "companies":
            return as_text("; ".join(map(_listed, value)))
        case "adjustments":
            entries = (f"{a.report} {a.option + 1} {a.route} {a.product} {a.price:f}" for a in value)
            return as_text("; ".join(entries))
    return as_text(str(value))


def _listed(company: str) -> str:
    return '"{}"'.format(company.replace('"', '""')) if _NEEDS_QUOTES.search(company) else company
