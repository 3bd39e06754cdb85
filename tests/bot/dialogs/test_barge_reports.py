"""The live indices between cutoffs, and every barge report from a chat line to its post."""

import pytest

from tests.office import LINE

ALL = ("ara-cpp", "ara-dpp", "ara-survey", "faragd-live", "rhine-cpp", "rhine-live", "rhine-survey")


@pytest.fixture
def office(open_office):
    return open_office("faragd-live")


def confirmed(office, price, quantity=2500):
    ref = office.aldebaran.report(LINE.replace("3.55", price).replace("2500", str(quantity)))
    office.bootes.tap("Confirm")
    return ref


def test_a_deal_is_reported_once_and_counts_wherever_it_fits(open_office):
    office = open_office(*ALL, start="2025-01-14 13:00")
    lines = {
        LINE: ["ara-cpp", "ara-survey", "faragd-live"],
        "4000t VLSFO Rotterdam-Antwerp 4.20 load 18/01 with Bootes": ["ara-dpp", "faragd-live"],
        "2000t diesel Rotterdam-Karlsruhe 27.50 load 18/01 with Bootes": [
            "rhine-cpp",
            "rhine-live",
            "rhine-survey",
        ],
    }
    for line, reports in lines.items():
        office.aldebaran.report(line)
        assert [report for report in ALL if f"({report})" in office.aldebaran.last.text] == reports
        office.bootes.tap("Confirm")
    office.at("2025-01-17 15:01")

    for report, day, route, product, value in (
        ("ara-cpp", 14, "rotterdam-antwerp", "middle-distillates", "3.55"),
        ("ara-dpp", 17, "rotterdam-antwerp", "dirty", "4.20"),
        ("ara-survey", 14, "rotterdam-amsterdam-antwerp", "clean", "3.55"),
        ("faragd-live", 14, "rotterdam-antwerp", "dirty", "4.20"),
        ("rhine-cpp", 14, "karlsruhe", "gasoline", "28.30"),
        ("rhine-live", 14, "ara-karlsruhe", "middle-distillates", "27.50"),
        ("rhine-survey", 14, "karlsruhe", "gasoline", "28.50"),
    ):
        assert office.rate(report, route, product, day=f"2025-01-{day}")["value"] == value
        assert value in office.channel.about(office.agency.catalogue.report(report).title)[0].text


def test_a_bare_basel_price_is_asked_about_where_the_reports_currencies_differ(open_office):
    office = open_office("rhine-cpp", "rhine-live")
    assert (
        "In which unit"
        in office.aldebaran.say("deal 2000t gasoil Rotterdam-Basel 41 load 18/01 with Bootes").text
    )


def test_the_index_moves_with_confirmations_in_one_throttled_message(office):
    office.aldebaran.report()
    office.wait()
    assert office.channel.messages == [], "an unconfirmed deal moves nothing"
    office.bootes.tap("Confirm")
    office.wait()
    assert "3.55" in office.channel.last.text

    office.wait(seconds=5)
    confirmed(office, "3.75", 7500)
    office.wait()
    assert "3.70" not in office.channel.last.text
    office.wait(seconds=10)

    [board] = office.channel.messages
    # (3.55 × 2,500 + 3.75 × 7,500) / 10,000
    for text in ("3.70", "3.55–3.75  2 deals, 10,000 t", "last 3.75 at 10:00"):
        assert text in board.text


def test_the_day_ends_with_a_closing_post_and_the_next_has_a_message_of_its_own(office):
    confirmed(office, "3.55")
    office.wait()
    office.at("18:01")
    board, post = office.channel.messages
    assert ("closed" in board.text, "close" in post.text, "Audit" in post.text) == (True, True, True)

    office.at("2025-01-15 10:00")
    confirmed(office, "3.55", 3000)
    office.wait()
    assert len(office.channel.messages) == 3
    assert " n/c" in office.channel.last.text
    assert "n/c: no change" in office.channel.last.text
    assert "p/d" not in office.channel.last.text
    office.at("2025-01-16 18:01")
    assert " p/d" in office.channel.last.text
    assert "p/d: carried from the previous day" in office.channel.last.text


def test_editors_hear_of_each_new_outlier_once(office):
    for quantity in (2500, 3000):
        confirmed(office, "3.50", quantity)
    ref = confirmed(office, "4.30", 2000)
    office.wait()
    confirmed(office, "3.50", 2600)
    office.wait()
    assert office.editor.about(ref)[-1].text.count("An outlier in") == 1
    assert office.channel.about("4.30") == []


def test_after_two_hours_an_unanswered_deal_passes_to_the_editors(office):
    ref = office.aldebaran.report()
    office.at("12:00")
    assert office.editor.messages == []
    office.wait(seconds=1)
    assert "passed to the editors" in office.aldebaran.last.text
    assert "no more answers" in office.bootes.say(f"confirm {ref}").text

    office.editor.tap("Approve")
    office.editor.tap("Checked with both parties")
    office.wait()
    assert "3.55" in office.channel.last.text
