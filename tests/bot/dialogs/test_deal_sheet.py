"""The open day's deals, in chat and on the command line."""

import pytest

from tests.office import LINE, Seat


@pytest.fixture
def day(office):
    """The references of one deal of each sort."""
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
    plain = office.cygnus.report()
    office.bootes.tap("Confirm")
    return {
        "plain": plain,
        "far": office.aldebaran.report(LINE.replace("3.55", "4.90").replace("Bootes", "Draco")),
        "small": office.draco.report(LINE.replace("2500", "1500")),
        "rhine": office.draco.report("2000t gasoil Rotterdam-Karlsruhe 27 load 18/01 with Cygnus"),
        "nowhere": office.draco.report("2000t gasoil Hamburg-Bremen 9 load 18/01 with Cygnus"),
    }


def listed(seat, day, text):
    buttons = seat.say(text).buttons
    return {name for name, ref in day.items() if ref in buttons}


def test_it_lists_each_deal_by_route_with_whether_it_counts_and_why(office, day):
    text = office.editor.say("deals").text
    assert "3 deals: 1 counted, 2 left out, 1 flagged." in text
    assert (
        "R'dam–Antwerp, middle distillates: 3.55 EUR/t as it stands\n\n"
        f"{day['plain']} · 3.55 EUR/t · 2,500 t gasoil\nCygnus with Bootes · confirmed\n✓ Counts."
    ) in text
    far, small = (text.partition(day[name])[2].partition("\n\n")[0] for name in ("far", "small"))
    assert "✗ Left out, because it is an outlier, far from the market" in far
    assert far.endswith("40.0% above the last value, 3.50.\n⚑ It awaits a decision.")
    assert "1,500" in small.partition("✗ Left out")[2]
    assert day["nowhere"] in text.partition("In no report")[2]

    office.editor.tap(day["far"])
    card = office.editor.messages[-2]
    assert "Approve accepts the deal as real. It can still be left out as an outlier" in card.text
    assert "Include counts the deal even if it is an outlier" in card.text


def test_it_narrows_by_report_route_and_company(office, day):
    office.admin.say("rename Cygnus to Deneb Shipping")
    for text, names in {
        "ara-cpp": "plain far small",
        "karlsruhe": "rhine",
        "Rotterdam-Antwerp gasoil": "plain far small",
        "bootes": "plain small",
        "Cygnus": "plain rhine nowhere",
        "deneb": "plain rhine nowhere",
        "ara-cpp Deneb Shipping": "plain",
        "Draco rotterdam-antwerp": "far small",
        "Pleiades": "",
    }.items():
        assert listed(office.editor, day, f"deals {text}") == set(names.split()), text
    assert 'no report, route or company "Botes"' in office.editor.say("deals Botes").text


def test_an_editor_sees_no_flag_on_a_deal_of_their_own_group(office, day):
    office.join("Pleiades,Taurus,Pleiades chief,editor,602,,")
    office.cygnus.say("challenge gasoil Rotterdam-Antwerp 4.90: it never loaded")
    assert "it never loaded" in office.editor.say("deals Aldebaran").text
    text = Seat(office, "602").say("deals Aldebaran").text
    assert "another editor must decide" in text
    assert not any(word in text for word in ("⚑", "flagged", "never loaded"))


def test_a_deal_after_the_cutoff_is_for_the_next_day_and_a_published_one_is_gone(open_office):
    office = open_office("ara-cpp", signoff="required")
    refs = {"early": office.cygnus.report()}
    office.at("16:35")
    refs["late"] = office.draco.report()
    assert "belongs to the next day" in office.editor.say("deals Draco").text
    office.editor.tap("Publish")
    assert listed(office.editor, refs, "deals") == {"late"}


def test_a_long_list_says_what_it_left_off(office):
    office.market(*["3.50"] * 47)
    shown = office.editor.say("deals")
    assert len(shown.buttons) == 45
    assert "I left off 2 more lines" in shown.text


def test_the_command_line_shows_the_same_sheet(office, day, cli):
    assert cli("deals").strip() in office.editor.say("deals").text
    rows = cli("deals", "--report", "ara-cpp", "--company", "Draco", "--format", "json")
    assert [(row["ref"], row["price"], row["counts"], len(row["flags"])) for row in rows] == [
        (day["far"], "4.90", False, 1),
        (day["small"], "3.55", False, 0),
    ]
    assert 'no route "Atlantis"' in cli("deals", "--route", "Atlantis", status=2)
    assert "for the list" in cli("deals", "--company", "Draco", "export", status=2)
    assert day["plain"] in cli("deals", "export")
