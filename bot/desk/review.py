"""An editor's decisions on deals."""

from bot.desk import access, cards, confirming, coverage, live
from bot.desk.desk import Desk
from engine.deal import Status
from engine.errors import BadInput
from storage import deals
from storage.deals import Action, Record


def decidable(desk: Desk, ref: str, version: int | None) -> Record:
    editor = access.editor(desk)
    record = access.visible(desk, ref)
    if access.is_party(editor, record):
        raise access.Refused(f"{record.ref} is a deal of your own company, so another editor must decide.")
    confirming.require_version(record, version)
    if record.deal.status is Status.WITHDRAWN:
        raise BadInput(f"{record.ref} was withdrawn, so there is nothing to decide.")
    if coverage.is_closed(coverage.covers(desk, record.deal, record)):
        raise BadInput(f"The day of {record.ref} is published. Only a correction can change it now.")
    return record


def decide(desk: Desk, ref: str, version: int | None, action: Action, reason: str) -> Record:
    record = decidable(desk, ref, version)
    reason = confirming.required(reason)
    record = deals.note(
        desk.tx, record, action, at=desk.tx.now, person_id=access.editor(desk).id, reason=reason
    )
    cards.refresh(desk, record)
    cards.tell_reporter(desk, record, f"An editor has {action} {cards.summary(desk, record)}.")
    live.touch(desk)
    return record
