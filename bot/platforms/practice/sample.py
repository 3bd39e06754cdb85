"""An invented panel and market, so that the practice chat opens on a desk with a past."""

import random
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from fractions import Fraction
from importlib.resources import files
from typing import Any

from bot.desk.desk import Desk
from bot.desk.operations import importing
from engine.assessment import Input, Reason
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.exact import rounded
from engine.placing import candidates

SAMPLE = tomllib.loads(files(__package__).joinpath("sample.toml").read_text("utf-8"), parse_float=Decimal)
COMPANIES: list[str] = SAMPLE["companies"]
OPENS = time(12)
TICK = Decimal("0.05")


def trade(desk: Desk, day: date, days_ago: int, *, everywhere: bool) -> None:
    """One morning's deals and inputs, the same on every run."""
    dice = random.Random(days_ago)
    drift = 1 + Fraction(abs(days_ago - 5) - 5, 125)
    found = [
        terms for market in SAMPLE["markets"] for terms in _terms(desk, market, day, dice, drift, everywhere)
    ]
    importing.import_deals(
        desk, [_deal(terms, f"S{days_ago}-{n}", day, desk.zone, dice) for n, terms in enumerate(found)]
    )
    levels = [
        Input(day, series, value if series == "EURCHF" else Decimal(value - 6 * days_ago))
        for series, value in SAMPLE["inputs"].items()
    ]
    importing.set_inputs(desk, levels, "invented sample")


def _terms(
    desk: Desk, market: dict[str, Any], day: date, dice: random.Random, drift: Fraction, everywhere: bool
) -> Iterator[Terms]:
    reports = [desk.agency.catalogue.reports[id_] for id_ in desk.agency.running]
    covered = [
        (product, Option(load, discharge, price + premium, Unit(unit)))
        for load, discharge, price, unit in market["voyages"]
        for product, premium in market["products"].items()
        if any(not isinstance(candidates(report, product, load, discharge), Reason) for report in reports)
    ]
    busiest = covered[: len(market["products"]) * 2]
    chosen = covered
    if covered and not everywhere:
        chosen = [*(busiest * 9)[: market["deals_a_day"]], dice.choice(covered)]
    for n, (product, option) in enumerate(chosen):
        # A route's deals lie a tick apart in turn, so that the sample has no outlier of its own.
        off = TICK * ((n // len(busiest) + day.weekday()) % 3 - 1)
        price = rounded(Fraction(option.price) * drift, TICK) + off * (1 + option.price // 10)
        quantity = Decimal(dice.choice(market["quantities"]))
        yield Terms(
            Kind.DEAL, product, quantity, (replace(option, price=price),), day + timedelta(dice.randint(2, 6))
        )


def _deal(terms: Terms, ref: str, day: date, zone: tzinfo, dice: random.Random) -> Deal:
    # The seats' own companies are left out, so that their lists start empty.
    reporter, counterparty = dice.sample(COMPANIES[2:], 2)
    at = datetime.combine(day, OPENS, zone) + timedelta(minutes=dice.randint(0, 55))
    return Deal(
        ref, at, reporter, replace(terms, counterparty=counterparty), Status.CONFIRMED, (counterparty,)
    )
