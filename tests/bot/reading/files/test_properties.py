import csv
import io
import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.reading.files import read_inputs, read_panel, read_previous, write_deals
from bot.reading.files.placeholders import names_nobody
from engine.deal import Adjustment, Deal, Kind, Option, Status, Terms, Unit
from engine.errors import BadInput
from notifiers.spreadsheet import as_text
from tests.bot.reading.files.samples import DEAL, EXAMPLES, read, workbook

seeded = settings(derandomize=True, database=None, deadline=timedelta(seconds=5), max_examples=100)
READERS = {"deals": read, "inputs": read_inputs, "panel": read_panel, "previous": read_previous}

names = st.text("=+-@'\";,\t\n aZ1é船", min_size=1, max_size=8).map(str.strip).filter(bool)
names = names.filter(lambda name: not names_nobody(name))
places = st.sampled_from(["rotterdam", "basel", "=Atlantis"])
amounts = st.builds(Decimal.scaleb, st.integers(1, 999_999).map(Decimal), st.integers(-3, 2))
moments = st.integers(0, 10**15).map(lambda n: datetime(2020, 1, 1, tzinfo=UTC) + timedelta(microseconds=n))
options = st.builds(Option, places, places, amounts, st.sampled_from(Unit), st.sampled_from([None, "td3"]))
terms = st.builds(
    Terms,
    kind=st.sampled_from(Kind),
    product=st.sampled_from(["gasoil", "@tar"]),
    quantity=amounts.filter(lambda amount: 10 <= amount <= 600_000),
    options=st.lists(options, min_size=1, max_size=3, unique=True).map(tuple),
    load_date=st.dates(date(2020, 1, 1), date(2030, 1, 1)),
    counterparty=names,
    second_counterparty=st.none() | names,
    vessel=st.none() | names,
    load_until=st.none() | st.just(date(2030, 1, 2)),
    on_subjects=st.booleans(),
    extra_ports=st.integers(0, 3),
    built=st.none() | st.integers(1950, 2030),
    double_hull=st.none() | st.booleans(),
)
deals = st.builds(
    Deal,
    ref=names,
    reported_at=moments,
    reporter=names,
    terms=terms,
    status=st.sampled_from(Status),
    confirmed_by=st.lists(names, min_size=1, max_size=2).map(tuple),
    traded_at=st.none() | moments,
    included=st.booleans(),
    adjustments=st.sampled_from([(), (Adjustment("ara-cpp", 0, "ghent-antwerp", "light-ends", Decimal(3)),)]),
)
splices = st.lists(
    st.tuples(
        st.integers(0, 10_000),
        st.integers(0, 12),
        st.binary(max_size=3) | st.text('0123456789,;.-+/:"eE \t\r\n', max_size=8).map(str.encode),
    ),
    max_size=5,
)


def damaged(data, changes):
    for at, length, new in changes:
        start = at % (len(data) + 1)
        data = data[:start] + new + data[start + length :]
    return data


@seeded
@given(st.lists(deals, max_size=3, unique_by=lambda deal: deal.ref))
def test_an_export_reads_back_and_holds_no_formula(written):
    out = io.StringIO()
    write_deals(written, out)
    assert read(out.getvalue().encode()).whole("export") == written
    for delimiter in ",;\t":
        for row in csv.reader(io.StringIO(out.getvalue(), newline=""), delimiter=delimiter):
            assert not any(re.match(r"\s*[-=+@]", cell) for cell in row)


@pytest.mark.parametrize(
    ("cell", "guarded"),
    [("=1+1", "'=1+1"), ("'=1", "''=1"), ("a;@b", "a;'@b"), ("'t Hoen", "'t Hoen"), ("A-1", "A-1")],
)
def test_the_guard(cell, guarded):
    assert as_text(cell) == guarded


@pytest.mark.parametrize("name", READERS)
@seeded
@given(splices, st.binary(max_size=40))
def test_no_bytes_crash_a_reader(name, changes, noise):
    for data in (damaged((EXAMPLES / f"{name}.csv").read_bytes(), changes), noise):
        with suppress(BadInput):
            READERS[name](data)


@seeded
@given(st.sampled_from(list(DEAL)), st.text() | st.text("0123456789-./:, TZ+eE٣²"))
def test_no_cell_crashes_a_reader(column, cell):
    out = io.StringIO()
    csv.writer(out).writerows([list(DEAL), {**DEAL, column: cell}.values()])
    with suppress(BadInput):
        reading = read(out.getvalue().encode())
        assert len(reading.rows) == 1 or reading.problems


@settings(seeded, max_examples=20)
@given(st.integers(4, 10_000), st.integers(0, 255))
def test_no_damage_to_a_workbook_crashes_a_reader(at, byte):
    data = workbook({"Deals": [list(DEAL), list(DEAL.values())]})
    with suppress(BadInput):
        read(damaged(data, [(at, 1, bytes([byte]))]))
