"""The messages on a platform that reports, after taking one, whether it arrived."""

from storage.database import Tx
from storage.tables import Piece


def find_or_add(tx: Tx, platform: str, message_id: str) -> Piece:
    """Its send and its report are stored in either order."""
    if (piece := tx.session.get(Piece, (platform, message_id))) is None:
        tx.save(piece := Piece(platform=platform, message_id=message_id))
    return piece
