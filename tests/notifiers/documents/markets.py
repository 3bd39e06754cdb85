"""Editions of any report from an invented market. The engine assesses each day, and no database is needed."""

import math
import random
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cache

from engine.assess import assess, assess_rates
from engine.assessment import Basis, Input
from engine.catalogue import catalogue
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.evidence import Evidence, History, levels
from notifiers.edition import Edition
from storage import codec
from storage.audit import Head
from storage.history import Point, points_of
from storage.publications import Publication, Remarks
from storage.tables import PublicationRow

AGENCY = "Lowland Freight Reports"
LAST = date(2025, 1, 31)  # a Friday that ends every kind of period
USUAL = {"USD": 2_400_000, "WS": 110, "USD/day": 42_000, "EUR/100l": 130, "USD/t": 30, "EUR/tCO2e": 140}


@cache
def invented(report_id, days=30, last=LAST, spike=False, trading=True, full=False):
    """On a `full` last day, every row has deals."""
    report, dice = catalogue().report(report_id), random.Random(7)
    calendar = list(report.schedule.days(last - timedelta(days=7 * days + 31), last))[-days:]
    rows = [row for row in report.rows.values() if row.formula is None] * trading
    start = {row.cell: _usual(report, row) for row in rows}
    past = History(levels((cell, Decimal(f"{value:.2f}")) for cell, value in start.items()))
    points, given = [], []
    for n, day in enumerate(calendar):
        level = (1 + 0.08 * math.sin(n / 5) + n / 400) * (4 if spike and n == days - 6 else 1)
        busy = full and day == calendar[-1]
        deals = [
            _deal(report, row, day, start[row.cell] * level * dice.gauss(1, 0.015), dice)
            for place, row in enumerate(rows)
            for _ in range(3 if busy else dice.choice((0, 2, 3, 4, 5) if place % 3 == 1 else (0, 0, 0, 1, 2)))
        ]
        inputs = tuple(Input(day, series, _reading(series, n, dice)) for series in report.series) * trading
        evidence = Evidence(day, tuple(deals), past, inputs)
        assessment = (assess if day == calendar[-1] else assess_rates)(report, evidence)
        past = past.after(report, assessment)
        points += points_of(assessment, 1)
        given += inputs
    row = PublicationRow(
        id=1,
        report=report.id,
        day=day,
        revision=1,
        published_at=report.schedule.cutoff_on(day),
        late=False,
        assessment_json=codec.dump(assessment),
        remarks_json=codec.dump(Remarks()),
    )
    today, shows = {item.series: item for item in inputs}, report.shows
    water = {name: [i for i in given if i.series == series] for name, series in shows.water_levels.items()}
    panels = {
        title: {label: today[series] for label, series in labels.items()}
        for title, labels in shows.panels.items()
        if trading
    }
    head = Head(4812, "9f2c41d07be35a68c1d94e07a3b85f12")
    return Edition(AGENCY, Publication(row, report, head), points, water, panels)


def with_remarks(edition, revision=1, **remarks):
    old = edition.publication
    changes = {"remarks_json": codec.dump(Remarks(**remarks)), "revision": revision}
    return replace(edition, publication=replace(old, row=PublicationRow(**old.row.model_dump() | changes)))


def years(report, cells, days):
    """Points and a gauge's readings over that many calendar days, with a season of low water."""
    dice, points, water = random.Random(3), [], []
    for n, day in enumerate(report.schedule.days(LAST - timedelta(days=days - 1), LAST)):
        drought = math.exp(-(((n - 640) / 25) ** 2))
        water.append(
            Input(day, "water.kaub", Decimal(round((230 + 90 * math.sin(n / 40)) * (1 - drought) + 30)))
        )
        for place, cell in enumerate(cells):
            level = (18 + 5 * place) * (1 - 0.2 * math.sin(n / 40) + 5 * drought) * dice.gauss(1, 0.015)
            value, low, high = (Decimal(f"{level * share:.2f}") for share in (1, 0.93, 1.07))
            deals = dice.choice((0, 1, 2, 3, 3, 4, 5))
            change = value - points[-len(cells)].value if n else None
            basis, unit = Basis.DEALS if deals else Basis.CARRIED, report.rows[cell].unit
            volume = Decimal(deals * 1850)
            points.append(
                Point(day, cell, 1, unit, basis, deals, deals < 3, value, change, low, high, volume)
            )
    return points, {"Kaub": water}


def _usual(report, row):
    place = list(report.route).index(row.cell.route)
    if row.unit in USUAL:
        return USUAL[row.unit] * (1 + place % 9 / 20)
    return 12 + 2.5 * place if "rhine" in report.id else 2.5 + place / 4


def _deal(report, row, day, price, dice):
    route, sizes = report.route[row.cell.route], report.volume_of(row.cell.route)
    load = min(
        report.places(route.within[:1] or route.load[:1]), key=lambda place: (place in report.areas, place)
    )
    discharge = min(
        report.places(route.discharge[:1]) - {"*"} or {load}, key=lambda p: (p in report.areas, p)
    )
    least, step = (Decimal(20), 1) if report.measure == "m³" else (Decimal(1500), 100)  # a truck, or a ship
    least = sizes.min or least
    quantity = min(least + step * dice.randrange(20), sizes.max or least * 2)
    option = Option(load, discharge, Decimal(f"{price:.2f}"), Unit(row.unit), route.id)
    loading = day + timedelta(days=int(report.laycan_of(route.id).min or 3))
    buyer, seller = (f"Firm {n}" for n in dice.sample(range(12), 2))
    terms = Terms(Kind.DEAL, report.group[row.cell.product].includes[0], quantity, (option,), loading, seller)
    at = report.close_of(route.id, day) - timedelta(minutes=dice.randrange(40, 100))
    return Deal(f"M{dice.getrandbits(40)}", at, buyer, terms, Status.CONFIRMED, (seller,))


def _reading(series, n, dice):
    if series.startswith("water."):
        return Decimal(round(len(series) * 22 - 70 * math.sin(n / 5) + dice.gauss(0, 3)))
    rates = {"EURCHF": "0.9412", "EURUSD": "1.0393", "USDCHF": "0.9056"}
    if series.startswith("curve."):
        return Decimal(f"{len(series) * 38 - 4.25 * int(series[-1]) + dice.random():.2f}")
    if series.startswith("arrivals."):
        return Decimal(dice.randrange(60, 400))
    return Decimal(rates.get(series) or f"{dice.uniform(43, 47):.4f}")
