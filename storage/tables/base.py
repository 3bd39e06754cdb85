"""What the tables share."""

from collections import namedtuple
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from sqlalchemy import BigInteger, Integer
from sqlmodel import Field, SQLModel

SQLModel.metadata.naming_convention = {
    "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    "fk": "fk_%(table_name)s_%(column_0_name)s",
    "pk": "pk_%(table_name)s",
}

T = TypeVar("T", bound=SQLModel)

# SQLite numbers rows itself only in a column declared INTEGER, which holds 64 bits there.
BIG: Any = BigInteger().with_variant(Integer, "sqlite")


class Plain(Generic[T]):
    """A table's rows, only to read. They have its attributes, and load several times faster than its objects."""

    def __init__(self, table: type[T]) -> None:
        self._table, self.width = table, len(table.model_fields)
        self.row: Callable[[Iterable[Any]], T] = namedtuple(table.__name__, table.model_fields)._make  # type: ignore[attr-defined]

    def columns(self, alias: type[T] | None = None) -> list[Any]:
        return [getattr(alias or self._table, name) for name in self._table.model_fields]


def serial() -> Any:
    return Field(default=None, primary_key=True, sa_type=BIG)


class Sealed(SQLModel):
    """A row that never changes. Its audit record repeats it, so that a change would show."""

    id: int = serial()
    audit_seq: int = Field(default=0, sa_type=BIG, unique=True)
