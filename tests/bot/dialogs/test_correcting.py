import pytest

from tests.office import LINE, Seat


@pytest.fixture
def typo(office):
    """Tuesday's rate is 3.80 for a slip of the finger. Wednesday carries it. Thursday trades at 3.60."""
    office.market("3.50")
    ref = office.aldebaran.report(LINE.replace("3.55", "4.10"))
    office.at("2025-01-16 10:00")
    office.market("3.60")
    office.at("16:31")
    return ref


def values(office, **which):
    return [office.rate(day=f"2025-01-{day}", **which)["value"] for day in (14, 15, 16)]


def test_the_editor_sees_later_days_and_averages_before_anything_goes_out(office, typo):
    posts = len(office.channel.messages)
    assert "On which ground?" in office.editor.say(f"correct ara-cpp 14/1 price {typo} 3.10").text
    office.editor.tap("Clerical error")
    preview = office.editor.say("A price was mistyped.").text

    assert "Tue 14 Jan 2025, revision 2\n\nR'dam–Antwerp, middle distillates\n  value 3.80 → 3.30" in preview
    assert "Wed 15 Jan 2025, revision 2" in preview
    assert "month-to-date average 3.73 → 3.40" in preview  # (3.80 + 3.80 + 3.60) / 3, then with 3.30
    assert (values(office), len(office.channel.messages)) == (["3.80", "3.80", "3.60"], posts)

    office.editor.tap("Publish correction")

    assert (values(office), values(office, revision=1)) == (
        ["3.30", "3.30", "3.60"],
        ["3.80", "3.80", "3.60"],
    )
    assert office.rate()["change"] == "0.30"
    assert "corrected for a clerical error: A price was mistyped." in office.channel.last.text
    assert typo not in office.channel.everything
    assert "3.80" in office.subscriber.say("rates ara-cpp 14/1 v1").text
    assert "Revision 2." in office.subscriber.say("rates ara-cpp 14/1").text
    assert "published already" in office.editor.tap("Publish correction").text


def test_it_reaches_everyone_who_got_the_original_and_only_for_their_days(office, typo):
    office.subscriber.say("rates ara-cpp 14/1")
    office.admin.say(f"unsubscribe ara-cpp telegram:{office.channel.user}")
    office.admin.say("subscribe ara-cpp telegram:-77")
    office.editor.say(f"correct ara-cpp 14/1 fraud exclude {typo}: A deal was invented.")
    office.editor.tap("Publish correction")
    assert "Thu 16 Jan" in office.channel.last.text
    assert "Tue 14 Jan 2025, revision 2" in office.subscriber.last.text
    assert "Thu 16 Jan" not in office.subscriber.last.text
    assert Seat(office, "-77").messages == []
    assert "an editor rejected it" in office.aldebaran.say(f"why {typo}").text


def test_later_information_never_qualifies(office, typo):
    office.editor.say(f"correct ara-cpp 14/1 price {typo} 3.10")
    assert "never corrects a rate" in office.editor.tap("Later information").text
    later = office.cygnus.report()
    assert (
        "Later information"
        in office.editor.say(f"correct ara-cpp 14/1 method include {later}: it came late").text
    )


def test_a_correction_that_changes_nothing_or_names_a_source_is_refused(office, typo):
    assert (
        "changes no published figure"
        in office.editor.say("correct ara-cpp 14/1 calculation recalculate: x").text
    )
    assert (
        "Leave it out" in office.editor.say(f"correct ara-cpp 14/1 fraud exclude {typo}: Aldebaran lied").text
    )


def test_a_preview_that_a_new_day_has_overtaken_is_shown_again(office, typo):
    office.editor.say(f"correct ara-cpp 14/1 fraud exclude {typo}: A deal was invented.")
    office.at("2025-01-17 16:31")
    assert "Fri 17 Jan" in office.editor.tap("Publish correction").text
    assert office.published("ara-cpp", "2025-01-14")["revision"] == 1


def test_an_average_after_untouched_days_uses_the_corrected_value(open_office):
    weekly = {"own.toml": 'extends = "ara-cpp"\n[shows]\naverages = ["week"]'}
    office = open_office("ara-cpp", own=weekly)
    for day, price in ((14, "3.90"), (15, "3.50"), (16, "3.50")):
        office.at(f"2025-01-{day} 10:00")
        office.market(price)
    office.at("16:31")
    office.editor.say("correct 14/1 calculation set rotterdam-antwerp gasoil 3.50: A sum was wrong.")
    office.editor.tap("Publish correction")
    office.at("2025-01-17 16:31")
    assert office.published("ara-cpp", "2025-01-16")["revision"] == 1
    assert [average["value"] for average in office.published("ara-cpp")["averages"]] == ["3.50"]


def test_a_mistyped_exchange_rate_is_corrected_on_the_days_that_used_it(office):
    office.aldebaran.report("2000t gasoil Rotterdam-Basel CHF 18.80 load 18/01 with Bootes")
    office.editor.say("input EURCHF 0.49")
    office.at("2025-01-15 16:31")
    office.editor.say("correct rhine-cpp 14/1 clerical input EURCHF 0.94: Two digits were swapped.")
    office.editor.tap("Publish correction")
    office.at("2025-01-16 16:31")
    assert values(office, report="rhine-cpp", route="basel-eur", product="gasoil") == ["20.00"] * 3


def test_explain_shows_the_arithmetic_and_names_only_to_editors(office, typo):
    public = office.subscriber.say("explain Rdam-Antwerp gasoil 14/1").text
    for text in (
        "• 3.50",
        "• 4.10 (2,500)",
        "Their sum is 7.60, over 2",
        "the rate is 3.80 EUR/t",
        "add up to 0.18",
    ):
        assert text in public
    assert (typo in public, "Aldebaran" in public) == (False, False)
    assert f"{typo}, Aldebaran: 4.10" in office.editor.say("explain Rdam-Antwerp gasoil 14/1").text
    assert "(3.80 + 3.80 + 3.60) / 3 = 3.73" in office.subscriber.say("explain Rdam-Antwerp gasoil").text
    office.editor.say("/explain Rdam-Antwerp gasoil 14/1", chat=office.channel.user)
    assert "Their sum is" in office.channel.last.text
    assert "Aldebaran" not in office.channel.everything
