"""The operator's own records: deals taken elsewhere, reference values, and the levels to start from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

from bot.desk import access
from bot.desk.deals import ports, typos
from bot.desk.desk import Desk
from bot.desk.operations import imported_before
from bot.desk.publications import live
from bot.reading.files import Level
from bot.reading.reference_values import known_inputs, starting_history
from engine.assessment import Input
from engine.deal import Deal, Status
from engine.errors import BadInput
from engine.progress import counted
from engine.report import Report
from storage import audit, codec, deals, inputs, panel
from storage.deals import Action, Record
from storage.tables import StartingLevels

STALE = timedelta(days=7)


@dataclass(frozen=True)
class Imported:
    added: int
    known: int
    rolled: int  # of those added: their own day was already published
    clashes: Mapping[str, str] = field(default_factory=dict)  # by the file's ref, why a deal was skipped


def import_deals(
    desk: Desk, rows: Sequence[Deal], *, late: bool = False, skip_clashes: bool = False
) -> Imported:
    """Store the deals as they stand: nobody is asked to confirm them."""
    access.admin(desk)
    closed = max((sitting.spent_until for sitting in desk.sittings if sitting.previous), default=None)
    named = [_with_panel_names(desk, row) for row in counted(rows, "Looking up companies")]
    new, clashes = imported_before.sort_out(desk, named)
    if clashes and not skip_clashes:
        raise BadInput(
            f"{next(iter(clashes.values()))}\nNothing was imported. To skip what clashes with stored deals "
            f"({len(clashes):,} in all), add --rejects rejects.csv"
        )
    for ref, deal in new.items():
        if closed and deal.reported_at < closed - STALE and not late:
            raise BadInput(
                f"{ref} was reported on {deal.reported_at.date()}, over a week before the last "
                "publication, so nothing was imported. To count it in the next one, add --late."
            )
    ports.place_imported(desk, [_store(desk, deal) for deal in counted(new.values(), "Storing deals")])
    live.touch(desk)
    rolled = sum(closed is not None and deal.reported_at <= closed for deal in new.values())
    return Imported(len(new), len(rows) - len(new) - len(clashes), rolled, clashes)


def set_inputs(desk: Desk, items: Sequence[Input], source: str, typed_by: int | None = None) -> int:
    """Store reference values, and say how many were new."""
    access.editor(desk)
    known = counted(known_inputs(desk.agency.catalogue, items), "Storing values")
    added = sum(inputs.add(desk.tx, item, source, typed_by) for item in known)
    if added:
        live.touch(desk)
    return added


def type_input(desk: Desk, item: Input, *, sure: bool) -> None:
    """Store a value that an editor has typed, after a check for a slip."""
    editor = access.editor(desk)
    [item] = known_inputs(desk.agency.catalogue, [item])
    if not sure:
        typos.check_input(desk, item)
    set_inputs(desk, [item], editor.name, editor.id)


def set_starting_levels(desk: Desk, report: Report, rows: Sequence[Level]) -> None:
    access.admin(desk)
    levels = codec.dump(starting_history(report, rows))
    audit.seal(desk.tx, StartingLevels(report=report.id, levels_json=levels))


def _with_panel_names(desk: Desk, deal: Deal) -> Deal:
    company = panel.company(desk.tx, deal.reporter)
    return desk.names.in_deal(replace(deal, reporter=company.name) if company else deal)


def _store(desk: Desk, deal: Deal) -> Record:
    tx, at = desk.tx, deal.reported_at
    record = deals.add(tx, deal, person_id=None)
    unnamed = [None] if deal.status is Status.CONFIRMED else []
    for company in deal.confirmed_by or unnamed:
        record = deals.note(tx, record, Action.CONFIRMED, at=at, company=company)
    for company in deal.also_reported_by:
        record = deals.note(tx, record, Action.MATCHED, at=at, company=company)
    if deal.approved:
        record = deals.note(tx, record, Action.APPROVED, at=at)
    for adjustment in deal.adjustments:
        record = deals.note(tx, record, Action.ADJUSTED, at=at, detail=adjustment)
    if deal.included:
        record = deals.note(tx, record, Action.INCLUDED, at=at)
    if deal.status not in (Status.UNCONFIRMED, record.deal.status):
        record = deals.note(tx, record, Action(deal.status), at=at)
    return record
