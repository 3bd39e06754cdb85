import re

import pytest

from bot.desk.publications import publishing
from engine.errors import BadInput
from notifiers.tables import WIDTH
from tests.office import LINE, Seat


def days_posted(office):
    return [message.text.splitlines()[1] for message in office.channel.about("ARA barges, clean")]


def test_a_day_is_published_once_at_its_cutoff(office):
    office.market("3.50", "3.60")
    office.at("16:30")
    assert office.channel.messages == []
    for _ in range(3):
        office.wait(seconds=1)
    assert days_posted(office) == ["Tue 14 Jan 2025"]
    assert "late" not in office.channel.everything.replace("distillates", "").replace("related", "")


def test_a_deal_at_the_cutoff_counts_and_one_after_it_waits_a_day(office):
    office.at("16:30")
    office.aldebaran.report()
    office.wait(seconds=1)
    office.cygnus.report(LINE.replace("3.55", "3.75"))
    assert "closing Wed 15 Jan" in office.cygnus.last.text
    office.at("2025-01-15 16:31")
    assert [office.rate(day=day)["value"] for day in ("2025-01-14", "2025-01-15")] == ["3.55", "3.75"]


def test_missed_days_come_in_order_marked_late_and_skip_holidays(open_office):
    office = open_office("ara-cpp", start="2025-04-16 10:00")
    office.market("3.50")
    office.at("2025-04-22 16:31")
    # Good Friday and Easter Monday are TARGET holidays.
    assert days_posted(office) == ["Wed 16 Apr 2025", "Thu 17 Apr 2025", "Tue 22 Apr 2025"]
    assert len(office.channel.about("Published late")) == 2
    assert (office.rate()["value"], office.rate()["basis"]) == ("3.50", "carried")


@pytest.mark.parametrize(("friday", "monday"), [("2025-03-28", "2025-03-31"), ("2025-10-24", "2025-10-27")])
def test_the_cutoff_keeps_its_local_time_through_a_clock_change(open_office, friday, monday):
    office = open_office("ara-cpp", start=f"{friday} 10:00")
    office.at(f"{monday} 16:29")
    assert office.published("ara-cpp")["date"] == friday
    office.at("16:31")
    assert (office.published("ara-cpp")["date"], office.published("ara-cpp")["late"]) == (monday, False)


def test_an_import_for_a_published_day_counts_once_on_the_next(office):
    office.at("16:31")
    row = "D1,2025-01-14T11:00,Cygnus,Draco,confirmed,gasoil,Rotterdam,Antwerp,2500,3.50,EUR/t,2025-01-18"
    assert office.load(row).rolled == 1
    assert office.load(row).added == 0
    office.at("2025-01-16 16:31")
    assert [office.rate(day=f"2025-01-{day}")["deals"] for day in (14, 15, 16)] == [0, 1, 0]
    with pytest.raises(BadInput, match="Another deal is stored as D1"):
        office.load(row.replace("3.50", "3.60"))
    with pytest.raises(BadInput, match="--late"):
        office.load(row.replace("D1,2025-01-14", "D2,2024-12-01"))


def test_a_new_desk_publishes_the_days_of_its_imported_deals(office):
    office.load(
        "D1,2025-01-10T11:00,Cygnus,Draco,confirmed,gasoil,Rotterdam,Antwerp,2500,3.50,EUR/t,2025-01-18"
    )
    office.wait()
    assert days_posted(office) == ["Fri 10 Jan 2025", "Mon 13 Jan 2025"]


def test_a_report_that_is_switched_on_later_starts_that_day(office):
    office.market("3.00")
    office.at("2025-01-16 13:00")
    office.market("3.50")
    office.restart("ara-cpp", "ara-survey")
    office.at("15:01")
    assert office.published("ara-survey", "2025-01-14") is None
    assert [reason["reason"] for reason in office.published("ara-survey")["excluded"]] == ["volume"]


def test_one_reports_failure_holds_up_no_other_and_is_made_good(office, monkeypatch):
    real = publishing.post_cards.post
    with monkeypatch.context() as patch:
        patch.setattr(
            publishing.post_cards,
            "post",
            lambda found, choice: real(found, choice) if found.report.id != "ara-cpp" else 1 / 0,
        )
        office.at("16:31")
    assert (office.published("ara-cpp"), office.published("rhine-cpp")["date"]) == (None, "2025-01-14")
    office.wait(minutes=1)
    assert days_posted(office) == ["Tue 14 Jan 2025"]


def test_the_full_post_has_the_figures_fits_a_phone_and_names_nobody(office):
    assert "full posts" in office.admin.say("subscribe ara-cpp telegram:-1001 full").text
    office.start_from(
        "ara-cpp", "rotterdam-antwerp,middle-distillates,3.40", "ghent-antwerp,middle-distillates,4.00"
    )
    office.load(
        """
        D1,2025-01-14T09:00,Cygnus,Draco,confirmed,gasoil,Rotterdam,Antwerp,2000,3.40,EUR/t,2025-01-18
        D2,2025-01-14T09:00,Draco,Fornax,confirmed,gasoil,Rotterdam,Antwerp,3000,3.60,EUR/t,2025-01-18
        """
    )
    ref = office.aldebaran.report(f"{LINE.replace('3.55', '3.50')} vessel Zephyrine")
    office.bootes.tap("Confirm")
    office.at("16:31")
    [post] = office.channel.about("ARA barges")

    # The mean of 3.40, 3.60 and 3.50; s = √(0.02 / 2) = 0.10; Ghent follows by +0.10.
    assert post.message.parts[1].text.splitlines() == [
        "Middle distillates, EUR/t     Chg",
        "R'dam–Antwerp          3.50 +0.10",
        "  3.40–3.60  3 deals, 7,500 t",
        "Ghent–Antwerp          4.10 +0.10*",
        "  4.00–4.20  related routes",
    ]
    for text in (
        "3.40 (2,000 t)     3.60 (3,000 t)",
        "* Low liquidity",
        "No outliers.",
        "Confirmed deals 75%",
        "a share of rates, not of deals: 1 of 2 assessed rates.",
        "once: 4 in all",
    ):
        assert text in post.text
    seq, start = re.search(r"Audit (\d+):(\w+)$", post.text).groups()
    assert office.audit()[int(seq) - 1]["hash"].startswith(start)
    tables = [
        part.text
        for message in office.channel.messages
        for part in message.message.parts
        if part.style == "table"
    ]
    assert max(len(line) for table in tables for line in table.splitlines()) <= WIDTH
    for secret in ("Aldebaran", "Bootes", "Cygnus", "Draco", "Fornax", "Zephyrine", ref, "D1"):
        assert secret not in office.channel.everything


def test_an_outlier_is_noticed_in_public_and_its_reporter_told_in_private(office):
    office.market(*["3.50"] * 7)
    ref = office.aldebaran.report(LINE.replace("3.55", "4.14"))
    office.at("16:31")
    # The mean is 3.58, and s = √((7 × 0.0064 + 0.3136) / 7) = 0.23.
    notice = "4.14 EUR/t on R'dam–Antwerp, middle distillates: 0.56 above the route's mean of 3.58"
    assert notice in office.channel.everything
    assert office.rate()["value"] == "3.50"
    assert f"Your deal {ref} at 4.14" in office.aldebaran.last.text
    assert "outlier" not in office.bootes.everything


@pytest.mark.parametrize(
    ("seat", "allowed"),
    [("admin", True), ("subscriber", True), ("editor", False), ("aldebaran", False), ("outsider", False)],
)
def test_who_can_subscribe_a_group(office, seat, allowed):
    getattr(office, seat).say("/subscribe ara-cpp", chat="-77")
    office.at("16:31")
    assert bool(Seat(office, "-77").about("Audit")) == allowed


def test_only_an_admin_names_another_chat(office):
    assert "Only an admin" in office.subscriber.say("subscribe ara-cpp telegram:-77").text
    assert "now subscribed" in office.admin.say("subscribe ara-cpp telegram:-77").text
    office.subscriber.say("/unsubscribe ara-cpp", chat="-77")
    assert "whoever subscribed" in Seat(office, "-77").last.text


def test_rates_are_for_subscribers(office):
    office.market("3.50")
    office.at("2025-01-15 16:31")
    office.subscriber.say("rates")
    assert "Wed 15 Jan" in office.subscriber.tap("ARA barges, clean products").text
    assert "Tue 14 Jan" in office.subscriber.say("rates ara-cpp 14/1").text
    assert "was not published for Sun 12 Jan" in office.subscriber.say("rates ara-cpp sunday").text
    assert "no subscription" in office.aldebaran.say("rates ara-cpp").text
    office.subscriber.say("/rates ara-cpp", chat="-77")
    assert "no subscription" in Seat(office, "-77").last.text


def test_a_group_that_gets_a_new_id_keeps_its_subscription(office):
    office.admin.send("event", chat=office.channel.user, moved_to="-2002")
    office.at("16:31")
    assert (len(office.channel.messages), len(Seat(office, "-2002").messages)) == (0, 2)


def test_an_editor_enters_an_input_and_the_post_says_what_is_old(office):
    office.aldebaran.report("2000t gasoil Rotterdam-Basel CHF 18.75 load 18/01 with Bootes")
    assert office.editor.say("input eurchf 0,9328 13/1").text == "EURCHF is 0.9328 from Mon 13 Jan 2025."
    office.editor.say("input water.kaub -5")
    assert "above zero" in office.editor.say("input EURCHF 0").text
    office.at("16:31")
    assert office.rate("rhine-cpp", "basel-eur", "gasoil")["value"] == "20.10"  # 18.75 / 0.9328
    for text in (
        "EURCHF 0.9328 is old: it is from Mon 13 Jan 2025.",
        "Kaub -5 cm,",
        "Maxau: no reading",
    ):
        assert text in office.channel.about("Rhine")[0].text
    assert "Last four weeks" in office.subscriber.say("details rhine-cpp averages").text
