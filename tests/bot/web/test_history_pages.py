"""A rate's history, the date picker and the averages, as a subscriber's browser gets them."""

import asyncio
import re
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import httpx
import pytest

from bot.service import Service
from bot.web import charts
from bot.web.server import application
from engine.assessment import Basis
from engine.catalogue import catalogue
from engine.report import Cell
from storage.history import Point
from tests.bot.web.conftest import PLANTED
from tests.bot.web.visiting import cookie, text_of
from tests.notifiers.documents.reading import csv_rows
from tests.office import LINE

RATE = "route=rotterdam-antwerp&product=middle-distillates"
IMPORTED = """date,route,product,value
2024-12-30,rotterdam-antwerp,middle-distillates,3.30
2024-12-31,rotterdam-antwerp,middle-distillates,3.41
"""


@pytest.fixture
def desk(open_office, cli):
    """Two imported days, New Year's Day, then 3.50 and 3.60. The 3.60 is corrected to 3.57."""
    office = open_office("ara-cpp", "rhine-cpp", start="2025-01-02 10:00")
    Path("rates.csv").write_text(IMPORTED)
    cli("history", "import", "rates.csv", "--report", "ara-cpp")
    office.market("3.50", "3.50")
    office.ref = office.aldebaran.report(
        f"{LINE.replace('3.55', '4.90').replace('18/01', '06/01')} vessel Zephyrine"
    )
    office.at("16:31")
    office.set_clock("2025-01-03 10:00")
    office.market("3.60", "3.60")
    office.at("16:31")
    office.editor.say("correct ara-cpp 3/1 calculation set rotterdam-antwerp gasoil 3.57: A wrong sum.")
    office.editor.tap("Publish correction")
    return office


@pytest.fixture
def get(desk):
    transport = httpx.ASGITransport(application(Service(desk.database, desk.agency, [])))
    cookies = {"freightdesk_session": cookie(desk.subscriber)}

    def get_(path, **more):
        client = httpx.AsyncClient(transport=transport, cookies=cookies)
        return asyncio.run(client.get(f"http://desk{path}", **more))

    return get_


def test_a_history_has_its_chart_its_table_and_its_download_and_says_what_is_imported(get):
    page = get(f"/rates/ara-cpp/history?{RATE}")
    text = text_of(page)
    assert "which ends at 3.57 EUR/t on Fri 3 Jan 2025" in page.text
    assert re.search(
        r"Fri 3 Jan 2025 3.57 .*v2 Thu 2 Jan 2025 3.50 .* Tue 31 Dec 2024 3.41 \+0.11 imported", text
    )
    assert "December 2024 2 days, not final, imported 3.3550" in text
    assert "January 2025 2 days, not final 3.5350" in text

    download = re.search(r'href="([^"]*format=csv)"', page.text)[1].replace("&amp;", "&")
    rows = [(row["value"], row["basis"]) for row in csv_rows(get(download).content)]
    assert rows == [("3.30", "imported"), ("3.41", "imported"), ("3.50", "deals"), ("3.57", "judgement")]
    assert "3.41" not in text_of(get(f"/rates/ara-cpp/history?{RATE}&from=2025-01-01&to="))
    assert "no value in that period" in text_of(get(f"/rates/ara-cpp/history?{RATE}&to=0001-01-01"))


def test_the_date_picker_finds_the_nearest_day_own_or_imported(get):
    holiday = get("/rates/ara-cpp?on=2025-01-01")
    assert "There are no rates for Wed 1 Jan 2025. These are those of Tue 31 Dec 2024." in text_of(holiday)
    assert "These rates are imported" in holiday.text
    assert re.findall(r'href="\?date=(\S+)" aria-label', holiday.text) == ["2024-12-30", "2025-01-02"]
    for picked, shown in (("0001-01-01", "Mon 30 Dec 2024"), ("9999-12-31", "Fri 3 Jan 2025")):
        assert f"These are those of {shown}" in text_of(get(f"/rates/ara-cpp?on={picked}"))
    assert get("/rates/ara-cpp?date=2025-01-01").status_code == 404
    assert "which ends at 3.60" in get("/rates/ara-cpp?date=2025-01-03&revision=1").text


def test_page_chat_api_and_command_line_agree_across_a_holiday_and_a_correction(desk, get, cli):
    # (3.41 + 3.50 + 3.57) / 3 = 3.49333. With 0.25 that is 3.7433, and 2,500 t cost 9,358.25.
    terms = f"{RATE}&around=2025-01-01&days=3&premium=0.25&quantity=2500"
    key = cli("keys", "create", "Subscriber").strip()
    served = get(
        f"/api/v1/reports/ara-cpp/average?{terms}", headers={"Authorization": f"Bearer {key}"}
    ).json()
    command = "average ara-cpp rotterdam-antwerp gasoil --around 2025-01-01 --days 3 --premium 0.25"
    for found in (served, cli(*command.split(), "--quantity", "2500", "--format", "json")):
        assert (found["average"], found["price"], found["total"]) == ("3.4933", "3.7433", "9358.25")

    # As the form sends it, with the fields of the periods that were not chosen.
    page = text_of(get(f"/rates/ara-cpp/average?{terms}&period=around&month=2025-01&from=&to="))
    chat = desk.subscriber.say("average rotterdam-antwerp gasoil 3 days around 1/1/2025 +0.25 x 2500t").text
    for text in (page, chat):
        assert all(figure in text for figure in ("3.4933 EUR/t", "3.7433 EUR/t", "9,358.25 EUR", "Final"))
    assert "Tue 31 Dec 2024 3.41 1 imported Thu 2 Jan 2025 3.50 1 deals Fri 3 Jan 2025 3.57 2" in page

    for wrong, why in (
        ("period=span&from=2025-01-02&to=", "Choose a month"),
        ("around=2025-01-02&days=4", "no middle one"),
        ("month=2025-01&quantity=2.500", "Write 2.5000 if you mean decimals, or 2500"),
        ("around=soon&days=3", "Write a day like"),
        ("month=2025-01&premium=<b>0,25", "is not a number"),
    ):
        answer = get(f"/rates/ara-cpp/average?{RATE}&{wrong}")
        assert (answer.status_code, why in text_of(answer), "<b>0" in answer.text) == (400, True, False)
    for premium, price in (("%2B0,25", "3.7500"), ("-0,125", "3.3750")):
        typed = get(
            f"/rates/ara-cpp/average?{RATE}&around=2025-01-02&days=1&premium={premium}&quantity=2500,5"
        )
        assert f"{price} EUR/t" in text_of(typed)
        assert "for 2,500.5 t" in text_of(typed)


def test_no_page_names_a_company_a_vessel_or_a_deal_or_opens_without_the_subscription(desk, get):
    ends = ("", "?date=2025-01-02", "?on=2024-12-31", f"/history?{RATE}", f"/history?{RATE}&format=csv")
    paths = [f"/rates/ara-cpp{end}" for end in (*ends, f"/average?{RATE}&month=2025-01")]
    answers = [get(path) for path in (*paths, "/rates", "/keys")]
    everything = "\n".join(answer.text for answer in answers)
    assert {answer.status_code for answer in answers} == {200}
    assert "4.90 EUR/t on" in everything
    assert [name for name in (*PLANTED, desk.ref) if name in everything] == []
    assert not re.search(r"<script|(src|href|action)=\"(?![/#?]|data:)", everything)

    desk.admin.say("revoke Subscriber ara-cpp")
    assert {get(path).status_code for path in paths} == {403}
    assert "3.57" not in text_of(get("/rates"))


def test_a_chart_draws_no_line_across_a_hole_or_a_change_of_unit():
    report, first = catalogue().report("ara-cpp"), date(2024, 1, 1)
    cell, one = Cell("rotterdam-antwerp", "middle-distillates"), Decimal(1)
    point = Point(first, cell, 1, "EUR/t", Basis.DEALS, 2, False, one, None, None, None, one)
    points = [replace(point, day=first + timedelta(days=n), value=one + n) for n in (0, 1, 2, 70, 71)]

    drawn = charts.chart(report, [replace(points[0], unit="USD/t"), *points[1:]])
    assert drawn.own.count("M") == 2
    assert [dot.point.value for dot in drawn.dots] == [2, 3, 71, 72]
    assert [dot.y for dot in drawn.dots] == sorted((dot.y for dot in drawn.dots), reverse=True)
