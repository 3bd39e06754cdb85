"""The examples in the docs are calculated from the pages themselves."""

import re
from pathlib import Path

from pydantic import BaseModel

from engine import report, rules, schedule
from tests.engine.market import Market
from tests.engine.tables import DAY, assessed, prices

DOCS = Path(__file__).parents[2] / "docs" / "reference"
METHOD = (DOCS / "method.md").read_text(encoding="utf-8")
FILES = (DOCS / "report-files.md").read_text(encoding="utf-8")
EXTENDING, DANUBE, DEALS, SAFEGUARDS = re.findall(r"```\w+\n(.*?)```", FILES, re.DOTALL)


def table_under(page, heading):
    """The rows of the section's first table, without its head."""
    table = re.search(r"(^\|.*\n)+", page.partition(f"\n## {heading}\n")[2], re.MULTILINE)[0]
    return [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]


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
    assert [f"The {each['price']} lies" in example for each in found["outliers"]] == [True, True]


def test_the_examples_of_far_prices():
    market, rows = Market("rhine-cpp", {"duisburg": "10", "cologne": "20"}), table_under(METHOD, "Far prices")
    assert len(rows) == 5
    for duisburg, cologne, status, rate, _ in rows:
        towns = {"duisburg": duisburg, "cologne": cologne}
        deals = [market.deal(town, price, status=status) for town, price in towns.items() if price != "none"]
        assert market.preview(*deals).values("duisburg") == rate


def test_the_examples_of_differentials():
    market = Market("rhine-survey", {"frankfurt": "20", "florsheim": "19.50"})
    base, outright, gap = "frankfurt", "florsheim", "florsheim-differential"
    days = [
        [market.deal(base, 22)],
        [market.deal(outright, 21)],
        [market.deal(base, 22), market.deal(outright, 21)],
        [market.indication(gap, 0)],
        [market.judgement(gap, -1)],
        [market.judgement(outright, 21)],
        [market.judgement(gap, -1), market.judgement(outright, 21)],
    ]
    printed = [" ".join(row[1:]).replace("−", "-") for row in table_under(METHOD, "Differentials")]
    assert [market.preview(*day).values(base, outright, gap) for day in days] == printed


def test_the_examples_of_other_averages():
    table, rows = (
        "price,quantity,reporter\n10,4000,A\n11,4000,A\n12,1000\n13,1000\n19,1000",
        table_under(FILES, "Other averages"),
    )
    assert len(rows) == 6
    for keys, value, _ in rows:
        own = "\n".join(["far = false", "[average]", *re.findall(r"`(.+?)`", keys)])
        assert assessed("rhine-cpp", table, own=own).row("duisburg")[0] == value


def test_the_safeguards_for_a_new_market():
    own = f"{DANUBE.partition('[eligibility]')[0]}{SAFEGUARDS}"
    table = prices(240, product="wheat", load="Novi Sad", discharge="Constanta")
    found = assessed("danube-grain", table, own=own, last={"serbia": "24"})
    assert (found.outliers, found.row("serbia")) == (["D1"], ("24.00", "carried"))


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
