"""Files of earlier rates. All figures are invented."""

import io
from contextlib import nullcontext
from dataclasses import replace
from datetime import date

import pytest
import xlsxwriter

from bot.reading.files.earlier_rates import read_earlier_rates
from bot.reading.files.rate_headings import check_unit
from engine.catalogue import catalogue
from engine.earlier_rates import with_range
from engine.errors import BadInput

LONG = "date,route,product,value,low,high\n"
GASOIL = "rotterdam-antwerp middle-distillates"


def read(data, report="ara-cpp", product=""):
    known, data = catalogue(), data.encode() if isinstance(data, str) else data
    reading = read_earlier_rates(data, known.report(report), known.vocabulary, date(2025, 1, 14), product)
    return [f"{r.day} {' '.join(r.cell)} {with_range(r)}" for _, r in reading.whole("file")]


@pytest.mark.parametrize(
    "text",
    [
        f"{LONG}2024-12-13,rotterdam-antwerp,middle-distillates,3.5,3.4,3.6\n2024-12-16,ghent-antwerp,gasoil,n/a,,",
        "Datum;Strecke;Produkt;Preis (€/t);Tief;Hoch\n13.12.2024;Rotterdam – Antwerpen;Gasöl;€ 3,50;3,40;3,60",
        "Our rates\nDate;Rdam-Antwerp gasoil (EUR/t);Rdam-Antwerp gasoil low;Rdam-Antwerp gasoil high;Remark\n"
        "13/12/2024;3,5;3,4;3,6;quiet\n16/12/2024;#N/A;-;;fog\nAverage;3,5;3,4;3,6;",
        "date,product,Rotterdam-Antwerp,Rotterdam-Antwerp min,Rotterdam-Antwerp max\n13 Dec 2024,diesel,3.5,3.4,3.6",
    ],
)
def test_each_shape_of_file_gives_the_same_rate(text):
    assert read(text) == [f"2024-12-13 {GASOIL} 3.50 (3.40 to 3.60)"]


def test_a_workbook_with_a_column_for_each_route_takes_its_product_from_the_command():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yyyy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 0, ["Date", "Rotterdam-Antwerp", "Cross harbour"])
        sheet.write_row(2, 0, [date(2024, 12, 2), 3.5, "n/a"])
        sheet.write_row(3, 0, [date(2024, 12, 3), None, 2.125])
    assert read(out.getvalue(), product="gasoil") == [
        f"2024-12-02 {GASOIL} 3.50",
        "2024-12-03 cross-harbour middle-distillates 2.125",
    ]
    with pytest.raises(BadInput, match=r"needs a product: .* use --product"):
        read(out.getvalue())


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            "2024-12-13,moon,gasoil,3.5,,\n2024-12-16,moon,gasoil,3.5,,",
            'Row 2: .* no route "moon".* 1 later row',
        ),
        ("2024-12-13,cross-harbour,cheese,3.5,,", 'has no product "cheese"'),
        ("2024-12-13,Antwerp,gasoil,3.5,,", '"Antwerp" could be'),
        ("2025-12-13,cross-harbour,gasoil,3.5,,", "is in the future"),
        ("02/12/2024,cross-harbour,gasoil,3.5,,", "day or the month first"),
        ("2024-12-13,cross-harbour,gasoil,0,,", "a rate is above zero"),
        ("2024-12-13,cross-harbour,gasoil,unch,,", "is not a number"),
        ("2024-12-13,cross-harbour,gasoil,$3.5,,", r'is in EUR/t, and not in "\$"'),
        ("2024-12-13,cross-harbour,gasoil,3.5,3.6,3.4", "above its high"),
        ("2024-12-13,cross-harbour,gasoil,3.5,3.4,", "only one end"),
        ("2024-12-13,cross-harbour,gasoil,,3.4,3.6", "but no value"),
        ("2024-12-13,cross-harbour,gasoil,3.5,,\n2024-12-13,Cross harbour,diesel,3.6,,", "row 2 has 3.50"),
        ("", "holds no rate"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(rows, cause):
    with pytest.raises(BadInput, match=cause):
        read(LONG + rows)


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("Rotterdm-Antwrp gasoil", "Column 3 holds figures. ara-cpp has no route"),
        ("Rotterdam-Antwerp gasoil (USD/t)", "is in EUR/t"),
        ("Cross harbour diesel", "Two columns"),
    ],
)
def test_a_column_of_figures_is_never_lost_or_misread(heading, cause):
    with pytest.raises(BadInput, match=cause):
        read(f"date,Cross harbour gasoil,{heading}\n2024-12-13,2.00,3.50")


@pytest.mark.parametrize(
    "header",
    [
        "date,Cross harbour,,Ghent-Antwerp\n,gasoil,gasoline,gasoil",
        "Our rates\n,Cross harbour,,Ghent-Antwerp\nDate,Gasoil,Gasoline,Gasoil\nUnit,€/t,€/t,€/t",
        "Date,Gasoil,Gasoline,Gasoil\nDate,Cross harbour,Cross harbour,Ghent-Antwerp",
    ],
)
def test_rows_of_headings_are_joined(header):
    assert read(f"{header}\n2024-12-13,2.00,1.50,3.50") == [
        "2024-12-13 cross-harbour middle-distillates 2.00",
        "2024-12-13 cross-harbour light-ends 1.50",
        "2024-12-13 ghent-antwerp middle-distillates 3.50",
    ]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("date,Cross harbour,Gnet-Antwerp\n,gasoil,gasoline\n2024-12-13,2,3", "Column 3 holds figures"),
        ("date,Cross harbour,\n,gasoil,gasoil\n2024-12-13,2,3", "Two columns"),
        ("date,Cross harbour,\n,gasoil,Ghent-Antwerp gasoline\n2024-12-13,2,3", "Column 3 holds figures"),
        ("date,Cross harbour\n,gasoil\n2024-12-13,-2", "Row 3: "),
        (f"{LONG},,,EUR,EUR,EUR\n2024-12-13,cross-harbour,gasoil,2,,", "Row 2 looks like a second row"),
    ],
)
def test_no_rate_is_guessed_from_rows_of_headings(text, says):
    with pytest.raises(BadInput, match=says):
        read(text)


def workbook(**sheets):
    """Each sheet has a route, merged over its low, mid and high."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yyyy"}) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Date", "Remark"])
        for name, row in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.merge_range(0, 0, 1, 0, "Date")
            sheet.merge_range(0, 1, 0, 3, "Rotterdam-Antwerp")
            sheet.write_row(1, 1, ["Low", "Mid", "High"])
            sheet.write_row(2, 0, row)
    return out.getvalue()


def test_a_workbook_can_have_a_sheet_for_each_year_or_product():
    old, new = [date(2023, 12, 1), 2.9, 3, 3.1], [date(2024, 12, 2), 3.4, 3.5, 3.6]
    assert read(workbook(Y2023=old, Y2024=new, Gasoline=new), product="gasoil") == [
        f"2023-12-01 {GASOIL} 3.00 (2.90 to 3.10)",
        f"2024-12-02 {GASOIL} 3.50 (3.40 to 3.60)",
        "2024-12-02 rotterdam-antwerp light-ends 3.50 (3.40 to 3.60)",
    ]
    with pytest.raises(BadInput, match=r'Row 3: On sheet "Y2024": .* but row 3 of sheet "Y2023" has 3.00'):
        read(workbook(Y2023=old, Y2024=[old[0], *new[1:]]), product="gasoil")


@pytest.mark.parametrize(
    ("written", "fits"), [("£/m³", True), ("GBP per cbm", True), ("£", True), ("£/t", False)]
)
def test_a_unit_is_known_however_it_is_written(written, fits):
    row = replace(next(iter(catalogue().report("ara-cpp").rows.values())), unit="GBP/cbm")
    with nullcontext() if fits else pytest.raises(BadInput, match="is in GBP/cbm"):
        check_unit(row, written)
