from datetime import date
from decimal import Decimal

import pytest

from engine.evidence import Indication
from engine.report import Cell
from tests.engine.fuels.market import DAY, FRIDAY, deal, one_day, reasons, row, through, values

FIGURES = "low high value basis"


@pytest.mark.parametrize(
    ("product", "region", "depots"),
    [
        ("hvo", "north", "hamburg bremen"),
        ("hvo", "west", "duisburg cologne bendorf koblenz"),
        ("hvo", "southwest", "karlsruhe mannheim ludwigshafen frankfurt"),
        ("adblue", "north", "brunsbuttel hamm wittenberg police"),
        ("adblue", "south", "ludwigshafen linz"),
    ],
)
def test_the_value_is_the_middle_of_the_deals_range(product, region, depots):
    prices = [(depot, price) for depot in depots.split() for price in ("20.00", "20.10", "21.25")]
    found = one_day(
        f"de-{product}", *(deal(p, 25, product, d, to="berlin", day=FRIDAY) for d, p in prices), day=FRIDAY
    )
    assert row(found, f"{region} {product}", f"{FIGURES} deals") == f"20.00 21.25 20.63 deals {len(prices)}"


def test_indications_count_by_each_companys_latest_and_only_without_deals():
    views = tuple(
        Indication(company, Cell("north", "hvo"), Decimal(low), Decimal(high))
        for company, low, high in (("A", 100, 200), ("B", 151, 151), ("A", 150, 155))
    )
    assert (
        row(one_day("de-hvo", indications=views), "north hvo", FIGURES) == "150.00 155.00 152.50 indications"
    )
    found = one_day("de-hvo", deal(160, product="hvo"), indications=views)
    assert row(found, "north hvo", FIGURES) == "160.00 160.00 160.00 deals"


@pytest.mark.parametrize(
    ("depot", "to", "day", "expected"),
    [
        ("linz", "linz", FRIDAY, ["route"]),
        ("linz", "germany", FRIDAY, []),
        ("police", "Poznań", FRIDAY, ["route"]),
        ("hamm", "Bielefeld", FRIDAY, []),
        ("hamm", "hamm", DAY, ["window"]),
    ],
)
def test_which_adblue_deals_count(depot, to, day, expected):
    assert (
        reasons(through("de-adblue", deal(20, 25, "adblue", depot, to=to, day=day), day=FRIDAY)) == expected
    )


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        (2, {"month-to-date": "21.00"}),  # Friday the 3rd is a holiday
        (10, {"month-to-date": "22.00", "10-day": "23.00", "half-month": "23.00"}),
        (17, {"month-to-date": "23.33", "10-day": "26.00"}),
        (24, {"month-to-date": "23.75"}),
        (31, {"month-to-date": "24.60", "month": "24.60", "10-day": "28.00", "half-month": "28.00"}),
    ],
)
def test_adblue_averages_its_month_and_repeats_the_rest(day, expected):
    deals = [
        deal(price + add, 25, "adblue", depot, day=date(2025, 10, n))
        for n, price in ((2, 21), (10, 23), (17, 26), (24, 25), (31, 28))
        for depot, add in (("hamm", -1), ("ludwigshafen", 1))
    ]
    found = through("de-adblue", *deals, day=date(2025, 10, day))
    assert {a.period: str(a.value) for a in found.averages if a.cell.route == "germany"} == expected


def test_germany_is_the_mean_of_both_adblue_markets():
    prices = (("hamm", "20"), ("hamm", "21"), ("ludwigshafen", "22.01"), ("ludwigshafen", "24.01"))
    found = one_day("de-adblue", *(deal(p, 25, "adblue", d, day=FRIDAY) for d, p in prices), day=FRIDAY)
    assert row(found, "germany adblue", "low high value") == "21.01 22.51 21.76"


def quota(price, kind="deal", product="ghg-other", **more):
    unit = "EUR/GJ" if product == "ghg-advanced-single" else "EUR/tCO2e"
    return deal(price, 1000, product, "germany", kind=kind, unit=unit, **more)


def test_every_quota_row_takes_a_deal():
    deals, expected = [], {}
    for year in ("open-year", "next-year"):
        for group in ("conventional", "advanced-single", "advanced-double", "other", "annex-ix-b", "uer"):
            price = Decimal("100.50") + len(deals)
            deals.append(quota(price, product=group if group == "uer" else f"ghg-{group}", row=year))
            expected[year, group] = price if group == "advanced-single" else price + Decimal("0.50")
    assert values(one_day("de-ghg", *deals)) == expected


def test_a_quota_is_its_best_bid_and_offer_in_whole_euros():
    quotes = [quota(110, "bid"), quota("120.40", "bid"), quota("124.60", "offer"), quota(140, "offer")]
    found = through("de-ghg", *quotes, quota(130), quota(124, "bid", time="17:31"))
    assert row(found, "open-year other", f"{FIGURES} low_liquidity") == "120 125 123 bids-offers False"


def test_crossed_quotes_leave_a_quota_where_it_was():
    last = {"open-year other": 100, "next-year other": 100}
    found = one_day("de-ghg", quota(130, "bid"), quota(120, "offer"), quota(150, row="next-year"), last=last)
    assert row(found, "open-year other", FIGURES) == "None None 100 carried"
