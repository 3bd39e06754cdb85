"""Records to and from the JSON in which they are stored."""

import json
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def canonical(value: object) -> str:
    """In ASCII: PostgreSQL refuses a NUL, and both refuse half a surrogate pair."""
    return json.dumps(value, separators=(",", ":"), default=str)


def plain(value: object) -> Any:
    kind: Any = type(value)
    return _adapter(kind).dump_python(value, mode="json")


def dump(value: object) -> str:
    return canonical(plain(value))


def load(kind: type[T], text: str) -> T:
    loaded: T = _adapter(kind).validate_json(text)  # type: ignore[arg-type]
    return loaded
