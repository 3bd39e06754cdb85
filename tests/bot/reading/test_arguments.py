from datetime import date
from decimal import Decimal

import pytest

from bot.reading.arguments import read_day, read_figure, read_full_day, read_level
from bot.reading.files import read_inputs
from bot.reading.line import read_line
from bot.reading.months import MONTHS
from engine.errors import BadInput
from tests.bot.reading.line.desk import DESK

TODAY = date(2026, 1, 15)


@pytest.mark.parametrize(
    ("text", "decimals", "thousands"),
    [("2.500", "2.5000", "2500"), ("2,500", "2.5000", "2500"), ("-1.085", "-1.0850", "-1085")],
)
def test_a_command_asks_about_an_ambiguous_figure_and_takes_either_answer(text, decimals, thousands):
    with pytest.raises(BadInput, match=f"Write {decimals} if you mean decimals, or {thousands} if"):
        read_figure(text)
    assert read_figure(decimals) == Decimal(decimals)
    assert read_figure(thousands) == Decimal(thousands)


def test_each_end_of_a_range_is_read_as_a_figure():
    with pytest.raises(BadInput, match="two ways"):
        read_level("2.500-2.600")


@pytest.mark.parametrize("text", ["", "x", "3.5x", "1.2.3", "NaN", "1e99", "1234567890123", "0.123456789"])
def test_a_command_refuses_what_is_no_number(text):
    with pytest.raises(BadInput, match="is not a number"):
        read_figure(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [("3,55", "3.55"), ("0.933", "0.933"), ("1.0850", "1.085"), ("1.250,50", "1250.5"), ("12'500", "12500")],
)
def test_commands_files_and_lines_agree_on_a_number(text, value):
    (row,) = read_inputs(f"date;series;value\n2026-01-15;x;{text}".encode()).rows
    (option,) = read_line(f"2500t gasoil Rotterdam-Antwerp {text} EUR/t", DESK).options
    assert read_figure(text) == row.value == option.price == Decimal(value)


def test_commands_files_and_lines_agree_on_every_month():
    for number, names in MONTHS.spellings.items():
        for text in (f"3 {name.title()} 2025" for name in names):
            day = date(2025, int(number), 3)
            (row,) = read_inputs(f"date;series;value\n{text};x;1".encode()).rows
            line = read_line(f"load {day.ctime()[:3]} {text}", DESK)
            assert read_day(text, TODAY) == read_full_day(text) == row.day == line.load_date == day


@pytest.mark.parametrize("text", ["3 Mai 2025", "3. Mai 2025", "3mei", "3/5", "03.05.2025", "2025-05-03"])
def test_a_chat_command_takes_the_day_first_and_looks_back(text):
    assert read_day(text, TODAY) == date(2025, 5, 3)


@pytest.mark.parametrize("text", ["3 marzipan", "3 marzipan 2025", "31 Feb 2025", "3/13", "3/0"])
def test_what_is_no_day_is_refused(text):
    with pytest.raises(BadInput, match="is not a day"):
        read_day(text, TODAY)
    with pytest.raises(BadInput, match="is not a day"):
        read_full_day(text)


@pytest.mark.parametrize("text", ["03/05/2025", "3 May", "today"])
def test_the_command_line_refuses_a_day_that_could_be_another(text):
    with pytest.raises(BadInput, match="year-month-day"):
        read_full_day(text)


def test_an_exchange_rate_with_three_decimals_is_one_retype_or_one_tap_away(open_office):
    editor = open_office("rhine-cpp").editor
    assert "Write 1.0850 if you mean decimals" in editor.say("input EURCHF 1.085").text
    assert "EURCHF is 1.0850 from" in editor.say("input EURCHF 1.0850 3 Mai 2024").text
    editor.say("input EURCHF 10.85")
    assert "EURCHF is 1.085" in editor.tap("Use 1.085").text


def test_a_day_of_three_words_is_found_among_a_command_s_other_words(open_office):
    office = open_office("ara-cpp")
    office.market("3.50")
    office.at("2025-01-15 16:31")
    assert "Tue 14 Jan" in office.subscriber.say("rates 14 janvier 2025 ara-cpp").text
    assert "3 May 2024" in office.subscriber.say("rates ara-cpp 3 Mai 2024").text
