from datetime import date

import pytest

from bot.reading.contract_line import read_contract_line
from engine.catalogue import catalogue
from engine.errors import BadInput

TODAY = date(2025, 1, 14)
LINES = {
    "rdam-antwerp gasoil november +0.25 x 2500t": ("rdam-antwerp gasoil", "2024-11 +0.25 x2500t"),
    "for November 2023, karlsruhe, less 0,25 × 2,500 mt": ("karlsruhe", "2023-11 -0.25 x2500t"),
    "basel feb+1x2.5kt as Cargo 12, May": ("basel", "2025-02 +1 x2500t as Cargo 12, May"),
    "basel märz -1.10 2 500 tonnes": ("basel", "2025-03 -1.10 x2500t"),
    "basel 11/2024 x 30,000t": ("basel", "2024-11 x30000t"),
    "basel 1-15 nov x 2498.750": ("basel", "2024-11-01..2024-11-15 x2498.750"),
    "basel from 16th of dec to 15th jan": ("basel", "2024-12-16..2025-01-15"),
    "basel 1.11.-15.11. - 0.5": ("basel", "2024-11-01..2024-11-15 -0.5"),
    "basel nov 1-15": ("basel", "2024-11-01..2024-11-15"),
    "a/b/c around 18/01 +1 9": ("a/b/c", "9d around 2025-01-18 +1"),
    "cross med around 18/01 30": ("cross med 30", "around 2025-01-18"),
    "basel since 2 jan": ("basel", "2025-01-02..2025-01-14"),
    "basel last week": ("basel", "2025-01-06..2025-01-12"),
    "basel last month": ("basel", "2024-12"),
    "basel q4": ("basel", "2024-10-01..2024-12-31"),
    "basel 2024": ("basel", "2024-01-01..2024-12-31"),
    "basel 5 days around 18/01": ("basel", "5d around 2025-01-18"),
    "basel around b/l 20 dec": ("basel", "around 2024-12-20"),
    "rotterdam 380 nov x 2024t": ("rotterdam 380", "2024-11 x2024t"),
    "south diesel nov x 32000 litres save as": ("south diesel", "2024-11 x32000l as"),
    "tce nov x 30 days": ("tce", "2024-11 x30days"),
}


@pytest.mark.parametrize("text", LINES)
def test_a_line_is_read_and_its_buttons_say_the_same_years_later(text):
    line = read_contract_line(text, TODAY)
    assert (line.rate, line.terms) == LINES[text]
    assert read_contract_line(f"{line.rate} {line.terms}", date(2031, 7, 1)) == line


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("basel nov dec", "more than one month"),
        ("basel nov 3 days around 18/01", "more than one period"),
        ("basel nov +0.25 +0.10", "more than one premium"),
        ("basel nov +2%", "plain figure"),
        ("basel nov +1.250", "two ways"),
        ("basel nov x 250.125t", "two ways"),
        ("basel 15-1 nov", "before it begins"),
        ("basel 1-31 nov", "not a day"),
        ("basel 4 days around 18/01", "Take 3 or 5"),
        ("basel 3 days around friday", "Which Friday"),
        ("basel 3 days", "Around which day"),
        ("basel 0 days around 18/01", "from 1 to 99"),
    ],
)
def test_a_line_in_doubt_is_refused(text, why):
    with pytest.raises(BadInput, match=why):
        read_contract_line(text, TODAY)


def test_no_rates_ids_or_code_is_taken_for_a_term():
    for report in catalogue().reports.values():
        for code, cell in report.by_code.items():
            for name in (code, " ".join(cell)):
                assert read_contract_line(f"{name} november", TODAY).rate == name
