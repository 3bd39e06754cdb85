"""Which fixtures count, on which row and day, and with what weight."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

import pytest

from bot.reading.draft import Context
from bot.reading.line import read_line, terms_of
from engine.assessment import Reason
from engine.deal import Deal, Status
from engine.placing import best_fitting, candidates
from tests.engine.ocean.fixtures import DAY, SHIPPED, at, confirmed, fixture, published, vlcc

FRIDAY, MONDAY = date(2025, 1, 17), date(2025, 1, 20)
DESK = Context(date(2025, 1, 9), SHIPPED.vocabulary, lambda load, discharge: None, ("Bootes",))


def fitting(id_: str, deal: Deal, day: date = DAY) -> list[str]:
    report, option = SHIPPED.report(id_), deal.terms.options[0]
    among = candidates(report, deal.terms.product, option.load, option.discharge)
    assert not isinstance(among, Reason)
    return sorted(placing.cell.route for placing in best_fitting(report, day, deal.terms, option, among))


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ("97.5 102.5", "100.00"),  # a span of exactly 5% of the mean
        ("97.49 102.51", "100.84"),
        ("102.51 97.49", "99.16"),
        ("50 60 55", "55.83"),
    ],
)
def test_later_fixtures_weigh_more_once_the_day_spans_over_five_per_cent(points: str, expected: str) -> None:
    deals = [vlcc(each, at(f"0{hour}:00")) for hour, each in enumerate(points.split(), 1)]
    assert published("tanker-dirty", *reversed(deals))["meg-east-270"] == expected


def test_a_fixture_after_its_regions_close_counts_on_the_next_day_and_only_then() -> None:
    on_time, late = vlcc("55", at("09:00")), vlcc("56", at("09:00:01"))
    european = fixture("crude/Bonny/Qingdao", 260_000, "60 WS", 35, at("17:00"))
    american = fixture("crude/Covenas/Houston", 70_000, "120 WS", 8, at("23:00"))
    deals = (on_time, late, european, american)
    thursday, friday, monday = (published("tanker-dirty", *deals, day=day) for day in (DAY, FRIDAY, MONDAY))
    assert (thursday.used, thursday.assessment.total_volume) == (
        [on_time.ref, european.ref, american.ref],
        Decimal(600_000),
    )
    assert (friday.used, friday.assessment.total_volume) == ([late.ref], Decimal(270_000))
    assert (thursday["meg-east-270"], friday["meg-east-270"], monday.used) == ("55.00", "56.00", [])


def test_closes_follow_their_own_clocks_when_only_america_has_changed_to_summer_time() -> None:
    report, day = SHIPPED.report("tanker-dirty"), date(2025, 3, 12)
    closes = [report.close_of(route, day) for route in ("meg-east-270", "cross-med-80", "usg-europe-70")]
    assert closes == [at(clock, day) for clock in ("09:00", "17:00", "22:00")]
    assert SHIPPED.report("bunkers").schedule.cutoff_on(day) == at("17:00", day)


@pytest.mark.parametrize(
    ("terms", "reasons"),
    [
        ({"built": 2005, "double_hull": True}, []),
        ({"built": 2004}, ["vessel"]),
        ({"double_hull": False}, ["vessel"]),
        ({"on_subjects": True}, []),
    ],
)
def test_age_hull_and_subjects(terms: dict[str, Any], reasons: list[str]) -> None:
    found = published("tanker-dirty", vlcc("55", **terms))
    assert (found.reasons, found["meg-east-270"]) == (reasons, None if reasons else "55.00")


def test_a_fixture_that_failed_is_out() -> None:
    failed = replace(vlcc("70", on_subjects=True), status=Status.WITHDRAWN)
    assert published("tanker-dirty", vlcc("55"), failed)["meg-east-270"] == "55.00"


@pytest.mark.parametrize(
    ("id_", "first", "last", "days"),
    [
        ("tanker-dirty", "2025-05-01", "2025-05-06", [1, 2, 6]),  # open on May Day, shut on the bank holiday
        ("bunkers", "2025-08-22", "2025-08-26", [22, 26]),
        ("coal-americas", "2025-04-07", "2025-04-25", [11, 17, 25]),  # Good Friday
        ("fertiliser", "2025-12-15", "2025-12-28", [18, 24]),
    ],
)
def test_englands_holidays(id_: str, first: str, last: str, days: list[int]) -> None:
    found = SHIPPED.report(id_).schedule.days(date.fromisoformat(first), date.fromisoformat(last))
    assert [day.day for day in found] == days


@pytest.mark.parametrize(
    ("id_", "line", "route"),
    [
        ("tanker-dirty", "Vega Star 270kt crude Ras Tanura/Ningbo WS 55 12 Feb subs", "meg-east-270"),
        ("tanker-dirty", "270kt crude AG/East WS 55 12 Feb", "meg-east-270"),
        ("tanker-dirty", "280kt crude Basrah/LOOP WS 30 12 Feb", "meg-usg-280"),
        ("tanker-dirty", "130kt crude WAF/UKC WS 90 30 Jan", "waf-ukcm-130"),
        ("tanker-dirty", "70kt crude Caribs/USG WS 120 17 Jan", "caribbean-usg-70"),
        ("tanker-clean", "37kt CPP UKC/USAC WS 150 17 Jan", "ukc-usac-37"),
        ("tanker-clean", "30kt jet Med/UKC WS 150 20 Jan", "med-ukc-30"),
        ("tanker-clean", "38kt naphtha USG/Japan WS 140 17 Jan", "usg-japan-38"),
        ("fertiliser", "35kt sulphur MEG/EC India $15 pmt 23 Jan", "sulphur-meg-ec-india"),
    ],
)
def test_a_brokers_line_finds_one_row_and_counts(id_: str, line: str, route: str) -> None:
    deal = Deal("F", at("08:00", DESK.today), "Owner", terms_of(read_line(f"{line} with Bootes", DESK)))
    assert fitting(id_, deal, DESK.today) == [route]
    assert [entry.cell.route for entry in published(id_, deal, day=DESK.today).assessment.entries] == [route]


@pytest.mark.parametrize("words", ["Fornax AG", "low sulphur", "in de loop van", "DAP", "east jetty"])
def test_everyday_words_in_a_barge_line_are_no_sea_port_or_cargo(words: str) -> None:
    draft = read_line(f"2000t gasoil Rotterdam-Basel 25 CHF/t 12 Jan {words}", DESK)
    assert draft.product == "gasoil"
    assert [(option.load, option.discharge) for option in draft.options] == [("rotterdam", "basel")]


def test_a_novorossiysk_suezmax_fits_two_rows_and_counts_on_the_one_chosen() -> None:
    deal = fixture("crude/Novo/Augusta", 135_000, "90 WS", 17)
    assert fitting("tanker-dirty", deal) == ["black-sea-med-135", "novorossiysk-med-140"]
    assert published("tanker-dirty", deal)["black-sea-med-135"] == "90.00"
    found = published(
        "tanker-dirty", fixture("crude/Novo/Augusta", 135_000, "90 WS", 17, row="novorossiysk-med-140")
    )
    assert (found["novorossiysk-med-140"], found["black-sea-med-135"]) == ("90.00", None)


@pytest.mark.parametrize(
    ("id_", "voyage", "tonnes", "price", "ahead", "reason"),
    [
        ("tanker-dirty", "crude/Fujairah/Ningbo", 270_000, "55 WS", 35, "route"),
        ("tanker-dirty", "crude/Angola/Ningbo", 260_000, "55 WS", 35, "route"),
        ("tanker-dirty", "fuel oil/Rotterdam/Singapore", 270_000, "4000000 USD", 35, "route"),
        ("tanker-dirty", "crude/Kozmino/Rizhao", 100_000, "500000 USD", 20, "route"),
        ("tanker-dirty", "crude/Covenas/Houston", 50_000, "120 WS", 8, "volume"),
        ("tanker-dirty", "crude/Ras Tanura/Singapore", 80_000, "120 WS", 20, "volume"),
        ("tanker-clean", "naphtha/Houston/Yokohama", 38_000, "120 WS", 8, "route"),
        ("dry-bulk", "coal/Gladstone/Rotterdam", 160_000, "14 USD/t", 20, "route"),
        ("dry-bulk", "coal/Dumai/Guangzhou", 70_000, "7 USD/t", 20, "route"),
        ("fertiliser", "urea/Assaluyeh/Santos", 40_000, "25 USD/t", 15, "route"),
        # Rows of demurrage or delay share these voyages, and must not hide the true reason.
        ("tanker-dirty", "crude/Novo/Augusta", 100_000, "90 WS", 17, "volume"),
        ("tanker-dirty", "crude/Novo/Augusta", 140_000, "40000 USD/day", 17, "volume"),
        ("tanker-dirty", "crude/Augusta/Constanta", 80_000, "90 WS", 12, "route"),
        ("tanker-clean", "diesel/Houston/Lagos", 38_000, "150 WS", 8, "route"),
    ],
)
def test_what_the_source_leaves_off_a_row(
    id_: str, voyage: str, tonnes: int, price: str, ahead: int, reason: str
) -> None:
    assert published(id_, fixture(voyage, tonnes, price, ahead)).reasons == [reason]


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        ("110 WS", ["110.00", "132.00", "100.00", "30000", "25000", "4.00", "3.00"]),
        ("33000 USD/day", ["100.00", "120.00", "100.00", "33000", "25000", "4.00", "3.00"]),
        ("8 days", ["100.00", "120.00", "100.00", "30000", "25000", "8.00", "3.00"]),
    ],
)
def test_freight_moves_its_class_and_demurrage_and_delays_move_nothing(
    price: str, expected: list[str]
) -> None:
    last = {
        "black-sea-med-135": "100",
        "cross-med-135": "120",
        "cross-med-80": "100",
        "demurrage-suezmax": "30000",
        "demurrage-aframax": "25000",
        "straits-southbound": "4",
        "straits-northbound": "3",
    }
    found = published(
        "tanker-dirty", confirmed(fixture("crude/Supsa/Augusta", 135_000, price, 17)), last=last
    )
    assert [found[route] for route in last] == expected


def test_clean_freight_does_not_move_demurrage() -> None:
    last = {"usac-ukc-38": "100", "demurrage-mr": "18000"}
    found = published(
        "tanker-clean", confirmed(fixture("diesel/New York/Antwerp", 38_000, "120 WS", 5)), last=last
    )
    assert [found[route] for route in last] == ["120.00", "18000"]
