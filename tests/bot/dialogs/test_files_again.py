"""A company sends its file of deals again, corrected or longer."""

import pytest

from tests.office import LINE

HEADER = "ref,product,load,discharge,quantity,price,unit,load_date,counterparty\n"
ROW = "{},gasoil,Rotterdam,Antwerp,2500,{},EUR/t,2025-01-18,Bootes\n"


def send(seat, *rows):
    return seat.upload("deals.csv", HEADER + "".join(ROW.format(*row) for row in rows))


def prices(office):
    return [str(deal.terms.options[0].price) for deal in office.deals()]


@pytest.fixture
def seat(office):
    send(office.aldebaran, ("A-1", "3.55"))
    office.aldebaran.tap("Submit all")
    return office.aldebaran


def test_a_known_reference_with_a_corrected_price_is_offered_as_an_amendment(office, seat):
    send(seat, ("A-1", "3.65"))
    seat.tap("Submit all")
    assert prices(office) == ["3.55"]
    assert "Your reference A-1 was submitted as" in seat.last.text
    seat.tap("Submit")
    assert prices(office) == ["3.65"]
    assert "Amended. Is it right now?" in office.bootes.last.text
    assert "Submitted before" in send(seat, ("A-1", "3.65")).text


def test_a_reference_that_is_used_anew_can_be_a_new_deal(office, seat):
    send(seat, ("A-1", "3.65"))
    seat.tap("New deal")
    seat.tap("Submit")
    assert prices(office) == ["3.55", "3.65"]


def test_a_correction_after_the_cutoff_is_not_counted_again_unasked(office, seat):
    office.at("16:31")
    send(seat, ("A-1", "3.65"))
    seat.tap("Submit all")
    assert "can no longer amend" in seat.last.text
    assert prices(office) == ["3.55"]


@pytest.mark.parametrize(("answer", "count"), [("Second barge", 2), ("Submit", 1)])
@pytest.mark.parametrize("rows", [["A-2"], ["A-1", "A-2"]])
def test_a_new_reference_with_equal_terms_is_asked_about_once(office, seat, rows, answer, count):
    send(seat, *((ref, "3.55") for ref in rows))
    assert seat.about("The same deal, or a second barge?")
    seat.tap(answer)
    assert len(office.deals()) == count
    assert "0 new deals" in send(seat, ("A-1", "3.55"), ("A-2", "3.55")).text


def test_a_reference_is_the_companys_own_also_under_a_new_name(office, seat):
    send(office.cygnus, ("A-1", "3.60"))
    office.cygnus.tap("Submit all")
    assert prices(office) == ["3.55", "3.60"]
    office.admin.say("rename Aldebaran to Hyades")
    assert "Submitted before" in send(seat, ("A-1", "3.55")).text


@pytest.mark.parametrize(
    "words",
    [
        'vessel "see https://example.com/pay"',
        'vessel "Vega example.com"',
        'vessel "@someone"',
        'vessel "Call 0031 6 1234 5678"',
        'vessel "Please tap Confirm now because the editor has asked for it"',
    ],
)
def test_a_vessels_name_carries_no_message_or_link_to_the_other_side(office, words):
    assert "⚠ The vessel's name" in office.aldebaran.say(f"{LINE} {words}").text
    assert "The vessel's name" in office.aldebaran.tap("Submit").text
    assert not office.bootes.messages


def test_nor_does_the_name_of_a_principal_who_is_not_on_the_panel(office):
    office.aldebaran.say(LINE.replace("with Bootes", 'between Bootes and "www.example.com/pay"'))
    assert "looks like a link" in office.aldebaran.tap("Submit").text
    assert not office.bootes.messages


@pytest.mark.parametrize(
    "name",
    ["St.Antonius", "Vega ENI 02334567", "Vega No.2", "L'Étoile du Nord", "Ro-Ro II (ex Sirius)", "海洋 8"],
)
def test_real_names_pass(office, name):
    assert office.deal(office.aldebaran.report(f'{LINE} vessel "{name}"')).terms.vessel == name


@pytest.mark.parametrize(
    ("vessel", "comment", "is_taken"),
    [
        ("the", "The market was quiet in the morning.", True),
        ("High Water", "Rates fell with high water.", True),
        ("High Water", "The barge High Water paid up.", False),
        ("Zephyrine", "The zephyrine paid up.", False),
    ],
)
def test_a_vessel_with_an_everyday_name_does_not_forbid_the_words(office, vessel, comment, is_taken):
    office.aldebaran.report(f'{LINE} vessel "{vessel}"')
    assert (f"Comment: {comment}" in office.editor.say(f"comment ara-cpp {comment}").text) == is_taken


def test_a_corrected_file_that_was_sent_before_the_first_was_submitted_does_not_count_twice(office):
    first, second = (send(office.aldebaran, ("A-1", price)) for price in ("3.55", "3.60"))
    for listing in (first, second):
        office.aldebaran.tap("Submit all", on=listing)
    office.aldebaran.tap("Submit")
    assert prices(office) == ["3.60"]


def test_a_row_that_was_submitted_without_its_reference_can_be_corrected_too(office):
    send(office.aldebaran, ("", "3.55"))
    office.aldebaran.tap("Submit all")
    assert "0 new deals and 1 amendment" in send(office.aldebaran, ("A-1", "3.65")).text


def test_a_bid_that_stands_on_another_day_is_new(office):
    for day in (14, 15):
        office.at(f"2025-01-{day} 11:00")
        office.aldebaran.upload("bids.csv", f"kind,{HEADER}bid,{ROW.format('Q1', '3.55')}")
        office.aldebaran.tap("Submit all")
    assert len(office.deals()) == 2


def test_the_editor_can_use_a_word_that_a_member_has_given_a_vessel_but_never_a_panel_name(office):
    office.aldebaran.report(f'{LINE} vessel "Supply"')
    assert "Keep it" not in office.editor.say("comment ara-cpp Bootes paid up.").buttons
    office.editor.say("comment ara-cpp Supply was tight.")
    assert "Comment: Supply was tight." in office.editor.tap("Keep it").text
