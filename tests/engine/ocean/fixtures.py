"""Invented fixtures, and the methodology's list of assessments."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Any

from engine.assess import assess_through
from engine.assessment import Assessment, Input
from engine.catalogue import catalogue
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.evidence import History, levels

SHIPPED = catalogue()
DAY = date(2025, 1, 16)  # a Thursday
_numbers = count(1)


def at(clock: str, day: date = DAY) -> datetime:
    return datetime.combine(day, time.fromisoformat(clock), UTC)


def fixture(
    voyage: str,
    tonnes: int | Decimal,
    price: str,
    ahead: int,
    when: datetime | None = None,
    row: str | None = None,
    **terms: Any,
) -> Deal:
    """`voyage` is "cargo/load/discharge" by name, `price` is "55 WS", and loading is `ahead` days on."""
    cargo, *ends = voyage.split("/")
    product = SHIPPED.vocabulary.products.find(cargo)
    load, discharge = map(SHIPPED.vocabulary.places.find, ends)
    assert product
    assert load
    assert discharge
    n, when, (amount, unit) = next(_numbers), when or at("08:00"), price.split()
    options = (Option(load, discharge, Decimal(amount), Unit(unit), row),)
    plain = Terms(Kind.DEAL, product, Decimal(tonnes), options, when.date() + timedelta(ahead), f"Trader {n}")
    return Deal(f"F{n}", when, f"Owner {n}", replace(plain, **terms))


def confirmed(deal: Deal) -> Deal:
    return replace(deal, status=Status.CONFIRMED, confirmed_by=deal.terms.counterparties)


def vlcc(points: str, when: datetime | None = None, **terms: Any) -> Deal:
    return fixture("crude/Ras Tanura/Ningbo", 270_000, f"{points} WS", 35, when, **terms)


@dataclass(frozen=True)
class Published:
    assessment: Assessment

    def __getitem__(self, cell: str) -> str | None:
        """The value of "route", or of "route product"."""
        value = self.assessment.rate(SHIPPED.report(self.assessment.report).find_cell(*cell.split())).value
        return None if value is None else str(value)

    def missing(self, route: str) -> tuple[str, ...]:
        return self.assessment.rate(SHIPPED.report(self.assessment.report).find_cell(route)).missing

    @property
    def reasons(self) -> list[str]:
        return [exclusion.reason for exclusion in self.assessment.excluded]

    @property
    def used(self) -> list[str]:
        return [entry.ref for entry in self.assessment.entries]


def published(
    id_: str,
    *deals: Deal,
    day: date = DAY,
    last: Mapping[str, str] | None = None,
    inputs: Mapping[str, str] | None = None,
    dated: tuple[Input, ...] = (),
) -> Published:
    """`inputs` are dated the day before, so that they hold for US prices too."""
    report = SHIPPED.report(id_)
    earlier = levels((report.find_cell(*cell.split()), Decimal(v)) for cell, v in (last or {}).items())
    given = [Input(day - timedelta(1), series, Decimal(value)) for series, value in (inputs or {}).items()]
    return Published(assess_through(report, day, deals, History(earlier), [*given, *dated]))


@dataclass(frozen=True)
class Listed:
    report: str
    region: str
    voyage: str
    tonnes: tuple[Decimal, ...]  # none, one size, or the least and the most
    days: tuple[int, ...]
    unit: str
    cell: str

    @property
    def route(self) -> str:
        return self.cell.split()[0]

    @property
    def day(self) -> date:
        return DAY + timedelta(self.report == "coal-americas")

    def fixture(self, amount: str, tonnes: Decimal | None = None, ahead: int | None = None) -> Deal:
        tonnes = tonnes or min(self.tonnes, default=Decimal(30_000))
        ahead = min(self.days, default=5) if ahead is None else ahead
        # The only row that another one overlaps, so the broker has to choose it.
        row = self.route if self.route == "novorossiysk-med-140" else None
        return fixture(self.voyage, tonnes, f"{amount} {self.unit}", ahead, at("08:00", self.day), row)


def _listed() -> Iterator[Listed]:
    for line in Path(__file__).with_name("assessments.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("="):
            _, report, region = line.split()
        elif line and not line.startswith("#"):
            *voyage, size, days, unit, cell = (part.strip() for part in line.split("|"))
            tonnes = tuple(Decimal(end) * 1000 for end in size.split("-") if end)
            window = tuple(int(end) for end in days.split("-") if end)
            yield Listed(report, region, "/".join(voyage), tonnes, window, unit, cell)


LISTED = tuple(_listed())
