"""Recognises a time charter, whose hire would otherwise pass for a voyage's demurrage rate."""

from bot.reading.line.grammar import pattern, plain
from bot.reading.line.text import Line

NOT_ASSESSED = (
    "That is a time charter, and time charters are not assessed. "
    "Report only voyages, with a freight like WS 120, $21.50/t or $1.8m lump sum."
)
_DAILY = r"<per>~<day>|<daily>"
_FREIGHT = r"<worldscale>~\d{2,3}<end>|<per>~<tonnes>|\b(?:pmt|fios?t?|ls|lump~sum)\b"
_NO_HIRE = r"\d~<million>|\d[.,]\d\d<end>|<currency>~\d{1,3}<end>|<currency>~\d{3}(?:k|[.,]?\d{3})"


def is_time_charter(line: Line) -> bool:
    """Demurrage must have been set aside, so that a rate for a day can only be hire."""
    text = plain(line.text)
    if any(line.find(_DAILY)):
        return pattern("<time_charter>|<hire_term>").search(text) is not None
    if any(line.find(_FREIGHT)):
        return False
    # "dely Qingdao, nopac rv 14,500" does not say that its figure is for a day.
    has_hire_terms = line.is_ocean and len(set(pattern("<hire_term>").findall(text))) > 1
    return bool(pattern("<time_charter>").search(text) or (has_hire_terms and not any(line.find(_NO_HIRE))))
