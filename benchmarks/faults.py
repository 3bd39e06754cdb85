"""Kills a desk again and again under invented brokers, then checks that nothing was lost or doubled.

Run from the repository: python -m benchmarks.faults --database sqlite --kills 200 --messages 10000 --seed 1
"""

import argparse
import os
import shutil
import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tests.conftest import SETTINGS
from tests.end_to_end.faults.run import Plan, fault_run
from tests.servers.postgresql import PostgreSQL, find_programs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--database", choices=("sqlite", "postgresql"), default="sqlite")
    parser.add_argument("--kills", type=int, default=200, help="at least so many")
    parser.add_argument("--messages", type=int, default=10_000, help="at least so many")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sabotage", action="store_true", help="break the desk, to see the check fail")
    given = parser.parse_args()
    if given.kills < 0 or given.messages < 1:
        parser.error("--kills must be 0 or more, and --messages 1 or more")
    # The run must never meet a real token, database or proxy.
    for name in [n for n in os.environ if n.startswith(SETTINGS) or n.lower().endswith("_proxy")]:
        del os.environ[name]
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the desks and the server stop too

    folder, started = Path(tempfile.mkdtemp(prefix="freightdesk-faults-")), time.monotonic()
    with ExitStack() as servers:
        url = f"sqlite:///{folder / 'desk.db'}"
        if given.database == "postgresql":
            programs = find_programs() or sys.exit("PostgreSQL is not installed.")
            url = servers.enter_context(PostgreSQL(programs)).create("desk")
        plan = Plan(given.kills, given.messages, given.seed, given.sabotage)
        verdict = fault_run(folder, url, plan, lambda line: print(line, file=sys.stderr, flush=True))

    for name, count in {**verdict.figures, "seconds": round(time.monotonic() - started)}.items():
        print(f"{name:<44}{count:>8,}")
    if verdict.faults:
        sys.exit("\n".join([*verdict.faults, f"The desk's log is in {folder}."]))
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
