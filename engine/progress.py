"""Long loops name their work here. Nothing is shown unless a command has set a display."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Display = Callable[[Iterable[Any], str, int | None], Iterable[Any]]

display: ContextVar[Display | None] = ContextVar("display", default=None)


def counted(items: Iterable[T], work: str, total: int | None = None) -> Iterable[T]:
    """The same items. `work` is like "Reading rows", and `total` is for items that have no length."""
    show = display.get()
    return show(items, work, total) if show else items
