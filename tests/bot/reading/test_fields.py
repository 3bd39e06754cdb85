from dataclasses import MISSING, fields

import pytest

from bot.reading.draft import Draft
from bot.reading.fields import DRAFT_FIELDS, RECORD_FIELDS, TERM_FIELDS
from bot.reading.line import as_json, card_lines, read_line
from engine.deal import Deal, Terms
from tests.bot.reading.line.desk import DESK


@pytest.mark.parametrize(
    ("record", "table", "others"),
    [
        (Terms, TERM_FIELDS, {"options"}),
        (Deal, RECORD_FIELDS, {"ref", "terms"}),
        (
            Draft,
            DRAFT_FIELDS,
            {"options", "doubts", "unread", "measure", "withheld", "assumed", "time_charter"},
        ),
    ],
)
def test_the_table_has_every_attribute_with_its_default(record, table, others):
    defaults = {field.name: field.default for field in fields(record) if field.name not in others}
    assert defaults.keys() == {field.name for field in table}
    assert all(defaults[field.name] in (MISSING, field.default) for field in table)


def test_the_card_and_the_json_show_a_line_s_details():
    line = "2.5kt gasoil Rotterdam-Antwerp 3.55 +2 ports built 2004 single hull traded 14:30 on subs"
    draft = read_line(line, DESK)
    assert card_lines(draft, DESK)[-5:] == [
        "+2 ports",
        "Built 2004",
        "Single hull",
        "Traded 14:30",
        "On subs",
    ]
    shown = as_json(draft, DESK)
    assert [shown[key] for key in ("quantity", "extra_ports", "built", "traded")] == [
        "2500",
        2,
        2004,
        "14:30",
    ]
    assert shown["options"] == [
        {"load": "rotterdam", "discharge": "antwerp", "price": "3.55", "unit": "EUR/t"}
    ]
