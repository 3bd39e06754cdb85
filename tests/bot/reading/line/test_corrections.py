"""Corrections, on a card and inside a first line. Each must read as the plain line beside it does."""

import pytest

from bot.reading.line import amended, questions, read_line
from tests.bot.reading.line.desk import DESK

LINE = "2500t gasoil Rotterdam-Antwerp 3.55 18/01 with Bootes"
CORRECTIONS = [
    ("3.60 not 3.55", "3.55", "3.60"),
    ("not 3.55, 3.60", "3.55", "3.60"),
    ("3,60 niet 3,55", "3.55", "3.60"),
    ("3,60 statt 3,55", "3.55", "3.60"),
    ("pas 3,55 mais 3,60", "3.55", "3.60"),
    ("not 2500 but 3000t", "2500", "3000"),
    ("3000 t instead of 2500 t", "2500", "3000"),
    ("not Bootes, Cygnus", "Bootes", "Cygnus"),
    ("not bootes cygnus", "Bootes", "Cygnus"),
    ("no Bootes, Cygnus", "Bootes", "Cygnus"),
    ("Cygnus not Bootes", "Bootes", "Cygnus"),
    ("not with Bootes but with Cygnus", "Bootes", "Cygnus"),
    ("nicht Bootes, sondern Cygnus", "Bootes", "Cygnus"),
    ("niet Bootes maar Cygnus", "Bootes", "Cygnus"),
    ("not Bootes, Hydra", "Bootes", "Hydra"),
    ("Ghent instead of Antwerp", "Antwerp", "Ghent"),
    ("Gand au lieu d'Anvers", "Antwerp", "Ghent"),
    ("Amsterdam i.p.v. Rdam", "Rotterdam", "Amsterdam"),
    ("Rotterdam-Ghent, not Rotterdam-Antwerp", "Antwerp", "Ghent"),
    ("geen gasolie maar nafta", "gasoil", "naphtha"),
    ("19 Jan not 18 Jan", "18/01", "19/01"),
    ("19 not 18", "18/01", "19/01"),
    ("3.60 not 3.55 and 19/01 not 18/01", "3.55 18/01", "3.60 19/01"),
]


def read(text):
    return read_line(text, DESK)


@pytest.mark.parametrize(("correction", "wrong", "right"), CORRECTIONS)
def test_a_correction_works_on_a_card_and_at_the_end_of_its_line(correction, wrong, right):
    meant = read(LINE.replace(wrong, right))
    assert amended(read(LINE), correction, DESK) == meant
    assert read(f"{LINE}, {correction}") == meant


@pytest.mark.parametrize(
    ("plain", "corrected"),
    [
        ("3.55", "3.55 not 3.50"),
        ("3.55", "3.55 (not 3.50)"),
        ("3.55", "not 3.50 but 3.55"),
        ("2500t", "not 2000 but 2500t"),
        ("Antwerp", "Antwerp instead of Ghent"),
        ("Bootes", "Bootes not Cygnus"),
        ("with Bootes", "not Cygnus, Bootes"),
        ("with Bootes", "not with Fornax but with Bootes"),
    ],
)
def test_a_correction_in_the_middle_of_a_first_line(plain, corrected):
    assert read(LINE.replace(plain, corrected)) == read(LINE)


@pytest.mark.parametrize(
    ("line", "correction", "wrong", "right"),
    [
        ("1500t gasoil Rdam-Duisburg 11 or Köln 14 21/1 with Bootes", "15 not 14", "14", "15"),
        ("2400t naphtha Gent-Adam 9000 lumpsum 23/1 with Bootes", "9500 not 9000", "9000", "9500"),
        ("2000t gasoil Rdam-Basel €41 21/1 with Bootes", "42 not 41", "41", "42"),
        (LINE.replace("with", "between Fornax and"), "Cygnus not Bootes", "Bootes", "Cygnus"),
        (LINE.replace("Bootes", "Hydra"), "not hydra, Bootes", "Hydra", "Bootes"),
        (f"{LINE} barge Vega 2", "Vega 3 not Vega 2", "Vega 2", "Vega 3"),
    ],
)
def test_only_the_denied_value_changes(line, correction, wrong, right):
    assert amended(read(line), correction, DESK) == read(line.replace(wrong, right))


@pytest.mark.parametrize(
    "denial", ["not Bootes", "not with Bootes", "Bootes niet", "it wasn't Bootes", "not Bootes or Fornax"]
)
def test_a_denied_company_is_taken_off_and_the_right_one_is_asked(denial):
    for draft in (amended(read(LINE), denial, DESK), read(LINE.replace("with Bootes", denial))):
        assert draft.counterparty is None
        assert [question.topic for question in questions(draft, DESK)] == ["counterparty"]


@pytest.mark.parametrize("ending", ["not finalised", "not done", "not 3.55"])
def test_any_other_denial_still_puts_the_price_in_doubt(ending):
    assert [question.topic for question in questions(read(f"{LINE} {ending}"), DESK)] == ["price"]
