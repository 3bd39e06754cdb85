"""What the tables share."""

from typing import Any

from sqlalchemy import BigInteger, Integer
from sqlalchemy.orm import Bundle
from sqlmodel import Field, SQLModel

SQLModel.metadata.naming_convention = {
    "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    "fk": "fk_%(table_name)s_%(column_0_name)s",
    "pk": "pk_%(table_name)s",
}

# SQLite numbers rows itself only in a column declared INTEGER, which holds 64 bits there.
BIG: Any = BigInteger().with_variant(Integer, "sqlite")


def plain(table: type[SQLModel]) -> Bundle[Any]:
    """A selection of read-only rows with the table's attributes. They load several times faster."""
    return Bundle(table.__name__, *(getattr(table, name) for name in table.model_fields))


def serial() -> Any:
    return Field(default=None, primary_key=True, sa_type=BIG)


class Sealed(SQLModel):
    """A row that never changes. Its audit record repeats it, so that a change would show."""

    id: int = serial()
    audit_seq: int = Field(default=0, sa_type=BIG, unique=True)
