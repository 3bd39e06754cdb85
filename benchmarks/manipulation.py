"""Measures how far a cheat can move a published rate, and then how often the editor is shown the attempt.

Run from the repository: python -m benchmarks.manipulation [reach | flags | noisy | oracle] [--seeds 2 3 4]
"""

import argparse
from collections.abc import Sequence

from benchmarks import flags, reach
from engine.catalogue import catalogue

PARTS = {
    "reach": "how far a rate moves",
    "flags": "how often an attempt is flagged",
    "noisy": "the flags where honest prices scatter more",
    "oracle": "the flags when the tests are told each true price",
}


def print_reach(seeds: Sequence[int]) -> None:
    for report in map(catalogue().report, reach.REPORTS):
        print(f"\n{report.id}: how far a rate moves with no editor, seeds {seeds}\n")
        print("\n".join(reach.table(report, seeds)), flush=True)


def print_flags(part: str, seeds: Sequence[int], days: int) -> None:
    for report in map(catalogue().report, flags.REPORTS):
        run = flags.Run(report, seeds, days, flags.NOISY_SCATTER if part == "noisy" else flags.SCATTER)
        run = run.with_oracle() if part == "oracle" else run
        told = f", an oracle that assumes {run.oracle:.2%}" if run.oracle else ""
        print(f"\n{report.id}: what is flagged, scatter {run.scatter:.2%}, seeds {seeds}{told}\n")
        print("\n".join(flags.table(run.tally())), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parts = "; ".join(f"{part}: {what}" for part, what in PARTS.items())
    parser.add_argument("part", nargs="?", choices=list(PARTS), help=f"{parts}. By default, the first two.")
    parser.add_argument(
        "--seeds", type=int, nargs="+", default=[2, 3, 4], help=f"tune on {flags.TUNING_SEEDS}"
    )
    parser.add_argument("--days", type=int, default=40, help="for the flags")
    arguments = parser.parse_args()
    for part in [arguments.part] if arguments.part else ["reach", "flags"]:
        if part == "reach":
            print_reach(arguments.seeds)
        else:
            print_flags(part, arguments.seeds, arguments.days)


if __name__ == "__main__":
    main()
