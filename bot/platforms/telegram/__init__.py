"""Telegram, by polling or by webhook."""

from importlib import import_module


def __getattr__(name: str) -> object:
    """The classes are imported on demand, so that reading the spec does not load the platform's library."""
    if name != "Telegram":
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.platform"), name)
