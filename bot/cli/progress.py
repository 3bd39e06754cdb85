"""Shows a long command's progress on a terminal. A pipe or a log file gets none."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from operator import length_hint
from typing import Any

from engine import progress

BAR = "{desc}: {percentage:3.0f}%|{bar}| {n:,} of {total:,}, {remaining} left"
COUNT = "{desc}: {n:,}"


@contextmanager
def showing_progress() -> Iterator[None]:
    """Each bar is wiped when its work ends or fails, so only the command's own words stay on the screen."""

    def show(items: Iterable[Any], work: str, total: int | None) -> Iterable[Any]:
        from tqdm import tqdm

        if total == 0:
            return items
        total = total or length_hint(items)
        bar = tqdm(items, work, total, leave=False, dynamic_ncols=True, bar_format=BAR if total else COUNT)
        return bars.enter_context(bar)

    with ExitStack() as bars:
        if sys.stderr.isatty():
            bars.callback(progress.display.reset, progress.display.set(show))
        yield
