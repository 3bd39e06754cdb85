"""Recognises a time charter, whose hire would otherwise pass for a voyage's demurrage rate."""

from bot.reading.line.grammar import pattern, plain
from bot.reading.line.text import Line

NOT_ASSESSED = (
    "That is a time charter, and time charters are not assessed. "
    "Report only voyages, with a freight like WS 120, $21.50/t or $1.8m lump sum."
)
_DAILY = r"<per>~<day>|<daily>"
_FREIGHT = r"<worldscale>~\d{2,3}<end>|<per>~<tonnes>|\b(?:pmt|fios?t?|ls|lump~sum)\b"


def is_time_charter(line: Line) -> bool:
    """Demurrage must have been set aside, so that a rate for a day can only be hire."""
    text = plain(line.text)
    if any(line.find(_DAILY)):
        return pattern("<time_charter>|<hire_term>").search(text) is not None
    return pattern("<time_charter>").search(text) is not None and not any(line.find(_FREIGHT))
