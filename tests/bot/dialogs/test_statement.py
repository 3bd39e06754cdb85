"""A company's monthly statement."""

import csv
from datetime import date

import pytest

from bot.reading.arguments import read_past_month
from engine.errors import BadInput
from tests.office import LINE, Seat

DEAL = LINE.replace("18/01", "04/02")


@pytest.fixture
def desk(open_office):
    return open_office("ara-cpp", start="2025-01-31 10:00")


def into_february(office):
    office.at("16:31")
    office.at("2025-02-01 09:00")
    office.wait()


def test_it_sets_the_deals_against_the_rates_and_goes_once_to_the_companys_own_people(desk):
    desk.market(*["3.50"] * 6)
    broker, line = desk.bootes, DEAL.replace("Bootes", "Cygnus")
    low, high, far, gone = (
        broker.report(line.replace("3.55", price)) for price in ("3.48", "3.54", "4.90", "3.50")
    )
    broker.say(f"withdraw {gone}")
    elsewhere = broker.report(line.replace("Antwerp", "Karlsruhe"))
    asked = [
        desk.aldebaran.report(DEAL.replace("2500", f"2{n}00").replace("3.55", "3.50")) for n in range(1, 6)
    ]
    desk.aldebaran.say(f"withdraw {asked[4]}")  # so no answer is owed
    for minutes, answer in (
        (4, f"confirm {asked[0]}"),
        (6, f"dispute {asked[1]} no"),
        (65, f"confirm {asked[2]}"),
    ):
        desk.wait(minutes=minutes)
        desk.bootes_too.say(answer)
    into_february(desk)

    [statement] = broker.about("Statement for")
    rate = desk.rate()["value"]
    assert rate == "3.50"
    for said in (
        "Statement for Bootes\nJanuary 2025\n",
        "You reported 5 deals, and 2 counted in the rates.",
        f"it was an outlier: {far}.",
        f"it was withdrawn: {gone}.",
        f"no report covers the product and route: {elsewhere}.",
        "asked to confirm 4 deals, and answered 3. Your median time was 10 minutes, and your slowest was 1 hour 15",
        "2 prices counted, on average 0.01 above the rate.",  # (-0.02 + 0.04) / 2
        f"{low}  3.48 3.50 -0.02",
        f"{high}  3.54 3.50 +0.04",
        f"*{far}  4.90 3.50 +1.40",
    ):
        assert said in statement.text
    assert not any(other in statement.text for other in ("Aldebaran", "Cygnus", *asked))

    desk.restart()
    desk.wait(hours=1)
    desk.wait()
    seats = (broker, desk.bootes_too, desk.cygnus, desk.editor, desk.subscriber, desk.channel)
    assert [len(seat.about("Statement for")) for seat in seats] == [1, 1, 0, 0, 0, 0]
    assert broker.say("statement").text == statement.text
    assert "February 2025, so far\n\nYou reported no deals." in broker.say("statement this month").text
    assert "has not begun" in broker.say("statement 2025-03").text


def test_asked_for_in_a_group_it_comes_in_private(desk):
    desk.aldebaran.report(DEAL)
    assert "1 deal is for a later publication" in desk.aldebaran.say("/statement", chat="-55").text
    assert Seat(desk, "-55").messages == []


def test_a_busy_month_comes_with_a_file_and_neither_has_a_rate_that_may_not_be_read(desk):
    at = desk.now.isoformat()
    row = "{},{},{},Cygnus,confirmed,gasoil,Rotterdam,Antwerp,{},3.50,EUR/t,2025-02-04"
    desk.load("\n".join(row.format(f"A{n}", at, "Aldebaran", 3000 + n) for n in range(21)))
    desk.at("16:31")
    desk.editor.say("correct ara-cpp calculation set rotterdam-antwerp gasoil 3.57: A wrong sum.")
    desk.editor.tap("Publish correction")

    def asked():
        desk.aldebaran.say("statement")
        text = desk.aldebaran.about("Statement for")[-1].text
        lines = desk.aldebaran.files["statement-2025-01.csv"].decode("utf-8-sig").splitlines()
        return text, [(each["price"], each["rate"], each["difference"]) for each in csv.DictReader(lines)]

    text, rows = asked()
    assert "21 prices counted, on average 0.07 below the rate." in text
    assert rows == [("3.50", "3.57", "-0.07")] * 21
    desk.restart(give_to_get=False)
    text, rows = asked()
    assert "21 prices counted." in text
    assert "0.07" not in text
    assert rows == [("3.50", "", "")] * 21


def test_it_waits_for_the_months_last_day_to_be_signed(open_office):
    office = open_office("ara-cpp", start="2025-01-31 10:00", signoff="required")
    office.aldebaran.report(DEAL)
    into_february(office)
    assert not office.aldebaran.about("Statement for")
    office.editor.say("publish ara-cpp")
    office.wait(minutes=10)
    office.wait()
    assert "1 counted" in office.aldebaran.last.text


def test_none_is_sent_while_it_is_off_nor_afterwards_for_those_months(open_office):
    office = open_office("ara-cpp", start="2025-01-31 10:00", give_to_get=False)
    office.aldebaran.report(DEAL)
    into_february(office)
    office.restart(give_to_get=True)
    office.wait(hours=1)
    office.wait()
    assert not office.aldebaran.about("Statement for")


def test_a_month_is_read_as_people_write_it():
    today = date(2025, 3, 5)
    for text in ("february", "Feb 2025", "2025-02", "2/2025", "last month", "février", "for februari"):
        assert read_past_month(text, today) == date(2025, 2, 1)
    assert read_past_month("dec", today) == date(2024, 12, 1)
    for text in ("13", "0", "2025", "soon", "1 2", "feb 2024 2025"):
        with pytest.raises(BadInput, match="is not a month"):
            read_past_month(text, today)
