"""What editors have said that unknown ports mean."""

from dataclasses import dataclass

from sqlmodel import col, select

from engine.vocabulary import fold
from storage.database import Tx
from storage.tables import PortMeaning

_MEANINGS = select(PortMeaning).order_by(col(PortMeaning.id))


@dataclass(frozen=True)
class Voyages:
    """Where a meaning has put a deal."""

    ends: tuple[tuple[str, str], ...]  # each option's load and discharge port


def meanings(tx: Tx) -> dict[str, PortMeaning]:
    """The meanings that stand, by folded name."""
    latest = {fold(row.name): row for row in tx.session.exec(_MEANINGS)}
    return {key: row for key, row in sorted(latest.items()) if row.place}
