import re
from pathlib import Path

import pytest

from bot.reading.line import questions, read_line
from tests.bot.reading.line.desk import DESK

GUIDE = (Path(__file__).parents[4] / "docs/guides/brokers.md").read_text(encoding="utf-8")
EXAMPLES = [
    line for block in re.findall(r"```deal\n(.*?)```", GUIDE, re.DOTALL) for line in block.splitlines()
]


def test_the_guide_has_examples():
    assert EXAMPLES


@pytest.mark.parametrize("line", EXAMPLES)
def test_an_example_reads_without_a_question(line):
    draft = read_line(line, DESK)
    assert questions(draft, DESK) == []
    assert draft.unread == ()
