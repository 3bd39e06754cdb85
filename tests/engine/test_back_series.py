"""`assess --from`, through the command line."""

import csv
import sys
from pathlib import Path

import pytest

from bot.cli import main

CASES = Path(__file__).parents[1] / "cases"
OLDER = CASES / "older-files"


@pytest.fixture
def assess(monkeypatch, capsys):
    def run(case, id_, first, last, *more, status=0):
        arguments = ["assess", case / "deals.csv", "--report", id_, "--from", first, "--date", last, *more]
        monkeypatch.setattr(sys, "argv", ["freightdesk", *map(str, arguments), "--format", "csv"])
        with pytest.raises(SystemExit) as exit_:
            main()
        out, err = capsys.readouterr()
        assert exit_.value.code == status, err
        return err if status else list(csv.DictReader(out.splitlines()))

    return run


def test_each_day_feeds_the_next_and_days_before_the_first_are_not_printed(assess):
    case = CASES / "hard-days" / "low-water-survey"
    files = ("--previous", case / "previous.csv", "--inputs", case / "inputs.csv")
    rows = assess(case, "rhine-survey", "2026-03-04", "2026-03-09", *files)
    karlsruhe = (row for row in rows if (row["route"], row["product"]) == ("karlsruhe", "gasoil"))
    assert [[row[key] for key in ("report", "date", "value", "change", "basis")] for row in karlsruhe] == [
        ["rhine-survey", "2026-03-04", "60.50", "15.00", "deals"],
        ["rhine-survey", "2026-03-05", "80.50", "20.00", "deals"],
        ["rhine-survey", "2026-03-06", "100.50", "20.00", "deals"],
        ["rhine-survey", "2026-03-09", "100.50", "0.00", "carried"],
    ]


def test_a_span_without_a_publication_is_refused(assess):
    refusal = assess(OLDER, "ara-dpp", "2026-03-09", "2026-03-12", status=2)
    assert "ara-dpp has no publication from 2026-03-09 to 2026-03-12" in refusal


@pytest.mark.parametrize("id_", ["ara-cpp", "rhine-survey"])
def test_a_file_without_the_safeguards_keys_calculates_as_it_always_did(assess, monkeypatch, id_):
    with (OLDER / "rates.csv").open(encoding="utf-8") as file:
        expected = [row for row in csv.DictReader(file) if row["report"] == id_]

    def series():
        rows = assess(OLDER, id_, "2026-03-09", "2026-03-13")
        return [{key: row[key] for key in expected[0]} for row in rows if row["value"]]

    assert series() != expected  # the shipped file has the safeguards, and these deals need them
    monkeypatch.setenv("FREIGHTDESK_METHODOLOGIES", str(OLDER))
    assert series() == expected
