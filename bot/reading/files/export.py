"""Deals as a CSV file that reads back to the same deals."""

import csv
import re
from collections.abc import Iterable
from typing import TextIO

from bot.reading.numbers import unambiguous
from engine.deal import Deal
from notifiers.spreadsheet import as_text

_COLUMNS = (
    *("ref", "reported_at", "kind", "reporter", "counterparty", "status", "product"),
    *("load", "discharge", "quantity", "price", "unit", "load_date"),
    *("second_counterparty", "vessel", "traded_at", "confirmed_by", "load_until", "on_subjects"),
    *("extra_ports", "built", "double_hull", "row", "included", "adjustments"),
    *("editor_approved", "also_reported_by"),
)
_NEEDS_QUOTES = re.compile(r'[;"\r\n]')


def write_deals(deals: Iterable[Deal], out: TextIO) -> None:
    """A row an option. Open a file for it with `newline=""`, as for any CSV."""
    writer = csv.DictWriter(out, _COLUMNS)
    writer.writeheader()
    for deal in deals:
        shared = _shared_cells(deal)
        for option in deal.terms.options:
            route = {"load": as_text(option.load), "discharge": as_text(option.discharge)}
            price = {"price": unambiguous(option.price), "unit": option.unit}
            writer.writerow({**shared, **route, **price, "row": as_text(option.row or "")})


def _shared_cells(deal: Deal) -> dict[str, object]:
    terms = deal.terms
    return {
        "ref": as_text(deal.ref),
        "reported_at": deal.reported_at.isoformat(),
        "kind": terms.kind,
        "reporter": as_text(deal.reporter),
        "counterparty": as_text(terms.counterparty or ""),
        "status": deal.status,
        "product": as_text(terms.product),
        "quantity": unambiguous(terms.quantity),
        "load_date": terms.load_date,
        "second_counterparty": as_text(terms.second_counterparty or ""),
        "vessel": as_text(terms.vessel or ""),
        "traded_at": deal.traded_at and deal.traded_at.isoformat(),
        "confirmed_by": as_text("; ".join(map(_listed, deal.confirmed_by))),
        "load_until": terms.load_until,
        "on_subjects": "yes" if terms.on_subjects else "",
        "extra_ports": terms.extra_ports or "",
        "built": terms.built,
        "double_hull": {True: "yes", False: "no", None: ""}[terms.double_hull],
        "included": "yes" if deal.included else "",
        "editor_approved": "yes" if deal.approved else "",
        "also_reported_by": as_text("; ".join(map(_listed, deal.also_reported_by))),
        "adjustments": as_text(
            "; ".join(
                f"{each.report} {each.option + 1} {each.route} {each.product} {each.price:f}"
                for each in deal.adjustments
            )
        ),
    }


def _listed(company: str) -> str:
    return '"{}"'.format(company.replace('"', '""')) if _NEEDS_QUOTES.search(company) else company
