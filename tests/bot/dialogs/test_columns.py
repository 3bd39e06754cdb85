"""A company's file has headings of its own. The deals are invented."""

import pytest

from tests.bot.reading.files.samples import workbook

HEADINGS = "Stuff,Ex,Into,Lot,Agreed (EUR/t),Ready,Client"
ROW = "gasoil,Rotterdam,Antwerp,2500,3.55,2025-01-18,Bootes"
FILE = f"Today's barges\n{HEADINGS}\n{ROW}\n"
ANSWERS = ("Stuff", "Ex", "Lot", "Agreed (EUR/t)", "Ready", "Into", "Client")
KNOWN = "product,load,discharge,quantity,price,load_date,counterparty"


def teach(seat, answers=ANSWERS, file=FILE):
    seat.upload("barges", file)
    for label in answers:
        seat.tap(label)
    return seat.last


def submitted(office):
    return [
        (
            t.product,
            t.options[0].load,
            t.options[0].discharge,
            t.quantity,
            str(t.options[0].price),
            t.counterparty,
        )
        for t in (deal.terms for deal in office.deals())
    ]


def test_the_bot_asks_once_and_remembers_for_that_company_alone(office):
    seat = office.aldebaran
    asked = seat.upload("barges.csv", FILE)
    assert "which column has the product?" in asked.text
    assert 'Stuff: "gasoil"' in asked.text
    for label in ANSWERS:
        seat.tap(label)
    seat.tap("Submit all")
    assert submitted(office) == [("gasoil", "rotterdam", "antwerp", 2500, "3.55", "Bootes")]

    office.restart()
    reordered = "Client,Ready,Agreed (EUR/t),Lot,Into,Ex,Stuff,Note\nDraco,2025-01-19,3.60,3000,Antwerp,Ghent,gasoil,x"
    assert '"Lot" is the quantity' in office.aldebaran.upload("more.csv", reordered).text
    office.aldebaran.tap("Submit all")
    assert submitted(office)[1] == ("gasoil", "ghent", "antwerp", 3000, "3.60", "Draco")
    assert "which column" in office.cygnus.upload("barges.csv", FILE).text


def test_a_wrong_layout_is_corrected_and_its_drafts_are_dropped(office):
    seat = office.aldebaran
    wrong = teach(seat, ("Stuff", "Into", "Lot", "Agreed (EUR/t)", "Ready", "Ex", "Client"))
    assert 'Load port is Into: "Antwerp"' in seat.tap("Change columns").text
    seat.tap("Load port")
    assert "which column has the discharge port?" in seat.tap("Ex").text
    right = seat.tap("Into")
    assert "None of those cards is open" in seat.tap("Submit all", on=wrong).text
    seat.tap("Submit all", on=right)
    assert submitted(office) == [("gasoil", "rotterdam", "antwerp", 2500, "3.55", "Bootes")]
    assert "Submitted before" in seat.upload("again.csv", FILE).text

    seat.say("columns")
    seat.tap("Forget our layouts")
    assert "which column" in seat.upload("barges.csv", FILE).text


def test_a_workbook_with_typed_answers_and_one_product(office):
    seat = office.aldebaran
    rows = [
        ["From", "To", "Lot", "Rate", "Laycan", "Cpty"],
        ["Ghent", "Antwerp", 2500, 3.125, "2025-01-18", "Draco"],
    ]
    seat.upload("barges.xlsx", workbook({"Notes": [["nothing"]], "Deals": rows}))
    assert "no such heading" in seat.say("Cargo").text
    seat.say("gasoil")
    assert "A deal needs its quantity" in seat.tap("There is none").text
    seat.say("lot")
    seat.tap("Submit all")
    assert submitted(office) == [("gasoil", "ghent", "antwerp", 2500, "3.1250", "Draco")]


@pytest.mark.parametrize(
    ("heading", "cell", "answer", "says"),
    [
        ("staus", "withdrawn", "staus", "the file says that it is withdrawn"),
        ("staus", "withdrawn", "There is none", "1 new deal"),
        ("Basis", "CHF/t", "Basis", "CHF"),
    ],
)
def test_a_doubtful_column_is_asked_about(office, heading, cell, answer, says):
    assert says in teach(office.aldebaran, [answer], f"{KNOWN},{heading}\n{ROW},{cell}\n").text


def test_thousands_in_a_heading_are_never_read_as_tonnes(office):
    file = f"{KNOWN.replace('quantity', 'Lot kt')}\n{ROW.replace('2500', '25')}\n"
    assert "25,000 t" in teach(office.aldebaran, ["Lot kt"], file).text


def test_the_order_of_dates_is_asked_once(office):
    file = f"{KNOWN}\n{ROW.replace('2025-01-18', '01/02/2025')}\n"
    assert "1 Feb" in teach(office.aldebaran, ["05/02 is 5 Feb"], file).text
    assert "3 Feb" in office.aldebaran.upload("next.csv", file.replace("01/02", "03/02")).text


def test_a_button_answers_only_for_its_own_file_and_sender(office):
    asked = office.aldebaran.upload("barges.csv", FILE)
    assert "not about your last file" in office.bootes.tap("Stuff", on=asked).text
    office.aldebaran.upload("other.csv", FILE.replace("3.55", "3.60"))
    assert "not about your last file" in office.aldebaran.tap("Stuff", on=asked).text
