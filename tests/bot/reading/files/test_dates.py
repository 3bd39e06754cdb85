from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from bot.reading.files.date_columns import in_zone
from engine.errors import BadInput
from tests.bot.reading.files.samples import deals, deals_file, problem, read


@pytest.mark.parametrize(
    "written",
    [
        *("2027-02-01", "2027/2/1", "20270201", "01.02.2027", "1.2.27", "46419", "2027-02-01 00:00:00"),
        *("1 Feb 2027", "01-Feb-27", "February 1, 2027", "1. Februar 2027", "1er févr. 2027"),
    ],
)
def test_dates(written):
    assert deals({"load_date": written})[0].terms.load_date == date(2027, 2, 1)


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        ([{"load_date": "01/02/2027"}, {"load_date": "18/01/2027"}], date(2027, 2, 1)),
        ([{"load_date": "01/02/2027"}, {"load_date": "01/18/2027"}], date(2027, 1, 2)),
        ([{"load_date": "1-2-2027", "reported_at": "29-1-2027 9:40"}], date(2027, 2, 1)),
    ],
)
def test_the_column_and_then_the_file_decide_the_order(rows, meant):
    assert deals(*rows)[0].terms.load_date == meant


@pytest.mark.parametrize("others", [[], ["18/01/2027", "01/18/2027"]])
def test_an_order_that_stays_open_is_a_problem(others):
    rows = [{"load_date": day} for day in ("01/02/2027", *others)]
    assert problem(read(deals_file(*rows))).endswith("Write 2027-02-01 or 2027-01-02.")


@pytest.mark.parametrize(
    "written",
    [
        *("2026-07-14 14:30", "2026-07-14T12:30:00Z", "2026-07-14 12:30 UTC", "2026-07-14 08:30:00 -0400"),
        *("14.07.2026 14:30", "7/14/2026 2:30 PM", "14/07/2026 14h30", "46217,6041666667"),
    ],
)
def test_times_are_in_the_zone_unless_they_say_otherwise(written):
    assert deals({"reported_at": written})[0].reported_at == datetime(2026, 7, 14, 12, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"reported_at": "2026-03-29 02:30"}, "does not exist, as the clocks went forward"),
        ({"reported_at": "2026-10-25 02:30"}, "came twice"),
        ({"reported_at": "2026-12-14 25:00"}, "not a date or time that exists"),
        ({"reported_at": "2026-12-14 10:00 EST"}, "time that is not understood"),
        ({"load_date": "2026-02-30"}, "not a date or time that exists"),
        ({"load_date": "mid Dec"}, "is not a date"),
        ({"load_date": "0026-12-18"}, "in the year 26"),
        ({"load_date": "2026-12-17T23:00:00Z"}, "its day is not certain"),
    ],
)
def test_problems(change, says):
    assert says in problem(read(deals_file(change)))


@pytest.mark.parametrize(
    ("written", "until", "days"),
    [
        ("5-14 Feb", "", (date(2027, 2, 5), date(2027, 2, 14))),
        ("Feb 5/14", "", (date(2027, 2, 5), date(2027, 2, 14))),
        ("5-14/2", "", (date(2027, 2, 5), date(2027, 2, 14))),
        ("28 Dec-3 Jan", "", (date(2026, 12, 28), date(2027, 1, 3))),
        ("28/12", "3-Jan", (date(2026, 12, 28), date(2027, 1, 3))),
        ("12.12.", "", (date(2026, 12, 12), None)),
    ],
)
def test_a_laycan_takes_its_year_from_the_fixture(written, until, days):
    [deal] = deals({"load_date": written, "load_until": until})  # reported on 14 December 2026
    assert (deal.terms.load_date, deal.terms.load_until) == days


@pytest.mark.parametrize(
    ("written", "says"),
    [("5 Aug", "Write it with its year"), ("28-3 Feb", "Write it with its year"), ("02/01", "month first")],
)
def test_a_doubtful_laycan_without_a_year_is_refused(written, says):
    assert says in problem(read(deals_file({"load_date": written})))


@pytest.mark.parametrize(
    ("local", "says"), [("2024-09-08 00:30", "does not exist"), ("2024-04-06 23:30", "came twice")]
)
def test_clocks_that_change_at_midnight(local, says):
    with pytest.raises(BadInput, match=says):
        in_zone(datetime.fromisoformat(local), ZoneInfo("America/Santiago"))
