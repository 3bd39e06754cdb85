"""Deals without a command: a plain line, a repeat, a pasted list, and a file."""

import io
from datetime import date

import xlsxwriter

from tests.office import LINE

LIST = f"""{LINE}
3000t naphtha Ghent-Antwerp 4.10 load 19/01 with Draco
2200t diesel Flushing-Antwerp load 20/01 with Cygnus"""
FILE = """Produkt;Ladehafen;Löschhafen;Menge;Preis;Ladedatum;Counterparty
Gasöl;Rotterdam;Antwerpen;2.500;3,55;18.01.2025;bootes
Naphtha;Gent;Antwerpen;3.000;4,10;19.01.2025;Draco
Diesel;Vlissingen;Antwerpen;2.200;frei;20.01.2025;Cygnus
"""


def prices(office):
    return [str(deal.terms.options[0].price) for deal in office.deals()]


def test_a_plain_line_is_a_deal_and_talk_is_not(office):
    assert "did not understand" in office.aldebaran.say("lunch in Antwerp?").text
    assert "Submit" in office.aldebaran.say("bootes 18/1 rdam/a'pen 2.5kt go @3.55").buttons


def test_a_typo_gets_a_button_and_strange_words_are_shown(office):
    office.aldebaran.say(LINE.replace("Antwerp", "Antwrep").replace("load", "pls advise asap, load"))
    [suggestion] = [label for label in office.aldebaran.last.buttons if "Antwerp" in label]
    assert "Not understood, and left out:" in office.aldebaran.tap(suggestion).text


def test_same_again_repeats_the_members_last_deal_without_its_vessel(office):
    assert "no deal yet" in office.aldebaran.say("Same again, 3.60").text
    office.aldebaran.report(f"{LINE} vessel Vega")
    office.cygnus.report("3000t naphtha Ghent-Antwerp 4.10 load 19/01 with Draco")
    office.aldebaran.say("Same again, 3.60")
    office.aldebaran.tap("Submit")
    terms = office.deals()[-1].terms
    assert (terms.product, terms.counterparty, terms.vessel, prices(office)[-1]) == (
        "gasoil",
        "Bootes",
        None,
        "3.60",
    )


def test_a_list_gives_a_card_a_deal_and_submit_all_leaves_what_is_open(office):
    summary = office.aldebaran.say(LIST)
    assert len(office.aldebaran.messages) == 4
    office.aldebaran.tap("Submit all")
    assert "1 deal with a question" in office.aldebaran.messages[-2].text
    office.aldebaran.tap("Submit all", on=summary)
    assert prices(office) == ["3.55", "4.10"]
    assert "Confirm" in office.draco.last.buttons

    assert "What is the price" in office.aldebaran.last.text
    office.aldebaran.say("3.75")
    office.aldebaran.tap("Submit")
    assert prices(office) == ["3.55", "4.10", "3.75"]


def test_submit_all_never_passes_a_price_that_the_list_itself_shows_to_be_wild(office):
    office.aldebaran.say(f"{LINE}\n{LINE.replace('3.55', '35.5').replace('2500', '3000')}")
    office.aldebaran.tap("Submit all")
    assert prices(office) == ["3.55"]
    assert office.aldebaran.about("did you mean 3.55?")


def test_a_file_shows_what_was_read_and_what_failed_and_adds_nothing_twice(office):
    shown = office.aldebaran.upload("heute.csv", FILE.encode("cp1252")).text
    for text in ("2 new deals", "2,500 t gasoil, Rotterdam–Antwerp 3.55 EUR/t", "Row 4", "frei"):
        assert text in shown
    assert office.deals() == []
    office.aldebaran.tap("Submit all")
    office.bootes.tap("Confirm")
    assert [(deal.terms.counterparty, deal.status) for deal in office.deals()] == [
        ("Bootes", "confirmed"),
        ("Draco", "unconfirmed"),
    ]

    again = office.aldebaran.upload("again.csv", FILE.replace("frei", "3,75").encode("utf-16"))
    assert ("1 new deal" in again.text, "Submitted before" in again.text) == (True, True)
    office.aldebaran.tap("Submit all")
    assert prices(office) == ["3.55", "4.10", "3.75"]


def test_a_file_sent_twice_before_submitting_counts_once(office):
    both = [office.aldebaran.upload("heute.csv", FILE) for _ in range(2)]
    for summary in both:
        office.aldebaran.tap("Submit all", on=summary)
    assert prices(office) == ["3.55", "4.10"]


def test_a_workbook_is_read_and_its_unknown_port_is_asked_about(office):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet, day = book.add_worksheet(), book.add_format({"num_format": "dd/mm/yyyy"})
        sheet.write_row(
            0, 0, ["Product", "Load", "Discharge", "Quantity", "Price", "Counterparty", "Load date", "Unit"]
        )
        sheet.write_row(1, 0, ["gasoil", "Rotterdam", "Antwrep", 2500, 3.55, "Bootes", None, "EUR/t"])
        sheet.write_datetime(1, 6, date(2025, 1, 18), day)
    assert "see its card" in office.aldebaran.upload("deals.xlsx", data.getvalue()).text
    question = office.aldebaran.messages[0]
    office.aldebaran.tap(next(label for label in question.buttons if "Antwerp" in label))
    office.aldebaran.tap("Submit")
    [deal] = office.deals()
    assert (deal.terms.options[0].discharge, prices(office)) == ("antwerp", ["3.55"])


def test_a_file_cannot_speak_for_others_or_confirm_itself(office):
    header = "reporter,status,product,load,discharge,quantity,price,load_date,counterparty\n"
    row = "{},confirmed,gasoil,Rotterdam,Antwerp,2500,3.55,2025-01-18,Bootes\n"
    assert (
        "only for your own company"
        in office.aldebaran.upload("x.csv", header + row.format("Cygnus") + row.format("Aldebaran")).text
    )
    office.aldebaran.tap("Submit all")
    assert [(deal.reporter, deal.status) for deal in office.deals()] == [("Aldebaran", "unconfirmed")]


def test_limits_and_strangers_get_a_plain_refusal(office):
    assert "longer than 4,000 characters" in office.aldebaran.say("x" * 4001).text
    assert "a message can hold 20" in office.aldebaran.say("\n".join([LINE] * 21)).text
    assert (
        "more than 200 rows" in office.aldebaran.upload("big.csv", FILE + FILE.splitlines(True)[1] * 300).text
    )
    assert "too large" in office.aldebaran.upload("huge.csv", bytes(11 * 1024 * 1024)).text
    assert "attach REF" in office.aldebaran.upload("cp.pdf", b"%PDF-1.7\x00\x01").text
    assert "open only to its panel" in office.outsider.upload("deals.csv", FILE).text
    assert "file" not in office.audit("received")[-1]["content"]
