"""`assess` over five years of invented deals, beside a float pandas script: python -m benchmarks.assess"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from engine.catalogue import catalogue
from tests.end_to_end.site import COMMAND

LAST = "2025-12-30"
PANDAS = """
import sys, pandas as pd
deals = pd.read_csv(sys.argv[1])
deals = deals[deals.quantity >= 2000].assign(day=lambda d: pd.to_datetime(d.reported_at, utc=True).dt.date)
print(deals.groupby(["day", "load", "discharge", "product"]).price.mean().round(2).tail(22))
"""


def write_deals(path, count):
    dice, report = np.random.default_rng(1), catalogue().report("ara-cpp")
    days = np.array(
        [
            str(day)
            for day in report.schedule.days(pd.Timestamp("2021-01-04").date(), pd.Timestamp(LAST).date())
        ]
    )
    routes = [route for route in report.routes if route.load]
    day, route = np.sort(dice.choice(days, count)), dice.integers(len(routes), size=count)
    minute = pd.Series(dice.integers(8 * 60, 16 * 60, count)).map(lambda m: f"T{m // 60:02}:{m % 60:02}:00")
    columns = {
        "ref": [f"D{n}" for n in range(count)],
        "reported_at": day + minute,
        "reporter": np.char.add("Owner ", dice.integers(20, size=count).astype(str)),
        "counterparty": np.char.add("Trader ", dice.integers(20, size=count).astype(str)),
        "status": dice.choice(["confirmed", "unconfirmed"], count, p=[0.8, 0.2]),
        "product": dice.choice(["gasoil", "gasoline"], count),
        "load": np.array([r.load[0].title() for r in routes])[route],
        "discharge": np.array([r.discharge[0].title() for r in routes])[route],
        "quantity": dice.integers(18, 60, count) * 100,
        "price": 3 + route / 5 + dice.normal(0, 0.08, count),
        "unit": "EUR/t",
        "load_date": day,
    }
    pd.DataFrame(columns).to_csv(path, index=False, float_format="%.2f")


def cpu_seconds(command):
    """CPU time, because the clock also counts the machine's other work."""
    before = os.times()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main():
    with tempfile.TemporaryDirectory() as folder:
        path, taken = Path(folder, "deals.csv"), []
        assess = [*COMMAND, "assess", path, "--report", "ara-cpp", "--date", LAST, "--format", "json"]
        script = [sys.executable, "-c", PANDAS, path]
        # Both run from compiled modules, as installed programs do. Compiling pandas takes longer than its work.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        write_deals(path, 1000)
        for command in (assess, script):
            cpu_seconds(command)
        for count, runs in ((130_000, 9), (1_300_000, 3)):
            write_deals(path, count)
            # They take turns, so that a slow minute falls on both.
            pairs = [(cpu_seconds(assess), cpu_seconds(script)) for _ in range(runs)]
            ours, floats = np.median(pairs, axis=0)
            taken.append(ours)
            print(
                f"{count:,} deals: assess {ours:.1f} s, pandas {floats:.2f} s, {ours / floats:.1f} times as long"
            )
        print(f"ten times the deals take {taken[1] / taken[0]:.1f} times as long")


if __name__ == "__main__":
    main()
