"""Records to and from the JSON in which they are stored."""

import json
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
_ENCODER = json.JSONEncoder(separators=(",", ":"), default=str)


def canonical(value: object) -> str:
    """Compact JSON, in ASCII: PostgreSQL refuses a NUL, and both refuse half a surrogate pair."""
    return _ENCODER.encode(value)


def plain(value: object) -> Any:
    return _adapter(type(value)).dump_python(value, mode="json")


def dump(value: object) -> str:
    return canonical(plain(value))


def load(kind: type[T], text: str) -> T:
    loaded: T = _adapter(kind).validate_json(text)
    return loaded


def as_recorded(value: Any, recorded: Any) -> Any:
    """A record as an earlier release knew it: each field that its stored JSON lacks goes back to its default."""
    if is_dataclass(value) and not isinstance(value, type) and isinstance(recorded, dict):
        known = {}
        for field in fields(value):
            if field.name in recorded:
                known[field.name] = as_recorded(getattr(value, field.name), recorded[field.name])
            elif field.default_factory is MISSING:
                known[field.name] = field.default
            else:
                known[field.name] = field.default_factory()
        return replace(value, **known)
    if type(value) is tuple and isinstance(recorded, list) and len(value) == len(recorded):
        return tuple(map(as_recorded, value, recorded))
    return value
