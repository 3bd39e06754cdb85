"""A judgement's public basis, beside its private reason."""

from notifiers import documents
from notifiers.edition import edition
from storage import publications
from tests.notifiers.documents.reading import csv_rows, pdf_text, sheets

SET = "set ara-cpp rotterdam-antwerp gasoil 3.55 Bootes offered twice"
SAID = "The editor's judgement on R'dam–Antwerp, middle distillates rests on bids and offers."


def test_one_tap_publishes_the_basis_everywhere_and_the_reason_nowhere(ara):
    assert "What does your 3.55 on " in ara.editor.say(SET).text
    draft = ara.editor.tap("Bids and offers")
    assert SAID in draft.text
    assert "Bids and offers" not in draft.buttons
    ara.at("16:31")

    assert (ara.rate()["value"], ara.rate()["judgement_basis"]) == ("3.55", "bids-offers")
    assert SAID in ara.channel.last.text
    assert SAID in ara.subscriber.say("rates rotterdam-antwerp gasoil").text
    with ara.database.read() as tx:
        issue = edition(tx, "desk", publications.find(tx, "ara-cpp"))
    pdf, book, table = (documents.render(issue, end, None) for end in (".pdf", ".xlsx", ".csv"))
    printed = pdf_text(pdf)
    assert SAID in printed
    assert {"Note": "Judgement", "Text": SAID} in sheets(book)["Notes"]
    rows = csv_rows(table)
    assert [row["value"] for row in rows if row["judgement_basis"] == "bids-offers"] == ["3.55"]
    assert "Bootes" not in ara.channel.everything + ara.subscriber.everything + printed


def test_a_value_without_a_basis_still_goes_out(ara):
    asked = ara.editor.say(SET)
    ara.at("16:31")
    assert ara.rate()["value"] == "3.55"
    assert "judgement_basis" not in ara.rate()
    assert "is published" in ara.editor.tap("Other deals", on=asked).text


def test_a_wrong_tap_can_be_put_right_but_an_old_button_brings_no_old_value_back(ara):
    asked = ara.editor.say(SET)
    ara.editor.tap("Other deals", on=asked)
    assert SAID in ara.editor.tap("Bids and offers", on=asked).text
    assert "rests on" not in ara.editor.say(SET.replace("3.55", "3.60")).text
    assert "changed since" in ara.editor.tap("Other deals", on=asked).text
    assert "one of these: bids-offers" in ara.editor.say("judged 4 Bootes told me").text
    ara.at("16:31")
    assert ara.rate()["value"] == "3.60"


def test_a_value_that_a_correction_sets_has_a_basis_too(ara):
    ara.market("3.50", "3.50")
    ara.at("16:31")
    ara.editor.say("correct ara-cpp clerical set rotterdam-antwerp gasoil 3.55: A typo.")
    ara.editor.tap("Bids and offers")
    ara.editor.tap("Publish correction")
    assert SAID in ara.channel.last.text
    assert ara.rate()["judgement_basis"] == "bids-offers"
