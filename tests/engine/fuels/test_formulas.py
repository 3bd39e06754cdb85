"""Each formula against the methodology's arithmetic, written out again here."""

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from engine.catalogue import catalogue
from engine.errors import BadInput
from engine.report import Cell
from tests.engine.fuels.market import FRIDAY, ROOT, SAMPLES, cents, deal, row, sample, through, values
from tests.engine.fuels.test_trucks import DEPOTS
from tests.engine.tables import SHIPPED

YESTERDAY, WEEK_AGO = date(2026, 12, 15), date(2026, 12, 9)
LITRES = {"gasoline": 1000 / Fraction("0.755")} | dict.fromkeys(
    ("diesel", "heating-oil"), 1000 / Fraction("0.845")
)
BARGE = {
    "gasoline": "price.eurobob-oxy",
    "diesel": "price.diesel-barge",
    "heating-oil": "price.heating-oil-barge",
}


def rhine(place, product):
    return sample(f"rhine-survey/{place}/{'gasoline' if product == 'gasoline' else 'gasoil'}")


def test_net_prices_differentials_and_import_prices():
    deals, expected = [], {}
    for n, (region, depots) in enumerate(DEPOTS.items()):
        depot = SHIPPED.vocabulary.places.find(depots.split(",")[0])
        for group, level in {"e5": 140, "e10": 134, "ron98": 149, "diesel": 128, "heating-oil": 88}.items():
            price, kind = level + n * Decimal("0.37"), group if group in LITRES else "gasoline"
            if is_mix := group in ("e10", "ron98"):
                expected[region, f"{group}-differential"] = level - 140
            deals.append(deal(price, 30, group + "-mix" * is_mix, depot))
            a_litre = (Fraction(price) - sample(f"de.energy-tax.{kind}")) / 100
            expected[region, f"{group}-net"] = cents(
                a_litre * LITRES[kind] - sample(f"de.reserve-fee.{kind}")
            )
            expected[region, group] = price
    for place in ("duisburg", "dortmund", "cologne", "frankfurt", "karlsruhe"):
        for kind, litres in LITRES.items():
            a_tonne = (
                sample(BARGE[kind]) / sample("EURUSD") + rhine(place, kind) + sample(f"de.reserve-fee.{kind}")
            )
            taxes = sample(f"de.energy-tax.{kind}") + sample(f"de.co2-tax.{kind}")
            expected[place, f"{kind}-import"] = cents(a_tonne / litres * 100 + taxes)
    assert values(through("de-fuels", *deals)) == expected


def test_a_net_price_has_the_range_of_its_truck_price():
    # (129.50 − 45) / 0.0845 − 3 = 997, and 8.45 more is 100 more.
    found = through("de-fuels", deal("129.50"), deal("137.95"))
    assert row(found, "north diesel-net", "low high mid") == "997.00 1097.00 1047.00"


def test_import_parity():
    others = {
        "de": {"gasoline": "co2-tax bio", "diesel": "co2-tax ghg", "heating-oil": "co2-tax"},
        "at": {"gasoline": "", "diesel": "additive bio", "heating-oil": "iwo"},
        "ch": {
            "gasoline": "co2-tax promotion",
            "diesel": "co2-tax additive promotion",
            "heating-oil": "co2-tax",
        },
    }
    expected = {}
    for place in ("hamburg", "duisburg", "cologne", "frankfurt", "karlsruhe", "ingolstadt", "linz", "basel"):
        country = {"linz": "at", "basel": "ch"}.get(place, "de")
        for kind, litres in LITRES.items():
            dollars = sample(BARGE[kind], YESTERDAY)
            if kind == "gasoline":
                dollars *= Fraction("80.40") / Fraction("79.80")
            else:
                dollars += Fraction("703.25") - 698
            a_tonne = dollars * sample("USDCHF") if country == "ch" else dollars / sample("EURUSD")
            if place != "hamburg":
                a_tonne += (
                    sample(f"freight.{place}") if place in ("ingolstadt", "linz") else rhine(place, kind)
                )
            a_tonne += sample(f"{country}.reserve-fee.{kind}")
            charges = [f"{country}.{name}.{kind}" for name in ("energy-tax", *others[country][kind].split())]
            charges += [f"handling.{place}", f"margin.{place}"]
            expected[place, kind] = cents(a_tonne / litres * 100 + sum(map(sample, charges)))
    found = through("de-import-parity")
    assert values(found) == expected
    assert row(found, "basel diesel", "unit") == "CHF/100l"


def test_the_hvo_differentials():
    # 160 EUR/100l at 0.8 kg/l is 2,000 EUR/t, or 2,200 USD/t, against 1,700.
    deals = (deal(p, 30, "hvo", d) for d, p in (("bremen", 160), ("koblenz", 164), ("mannheim", 120)))
    found = through("de-hvo", *deals)
    differentials = [row(found, f"{region} hvo-differential") for region in ("north", "west", "southwest")]
    assert differentials == ["500.00", "555.00", "-50.00"]


def test_products_their_differentials_and_the_month_to_date():
    found, expected = through("de-products"), {}
    for route in SHIPPED.report("de-products").route:
        expected[route, "price"] = sample(f"price.{route}")
        if "biomethane" not in route:
            expected[route, "differential"] = sample(f"price.{route}") - 700
    assert values(found) == expected
    # Four days at 711, then 717 and 720.
    assert [a.value for a in found.averages if a.cell == ("diesel-barge", "price")] == [Decimal("713.50")]


def test_biofuels_change_on_the_day_and_on_the_week():
    found = through("de-biofuels")
    for route in SHIPPED.report("de-biofuels").route:
        series, price = f"price.{route}", found.rate(Cell(route, "price"))
        assert (price.value, price.change) == (sample(series), sample(series) - sample(series, YESTERDAY))
        assert found.rate(Cell(route, "week-change")).value == sample(series) - sample(series, WEEK_AGO)


def test_lng_is_weekly_and_its_freight_monthly():
    expected = {("northwest-europe", "energy"): 45}
    for region, price in {"north": 50, "west": 49, "south": 53, "east": 52}.items():
        expected |= {(region, "energy"): price, (region, "weight"): price * Decimal("0.015")}
    assert values(through("de-lng", day=FRIDAY)) == expected
    assert row(through("de-lng-freight", day=date(2026, 12, 31)), "inland lng") == "2.00"
    days = {
        id_: [day.day for day in SHIPPED.report(id_).schedule.days(date(2027, 1, 1), date(2027, 1, 31))]
        for id_ in ("de-lng", "de-lng-freight")
    }
    assert days == {"de-lng": [8, 15, 22, 29], "de-lng-freight": [29]}


def test_a_missing_input_is_named_and_empties_only_its_rows():
    gone = ("rhine-survey/cologne/gasoil", "de.co2-tax.diesel")
    found = through("de-fuels", deal(130), inputs=[item for item in SAMPLES if item.series not in gone])
    rate = found.rate(Cell("cologne", "diesel-import"))
    assert (rate.value, rate.missing) == (None, gone)
    assert row(found, "north diesel-net") == "1002.92"
    assert row(found, "cologne gasoline-import") == "124.99"


def test_the_docs_count_every_reports_rows():
    page = (ROOT / "docs/reference/german-fuels.md").read_text(encoding="utf-8")
    listed = {
        id_: int(rows)
        for ids, rows in re.findall(r"^\| (`de-.*?) \| (\d+)", page, re.MULTILINE)
        for id_ in re.findall(r"`(.*?)`", ids)
    }
    assert listed == {id_: len(r.rows) for id_, r in SHIPPED.reports.items() if id_.startswith("de-")}


ROUTE = 'products = [{ id = "diesel", name = "Diesel" }]\nday_before = []\n[[routes]]\nid = "a"\nname = "A"\n'


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("[terms]\nselling = 'de_charges'", r"terms\.\w+: these depend on each other"),
        ("[terms]\nselling = 'margins'", r'terms\.selling: there is no term "margins"'),
        (
            "[terms]\ngasoil_barge = 'input(\"rhine-survey/{route}/jet\")'",
            r'routes\[2\]: no report publishes "rhine-survey/duisburg/jet"',
        ),
        (f"{ROUTE}formulas.diesel = 'petrol'", r'routes\[1\]\.formulas\.diesel: there is no term "petrol"'),
        (f"{ROUTE}formulas.jet = 1", r'routes\[1\]\.formulas: there is no product group "jet"'),
        (f"{ROUTE}formulas.diesel = 'rate(\"a\")'", r"routes\[1\]: these depend on each other"),
        (
            f"{ROUTE}also = [{{ load = ['oz'], discharge = ['*'] }}]",
            r'routes\[1\]\.also: there is no place or area "oz"',
        ),
    ],
)
def test_a_mistake_is_refused_with_its_file_and_key(keys, message):
    with pytest.raises(BadInput, match=rf"own\.toml: {message}"):
        catalogue({"own.toml": f'extends = "de-import-parity"\n{keys}'})
