from datetime import date
from decimal import Decimal

from bot.reading.files import Level, read_inputs, read_previous
from engine.assessment import Input
from tests.bot.reading.files.samples import EXAMPLES, problem


def test_the_example_files():
    levels = read_previous((EXAMPLES / "previous.csv").read_bytes()).whole("previous.csv")
    assert (len(levels), levels[0]) == (22, Level(2, "cross-harbour", "middle-distillates", Decimal("2.50")))
    inputs = read_inputs((EXAMPLES / "inputs.csv").read_bytes()).whole("inputs.csv")
    assert inputs[-1] == Input(date(2026, 12, 16), "EURCHF", Decimal("0.9327"))


def test_water_levels_may_be_zero_or_negative():
    reading = read_inputs(b"date,series,value\n2026-12-14,kaub,0\n2026-12-15,kaub,-3\n")
    assert [row.value for row in reading.whole("inputs")] == [0, -3]


def test_of_two_values_for_one_day_neither_is_used():
    reading = read_inputs(b"date,series,value\n2026-12-14,EURCHF,0.93\n14.12.2026,eur/chf,0.94\n")
    assert reading.rows == []
    assert problem(reading) == (
        "Row 3: value is 0.94, but row 2 has 0.93 for the same date and series. Keep one of them."
    )


def test_nor_of_two_levels_for_one_cell():
    reading = read_previous(b"route,product,value\nbasel,gasoil,24\nbasel,gasoil,25\n")
    assert (reading.rows, reading.problems[0].line) == ([], 3)


def test_an_ambiguous_value_says_how_to_write_it():
    reading = read_inputs(b"date,series,value\n2026-12-14,EURUSD,1.085\n")
    assert problem(reading).endswith("Write 1085 or 1.0850.")
