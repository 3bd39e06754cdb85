import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from engine.catalogue import catalogue
from engine.deal import Status
from engine.evidence import Judgement
from engine.report import Cell
from engine.revision import differences, is_material
from notifiers import posts
from notifiers.figures import for_subscribers
from tests.engine.fuels.market import DAY, ROOT, SAMPLES, at, deal, one_day, reasons, row, through
from tests.engine.tables import SHIPPED

FUELS = SHIPPED.report("de-fuels")
NORTH = "north diesel"
DEPOTS = {
    "south": "Ingolstadt, Neustadt, Vohburg, Region Süd",
    "southwest": "Karlsruhe",
    "rhine-main": "Frankfurt, Rhein-Main",
    "west": "Duisburg, Gelsenkirchen, Essen",
    "north": "Hamburg",
    "cologne-lowland": "Cologne, Godorf, Wesseling",
    "southeast": "Cunnersdorf, Gera, Hartmannsdorf, Leuna, Rhäsa, Thüringen",
    "magdeburg": "Magdeburg",
    "seefeld-schwedt": "Seefeld, PCK Schwedt",
    "east": "Berlin, Kablow",
    "emsland": "Lingen, Osnabrück, Münster",
}
PRODUCTS = {
    "e5": ["E5", "Benzin"],
    "diesel": ["diesel"],
    "heating-oil": ["Heizöl", "gasoil"],
    "e10": ["E10 Tankstellenmix"],
    "ron98": ["98 Ron mix"],
}


@pytest.mark.parametrize("id_", ["de-fuels", "de-fuels-1115", "de-fuels-1415"])
def test_every_depot_and_product_reaches_its_row(id_):
    names, deals, expected = SHIPPED.vocabulary, [], {}
    for region, depots in DEPOTS.items():
        for group, products in list(PRODUCTS.items())[: 5 if id_ == "de-fuels" else 4]:
            price = Decimal("100.01") + len(expected)
            made = [
                deal(price, 30, names.products.find(product), names.places.find(depot))
                for depot in depots.split(", ")
                for product in products
            ]
            deals += made
            expected[region, group] = price, len(made)
    rows, found = SHIPPED.report(id_).rows, one_day(id_, *deals)
    assert {r.cell: (r.value, r.deals) for r in found.rates if rows[r.cell].takes_deals} == expected


@pytest.mark.parametrize(
    ("product", "levels", "expected"),
    [
        # Low: (60 × 100 + 50 × 101) / 110. High: (20 × 104 + 200 × 102) / 220.
        ("diesel", "100:60 101:50 102:200 104:20", "101.61 100.45 102.18 101.32"),
        # Both deals at 101 are one level, though the first would do: (60 × 100 + 130 × 101) / 190.
        ("diesel", "100:60 101:30 101:100 103:90", "101.43 100.68 103.00 101.84"),
        ("heating-oil", "80:90 81:1 82:89", "80.99 80.00 81.99 81.00"),
        ("diesel", "100:20 103:40", "102.00 102.00 102.00 102.00"),
        ("e5", "140:30 141:20 142:20", "140.86 140.00 141.50 140.75"),
        # The mid is of the rounded 100.01 and 102.00, not of 100.005 and 101.995.
        ("diesel", "100.00:45 100.01:45 101.99:45 102.00:45", "101.00 100.01 102.00 101.01"),
        # Only a far price is removed, however much another stands out.
        ("diesel", "100:90 100:90 100:90 100:90 100:90 100:90 114:90", "102.00 100.00 114.00 107.00"),
        ("diesel", "100:90 100:90 100:90 100:90 100:90 100:90 170:90", "100.00 100.00 100.00 100.00"),
    ],
)
def test_low_and_high_take_whole_price_levels(product, levels, expected):
    found = one_day("de-fuels", *(deal(*level.split(":"), product) for level in levels.split()))
    assert row(found, f"north {product}", "value low high mid") == expected


@pytest.mark.parametrize(
    ("reporters", "last_quantity", "is_low"), [("ABC", 100, False), ("ABC", 99, True), ("ABB", 500, True)]
)
def test_liquidity_needs_three_reporters_and_300_cubic_metres(reporters, last_quantity, is_low):
    deals = (deal(100, q, reporter=r) for r, q in zip(reporters, (100, 100, last_quantity), strict=True))
    assert row(one_day("de-fuels", *deals), NORTH, "value low_liquidity") == f"100.00 {is_low}"


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"time": "17:00"}, []),
        ({"time": "17:01"}, ["window"]),
        ({"time": "18:00", "traded_at": at("17:00")}, []),
        ({"time": "17:30", "traded_at": at("17:01")}, ["window"]),
        ({"traded_at": at("16:00", date(2026, 12, 15))}, ["window"]),
        ({"day": date(2026, 12, 15), "time": "18:01"}, ["window"]),
        ({"ahead": 28}, []),
        ({"ahead": 29}, ["laycan"]),
        ({"depot": "hanau"}, ["route"]),
        ({"product": "e10"}, ["product"]),
        ({"product": "ron98"}, ["product"]),
        ({"unit": "EUR/t", "to": "basel"}, ["unit"]),
    ],
)
def test_which_deals_count(terms, expected):
    found = through("de-fuels", deal(100, **terms))
    assert reasons(found) == expected
    assert row(found, NORTH) == ("None" if expected else "100.00")


def test_a_grade_and_its_kind_are_one_deal():
    sold = deal(90, 32, "heating-oil", reporter="A", counterparty="B")
    bought = deal(90, 32, "gasoil", reporter="B", counterparty="A")
    assert reasons(one_day("de-fuels", sold, bought)) == ["duplicate"]


@pytest.mark.parametrize(("product", "group"), [("heating-oil", 0), ("e5", 1), ("e10", 1), ("ron98", 1)])
@pytest.mark.parametrize(
    "id_", ["ara-cpp", "ara-survey", "rhine-cpp", "rhine-survey", "rhine-live", "faragd-live"]
)
def test_a_grade_is_in_the_barge_group_of_its_kind(id_, product, group):
    (found,) = (g for g in SHIPPED.report(id_).products if product in g.includes)
    assert ("gasoil", "gasoline")[group] in found.includes


def test_the_documented_freight_adjustment_counts_and_is_published():
    (text,) = re.findall(
        r"```toml\n(.*?)```", (ROOT / "docs/reference/german-fuels.md").read_text("utf-8"), re.DOTALL
    )
    known = catalogue({"own.toml": text})
    found = one_day("de-fuels", deal(100, depot="raunheim"), deal("100.05", depot="frankfurt"), known=known)
    assert row(found, "rhine-main diesel") == "100.10"
    report = known.report("de-fuels")
    assert "Flörsheim/Raunheim/Gustavsburg as Rhine-Main: +0.15 EUR/100l" in posts.body(report, found)
    assert [way["add"] for way in for_subscribers(report, found)["route_corrections"]] == ["0.15"]


def test_each_snapshot_has_the_deals_until_its_time():
    deals = [deal(100, time="11:15"), deal(102, time="14:15"), deal(107, time="14:16")]
    found = [row(through(id_, *deals), NORTH) for id_ in ("de-fuels-1115", "de-fuels-1415", "de-fuels")]
    assert found == ["100.00", "101.00", "103.00"]


def test_only_the_close_is_estimated_without_deals():
    sold = deal(102, depot="berlin", status=Status.CONFIRMED)
    evidence = sold, deal(95, kind="bid"), deal(120, kind="offer")
    last = {NORTH: 110, "east diesel": 100}
    assert row(one_day("de-fuels", *evidence, last=last), NORTH, "value basis") == "112.20 related-routes"
    snapshot = one_day("de-fuels-1115", *evidence, last=last)
    assert row(snapshot, NORTH, "value basis") == "None none"
    assert not snapshot.averages


def test_an_editors_range_gives_a_snapshot_no_vdip():
    judged = Judgement(Cell("north", "diesel"), None, "From offers.", (Decimal(100), Decimal(101)))
    found, report = one_day("de-fuels-1415", judgements=(judged,)), SHIPPED.report("de-fuels-1415")
    assert row(found, NORTH, "value low high") == "None 100.00 101.00"
    assert "100.00–101.00" in str(list(posts.body(report, found)))
    assert list(report.sections) == ["e5", "diesel", "heating-oil", "retail-mix"]


def test_retail_mix_takes_deals_then_offers_then_its_last_distance_to_e5():
    last = {"north e5": 140, "north e10": 134}
    e5, sold = deal(150, product="e5"), deal("144.50", product="e10-mix")
    offers = [deal(price, product="e10-mix", kind="offer") for price in ("145.00", "145.25")]
    for evidence, outright, differential in (
        ([sold, *offers], "144.50 deals", "-5.50"),
        (offers, "145.13 bids-offers", "-4.87"),
        ([deal(130, product="e10", kind="offer")], "144.00 related-routes", "-6.00"),
    ):
        found = one_day("de-fuels", e5, *evidence, last=last)
        assert row(found, "north e10", "value basis") == outright
        assert row(found, "north e10-differential") == differential


@pytest.mark.parametrize(
    ("day", "means"),
    [
        # The 3rd of October is a holiday, and the 11th a Saturday.
        (2, {"week": "101.50", "month-to-date": "101.50"}),
        (9, {"month-to-date": "105.50"}),
        (10, {"week": "108.00", "10-day": "106.14", "month-to-date": "106.14"}),
        (15, {"half-month": "108.50", "month-to-date": "108.50"}),
        (20, {"10-day": "115.83", "month-to-date": "110.62"}),
        # Reformation Day, the 31st, is not nationwide.
        (
            31,
            {"week": "129.00", "10-day": "126.11", "half-month": "124.00"}
            | dict.fromkeys(("month", "month-to-date"), "116.95"),
        ),
    ],
)
def test_averages_of_all_four_figures_come_on_their_days(day, means):
    days = [date(2025, 10, n) for n in range(1, day + 1) if date(2025, 10, n).weekday() < 5]
    # Each day's vDIP is 100 plus its date, with the low 1 under that and the high 3 over.
    deals = [deal(99 + d.day + add, q, day=d) for d in days for add, q in ((0, 270), (4, 90))]
    found = through("de-fuels", *deals, day=days[-1], inputs=()).averages
    assert {(a.period, a.figure): a.value for a in found} == {
        (period, figure): Decimal(mean) + add
        for period, mean in means.items()
        for figure, add in (("value", 0), ("low", -1), ("high", 3), ("mid", 1))
    }


@pytest.mark.parametrize(
    ("number", "price", "expected"),
    [(1, "102.00", True), (1, "101.98", False), (1, "98.00", True), (1, "98.02", False), (0, "90.01", True)],
)
def test_materiality_is_one_per_cent_of_a_vdip_or_any_move_of_a_low(number, price, expected):
    # The middle deal is half the volume. Its net price and the E10 differential move by far more than 1%.
    deals = [deal(p, q, "e5") for p, q in ((90, 100), (100, 200), (110, 100))] + [deal(95, 30, "e10-mix")]
    inputs = tuple(item for item in SAMPLES if item.series.startswith("de."))
    old = one_day("de-fuels", *deals, inputs=inputs)
    terms = deals[number].terms
    option = replace(terms.options[0], price=Decimal(price))
    deals[number] = replace(deals[number], terms=replace(terms, options=(option,)))
    found = list(differences(old, one_day("de-fuels", *deals, inputs=inputs)))
    assert is_material(FUELS, FUELS.materiality, found) is expected


def test_a_tax_is_never_old_but_a_price_is():
    found = for_subscribers(FUELS, through("de-fuels", day=DAY.replace(day=17)))
    old = {item["series"]: item["old"] for item in found["inputs"]}
    assert (old["de.energy-tax.diesel"], old["price.diesel-barge"]) == (False, True)
