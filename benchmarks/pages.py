"""The CPU time of the editor's page and of `history … 5y`, beside `help`: python -m benchmarks.pages

The desk runs all reports, with five years of invented rates in every row and 50 deals of today. Only the last day
was really published: the others are written straight into the table of rates.
"""

import asyncio
import statistics
import tempfile
from datetime import date, timedelta

import httpx
from sqlalchemy import text

from benchmarks.deal import Meter, open_office
from bot.service import Service
from bot.web.server import application
from engine.assessment import Basis
from storage.tables import RateRow
from tests.bot.web.visiting import cookie

RUNS = 15
YEARS_OF_RATES = text(
    f"""
    WITH RECURSIVE days(day) AS (
        SELECT :first UNION ALL SELECT date(day, '+1 day') FROM days WHERE day < :last
    )
    INSERT OR IGNORE INTO {RateRow.__tablename__}
        (report, day, route, product, revision, unit, basis, deals, low_liquidity, value, volume)
    SELECT :report, day, :route, :product, 1, :unit, :basis, 0, 0, '3.' || strftime('%d', day), '0'
    FROM days WHERE strftime('%w', day) NOT IN ('0', '6')
    """
)


def add_years(office):
    last = date(2025, 1, 10)
    same = {"first": str(last - timedelta(days=1826)), "last": str(last), "basis": Basis.IMPORTED.value}
    rows = [
        {"report": report.id, **cell._asdict(), "unit": str(report.rows[cell].unit), **same}
        for report in office.agency.catalogue.reports.values()
        for cell in report.cells
    ]
    with office.database.write("benchmark") as tx:
        tx.session.connection().execute(YEARS_OF_RATES, rows)
    return len(rows)


def main():
    with tempfile.TemporaryDirectory() as folder:
        office = open_office(folder, all_reports=True, deals=50)
        print(f"{add_years(office):,} rates, each with five years")
        transport = httpx.ASGITransport(application(Service(office.database, office.agency, [])))
        cookies = {"freightdesk_session": cookie(office.editor)}

        async def visit():
            async with httpx.AsyncClient(transport=transport, cookies=cookies) as client:
                (await client.get("http://desk/desk?report=ara-cpp")).raise_for_status()

        work = {
            "help": lambda: office.editor.post("help"),
            "history 5y": lambda: office.editor.post("history ara-cpp rotterdam-antwerp gasoil 5y"),
            "the editor's page": lambda: asyncio.run(visit()),
        }
        meter, runs = Meter(office.database), {name: [] for name in work}
        for _ in range(RUNS):
            for name, do in work.items():
                with meter.step(name):
                    do()
                runs[name].append(meter.steps[name])
        assert "between 3.01 and" in office.editor.last.text, office.editor.last.text
    base = statistics.median(ms for ms, _ in runs["help"])
    for name, found in runs.items():
        ms = statistics.median(ms for ms, _ in found)
        print(f"{name}: {ms:.0f} ms, {found[-1][1]} SQL, {ms / base:.1f} times help")


if __name__ == "__main__":
    main()
