"""The schema. Columns that end in `_json` hold ASCII JSON, and amounts are text: SQLite would make floats."""

from storage.tables.base import Sealed as Sealed
from storage.tables.records import *  # noqa: F403
from storage.tables.state import *  # noqa: F403

SEALED: tuple[type[Sealed], ...] = tuple(Sealed.__subclasses__())
