"""Small tables of invented deals, assessed as the `assess` command does it."""

import csv
import io
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from bot.reading.files import read_deals, read_inputs
from engine.assess import assess, assess_through
from engine.catalogue import catalogue
from engine.evidence import Evidence, History, levels
from engine.report import Cell
from notifiers.figures import for_operator

DAY = "2025-03-12"  # a Wednesday
FRIDAY = "2025-03-14"
SHIPPED = catalogue()
NO_FAR = "far = false"  # as `own`, where a test needs prices that lie far apart


class Figures(dict):
    def row(self, cell, *keys):
        """The cell is "route product", or a route alone for its first product group."""
        route, _, product = cell.partition(" ")
        rate = next(r for r in self["rates"] if r["route"] == route and product in ("", r["product"]))
        return tuple(rate[key] for key in keys or ("value", "basis"))

    @property
    def excluded(self):
        return {each["ref"]: each["reason"] for each in self["excluded"]}

    @property
    def outliers(self):
        return [each["ref"] for each in self["outliers"]]


def prices(*amounts, **columns):
    """A table of deals that differ only in price."""
    return "\n".join(
        ",".join(map(str, row))
        for row in [("price", *columns), *((amount, *columns.values()) for amount in amounts)]
    )


def deals_file(table, report, day, columns):
    """Fills in what a table leaves out: standard terms, and two companies that no other deal has."""
    rows, numbers = [], {}
    for line, given in enumerate(csv.DictReader(map(str.strip, table.strip().splitlines())), 1):
        given = columns | {key: value.strip() for key, value in given.items() if value and value.strip()}
        n = numbers.setdefault(given.setdefault("ref", f"D{line}"), line)
        usual = {
            "reported_at": f"{given.pop('day', day)}T13:{n:02}",
            "reporter": f"Owner {n}",
            "product": "fuel oil" if report == "ara-dpp" else "gasoil",
            "load": "Rotterdam",
            "discharge": "Duisburg" if report.startswith("rhine") else "Antwerp",
            "quantity": 3000 if report == "ara-dpp" else 2000,
            "unit": "EUR/t",
            "load_date": date.fromisoformat(day) + timedelta(days=3),
        }
        if given.get("kind", "deal") == "deal":
            usual |= {"counterparty": f"Trader {n}", "status": "confirmed"}
        rows.append(usual | given)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def by_cell(report, values):
    return [(report.find_cell(*cell.split()), Decimal(value)) for cell, value in (values or {}).items()]


def assessed(id_, table="", *, day=DAY, last=None, inputs="", own=None, groups=None, editor=None, **columns):
    """`last` is by "route product". `own` is an operator's file, or keys that extend the shipped one.

    `editor` holds judgements and adjustments, which are for one day and are not part of a table.
    """
    text = own if own is None or own.startswith("id =") else f'extends = "{id_}"\n{own}'
    known = catalogue({"own.toml": text}) if text else SHIPPED
    report = known.report(id_)
    data = deals_file(table, id_, day, columns)
    deals = read_deals(data, known.vocabulary, report.schedule.zone).whole("deals") if table else []
    dated = read_inputs(f"date,series,value\n{inputs}".encode()).whole("inputs") if inputs else []
    history, today = History(levels(by_cell(report, last))), date.fromisoformat(day)
    if editor is None:
        return Figures(for_operator(report, assess_through(report, today, deals, history, dated, groups)))
    deals = [replace(deal, adjustments=editor.get(deal.ref, ())) for deal in deals]
    evidence = Evidence(today, tuple(deals), history, tuple(dated), judgements=editor.get("judgements", ()))
    return Figures(for_operator(report, assess(report, evidence)))


def cell(text):
    return Cell(*text.split())
