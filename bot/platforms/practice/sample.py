"""An invented panel and market for any report, so that the practice chat opens on a desk with a past."""

import math
import random
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fnmatch import fnmatchcase
from fractions import Fraction
from importlib.resources import files
from zlib import crc32

from bot.desk.desk import Desk
from bot.desk.operations import history_import, importing
from engine.assess import assess
from engine.assessment import Input
from engine.checks import own_rate
from engine.deal import Deal, Status
from engine.earlier_rates import EarlierRate
from engine.evidence import Evidence, Judgement
from engine.exact import rounded
from engine.examples import ExampleDeal, example_deals, tick
from engine.report import Report
from storage import facts

SAMPLE = tomllib.loads(files(__package__).joinpath("sample.toml").read_text("utf-8"), parse_float=Decimal)
COMPANIES: list[str] = SAMPLE["companies"]
SOURCE = "invented sample"
PUBLICATIONS = 25  # of imported history
BUSY_DAY = 150  # deals, after which a report's further rows are quiet
QUIET = 6  # so is every such row, to show a rate that is estimated
FEW_ROWS = 40  # up to which no rate rests on a lone deal
STARTS, OPEN_FOR = time(13), timedelta(hours=2)


class Market:
    """A report's invented trade. Its prices wander towards those of the examples, which they reach `today`."""

    def __init__(self, desk: Desk, report: Report, today: date) -> None:
        self.report, self._today = report, today
        self._examples = list(example_deals(report, desk.vocabulary))
        self._taught = desk.agency.catalogue.example(report.id)
        running = desk.agency.running
        self._series = [s for s in report.series if not (other := own_rate(s)) or other[0] not in running]

    def import_history(self, desk: Desk, before: date) -> None:
        """The rates of the days before the desk's own first."""
        report, day, rates = self.report, before, []
        for _ in range(PUBLICATIONS):
            day = report.schedule.before(day)
            levels = tuple(
                Judgement(each.row.cell, self._level(each, day), SOURCE) for each in self._examples
            )
            evidence = Evidence(day, inputs=self._inputs(report.series, day), judgements=levels)
            found = assess(report, evidence).rates
            rates += [
                EarlierRate(day, rate.cell, rate.unit, rate.value) for rate in found if rate.value is not None
            ]
        history_import.store(desk, history_import.plan(desk, report, rates), SOURCE)
        importing.set_inputs(desk, self._inputs(self._series, report.schedule.before(before)), SOURCE)

    def trade(self, desk: Desk, day: date) -> None:
        """Stores a publication day's deals and inputs once, as soon as its hours have begun."""
        done, window = f"practice-traded-{self.report.id}", self.report.eligibility.window
        opens = self._at(day, window.opens) + timedelta(minutes=30) if window else desk.at
        if facts.get(desk.tx, done) == day.isoformat() or desk.at < opens:
            return
        facts.put(desk.tx, done, day.isoformat())
        importing.set_inputs(desk, self._inputs(self._series, min(day, desk.today)), SOURCE)
        importing.import_deals(desk, list(self._deals(day, desk.at)), late=True)

    def opening(self, day: date) -> datetime:
        """A moment of that day at which the example still has time to count."""
        window = self.report.eligibility.window
        closes = self._closes(self._taught, day) if self._taught else self.report.schedule.cutoff_on(day)
        moment = min(self._at(day, STARTS), closes - OPEN_FOR)
        return max(moment, self._at(day, window.opens)) if window else moment

    def _deals(self, day: date, now: datetime) -> Iterator[Deal]:
        dice, count = random.Random(f"{self.report.id} {day}"), 0
        prefix = f"S{crc32(self.report.id.encode()) % 900 + 100}-{day:%m%d}"
        # The seats' own companies are left out, so that their lists start empty.
        panel = COMPANIES[2:]
        for place, example in enumerate(sorted(self._examples, key=lambda each: each != self._taught), 1):
            level, end = self._level(example, day), min(now, self._closes(example, day))
            is_quiet = count >= BUSY_DAY or place % QUIET == 0
            wanted = int(self.report.fallback.change == "none") if is_quiet else self._liquid(example)
            first = dice.randrange(len(panel))
            for n in range(wanted):
                count += 1
                reporter, other = (panel[(first + n + apart) % len(panel)] for apart in (0, 3))
                # A row's deals lie a tick apart in turn, so that the sample has no outlier of its own.
                price = level + tick(level, example.row.step) * (0, 1, -1)[n % 3]
                terms = example.terms(day)
                terms = replace(
                    terms,
                    quantity=self._quantity(example, dice),
                    options=(replace(example.option, price=price if price > 0 else level),),
                    counterparty=other,
                )
                at = end.replace(second=0, microsecond=0) - timedelta(minutes=dice.randint(1, 29))
                yield Deal(f"{prefix}-{count}", at, reporter, terms, Status.CONFIRMED, (other,))

    def _liquid(self, example: ExampleDeal) -> int:
        """How many deals keep a row from being marked for low liquidity."""
        least = self.report.liquidity
        by_volume = math.ceil(least.volume / example.quantity)
        wanted = max(least.deals, least.deals_and_quotes, least.reporters, least.participants - 1, by_volume)
        has_room = example == self._taught or len(self._examples) <= FEW_ROWS
        return min(max(wanted, 2 if has_room else 1), 2 * len(COMPANIES))

    def _quantity(self, example: ExampleDeal, dice: random.Random) -> Decimal:
        route = self.report.route[example.row.cell.route]
        larger = rounded(Fraction(example.quantity) * Fraction(dice.choice((10, 11, 12)), 10), Decimal(1))
        return larger if not route.size and larger in self.report.volume_of(route.id) else example.quantity

    def _level(self, example: ExampleDeal, day: date) -> Decimal:
        price = example.option.price
        drift = self._drift((example.row.base or example.row.cell).route, day)
        return rounded(Fraction(price) * drift, tick(price, example.row.step)) or price

    def _drift(self, name: str, day: date) -> Fraction:
        """A slow wave that the whole market rides, and a faster one of the route's or series' own."""
        days, own = (day - self._today).days, crc32(name.encode()) % 5
        return Fraction(1 + 0.06 * math.sin(days / 9) + 0.015 * math.sin(days / (1.3 + own / 4)))

    def _inputs(self, names: Iterable[str], day: date) -> tuple[Input, ...]:
        return tuple(Input(day, series, self._input(series, day)) for series in names)

    def _input(self, series: str, day: date) -> Decimal:
        tables = ((kind, *entry) for kind in ("steady", "moving") for entry in SAMPLE[kind].items())
        kind, usual = next(
            (kind, Decimal(value)) for kind, like, value in tables if fnmatchcase(series, like)
        )
        if kind == "steady":
            return usual
        apart = 1 + Fraction(crc32(series.removesuffix(".settlement").encode()) % 21 - 10, 1000)
        return (usual * Decimal(float(apart * self._drift("", day)))).quantize(usual)

    def _closes(self, example: ExampleDeal, day: date) -> datetime:
        window, closes = self.report.eligibility.window, self.report.close_of(example.row.cell.route, day)
        return min(closes, self._at(day, window.closes)) if window else closes

    def _at(self, day: date, clock: time) -> datetime:
        return datetime.combine(day, clock, self.report.schedule.zone)
