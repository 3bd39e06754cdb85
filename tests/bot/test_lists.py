"""Lists as brokers and publishers make them, on the command line. All deals are invented."""

import csv
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from bot.reading.files import read_inputs
from tests.bot.reading.files.samples import deals, problem, read

FILES = Path(__file__).parents[1] / "cases/files"
REPORTER = ("--set", "reporter=Aldebaran")
HEADINGS = "Date,Stuff,From,To,Lot,Frt,Laycan,Chrts\n"
FLAGS = (
    *REPORTER,
    "--set",
    "unit=EUR/t",
    "--column=Stuff=product",
    "--column=Lot=quantity",
    "--column=Frt=price",
)
FIRST = '14/01/2025,gasoil,Rotterdam,Antwerp,"2,500",3.55,18/01/2025,Bootes\n'
UNPRICED = '09/01/2025,gasoil,Rotterdam,Antwerp,"3,000",RNR,10/01/2025,Cygnus\n'


def written(*rows):
    Path("list.csv").write_text(HEADINGS + "".join(rows))
    return "list.csv"


def stored(cli, *columns):
    return [
        tuple(row[name] for name in columns) for row in csv.DictReader(cli("deals", "export").splitlines())
    ]


def test_a_fixture_list_needs_only_its_reporter(cli):
    assert "--set reporter=NAME" in cli("deals", "import", FILES / "fixture-list.csv", status=2)
    said = cli("deals", "import", FILES / "fixture-list.csv", *REPORTER)
    assert said.startswith("Stored 2 deals.\n2 rows fit no report.")
    assert stored(cli, "product", "vessel", "counterparty", "second_counterparty", "price", "load_date") == [
        ("coal", "Lyra Crest", "BOOTES", "Draco", "16.40", "2026-02-05"),
        ("coal", "", "CYGNUS", "", "16.60", "2026-02-10"),
    ]
    assert "2 were stored already" in cli("deals", "import", FILES / "fixture-list.csv", *REPORTER)


@pytest.mark.parametrize("time_charter", [b"0,TCT", b"70000,COAL"])
def test_a_time_charter_is_skipped_and_an_owner_is_not_its_own_counterparty(time_charter):
    reading = read(
        (FILES / "fixture-list.csv").read_bytes().replace(b"0,TCT", time_charter), reporter="Draco"
    )
    assert [deal.terms.counterparties for deal in reading.whole("list")] == [("BOOTES",), ("CYGNUS",)]
    assert reading.notes[0] == "Skipped 1 time charter, in row 6. Time charters are not assessed."
    assert "Skipped row 7 as a footer" in reading.notes[2]


def test_a_fixture_that_a_remark_calls_failed_is_not_read():
    data = (FILES / "fixture-list.csv").read_bytes().replace(b"Dwt", b"Remarks").replace(b"81200", b"FLD")
    assert 'Row 4: Remarks "FLD" says that the fixture failed' in problem(read(data, reporter="Aldebaran"))


def test_an_import_names_unknown_ports(cli):
    said = cli("deals", "import", FILES / "unknown-ports.csv")
    assert '1 port is not known:\n  "Roterdam", in 1 row. Is it Rotterdam?' in said


def test_tbn_is_no_ship_and_cnr_no_company():
    rows = read((FILES / "tbn-cnr.csv").read_bytes()).whole("list")
    assert [(row.terms.counterparty, row.terms.vessel) for row in rows] == [
        (None, None),
        ("Bootes", None),
        ("Cygnus", None),
    ]


@pytest.mark.parametrize("word", ["C.N.R.", "p&c", "undisclosed", "TBA"])
def test_a_withheld_side_leaves_the_other(word):
    [deal] = deals({"counterparty": word, "second_counterparty": "Draco"})
    assert (deal.terms.counterparty, deal.terms.second_counterparty) == ("Draco", None)


def test_bad_rows_are_mended_and_sent_again(cli):
    assert '--column "HEADING=price"' in cli("deals", "import", written(FIRST, UNPRICED), status=2)
    assert "--rejects" in cli("deals", "import", "list.csv", *FLAGS, status=2)
    assert cli("deals", "import", "list.csv", *FLAGS, "--rejects", "bad.csv") == "Stored 1 deal.\n"
    rejects = Path("bad.csv").read_text(encoding="utf-8-sig")
    assert 'Row 3: Frt ""RNR"" is not a number' in rejects
    # Alone, 09/01/2025 and 3,000 could each mean two things.
    Path("bad.csv").write_text(rejects.replace(",RNR,", ",4,"))
    assert cli("deals", "import", "bad.csv", *FLAGS) == "Stored 1 deal.\n"
    assert sorted(stored(cli, "quantity", "price", "load_date")) == [
        ("2500", "3.55", "2025-01-18"),
        ("3000", "4", "2025-01-10"),
    ]


def test_a_repriced_row_without_a_ref_is_never_a_second_deal(cli):
    cli("deals", "import", written(FIRST), *FLAGS)
    longer = written(FIRST.replace("Antwerp", "Ghent"), FIRST.replace("3.55", "3.60"))
    assert "The deal in row 3, with other terms, is stored as" in cli(
        "deals", "import", longer, *FLAGS, status=2
    )
    cli("deals", "import", longer, *FLAGS, "--rejects", "bad.csv")
    assert stored(cli, "discharge", "price") == [("antwerp", "3.55"), ("ghent", "3.55")]
    assert "3.60" in Path("bad.csv").read_text()


@pytest.mark.parametrize(
    ("flag", "says"),
    [
        ("--column=Fracht=vessel", 'No column is headed "Fracht"'),
        ("--column=price=Frt", '"Frt" is not a column of a deal'),
        ("--set=status", "needs a column and a value"),
        ("--rejects=list.csv", "is the file that is being read"),
    ],
)
def test_a_wrong_flag_is_named(cli, flag, says):
    assert says in cli("deals", "import", written(FIRST), *FLAGS, flag, status=2)


def test_a_date_alone_counts_on_its_day_and_a_time_beside_it_decides(cli):
    row = FIRST.replace("14/01", "09/01").replace("18/01", "10/01")
    assess = (
        "assess",
        written(row),
        "--report",
        "ara-cpp",
        "--date",
        "2025-01-09",
        "--format",
        "json",
        *FLAGS,
    )
    assert "--dates day-first" in cli(*assess, status=2)
    assert cli(*assess, "--dates", "day-first")["total_volume"] == "2500"
    Path("list.csv").write_text(f"Time,{HEADINGS}17:45,{row}")
    assert cli(*assess, "--dates", "day-first")["total_volume"] == "0"


@pytest.mark.parametrize("laycan", ["17-19 Dec 2026", "17/12/2026 - 19/12/2026", "2026-12-17 to 2026-12-19"])
def test_a_laycan_in_one_cell(laycan):
    [deal] = deals({"load_date": laycan})
    assert (deal.terms.load_date, deal.terms.load_until) == (date(2026, 12, 17), date(2026, 12, 19))


def test_a_laycan_over_a_months_end_is_not_guessed():
    data = (FILES / "tbn-cnr.csv").read_bytes().replace(b"2026-02-05", b"28-3 Feb 2026", 1)
    assert "ends before it begins" in problem(read(data))


def test_the_publishers_own_files(cli):
    def values(name, *series):
        rows = read_inputs((FILES / name).read_bytes(), *series).whole(name)
        return [(row.day.day, row.series, row.value) for row in rows]

    assert values("ecb-history.csv") == [
        (14, "EURUSD", Decimal("1.1012")),
        (14, "EURCHF", Decimal("0.9311")),
        (13, "EURUSD", Decimal("1.1034")),
        (13, "EURCHF", Decimal("0.9304")),
    ]
    assert values("gauge.csv", "water.kaub") == [(14, "water.kaub", 182)]
    assert "--series water.kaub" in cli("inputs", "import", FILES / "gauge.csv", status=2)
    assert cli("inputs", "import", FILES / "gauge.csv", "--series", "water.kaub") == "Stored 1 new value.\n"
