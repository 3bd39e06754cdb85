"""Times the shorthand reader over the test corpus. Run from the repository: python -m benchmarks.lines"""

import statistics
import time

from bot.reading.line import questions, read_line
from tests.bot.reading.line.corpus import load
from tests.bot.reading.line.desk import DESK

TARGET_MS = 5


def milliseconds(text: str) -> float:
    started = time.process_time()
    questions(read_line(text, DESK), DESK)
    return (time.process_time() - started) * 1000


def main() -> None:
    texts = [case.text for case in load()]
    first_pass = [milliseconds(text) for text in texts]
    times = sorted(milliseconds(text) for text in texts * 5)
    print(f"{len(texts)} lines; the first took {first_pass[0]:.0f} ms, compiling the patterns")
    mean, slow = statistics.mean(times), times[len(times) * 99 // 100]
    print(f"CPU a line: mean {mean:.2f} ms, 99th percentile {slow:.2f} ms (target: under {TARGET_MS} ms)")


if __name__ == "__main__":
    main()
