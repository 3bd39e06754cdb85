"""Tables in plain text, which any platform can bring."""

import pytest

CARD = "Deal: 2,500 t gasoil\nRotterdam–Antwerp 3.55 EUR/t\nLoad Sat 18 Jan 2025\n"


@pytest.mark.parametrize(
    "paste",
    [
        "2500\tgasoil\tRotterdam\tAntwerp\t3.55\t18/01\tBootes",
        "Qty\tProduct\tRoute\tPrice\tDate\tCommission\tCpty\n2500\tgasoil\tRdam-Antwerp\t3.55\t18/01\t1.25\tBootes",
        "To\tFrom\tQty\tProduct\tPrice\tLaycan\tCpty\tBarge\nAntwerp\tRotterdam\t2500\tgasoil\t3.55\t18/01\tBootes",
        "```\n| To | From | Qty (kt) | Cargo | Rate (EUR/t) | Laycan | Cpty |\n|---|---|--:|---|--:|---|---|\n"
        "| Antwerp | Rotterdam | 2.5 | gasoil | 3,55 | 18-20 Jan | Bootes |\n```",
        "Menge;Produkt;nach;von;Preis;Währung;Ladedatum;Laden bis;Kontrahent\n"
        "2.500;gasoil;Antwerpen;Rotterdam;3,55;EUR;18.01.2025;20.01.2025;Bootes",
        "To       From       Qty   Cargo   Rate  Load date  Cpty\n"
        "Antwerp  Rotterdam  2500  gasoil  3.55  18 Jan     Bootes",
    ],
)
def test_a_table_gives_the_card_that_its_line_would(ara, paste):
    card = ara.aldebaran.say(paste).text
    assert CARD in card
    assert "With Bootes" in card
    assert "⚠" not in card


def test_the_words_above_a_table_say_what_its_rows_are(ara):
    paste = "Bids:\nqty,product,from,to,price,laycan\n2500,gasoil,Rotterdam,Antwerp,3.55,18/01"
    assert "Bid: 2,500 t gasoil" in ara.aldebaran.say(paste).text


def test_two_cells_are_never_one_figure(ara):
    assert "2,500" not in ara.aldebaran.say("2\t500\tgasoil\tRotterdam-Antwerp\t3.55\t18/01\tBootes").text


def test_a_column_of_figures_that_is_left_out_is_named(ara):
    headings = "Qty,Product,From,To,Price,Surcharge,Laycan,Cpty"
    ara.aldebaran.say(f"{headings}\n2500,gasoil,Rotterdam,Antwerp,3.55,0.25,18/01,Bootes")
    note, card = ara.aldebaran.messages[-2:]
    assert note.text == "I left out the figures under Surcharge."
    assert CARD in card.text
