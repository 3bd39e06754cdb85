import pytest

from bot.reading.line import answer, looks_like_deal, questions, read_line, read_lines
from tests.bot.reading.line.corpus import Case, fields_of, load
from tests.bot.reading.line.desk import DESK

CASES = load()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.text)
def test_no_field_is_wrong_and_every_doubt_is_asked(case: Case):
    draft = read_line(case.text, DESK)
    asked = questions(draft, DESK)
    assert case.wrong_in(draft) == {}
    assert case.asks <= {question.topic for question in asked}
    if not asked:
        assert fields_of(draft) == case.expected


def test_complete_lines_hardly_ever_need_a_question():
    complete = [case for case in CASES if not case.asks]
    clear = [case for case in complete if not questions(read_line(case.text, DESK), DESK)]
    assert len(CASES) >= 300
    assert len(clear) / len(complete) >= 0.95


@pytest.mark.parametrize("recased", [str.lower, str.upper])
def test_case_makes_no_field_wrong(recased):
    for case in CASES:
        wrong = case.wrong_in(read_line(recased(case.text), DESK))
        assert str(wrong).lower() == str({topic: case.expected[topic] for topic in wrong}).lower(), case.text


def test_every_choice_fits_a_button_and_is_taken_as_an_answer():
    for case in CASES:
        draft = read_line(case.text, DESK)
        for question in questions(draft, DESK):
            for choice in question.choices:
                assert len(choice.encode()) <= 40
                assert question not in answer(draft, question.topic, choice, DESK).doubts, (case.text, choice)


def test_a_plain_message_with_a_complete_line_is_one_deal():
    for case in CASES:
        if not case.asks:
            assert looks_like_deal(case.text, DESK), case.text
            assert read_lines(case.text, DESK) == [read_line(case.text, DESK)]
