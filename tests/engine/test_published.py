"""The two tables printed in the methodology, from invented deals that fit them."""

import csv
from datetime import date
from pathlib import Path

from bot.reading.files import read_deals, read_inputs, read_previous
from bot.reading.reference_values import starting_history
from engine.assess import assess_through
from engine.evidence import History
from notifiers.figures import for_operator
from tests.engine.tables import SHIPPED, Figures

CASES = Path(__file__).parents[1] / "cases"


def reproduced(case, count):
    id_, day = case.split("_")
    report, files = SHIPPED.report(id_), {path.stem: path.read_bytes() for path in (CASES / case).iterdir()}
    deals = read_deals(files["deals"], SHIPPED.vocabulary, report.schedule.zone).whole("deals")
    history = History()
    if "previous" in files:
        history = starting_history(report, read_previous(files["previous"]).whole("previous"))
    inputs = read_inputs(files["inputs"]).whole("inputs") if "inputs" in files else []
    assessment = assess_through(report, date.fromisoformat(day), deals, history, inputs)
    found = Figures(for_operator(report, assessment))
    printed = {
        (f"{row['route']} {row['product']}", key): row[key]
        for row in csv.DictReader(files["published"].decode().splitlines())
        for key in ("value", "change", "low", "high")
        if row[key]
    }
    assert len(printed) == count
    assert {figure: found.row(*figure)[0] for figure in printed} == printed
    return found


def test_ara_on_28_november_2024():
    found = reproduced("ara-cpp_2024-11-28", 77)
    assert (found["stdev"], found["total_volume"], found.outliers) == ("0.10", "39400", [])
    assert found.excluded == {"D10": "volume"}
    for rate in found["rates"]:
        light = "related-routes" if rate["route"].startswith(("flushing", "ghent")) else "deals"
        assert rate["basis"] == (light if rate["product"] == "light-ends" else "carried")


def test_rhine_on_2_february_2024():
    found = reproduced("rhine-cpp_2024-02-02", 56)
    assert (found["stdev"], found.outliers) == ("8.33", [])
