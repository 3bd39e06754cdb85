import pytest

from tests.office import LINE


@pytest.fixture
def office(open_office):
    office = open_office("ara-cpp", signoff="required")
    office.start_from(
        "ara-cpp", "ghent-antwerp,middle-distillates,4.00", "rotterdam-antwerp,middle-distillates,3.50"
    )
    office.market("3.40", "3.50")
    ref = office.aldebaran.report(f"{LINE.replace('3.55', '3.90')} vessel Zephyrine")
    office.editor.say(f"approve {ref} checked with both parties")
    return office


def test_the_draft_shows_each_basis_and_the_most_influential_company(office):
    table = office.editor.say("draft").message.parts[1].text.splitlines()
    # With Aldebaran 3.60, without it 3.45. Ghent follows.
    assert table[1:] == [
        "R'dam–Antwerp         3.60  +0.10",
        "  3 deals",
        "  Without Aldebaran's deals this",
        "  rate would be 3.45",
        "Ghent–Antwerp         4.10  +0.10*",
        "  related routes",
        "  Without Aldebaran's deals this",
        "  rate would be 3.95",
    ]
    assert office.editor.last.message.parts[2].text == "* Low liquidity: too few deals or companies"
    assert "Publish" not in office.editor.last.buttons
    assert "cannot go out before" in office.editor.say("publish").text


def test_the_draft_explains_its_flags_and_fits_a_phone(office):
    for price in ("3.52", "3.58"):
        office.aldebaran.report(LINE.replace("3.55", price))
    _, table, legend, *_ = office.editor.say("draft").message.parts
    assert "⚑ Aldebaran reported over half of the deals or volume" in " ".join(table.text.split())
    assert max(map(len, table.text.splitlines())) <= 34
    assert "⚑ Check this before the report goes out" in legend.text


def test_a_required_sign_off_waits_tells_subscribers_once_and_publishes_once(office):
    office.at("16:31")
    assert len(office.editor.about("awaits sign-off")) == 1
    assert office.channel.messages == []
    for time in ("16:36", "17:00"):
        office.at(time)
    assert [("held for review" in m.text, "3.60" in m.text) for m in office.channel.messages] == [
        (True, False)
    ]

    office.editor.tap("Publish")
    assert "is published" in office.admin.tap("Publish").text
    assert (len(office.channel.about("Audit")), office.published("ara-cpp")["late"]) == (1, False)


def test_an_old_button_cannot_publish_a_draft_that_has_changed(office):
    office.at("16:31")
    office.admin.say("set ghent-antwerp gasoil 4.25 two firm offers by telephone")
    office.editor.tap("Publish")
    assert ("4.25" in office.editor.last.text, office.published("ara-cpp")) == (True, None)

    office.admin.say("comment Barges were scarce.")
    office.editor.say("publish")
    assert office.published("ara-cpp") is None
    office.editor.say("publish")
    rate = office.rate(route="ghent-antwerp")
    assert (rate["value"], rate["basis"]) == ("4.25", "judgement")
    assert "Barges were scarce." in office.channel.last.text
    assert "by telephone" not in office.channel.everything


def test_a_value_needs_a_reason_a_whole_cent_and_one_cell_and_can_be_undone(office):
    editor = office.editor
    assert "several rates" in editor.say("set Rdam-Antwerp 3.70 because").text
    assert "steps of 0.01" in editor.say("set Rdam-Antwerp gasoil 3.705 because").text
    assert "above zero" in editor.say("set Rdam-Antwerp gasoil 0 because").text
    assert "Type your reason" in editor.say("set Rdam-Antwerp gasoil 3.70").text
    assert "editor's value" in editor.say("2 offers stood at that level").text
    assert "editor's value" not in editor.say("set Rdam-Antwerp gasoil auto").text


@pytest.mark.parametrize("name", ["Aldebaran", "bootes", "ZEPHYRINE"])
def test_a_comment_that_names_a_source_is_refused(office, name):
    assert "Leave it out" in office.editor.say(f"comment {name} paid up in Antwerp.").text


def test_a_deal_after_the_cutoff_stays_out_of_a_held_draft(office):
    office.at("16:40")
    office.cygnus.report(LINE.replace("3.55", "3.00"))
    office.editor.tap("Publish")
    assert office.rate()["value"] == "3.60"


def test_held_days_are_signed_in_order(office):
    office.at("2025-01-15 17:00")
    for day in ("2025-01-14", "2025-01-15"):
        office.editor.tap("Publish")
        assert office.published("ara-cpp")["date"] == day
        office.wait()


def test_in_a_window_it_goes_out_by_itself_at_the_deadline(open_office):
    office = open_office("ara-cpp", signoff="window")
    office.market("3.50")
    for time in ("16:31", "17:30"):
        office.at(time)
    assert "by Tue 14 Jan 17:30 CET at the latest" in office.channel.last.text
    office.wait(seconds=1)
    assert office.rate()["value"] == "3.50"
