"""What all four formats share, shown on the smallest."""

import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pytest

from bot.reading.files import decode, read_inputs
from engine.assessment import Input
from engine.errors import BadInput
from tests.bot.reading.files.samples import DEAL, ZONE, deals_file, problem, read, workbook

CLEAN = "date,series,value\n2026-12-14,EURCHF,0.9325\n2026-12-15,Köln,-12\n"
MEANT = [
    Input(date(2026, 12, 14), "EURCHF", Decimal("0.9325")),
    Input(date(2026, 12, 15), "Köln", Decimal(-12)),
]
SHEET = [["Date", "Series", "Value"], [date(2026, 12, 14), "EURCHF", 0.9325], ["15.12.2026", "Köln", -12]]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert decode(CLEAN.encode(encoding)) == CLEAN


@pytest.mark.parametrize(
    "data", [b"\x89PNG\r\n\x1a\n\0\0", b"\xff\xfea", "Köln".encode() + b"\xe9", "Кёльн".encode("cp1251")]
)
def test_text_is_not_made_up(data):
    with pytest.raises(BadInput, match="Save it as UTF-8"):
        decode(data)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("0.9325", '"0,9325"'),
        CLEAN + CLEAN,
        'Wert;Notiz;Reihe;Datum\n0,9325;"zwei\nZeilen";EUR/CHF;14.12.2026\n-12;;Köln;15.12.2026',
    ],
)
def test_the_same_table_saved_another_way(text):
    assert read_inputs(text.encode()).whole("inputs") == MEANT


def test_what_is_skipped_is_noted_and_rows_keep_their_numbers():
    reading = read_inputs(
        b"Reference values\n\ndate,series,value,by\n2026-12-14,EURCHF,x,me\nTotal,,1\n\nExported 16/12/2026\n"
    )
    assert problem(reading).startswith("Row 4: value")
    assert reading.notes == [
        'Skipped row 1 as a title: "Reference values".',
        'Skipped row 5 as a total: "Total 1".',
        'Skipped row 7 as a footer: "Exported 16/12/2026".',
        'Ignored column "by".',
    ]


@pytest.mark.parametrize(
    "last_row", ["2026-12-16", "2026-12-16,EURCHF", ",,0.93", "2026-12-16;EURCHF;0.93", "EURCHF was 0.93"]
)
def test_a_last_row_that_might_be_data_is_no_footer(last_row):
    assert {each.line for each in read_inputs((CLEAN + last_row).encode()).problems} == {4}


def test_neither_is_a_deal_by_a_company_called_total():
    data = b"reporter,ref,reported_at,product,load,discharge,quantity,price,unit,load_date\n"
    assert read(data + b"Total,D1,2026-12-14 10:00,gasoil,Gent,Gent,2500,,EUR/t,2026-12-18").problems


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("2026-12-11,EURCHF,0.93\n" + CLEAN, "above the header"),
        ("date,series,value\n2026-12-14,EURUSD,1,08", "more cells than the header"),
        ("date,series,value,\n2026-12-14,EURUSD,1,08", "more cells than the header"),
        ("date,series,value,note\n2026-12-14,EURUSD,1,08,", "more cells than the header"),
        ("date,series,value,note\n2026-12-14,EURUSD,1,08\n2026-12-15,EURUSD,1.09", "more cells than"),
    ],
)
def test_rows_out_of_shape(text, says):
    assert says in problem(read_inputs(text.encode()))


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (b"", "is empty"),
        (b"2026-12-14,EURCHF,0.93", "No header was found"),
        (b'date,series,value,note\n2026-12-14,A,1,"oh\n2026-12-15,A,2,\n', "Row 2 opens a quotation mark"),
        (b"date,series,value\n" + b"," * 300, "over 256 columns"),
        (b"date,series,value\n" + b"x" * 200_000, "over 100,000 characters"),
        (b"PK\x03\x04 and no more", "cannot be read as a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read as a workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_cannot_be_read(data, says):
    with pytest.raises(BadInput, match=says):
        read_inputs(data)


def test_limits():
    assert len(read(deals_file({}, {}) + b"Total\n", max_rows=2).rows) == 2
    with pytest.raises(BadInput, match="more than 2 rows"):
        read(deals_file({}, {}, {}), max_rows=2)
    with pytest.raises(BadInput, match="larger than 16 MB"):
        read(bytes(17 << 20), max_rows=2)


def test_a_workbook_that_unpacks_too_large():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(17 << 20))
    with pytest.raises(BadInput, match="unpacks to more than 16 MB"):
        read(out.getvalue(), max_rows=100)


def test_a_workbook_with_a_cell_in_the_far_corner():
    data = workbook({"Rates": SHEET}, lambda book: book.worksheets()[0].write("XFD1048576", "x"))
    with pytest.raises(BadInput, match=r"stray cell|256 columns"):
        read_inputs(data)


def test_the_sheet_with_the_table_is_found():
    sheets = {"Cover": [["Hello"]], "Rates": [[], ["December"], *SHEET], "Old": SHEET}
    reading = read_inputs(workbook(sheets, lambda book: book.worksheets()[2].hide()))
    assert reading.whole("inputs") == MEANT
    assert reading.notes == [
        'Read sheet "Rates", and not "Cover", "Old".',
        'Skipped row 2 as a title: "December".',
    ]
    with pytest.raises(BadInput, match='"Rates" and "Old" both hold'):
        read_inputs(workbook(sheets))


def test_a_workbook_s_numbers_times_and_merged_cells():
    at = datetime(2026, 12, 14, 16, 30, tzinfo=ZONE)
    first = {**DEAL, "ref": 7, "reported_at": at.replace(tzinfo=None), "quantity": 2500, "price": 3.555}
    rows = [list(first), list(first.values()), list({**first, "ref": 8, "price": 1.1 + 2.2}.values())]
    data = workbook({"Deals": rows}, lambda book: book.worksheets()[0].merge_range("C2:C3", "bid"))
    assert [
        (deal.ref, deal.reported_at, deal.terms.kind, str(deal.terms.options[0].price))
        for deal in read(data).whole("deals")
    ] == [("7", at, "bid", "3.555"), ("8", at, "bid", "3.3")]


def test_a_formula_s_error_is_not_an_empty_cell():
    rows = [list(DEAL), list(DEAL.values())]
    data = workbook(
        {"Deals": rows}, lambda book: book.worksheets()[0].write_formula("F2", "=NA()", None, "#N/A")
    )
    assert problem(read(data)).startswith('Row 2 (D1): status "#N/A" is a spreadsheet\'s error')
