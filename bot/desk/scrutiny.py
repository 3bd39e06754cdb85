"""Looks at each deal as it arrives, and sends the doubtful ones to the editors."""

from dataclasses import dataclass, replace
from decimal import Decimal

from bot.desk import access, cards
from bot.desk.coverage import Cover
from bot.desk.desk import Desk
from engine import plausibility
from engine.deal import Deal, Kind
from engine.eligibility import screen
from engine.evidence import Inputs
from storage import audit, deals
from storage.deals import Record
from storage.tables import Flag, Person


@dataclass(frozen=True)
class FarPrice:
    option: int
    meant: Decimal | None


def far_prices(desk: Desk, deal: Deal, found: list[Cover]) -> list[FarPrice]:
    far: dict[int, FarPrice] = {}
    for cover in (cover for cover in found if cover.entries):
        evidence = cover.sitting.evidence(desk.tx)
        others = replace(evidence, deals=tuple(other for other in evidence.deals if other.ref != deal.ref))
        market = screen(cover.sitting.report, others, Inputs(evidence.inputs)).entries
        for entry in cover.entries:
            last = evidence.history.last(entry.cell)
            todays = [other.price for other in market if other.cell == entry.cell and other.kind is Kind.DEAL]
            if plausibility.is_far(entry.price, last, todays):
                shift = plausibility.likely_meant(entry.price, last, todays)
                meant = None if shift is None else entry.reported.scaleb(shift)
                far.setdefault(entry.option, FarPrice(entry.option, meant))
    return list(far.values())


def examine(desk: Desk, record: Record, found: list[Cover]) -> None:
    if far_prices(desk, record.deal, found):
        flag(desk, record, "price", "The price is far from the last value or from the day's deals.")


def flag(desk: Desk, record: Record, test: str, text: str, key: str = "") -> None:
    """Each is raised once. Until an editor decides, the report's own rules apply to the deal."""
    key = f"{test}:{key}"
    if any(raised.key == key for raised in deals.flags(desk.tx, record)):
        return
    audit.seal(
        desk.tx,
        Flag(deal_id=record.row.id, version=record.version, key=key, test=test, text=text, at=desk.tx.now),
    )
    for editor in impartial_editors(desk, record):
        desk.tell(editor, cards.card(desk, record, editor, "For your decision"), card=cards.key(record))


def impartial_editors(desk: Desk, record: Record) -> list[Person]:
    return [editor for editor in desk.editors() if not access.is_party(editor, record)]
