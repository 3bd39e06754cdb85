"""Chat platforms. They translate, and decide nothing."""

from collections.abc import Callable
from importlib import import_module


def on_demand(package: str, *names: str) -> Callable[[str], object]:
    """A `__getattr__` that imports a platform's classes late, so that its spec loads without its library."""

    def find(name: str) -> object:
        if name not in names:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.platform"), name)

    return find
