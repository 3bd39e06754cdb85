"""The examples in the docs are calculated from the pages themselves."""

import re
from pathlib import Path

from pydantic import BaseModel

from engine import report, rules, schedule
from tests.engine.tables import DAY, assessed, prices

DOCS = Path(__file__).parents[2] / "docs"
METHOD = (DOCS / "method.md").read_text(encoding="utf-8")
FILES = (DOCS / "report-files.md").read_text(encoding="utf-8")
EXTENDING, DANUBE, DEALS = re.findall(r"```\w+\n(.*?)```", FILES, re.DOTALL)


def test_the_worked_example():
    example = METHOD.partition("## A worked example")[2].partition("\n## ")[0]
    rows = [line.strip("| ").split(" | ") for line in example.splitlines() if re.match(r"\| .*\d", line)]
    deals = [f"{port},{price}" for port, amounts in rows[:2] for price in amounts.split()]
    last = {f"{route} middle-distillates": value for route, value, *_ in rows[2:]}
    found = assessed("ara-cpp", "\n".join(["discharge,price", *deals]), last=last)
    assert len(last) == 3
    for route, _, *figures in rows[2:]:
        assert list(found.row(route, "value", "change", "low", "high", "basis")) == figures
    assert f"published as {found['stdev']}." in example
    assert [f"The {each['price']} lies" in example for each in found["outliers"]] == [True]


def test_another_market_needs_only_the_operators_text():
    found = assessed("danube-grain", DEALS, own=DANUBE, inputs=f"{DAY},EURUSD,1.10")
    assert [found.row(route)[0] for route in ("serbia", "serbia-usd")] == re.findall(r"\*\*(.+?)\*\*", FILES)


def test_the_example_of_extending():
    own = EXTENDING.partition("\n")[2]
    assert assessed("rhine-cpp", prices(10, load="Antwerp"), own=own).row("duisburg") == ("9.60", "deals")


def test_every_key_of_a_report_file_is_documented():
    members = [member for module in (report, rules, schedule) for member in vars(module).values()]
    models = [member for member in members if isinstance(member, type) and issubclass(member, BaseModel)]
    keys = {key for model in models if model is not BaseModel for key in model.model_fields}
    assert {key for key in keys if f"`{key}`" not in FILES} == set()
