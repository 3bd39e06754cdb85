"""The CPU time and SQL of a whole deal, beside the first release's: python -m benchmarks.deal

A whole deal is a line, Submit and Confirm. Each desk runs in a process of its own, and they take turns deal by
deal, so that all meet the same machine.
"""

import gc
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import event

from bot.desk import due
from engine.catalogue import catalogue
from tests.office import Office, Seat

FIRST_RELEASE = "13e208e"
DEALS, WARM_UP = 12, 2
FIRMS = 40
VOYAGES = (
    ("gasoil", "Rotterdam", "Antwerp", 3.5),
    ("gasoline", "Rotterdam", "Amsterdam", 4.0),
    ("gasoil", "Antwerp", "Amsterdam", 4.5),
    ("gasoil", "Rotterdam", "Duisburg", 14.0),
    ("gasoil", "Rotterdam", "Karlsruhe", 30.0),
)
STEPS = ("line", "Submit", "Confirm", "timers")


def invented(count, day):
    """Rows of a deals file: confirmed barges of that morning, between the firms."""
    for n in range(count):
        product, load, discharge, level = VOYAGES[n % len(VOYAGES)]
        yield (
            f"D{day}-{n},2025-01-{day}T09:00,Firm {n % FIRMS},Firm {(n + 1 + n // FIRMS % 30) % FIRMS},confirmed,"
            f"{product},{load},{discharge},{2000 + n % 499},{level * (1 + n % 7 / 300):.2f},EUR/t,2025-01-{day + 4}"
        )


def open_office(folder, *, all_reports, deals):
    """A desk that published yesterday. It has so many deals of today."""
    reports = tuple(catalogue().reports) if all_reports else ("ara-cpp", "rhine-cpp")
    office = Office(f"sqlite:///{folder}/desk.db", reports, start="2025-01-13 10:00")
    office.join(*(f"Firm {n},,Desk {n},member,{10_000 + n},," for n in range(FIRMS)))
    office.load("\n".join(invented(20, 13)))
    office.at("2025-01-14 10:00")
    assert office.rate()["value"], "the route of the measured deals has a last value"
    if deals:
        office.load("\n".join(invented(deals, 14)))
    office.wait(seconds=1)
    return office


class Meter:
    """By step, the milliseconds of CPU and the number of statements."""

    def __init__(self, database):
        self.statements, self.steps = 0, {}
        event.listen(database.engine, "before_cursor_execute", self._count)

    def _count(self, *_):
        self.statements += 1

    @contextmanager
    def step(self, name):
        self.statements, started = 0, time.process_time()
        yield
        self.steps[name] = (time.process_time() - started) * 1000, self.statements


def whole_deal(office, meter, n):
    reporter, other = (Seat(office, str(10_000 + firm % FIRMS)) for firm in (n, n + 35))
    with meter.step("line"):
        reporter.post(f"{2600 + n}t gasoil Rotterdam-Antwerp 3.54 load 18/01 with Firm {(n + 35) % FIRMS}")
    for seat, label in ((reporter, "Submit"), (other, "Confirm")):
        command = seat.last.buttons[label]
        with meter.step(label):
            seat.post(command, "tap")
    with meter.step("timers"):
        due.run_timers(office.database, office.agency)
    return meter.steps


def serve(kind):
    """Does one deal for each line of its input. The first release runs this too."""
    with tempfile.TemporaryDirectory() as folder:
        office = open_office(folder, all_reports=kind == "busy", deals=1000 if kind == "busy" else 0)
        gc.freeze()  # as a serving desk does
        meter = Meter(office.database)
        for n in sys.stdin:
            print(json.dumps(whole_deal(office, meter, int(n))), flush=True)


def start(tree, kind):
    command, pipe = [sys.executable, "-P", __file__, kind], subprocess.PIPE
    env = os.environ | {"PYTHONPATH": str(tree)}
    return subprocess.Popen(command, env=env, stdin=pipe, stdout=pipe, text=True, bufsize=1)


def measure(desks):
    runs = {name: [] for name in desks}
    for n in range(WARM_UP + DEALS):
        for name, process in desks.items():
            print(n, file=process.stdin)
            runs[name].append(json.loads(process.stdout.readline()))
    for process in desks.values():
        process.communicate()
    return {
        name: {
            step: [statistics.median(run[step][n] for run in found[WARM_UP:]) for n in (0, 1)]
            for step in STEPS
        }
        for name, found in runs.items()
    }


def main():
    here = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as first:
        archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=here, check=True, capture_output=True)
        subprocess.run(["tar", "x", "-C", first], input=archive.stdout, check=True)
        desks = {"first": start(first, "quiet"), "quiet": start(here, "quiet"), "busy": start(here, "busy")}
        found = measure(desks)
    for name, steps in found.items():
        print(
            f"{name}: "
            + ", ".join(f"{step} {ms:.1f} ms ({sql:.0f} SQL)" for step, (ms, sql) in steps.items())
        )
    for title, counted in (("the three messages", STEPS[:3]), ("with the timers run after each deal", STEPS)):
        first, quiet, busy = (sum(found[name][step][0] for step in counted) for name in desks)
        print(f"{title}: first release {first:.0f} ms, quiet {quiet:.0f} ms, busy {busy:.0f} ms")
        print(
            f"  quiet is {quiet / first:.2f} of the first release, and busy is {busy / quiet:.2f} times quiet"
        )


if __name__ == "__main__":
    serve(sys.argv[1]) if sys.argv[1:] else main()
