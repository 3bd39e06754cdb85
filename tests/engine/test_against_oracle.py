"""Seeded random markets: the engine against a second implementation, and against itself."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from engine.assess import assess
from engine.assessment import Assessment, Basis, Input
from engine.deal import Deal, Kind, Option, Status, Terms, Unit
from engine.evidence import Evidence, History, levels
from storage import codec
from tests.engine.oracle import Oracle, Record
from tests.engine.tables import SHIPPED

ARA = {
    ("rotterdam", "antwerp"): "rotterdam-antwerp",
    ("antwerp", "rotterdam"): "rotterdam-antwerp",
    ("amsterdam", "antwerp"): "antwerp-amsterdam",
    ("rotterdam", "amsterdam"): "rotterdam-amsterdam",
    ("antwerp", "antwerp"): "cross-harbour",
    ("rotterdam", "liege"): None,
}
RHINE = {("rotterdam", port): port for port in ("duisburg", "cologne", "karlsruhe", "basel")}
LIVE_RHINE = {("antwerp", "krefeld"): "ara-duisburg", ("amsterdam", "kehl"): "ara-strasbourg"}
CLEAN = {"gasoil": "middle-distillates", "naphtha": "light-ends", "chemicals": None}
MARKETS = {
    "ara-cpp": (ARA, CLEAN),
    "ara-dpp": (ARA, {"vgo": "dirty", "gasoil": None}),
    "rhine-cpp": (
        RHINE | {("antwerp", "basel"): None},
        {"hvo": "gasoil", "naphtha": "gasoline", "vgo": None},
    ),
    "faragd-live": (ARA, CLEAN),
    "rhine-live": (LIVE_RHINE | {("basel", "antwerp"): None}, CLEAN),
}
COMPANIES = ["Aldebaran", "Bootes", "Cygnus", "Draco", "Eridanus", "Fornax"]
STATUSES = ["confirmed"] * 8 + ["unconfirmed"] * 5 + ["approved", "disputed", "rejected", "withdrawn"]


def price(random, *, calm=False):
    if calm:  # so that the deviation is small, and the spared band decides
        return Decimal(random.choice([1000] * 6 + [1030, 1060, 1120])) / 100
    # Few distinct prices make ties common.
    cents = random.choice([1000, 1000, 1050, 1100, random.randint(900, 1150), random.randint(950, 1050)])
    return Decimal(cents if random.random() < 0.9 else random.randint(300, 3000)) / 100


def random_deals(random, report, day, calm):
    voyages, products = MARKETS[report.id]
    deals, repeated = [], set()
    for number in range(random.choice([0, 1, 3, 8, 16, 30])):
        kind = Kind(random.choice(["deal"] * 5 + ["bid", "offer"]))
        reporter, other = random.sample(COMPANIES, 2) if random.random() < 0.95 else ["Draco"] * 2
        options = []
        for voyage in random.sample(list(voyages), random.choice([1, 1, 1, 2, 3])):
            francs = voyages[voyage] == "basel" and random.random() < 0.6
            options.append(Option(*voyage, price(random, calm=calm), Unit("CHF/t" if francs else "EUR/t")))
        terms = Terms(
            kind,
            random.choice([*list(products)[:-1] * 5, list(products)[-1]]),
            # The number keeps deals from being duplicates by chance.
            Decimal(random.choice([1500, 3000, 3000, 3000, 4500, 4500, 6000]) + number),
            tuple(options),
            day + timedelta(days=random.choice([-1, 0, 3, 3, 3, 5, 5, 14, 15])),
            other if kind is Kind.DEAL else None,
        )
        if deals and random.random() < 0.2 and (earlier := random.choice(deals)).ref not in repeated:
            repeated |= {earlier.ref, f"D{number}"}
            reporter, terms = earlier.reporter, earlier.terms
            if terms.counterparty and random.random() < 0.7:
                reporter, terms = terms.counterparty, replace(terms, counterparty=reporter)
        status = Status(random.choice(STATUSES))
        at = report.schedule.cutoff_on(day) - timedelta(minutes=60 - number)
        by = terms.counterparties if status is Status.CONFIRMED else ()
        deals.append(Deal(f"D{number}", at, reporter, terms, status, by))
    return tuple(deals)


def random_days(id_, seed, count=8):
    """Each day's evidence and assessment, one feeding the next."""
    random, report = Random(f"{id_} {seed}"), SHIPPED.report(id_)
    start = [(c, price(random)) for c in report.cells if random.random() < 0.6 and not report.is_derived(c)]
    history, day, inputs = History(levels(start)), date(2025, 4, 10), ()  # Easter follows
    for _ in range(count):
        day = report.schedule.after(day)
        if id_ == "rhine-cpp" and random.random() < 0.4:
            inputs = (Input(day, "EURCHF", Decimal(random.randint(9000, 9999)) / 10000),)
        evidence = Evidence(day, random_deals(random, report, day, calm=seed % 5 == 4), history, inputs)
        assessment = assess(report, evidence)
        yield report, evidence, assessment
        history = history.after(report, assessment)


def record(id_, day, deal):
    (voyages, products), terms = MARKETS[id_], deal.terms
    options = [(voyages[o.load, o.discharge], Fraction(o.price), o.unit[:3]) for o in terms.options]
    who = (deal.ref, terms.kind, deal.reporter, terms.counterparty, deal.status)
    return Record(*who, products[terms.product], int(terms.quantity), (terms.load_date - day).days, options)


@pytest.mark.parametrize("id_", MARKETS)
def test_every_figure_agrees_with_the_oracle(id_):
    bases, applied = set(), set()
    for seed in range(25):
        oracle = None
        for report, evidence, found in random_days(id_, seed):
            if oracle is None:
                cells = [cell for cell in report.cells if not report.is_derived(cell)]
                last = {c: Fraction(value) for c in cells if (value := evidence.history.last(c))}
                oracle = Oracle(id_, cells, last)
            eurchf = Fraction(evidence.inputs[0].value) if evidence.inputs else None
            expected = oracle.assess([record(id_, evidence.day, deal) for deal in evidence.deals], eurchf)
            where = f"seed {seed}, {evidence.day}"
            assert {(each.ref, each.reason) for each in found.excluded} == expected.excluded, where
            assert {(each.ref, each.cell.route) for each in found.outliers} == expected.outliers, where
            assert (found.stdev, found.total_volume) == (expected.stdev, expected.total_volume), where
            for cell, figures in expected.rates.items():
                assert {key: getattr(found.rate(cell), key) for key in figures} == figures, (where, cell)
            bases |= {rate.basis for rate in found.rates}
        applied |= oracle.applied
    assert bases >= {"deals", "related-routes", "carried", "bids-offers", "none"}
    assert applied >= {"far", "approved", "backed", "backed from before", "replaced"}
    assert id_.endswith("live") or "deviation" in applied
    assert not id_.startswith("ara") or "spared" in applied


@pytest.mark.parametrize("id_", MARKETS)
def test_a_traded_value_lies_within_its_deals_and_the_order_of_rows_is_immaterial(id_):
    for seed in range(4):
        for report, evidence, found in random_days(id_, seed):
            for cell, deals in found.used().items():
                if (rate := found.rate(cell)).basis is Basis.DEALS:
                    assert rate.lowest.price <= rate.value <= rate.highest.price
                    assert rate.deals == len({deal.ref for deal in deals})
            shuffled = Random(seed).sample(evidence.deals, len(evidence.deals))
            assert assess(report, replace(evidence, deals=tuple(shuffled))) == found


@pytest.mark.parametrize("id_", ["ara-cpp", "ara-dpp", "faragd-live"])
def test_prices_ten_times_as_high_have_the_same_outliers_and_ten_times_the_value(id_):
    def scaled(deal):
        options = tuple(replace(option, price=option.price * 10) for option in deal.terms.options)
        return replace(deal, terms=replace(deal.terms, options=options))

    for seed in range(4):
        for report, evidence, _ in random_days(id_, seed):
            small = assess(report, Evidence(evidence.day, evidence.deals))
            large = assess(report, Evidence(evidence.day, tuple(map(scaled, evidence.deals))))
            assert [e.ref for e in small.outliers] == [e.ref for e in large.outliers]
            for cell in small.used():
                assert abs(large.rate(cell).value - 10 * small.rate(cell).value) <= Decimal("0.05")


@pytest.mark.parametrize("id_", MARKETS)
def test_what_is_stored_replays_to_the_same_assessment(id_):
    for report, evidence, found in random_days(id_, 0):
        stored = codec.load(Evidence, codec.dump(evidence))
        assert stored == evidence
        assert codec.load(Assessment, codec.dump(found)) == found
        replayed = assess(codec.load(type(report), codec.dump(report)), stored)
        assert codec.dump(replayed) == codec.dump(found)
