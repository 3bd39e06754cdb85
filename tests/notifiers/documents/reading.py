"""The files, read back by libraries other than those that wrote them."""

import csv
import io
import zipfile

from pypdf import PdfReader
from python_calamine import CalamineWorkbook


def pdf_pages(data):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(data)).pages]


def pdf_lines(data):
    pages = (page.extract_text() for page in PdfReader(io.BytesIO(data)).pages)
    return [" ".join(line.split()) for page in pages for line in page.splitlines()]


def pdf_text(data):
    return " ".join(pdf_pages(data))


def sheets(data):
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {
        name: [dict(zip(head, row, strict=True)) for row in rows] for name, (head, *rows) in tables.items()
    }


def workbook_xml(data):
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        return "".join(book.read(name).decode() for name in book.namelist())


def csv_rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def labels(board):
    return [label.text for label in board.labels]
