"""Chat, API and command line price the same contracts, around Easter 2025. All figures are invented."""

import csv
import io
import re
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from bot.dialogs.subscriber import average
from tests.bot.web.conftest import PLANTED
from tests.office import LINE

REPORT = "/api/v1/reports/ara-cpp"
CODE = "ara-cpp/rotterdam-antwerp/middle-distillates"
# A program may read the first release's columns by their place, so new ones come after them.
RELEASED_COLUMNS = (
    "report,date,revision,route,product,name,section,unit,value,change,low,high,mid,basis,deals,quotes,"
    "indications,volume,low_liquidity,lowest_deal_price,lowest_deal_quantity,highest_deal_price,"
    "highest_deal_quantity,last_quote,last_quote_at,audit,"
)
EARLIER = "date,route,product,value\n2025-04-14,Rotterdam-Antwerp,gasoil,{}\n2025-04-15,Rotterdam-Antwerp,gasoil,3.41"
# 14 and 15 April are imported, at 3.30 and 3.41. The desk then publishes 3.50 on the 16th, 3.61 on the 17th,
# which it carries on the 22nd, and 3.80 on the 23rd. The correction makes the 17th and the 22nd 3.65.
# Each contract has its words, its options, the days that count, whether it is final, and its sum over its count
# before and after the correction.
CONTRACTS = [
    ("april", {"month": "2025-04"}, "14 15 16 17 22 23", False, "3.5383", "3.5517"),  # 21.23/6, 21.31/6
    ("14-21 april", {"from": "2025-04-14", "to": "2025-04-21"}, "14 15 16 17", True, "3.4550", "3.4650"),
    ("3 days around 18/04", {"around": "2025-04-18", "days": 3}, "17 22 23", True, "3.6733", "3.7000"),
    ("5 days around 16/04", {"around": "2025-04-16", "days": 5}, "14 15 16 17 22", True, "3.4860", "3.5020"),
    ("3 days around 23/04", {"around": "2025-04-23", "days": 3}, "22 23", False, "3.7050", "3.7250"),
    ("3 days around 14/04", {"around": "2025-04-14", "days": 3}, "14 15", False, "3.3550", "3.3550"),
    ("3 days around 20/05", {"around": "2025-05-20", "days": 3}, "", False, None, None),
]


@pytest.fixture
def office(open_office):
    return open_office("ara-cpp", start="2025-04-16 10:00")


@pytest.fixture
def market(office, cli):
    load(cli, "3.30")
    office.aldebaran.report(f"{LINE.replace('3.55', '3.50').replace('18/01', '19/04')} vessel Zephyrine")
    office.bootes.tap("Confirm")
    office.at("2025-04-17 10:00")
    office.market("3.61", "3.61")
    office.at("2025-04-23 10:00")
    office.market("3.80", "3.80")
    office.at("2025-04-24 10:00")
    return office


def load(cli, value, *options):
    Path("old.csv").write_text(EARLIER.format(value))
    cli("history", "import", "old.csv", "--report", "ara-cpp", *options)


def correct(office):
    office.editor.say("correct ara-cpp 17/4 calculation set rotterdam-antwerp gasoil 3.65: A wrong sum.")
    office.editor.tap("Publish correction")


def test_chat_api_and_command_line_agree_across_a_holiday_and_a_correction(market, api, cli):
    for is_corrected in (False, True):
        for words, options, days, final, *means in CONTRACTS:
            flags = [part for name, value in options.items() for part in (f"--{name}", value)]
            printed = cli("average", "ara-cpp", "rotterdam-antwerp", "gasoil", *flags, "--format", "json")
            assert printed == api.get(f"{REPORT}/average", params={"route": CODE, **options}).json()
            mean = means[is_corrected]
            assert (printed["average"], printed["price"], printed["final"]) == (mean, mean, final)
            used = [(d, 2 if is_corrected and d >= "17" else 1) for d in days.split()]
            assert [(day["date"][-2:], day["revision"]) for day in printed["days"]] == used
            chat = market.subscriber.say(f"average rdam-antwerp gasoil {words}").text
            assert chat == cli("average", CODE, *flags).strip()
            assert (f": {mean} EUR/t" in chat, "Final:" in chat) == (bool(mean), final)
            assert ("imported" in chat) == printed["imported"] == days.startswith("14")
        if not is_corrected:
            correct(market)

    terms = {"route": CODE, "around": "2025-04-16", "days": 5, "premium": "-0.125", "quantity": "2500"}
    served = api.get(f"{REPORT}/average", params=terms).json()
    assert (served["price"], served["total"]) == ("3.3770", "8442.50")
    assert served["missing"] == [{"date": f"2025-04-{day}", "reason": "holiday"} for day in (18, 21)]
    flags = ("--around", "2025-04-16", "--days", 5, "--premium", "-0.125", "--quantity", 2500)
    assert cli("average", CODE, *flags, "--format", "json") == served
    assert "8,442.50 EUR" in market.subscriber.say(f"average {CODE} 5d around 16/4 -0.125 x 2500t").text

    for options, why in [
        ({"around": "2025-04-16", "days": 4}, "no middle one"),
        ({"month": "2025-04", "days": 3}, "Give one period"),
        ({"month": "2025-13"}, "not a month"),
        ({"month": "2024-11"}, "no published value"),
        ({"from": "2025-04-19", "to": "2025-04-20"}, "no publication day"),
        ({"month": "2025-04", "premium": "NaN"}, "not a number"),
        ({"month": "2025-04", "quantity": "0"}, "above zero"),
    ]:
        reply = api.get(f"{REPORT}/average", params={"route": CODE, **options})
        assert (reply.status_code, why in reply.text) == (400, True)
        assert why in cli("average", CODE, *(f"--{k}={v}" for k, v in options.items()), status=2)


def test_corrections_and_series_are_served_and_name_nobody(market, api, cli, monkeypatch):
    market.subscriber.say("average rdam-antwerp gasoil 14-17 april x 2500t as April")
    correct(market)
    load(cli, "3.35", "--reason", "Bootes saw a slip")
    market.wait()

    listed, path = [], f"{REPORT}/corrections?since=2025-04-24&limit=2"
    while path:
        page = api.get(path).json()
        listed, path = listed + page["corrections"], page["next"]
    assert [
        (
            day["date"][-2:],
            day["imported"],
            [(r["code"], r["old"]["value"], r["new"]["value"]) for r in day["rates"]],
        )
        for day in listed
    ] == [
        ("17", False, [(CODE, "3.61", "3.65")]),
        ("22", False, [(CODE, "3.61", "3.65")]),
        ("23", False, []),  # only its change
        ("14", True, [(CODE, "3.30", "3.35")]),
    ]
    assert listed[1]["correction"] == {"of": "2025-04-17", "ground": "calculation", "reason": "A wrong sum."}
    later = api.get(f"{REPORT}/corrections?since=2025-04-25").json()["corrections"]
    assert [day["imported"] for day in later] == [True], "the command line's clock is the real one"

    history = api.get(f"{REPORT}/history", params={"route": CODE})
    traded = [rate["last_traded"] and rate["last_traded"][-2:] for rate in history.json()["rates"]]
    assert traded == [None, None, "16", "17", "17", "23"]
    table = api.get(f"{REPORT}/history?from=2025-04-22&limit=1&format=csv").content.decode("utf-8-sig")
    heading, row = csv.reader(io.StringIO(table))
    assert ",".join(heading).startswith(
        "report,date,revision,route,product,name,unit,value,change,low,high,basis,deals,volume,low_liquidity,"
    )
    assert row[-2:] == [CODE, "2025-04-17"]
    assert CODE in [row["code"] for row in api.get("/api/v1/reports").json()[0]["rows"]]
    assert CODE in [rate["code"] for rate in api.get(f"{REPORT}/latest").json()["rates"]]
    assert api.get(f"{REPORT}/latest?format=csv").content.decode("utf-8-sig").startswith(RELEASED_COLUMNS)
    cli("rates", "ara-cpp", "--output", "day.xlsx")
    for sheet in ("Rates", "History"):
        rows = CalamineWorkbook.from_path("day.xlsx").get_sheet_by_name(sheet).to_python()
        assert (rows[0][-2:], CODE in [row[-1] for row in rows]) == (["Revision", "Code"], True)
    assert "3.80" in market.subscriber.say(f"rates {CODE}").text

    market.subscriber.say("averages")
    market.subscriber.tap("Show 1")
    assert "from 3.4550 to 3.4775" in market.subscriber.everything  # 13.91 / 4
    monkeypatch.setattr(average, "MOST_DAYS", 2)
    market.subscriber.say(f"average {CODE} april")
    market.subscriber.send("home")
    everything = [
        market.subscriber.files["ara-cpp-average-2025-04-01-2025-04-30.csv"].decode(),
        market.subscriber.answer.home.text,
        market.subscriber.everything,
        str(listed),
        history.text,
        table,
        api.get(f"{REPORT}/average", params={"route": CODE, "month": "2025-04"}).text,
        cli("average", CODE, "--month", "2025-04"),
    ]
    for secret in (*PLANTED, *(deal.ref for deal in market.deals())):
        assert not any(re.search(rf"\b{secret}", text) for text in everything), secret
