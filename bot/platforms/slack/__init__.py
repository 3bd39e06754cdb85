"""Slack, in the agency's workspace and its members' own, by Socket Mode or HTTP."""

from importlib import import_module


def __getattr__(name: str) -> object:
    """The classes are imported on demand, so that reading the spec does not load the platform's library."""
    if name not in ("OAuth", "Slack"):
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.platform"), name)
