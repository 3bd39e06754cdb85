"""An invented market in any report, one publication after another."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import count, product

from engine.assess import assess
from engine.assessment import Assessment, Input
from engine.catalogue import catalogue
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.evidence import Evidence, History, Indication, Judgement, levels
from engine.explain import explain
from engine.placing import Placing, place
from engine.report import Report
from tests.engine.tables import SHIPPED

START = date(2026, 5, 11)
TRADED = [id_ for id_, report in SHIPPED.reports.items() if any(r.takes_deals for r in report.rows.values())]
SURVEYS = [id_ for id_ in TRADED if SHIPPED.report(id_).survey]
_NUMBERS = count(1)
_VOYAGES = {}


def cell_of(report, name):
    """`name` is a cell, "route product", or a route alone for its first product group."""
    if not isinstance(name, str):
        return name
    route, _, group = name.partition(" ")
    return next(cell for cell in report.cells if cell.route == route and group in ("", cell.product))


def standard_terms(report, cell, day, price):
    """Terms that count on the cell as they are."""
    route, sizes = report.route[cell.route], report.volume_of(cell.route)
    quantity = route.size or sizes.min or sizes.max or Decimal(2000)
    loads = day + timedelta(days=int(report.laycan_of(cell.route).min or 0))

    def terms(cargo, load, discharge):
        option = Option(load, discharge, Decimal(price), Unit(report.rows[cell].unit), cell.route)
        return Terms(Kind.DEAL, cargo, quantity, (option,), loads)

    def fits(voyage):
        made = terms(*voyage)
        return place(report, day, made, made.options[0]) == Placing(cell)

    if (report.id, cell) not in _VOYAGES:
        starts, ends = (sorted(report.places(end or route.within)) for end in (route.load, route.discharge))
        voyages = product(report.group[cell.product].includes, starts, ends)
        _VOYAGES[report.id, cell] = next(filter(fits, voyages))
    return terms(*_VOYAGES[report.id, cell])


@dataclass(frozen=True)
class Published:
    report: Report
    evidence: Evidence
    assessment: Assessment

    def rate(self, cell):
        return self.assessment.rate(cell_of(self.report, cell))

    def values(self, *cells):
        return " ".join(str(self.rate(cell).value) for cell in cells)

    def explained(self, cell, *, named=False):
        cell = cell_of(self.report, cell)
        return "\n".join(explain(self.report, self.evidence, self.assessment, cell, named=named))

    @property
    def set_aside(self):
        return [price.amount for price in self.assessment.set_aside]

    @property
    def reasons(self):
        return [exclusion.reason for exclusion in self.assessment.excluded]


class Market:
    """`own` extends the shipped file. `inputs` are given anew each day."""

    def __init__(self, id_, last=None, *, day=START, own="", inputs=None, groups=None):
        self.report = (catalogue({"own.toml": f'extends = "{id_}"\n{own}'}) if own else SHIPPED).report(id_)
        self.day, self.inputs, self.groups = self.report.schedule.first_from(day), inputs or {}, groups or {}
        self.history = History(levels((self.cell(c), Decimal(v)) for c, v in (last or {}).items()))

    def cell(self, name):
        return cell_of(self.report, name)

    def deal(self, cell, price, who="", status="confirmed", **changes):
        """`who` is the reporter and the counterparty. Without it they are two companies that no other deal has."""
        n, cell, status = next(_NUMBERS), self.cell(cell), Status(status)
        reporter, *others = who.split() or [f"Owner{n}", f"Trader{n}"]
        terms = standard_terms(self.report, cell, self.day, price)
        terms = replace(terms, **{"counterparty": next(iter(others), None)} | changes)
        # Inside every report's hours, and in the order made.
        at = self.report.close_of(cell.route, self.day) - timedelta(minutes=90, microseconds=-n)
        return Deal(f"D{n}", at, reporter, terms, status, tuple(others) if status is Status.CONFIRMED else ())

    def word(self, cell, price, who="", **changes):
        """A deal that nobody has confirmed."""
        return self.deal(cell, price, who, "unconfirmed", **changes)

    def quote(self, kind, cell, price, who="", **changes):
        return self.word(cell, price, who, kind=Kind(kind), counterparty=None, **changes)

    def indication(self, cell, level, who=""):
        return Indication(who or f"Broker{next(_NUMBERS)}", self.cell(cell), Decimal(level), Decimal(level))

    def judgement(self, cell, value):
        return Judgement(self.cell(cell), Decimal(value), "Heard in the market.")

    def preview(self, *records):
        def only(kind):
            return tuple(record for record in records if isinstance(record, kind))

        inputs = tuple(Input(self.day, series, Decimal(value)) for series, value in self.inputs.items())
        evidence = Evidence(
            self.day, only(Deal), self.history, inputs, self.groups, only(Judgement), only(Indication)
        )
        return Published(self.report, evidence, assess(self.report, evidence))

    def publish(self, *records):
        found = self.preview(*records)
        self.history = self.history.after(self.report, found.assessment)
        self.day = self.report.schedule.after(self.day)
        return found

    def wait(self, publications):
        for _ in range(publications):
            self.publish()
