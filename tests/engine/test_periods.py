"""Publication days, and the figures that span several."""

from datetime import date, datetime

import pytest

from engine.catalogue import catalogue
from tests.engine.tables import NO_FAR, SHIPPED, assessed


@pytest.mark.parametrize(
    ("id_", "moment", "day"),
    [
        ("ara-cpp", "2025-03-12T16:30:00+01:00", "2025-03-12"),
        ("ara-cpp", "2025-03-12T16:30:00.000001+01:00", "2025-03-13"),
        ("ara-cpp", "2025-03-28T15:30Z", "2025-03-28"),  # the clocks go forward on the 30th
        ("ara-cpp", "2025-03-31T14:31Z", "2025-04-01"),
        ("ara-cpp", "2025-10-24T14:31Z", "2025-10-27"),  # and back on the 26th
        ("ara-cpp", "2025-10-27T15:30Z", "2025-10-27"),
        ("rhine-cpp", "2025-04-17T16:31+02:00", "2025-04-22"),
        ("ara-dpp", "2025-04-14T09:00+02:00", "2025-04-17"),  # Good Friday
        ("ara-dpp", "2025-04-17T15:01+02:00", "2025-04-25"),
        ("ara-dpp", "2025-12-22T09:00+01:00", "2025-12-24"),  # Thursday is a holiday too
        ("faragd-live", "2025-03-12T18:00+01:00", "2025-03-12"),
        ("rhine-live", "2025-03-12T18:01+01:00", "2025-03-13"),
    ],
)
def test_a_deal_belongs_to_the_first_cutoff_at_or_after_it(id_, moment, day):
    assert str(SHIPPED.report(id_).schedule.day_of(datetime.fromisoformat(moment))) == day


def test_the_cutoff_keeps_local_time():
    days = [date(2025, 3, 28), date(2025, 3, 31), date(2025, 10, 24), date(2025, 10, 27)]
    assert [SHIPPED.report("ara-cpp").schedule.cutoff_on(day).hour for day in days] == [15, 14, 14, 15]


def test_only_its_markets_holidays_close_a_weekday():
    year = [date.fromordinal(date(2025, 1, 1).toordinal() + n) for n in range(365)]
    for report in SHIPPED.reports.values():
        closed = [
            f"{day:%m-%d}" for day in year if day.weekday() < 5 and not report.schedule.is_working_day(day)
        ]
        if report.id.startswith("de-"):
            own = ["05-01", "05-29", "06-09", "10-03"]
        else:
            own = (
                ["05-01"]
                if report.id.startswith(("ara-", "rhine-", "faragd-"))
                else ["05-05", "05-26", "08-25"]
            )
        assert closed == ["01-01", "04-18", "04-21", *own, "12-25", "12-26"]


def test_an_operator_closes_a_day():
    report = catalogue({"own.toml": 'extends = "ara-dpp"\nschedule.closed = [2025-03-14]'}).report("ara-dpp")
    assert [day.day for day in report.schedule.days(date(2025, 3, 1), date(2025, 3, 31))] == [7, 13, 21, 28]


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        # 10.00 is carried from 31 March, 13.00 from 10 April and 20.00 from 22 April.
        ("2025-04-04", {"week": "10.00", "month-to-date": "10.00"}),
        ("2025-04-09", {"month-to-date": "10.00"}),
        ("2025-04-10", {"10-day": "10.38", "month-to-date": "10.38"}),  # (7 × 10 + 13) / 8
        ("2025-04-11", {"week": "11.20", "month-to-date": "10.67"}),  # 56 / 5 and 96 / 9
        ("2025-04-15", {"half-month": "11.09", "month-to-date": "11.09"}),  # 122 / 11
        ("2025-04-17", {"week": "13.00", "10-day": "13.00", "month-to-date": "11.38"}),  # before Easter
        # (2 × 13 + 7 × 20) / 9 and 288 / 20
        (
            "2025-04-30",
            {"10-day": "20.00", "half-month": "18.44", "month-to-date": "14.40", "month": "14.40"},
        ),
    ],
)
def test_an_average_comes_on_its_periods_last_publication_day(day, expected):
    found = assessed("ara-cpp", "day,price\n2025-03-31,10\n2025-04-10,13\n2025-04-22,20", day=day, own=NO_FAR)
    assert {each["period"]: each["value"] for each in found["averages"]} == expected


def test_a_month_of_31_days_keeps_its_first():
    found = assessed(
        "ara-cpp", "day,price\n2025-06-30,99\n2025-07-01,33\n2025-07-02,10", day="2025-07-31", own=NO_FAR
    )
    month = next(each for each in found["averages"] if each["period"] == "month")
    assert (month["value"], month["days"]) == ("11.00", 23)  # (33 + 22 × 10) / 23


def test_four_weeks_are_the_28_days_that_end_today():
    found = assessed("rhine-cpp", "day,price\n2025-02-12,99\n2025-02-13,30\n2025-02-14,10", own=NO_FAR)
    figures = {"low": "10.00", "mean": "11.00", "high": "30.00", "days": 20}  # (30 + 19 × 10) / 20
    assert found["four_weeks"][0] == {"route": "duisburg", "product": "gasoil", **figures}


def test_the_makeup_adds_up_to_a_hundred():
    table = "price,status,kind\n3.0\n3.1,approved\n3.2\n3.3,unconfirmed\n3.4,unconfirmed\n2.9,,bid"
    made = assessed("ara-cpp", table, last={"cross-harbour light-ends": "2"})["made_from"]
    assert made["percent"] == {"confirmed": 43, "one_sided": 29, "quotes": 14, "estimates": 14}  # of 7
    assert (made["deals"], made["volume"]) == (5, "10000")
    assert made["prices"] == [{"unit": "EUR/t", "low": "3.00", "high": "3.40"}]
    made = assessed("ara-cpp", "price,status,kind\n3\n3,unconfirmed\n3,,bid")["made_from"]
    assert list(made["percent"].values()) == [34, 33, 33, 0]
