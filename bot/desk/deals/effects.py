"""What a decision on a deal would change, worked out without storing it."""

from dataclasses import dataclass, replace

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.sittings import ReportPreview
from engine.assess import assess_rates
from engine.assessment import Rate
from notifiers import words
from storage.deals import Action, Record
from storage.tables import DealEvent


@dataclass(frozen=True)
class Effect:
    why_out: str  # empty if the deal would count
    moves: list[tuple[Rate, Rate]]  # each rate before and after, with the deal's own first


def of(desk: Desk, draft: ReportPreview, record: Record, action: Action) -> Effect | None:
    """A deal that is not part of the draft's day has no effect on it."""
    access.require_impartial(desk, record.deal)
    sitting, before = draft.sitting, draft.assessment
    if record.ref not in {entry.ref for entry in before.entries} | {out.ref for out in before.excluded}:
        return None
    event = DealEvent(deal_id=record.row.id, version=record.version, action=action, at=desk.tx.now)
    decided = replace(record, events=[*record.events, event]).as_of(sitting.cutoff)
    deals = tuple(decided if deal.ref == record.ref else deal for deal in draft.evidence.deals)
    after = assess_rates(sitting.report, replace(draft.evidence, deals=deals))
    entries = [entry for entry in after.entries if entry.ref == record.ref]
    if entries:
        why_out = "it is an outlier" if all(entry.outlier for entry in entries) else ""
    else:
        why_out = next(words.REASON[out.reason] for out in after.excluded if out.ref == record.ref)
    own = {entry.cell for entry in (*before.entries, *entries) if entry.ref == record.ref}
    moves = [(old, new) for old, new in zip(before.rates, after.rates, strict=True) if old.value != new.value]
    return Effect(why_out, sorted(moves, key=lambda move: move[0].cell not in own))
