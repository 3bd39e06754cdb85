import pytest

from bot.reading.files import PanelRow, read_panel
from tests.bot.reading.files.samples import EXAMPLES, problem, workbook

HEADER = "company,group,name,role,telegram_id,slack_id,email"


def panel(*rows):
    return read_panel("\n".join((HEADER, *rows)).encode())


def test_the_example_file():
    rows = read_panel((EXAMPLES / "panel.csv").read_bytes()).whole("panel.csv")
    assert rows[2] == PanelRow(
        4, "Cygnus", None, "Cygnus trading desk", "member", "7000000103", "U0CYGNUS01", None
    )
    assert rows[5] == PanelRow(7, "Fornax", None, None, "member", None, None, None)
    assert rows[6] == PanelRow(8, None, None, "Duty editor", "editor", "7000000201", "U0EDITOR01", None)


def test_ids_survive_a_spreadsheet():
    rows = panel("A,,,,7000000101.0", 'B,,,,"7,000,000,102"').rows
    rows += read_panel(workbook({"Panel": [["Firma", "Telegram"], ["C", 7000000103]]})).rows
    assert [row.telegram_id for row in rows] == ["7000000101", "7000000102", "7000000103"]


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        (["Bootes,,Desk,,1.23E+09"], "has lost digits in Excel"),
        (["Bootes,,Desk,,@bootes"], "not a Telegram user id"),
        (["Bootes,,Desk,,+31612345678"], "not a Telegram user id"),
        (["Bootes,,Desk,,,C0CHANNEL1"], "not a Slack member id"),
        (["Bootes,,Desk,,,,desk@bootes"], "not an e-mail address"),
        (["Bootes,,Desk,boss"], "member, editor, admin, subscriber"),
        ([",,Desk,member,7"], "company is empty"),
        (["Bootes,,,editor"], "names nobody"),
        (["Bootes,,Desk,,7", "Draco,,Desk,,7"], 'telegram_id "7" is also in row 2'),
        (["Bootes,,A,,,,a@b.example", "Bootes,,B,,,,A@b.example"], "is also in row 2"),
        (["Bootes,North,A", "BOOTES,South,B"], 'row 2 puts "BOOTES" in "North"'),
    ],
)
def test_problems(rows, says):
    reading = panel(*rows)
    assert says in problem(reading)
    assert reading.rows == []


def test_a_group_is_named_once():
    assert [row.group for row in panel("Bootes,,A", "Bootes,North,B").rows] == ["North", "North"]


def test_a_company_alone_is_not_taken_for_a_footer():
    reading = panel("Source Energy", "Total", "", "Total: 2", "Exported on 16 December", "-----")
    assert [row.company for row in reading.whole("panel")] == ["Source Energy", "Total"]
    assert len(reading.notes) == 3


def test_nor_a_closing_remark_for_a_company():
    reading = panel("Bootes,,Desk", "Draco,,Desk", "", "For internal use only")
    assert problem(reading).startswith("Row 5: company")
    assert [row.company for row in reading.rows] == ["Bootes", "Draco"]
