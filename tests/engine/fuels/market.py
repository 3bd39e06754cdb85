"""Invented truck deals and quotes, and the sample inputs."""

import csv
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import floor
from pathlib import Path
from zoneinfo import ZoneInfo

from engine.assess import assess, assess_through
from engine.assessment import Input
from engine.deal import Deal, Kind, Option, Terms, Unit
from engine.evidence import Evidence, History, levels
from engine.report import Cell
from tests.engine.tables import SHIPPED

ROOT = Path(__file__).parents[3]
DAY = date(2026, 12, 16)  # a Wednesday
FRIDAY = date(2026, 12, 18)
_NUMBERS = count(1)

with (ROOT / "examples/fuels-inputs.csv").open(encoding="utf-8") as _file:
    SAMPLES = [
        Input(date.fromisoformat(row["date"]), row["series"], Decimal(row["value"]))
        for row in csv.DictReader(_file)
    ]


def at(time, day=DAY):
    return datetime.fromisoformat(f"{day}T{time}").replace(tzinfo=ZoneInfo("Europe/Berlin"))


def deal(price, quantity=100, product="diesel", depot="hamburg", *, day=DAY, time="10:00", **more):
    """Between two companies that no other deal has, unless `reporter` or `counterparty` says otherwise."""
    n, kind = next(_NUMBERS), Kind(more.pop("kind", "deal"))
    unit, loads = Unit(more.pop("unit", "EUR/100l")), day + timedelta(days=more.pop("ahead", 2))
    option = Option(depot, more.pop("to", depot), Decimal(price), unit, more.pop("row", None))
    buyer = more.pop("counterparty", f"Buyer {n}") if kind is Kind.DEAL else None
    terms = Terms(kind, product, Decimal(quantity), (option,), loads, buyer)
    return Deal(f"D{n}", at(time, day), more.pop("reporter", f"Seller {n}"), terms, **more)


def one_day(id_, *deals, day=DAY, last=None, known=SHIPPED, **evidence):
    history = History(levels((Cell(*cell.split()), Decimal(value)) for cell, value in (last or {}).items()))
    return assess(known.report(id_), Evidence(day, deals, history, **evidence))


def through(id_, *deals, day=DAY, inputs=SAMPLES):
    return assess_through(SHIPPED.report(id_), day, deals, History(), inputs)


def row(assessment, cell, keys="value"):
    rate = assessment.rate(Cell(*cell.split()))
    return " ".join(str(getattr(rate, key)) for key in keys.split())


def reasons(assessment):
    return [exclusion.reason for exclusion in assessment.excluded]


def sample(series, day=DAY):
    return Fraction(
        max((i for i in SAMPLES if i.series == series and i.day <= day), key=lambda i: i.day).value
    )


def cents(amount):
    return Decimal(floor(amount * 100 + Fraction(1, 2))) / 100


def values(assessment):
    return {tuple(rate.cell): rate.value for rate in assessment.rates}
