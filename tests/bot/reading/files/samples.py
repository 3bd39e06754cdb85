"""Small files, written the way a test wants to talk about them."""

import io
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import xlsxwriter

from bot.reading.files import read_deals
from engine.vocabulary import shipped_vocabulary

ZONE = ZoneInfo("Europe/Amsterdam")
EXAMPLES = Path(__file__).parents[4] / "examples"

DEAL = {
    "ref": "D1",
    "reported_at": "2026-12-14T09:40:00+01:00",
    "kind": "deal",
    "reporter": "Aldebaran",
    "counterparty": "Bootes",
    "status": "confirmed",
    "product": "gasoil",
    "load": "Rotterdam",
    "discharge": "Köln",
    "quantity": "2500",
    "price": "3.55",
    "unit": "EUR/t",
    "load_date": "2026-12-17",
}


def deals_file(*changes):
    """A row for each change to DEAL, under refs D1, D2, … A column set to None is left out."""
    rows = [{**DEAL, "ref": f"D{number}", **change} for number, change in enumerate(changes, 1)]
    columns = [column for column, cell in rows[0].items() if cell is not None]
    lines = [columns, *([row.get(column, "") for column in columns] for row in rows)]
    return "".join(";".join(line) + "\n" for line in lines).encode()


def read(data, **options):
    return read_deals(data, shipped_vocabulary(), ZONE, **options)


def deals(*changes):
    return read(deals_file(*changes)).whole("deals.csv")


def problem(reading):
    (only,) = reading.problems
    return str(only)


def workbook(sheets, finish=lambda book: None):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        dated = book.add_format({"num_format": "dd/mm/yyyy hh:mm"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    sheet.write(down, across, cell, dated if isinstance(cell, date | datetime) else None)
        finish(book)
    return out.getvalue()
