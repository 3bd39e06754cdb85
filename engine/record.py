"""A frozen dataclass that is quick to make, for what is made once for every deal or rate."""

from dataclasses import dataclass, fields
from functools import update_wrapper
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")

# A frozen dataclass calls `object.__setattr__` for each field, which takes four times as long as
# filling the record in as a writable subclass.
_INIT = """
def __init__(self, {names}):
    if type(self) is not frozen:
        return usual(self, {names})
    thaw(self, "__class__", thawed)
    {attributes} = {names}
    self.__class__ = frozen
"""


@dataclass_transform(frozen_default=True)
def record(cls: type[T]) -> type[T]:
    """Stands for `dataclass(frozen=True, slots=True)` on a class whose defaults are plain values."""
    frozen: Any = dataclass(frozen=True, slots=True)(cls)
    writable = {"__slots__": (), "__setattr__": object.__setattr__, "__delattr__": object.__delattr__}
    scope = {
        "frozen": frozen,
        "thawed": type(cls.__name__, (frozen,), writable),
        "thaw": object.__setattr__,
        "usual": frozen.__init__,  # for a subclass, which may have another layout
    }
    names = [field.name for field in fields(frozen)]
    exec(_INIT.format(names=", ".join(names), attributes=", ".join(f"self.{n}" for n in names)), scope)
    scope["__init__"].__defaults__ = frozen.__init__.__defaults__
    frozen.__init__ = update_wrapper(scope["__init__"], frozen.__init__)
    made: type[T] = frozen
    return made
