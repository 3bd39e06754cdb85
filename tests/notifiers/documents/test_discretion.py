"""What must stay out of a subscriber's files, and text that must stay text."""

import io
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from PIL import Image
from pypdf import PdfReader

from bot.desk.operations import importing
from bot.desk.subscribers.subscriptions import Choice
from bot.views import post_cards
from engine.assessment import Input
from engine.revision import Correction, Ground
from notifiers import details
from notifiers.documents import charts, history_csv, raster, render
from notifiers.edition import edition
from storage import publications
from tests.notifiers.documents.markets import LAST, invented, with_remarks
from tests.notifiers.documents.reading import csv_rows, labels, pdf_text, sheets, workbook_xml
from tests.office import LINE

HOSTILE = [
    "=1+1",
    "<b>bold</b> &amp; <!channel> <img src='x'/>",
    r"$x$ and $\nonsense{$",
    "<r><t>Köln</t></r>",
]


def latest(office, report):
    with office.database.read() as tx:
        return edition(tx, "Agency", publications.find(tx, report))


def everything(found):
    """What the posts and the files show, and what they only hold."""
    publication = found.publication
    messages = [post_cards.post(publication, Choice(brief=brief)) for brief in (True, False)]
    for detail in details.of(publication).values():
        messages += post_cards.answer(publication, detail, publication)
    pdf = render(found, ".pdf")
    boards = [charts.daily(found, None), *charts.strips(found, None, 520), *charts.panels(found, 520)]
    return "\n".join(
        [
            *(f"{message.text} {message.buttons}" for message in messages),
            pdf_text(pdf),
            *map(str, PdfReader(io.BytesIO(pdf)).metadata.values()),
            workbook_xml(render(found, ".xlsx")),
            render(found, ".csv").decode(),
            history_csv(found.publication.report, found.points).decode(),
            *(label for board in boards for label in labels(board)),
        ]
    )


def test_no_company_vessel_reference_or_editors_reason_gets_out(office):
    office.market(*["3.50"] * 9)
    refs = [
        office.aldebaran.report(f"{LINE.replace('3.55', price)} mts Zwaluwstaart")
        for price in ("3.55", "9.00")
    ]
    office.bootes.tap("Confirm")
    office.editor.say("set ara-cpp ghent-antwerp light-ends 4.44: Heard from Quokka Shipping")
    office.at("16:31")
    found = latest(office, "ara-cpp")

    text = everything(found)
    assert all(figure in text for figure in ("9.00 EUR/t on", "4.44"))
    metadata = str(Image.open(io.BytesIO(render(found, ".png"))).info)
    for secret in ("Aldebaran", "Bootes", "Firm ", "Owner ", "Zwaluwstaart", "Quokka", *refs):
        assert secret in found.publication.row.evidence_json
        assert secret not in text + metadata


def test_the_value_of_a_licensed_input_stays_with_the_operator():
    found = invented("de-import-parity", 2)
    report, inputs = found.publication.report, found.publication.assessment.inputs
    private = [item for item in inputs if not report.is_public(item.series)]
    text = everything(found)
    assert private
    assert "1.0393" in text
    assert [item for item in private if f"{item.value:f}" in text] == []


def test_a_gauge_ends_on_the_reading_that_was_published(office):
    def read(day, level):
        with office.desk() as desk:
            importing.set_inputs(desk, [Input(date(2025, 1, day), "water.kaub", Decimal(level))], "test")

    read(12, 130)
    read(13, 120)
    office.at("16:31")
    read(13, 999)
    read(14, 999)
    found = latest(office, "rhine-cpp")
    assert [item.value for item in found.water["Kaub"]] == [130, 120]
    assert "120 cm (13 Jan)" in labels(charts.daily(found, None))


@pytest.mark.parametrize("text", HOSTILE)
def test_what_people_wrote_stays_text(text):
    cause = Correction("ara-dpp", LAST, Ground.CLERICAL, text)
    found = with_remarks(invented("ara-dpp", 13), 2, comment=text, notices=(text,), correction=cause)
    report = found.publication.report
    routes = tuple(route.model_copy(update={"name": text}) for route in report.routes)
    fields = {name: getattr(report, name) for name in type(report).model_fields}
    report = type(report)(**fields | {"title": text, "routes": routes})
    found = replace(found, agency=text, publication=replace(found.publication, report=report), panels={})
    cells = report.cells[:1]

    pdf = pdf_text(render(found, ".pdf", cells))
    for context in (f"{text} {text} Fri", f"Commentary {text}", f"Notices {text}", f"error: {text}"):
        assert context in pdf
    book = render(found, ".xlsx", cells)
    assert "<f>" not in workbook_xml(book)
    assert sheets(book)["Rates"][0]["Name"].strip() == text
    assert [note["Text"].strip() for note in sheets(book)["Notes"] if note["Note"] == "Commentary"] == [text]
    for data in (render(found, ".csv"), history_csv(report, found.points)):
        assert csv_rows(data)[0]["name"] == "'" * text.startswith("=") + text
    board = charts.daily(found, cells)
    assert text in " ".join(labels(board))
    assert not any(label.get_parse_math() for label in raster.figure(board).axes[0].texts)


def test_characters_that_the_typeface_lacks_print_no_empty_boxes():
    found = with_remarks(invented("ara-dpp", 1, trading=False), comment="Köln – 5 m³ 🚢\u200b\x07 船")
    assert "Commentary Köln – 5 m³ \ufffd Rates" in pdf_text(render(found, ".pdf"))
