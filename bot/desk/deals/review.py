"""The editor's queue, and decisions on deals. Each is stored with its reason."""

from datetime import timedelta
from decimal import Decimal

from bot.desk import access
from bot.desk.deals import cards, confirming, coverage, flagging, slips
from bot.desk.desk import Desk
from bot.desk.publications import live
from bot.desk.sittings import Sitting
from engine.deal import Adjustment
from engine.errors import BadInput
from engine.placing import Placing, place
from engine.report import Cell
from notifiers.message import Message
from storage import deals
from storage.deals import Action, Record
from storage.tracks import Track, tracks

LONGEST_OPEN = timedelta(days=14)


def queue(desk: Desk) -> list[Record]:
    """Deals with a flag that no decision has followed, while a report can still use them."""
    editor = access.editor(desk)
    flagged = deals.flagged_since(
        desk.tx, min(sitting.spent_until for sitting in desk.sittings) - LONGEST_OPEN
    )
    return [
        record
        for record in flagged
        if any(not sitting.has_spent(record) for sitting in desk.sittings)
        and flagging.open_flags(desk, record)
        and _is_open(desk, record)
        and not access.has_interest(desk, editor, record.deal)
    ]


def decidable(desk: Desk, ref: str, version: int | None) -> Record:
    access.editor(desk)
    record = access.visible(desk, ref)
    access.require_impartial(desk, record.deal)
    confirming.require_version(record, version)
    found = coverage.covers(desk, record.deal, record)
    if coverage.is_withdrawn(record, found):
        raise BadInput(f"{record.ref} was withdrawn, so there is nothing to decide.")
    if coverage.is_closed(found):
        raise BadInput(
            f"The day of {record.ref} is published. Only a correction can change it now: type correct."
        )
    return record


def decide(desk: Desk, ref: str, version: int | None, action: Action, reason: str) -> Record:
    record = _note(desk, decidable(desk, ref, version), action, reason)
    cards.tell_reporter(desk, record, f"An editor has {action} {cards.summary(desk, record)}.")
    return record


def adjust(
    desk: Desk,
    ref: str,
    version: int | None,
    price: Decimal,
    reason: str,
    *,
    option: int | None,
    route: str,
    report: str,
    sure: bool,
) -> tuple[Record, list[str]]:
    """Put one option on standard terms, and say in which cells. `route` and `report` may be empty."""
    record = decidable(desk, ref, version)
    terms = record.deal.terms
    if option is None and len(terms.options) > 1:
        raise BadInput(
            f"{record.ref} has {len(terms.options)} routes. Add which, counted from the top, like: option 2"
        )
    if price <= 0 or not 0 <= (number := option or 0) < len(terms.options):
        raise BadInput(f"Give a price above zero, and an option from 1 to {len(terms.options)}.")
    sittings = [desk.sitting(report)] if report else desk.sittings
    cells = [(s.report, _cell(s, record, number, route)) for s in sittings if not s.has_spent(record)]
    targets = [(method, cell) for method, cell in cells if cell]
    if not targets:
        raise BadInput(
            "No open report has that route for its product. Name the standard one, like: as duisburg"
        )
    # The price sets a report's size, date and hour limits aside, so it goes only where the editor means it.
    counting = {
        cover.sitting.report.id for cover in coverage.covers(desk, record.deal, record) if cover.counts
    }
    flagged = {
        flag.key.removeprefix("size:") for flag in flagging.open_flags(desk, record) if flag.test == "size"
    }
    targets = [(method, cell) for method, cell in targets if method.id in counting | flagged] or targets
    if len(targets) > 1 and (
        flagged or not counting or len({method.rows[cell].unit for method, cell in targets}) > 1
    ):
        raise BadInput(f"Which report is that price for? Add: in {' or in '.join(m.id for m, _ in targets)}")
    confirming.required(reason)
    for method, cell in () if sure else targets:
        slips.check_value(desk, desk.sitting(method.id), cell, price)
    places = [
        f"{price:f} {method.rows[cell].unit} on {method.name_of(cell)} in {method.id}"
        for method, cell in targets
    ]
    for method, cell in targets:
        record = _note(desk, record, Action.ADJUSTED, reason, Adjustment(method.id, number, *cell, price))
    text = f"An editor has put {cards.summary(desk, record)} on standard terms: {'; '.join(places)}."
    cards.tell_reporter(desk, record, text)
    return record, places


def ask(desk: Desk, ref: str, version: int | None, question: str) -> int:
    """How many people were asked. The deal stays in the queue."""
    record = _note(desk, decidable(desk, ref, version), Action.ASKED, question)
    people = [
        p for key in sorted(access.parties(record.deal)) for p in cards.people_of(desk, key) if desk.chats(p)
    ]
    text = f"An editor asks about {cards.summary(desk, record)}:"
    for person in people:
        desk.tell(
            person,
            Message.of(text, record.events[-1].reason, buttons=[[cards.button("Reply", "reply", record)]]),
        )
    return len(people)


def reply(desk: Desk, ref: str, text: str) -> Record:
    """A party's word to the editors. The other side does not see it."""
    person, company = access.member(desk)
    record = access.visible(desk, ref)
    if not access.is_party(person, record):
        raise access.Refused(f"Only a party to {record.ref} can reply.")
    text = confirming.required(text)
    record = deals.note(
        desk.tx, record, Action.REPLIED, at=desk.at, company=company.name, person_id=person.id, reason=text
    )
    for editor in flagging.impartial_editors(desk, record):
        desk.tell(editor, cards.card(desk, record, editor, f"{company.name} replied"), card=cards.key(record))
    return record


def escalations(desk: Desk) -> list[Track]:
    access.editor(desk)
    flagged = (track for track in tracks(desk.tx, desk.tx.now - cards.TRACK) if track.flagged)
    return sorted(flagged, key=lambda track: (-track.flagged, track.company))


def _is_open(desk: Desk, record: Record) -> bool:
    found = coverage.covers(desk, record.deal, record)
    return not (coverage.is_withdrawn(record, found) or coverage.is_closed(found))


def _note(desk: Desk, record: Record, action: Action, reason: str, detail: object = None) -> Record:
    editor, reason = access.editor(desk), confirming.required(reason)
    record = deals.note(
        desk.tx, record, action, at=desk.tx.now, person_id=editor.id, reason=reason, detail=detail
    )
    cards.refresh(desk, record)
    live.touch(desk, record.deal)
    return record


def _cell(sitting: Sitting, record: Record, number: int, route: str) -> Cell | None:
    report, terms = sitting.report, record.deal.terms
    if not route:
        placing = place(report, sitting.day, terms, terms.options[number])
        return placing.cell if isinstance(placing, Placing) else None
    name, _, group = route.partition("/")
    groups = [group] if group else [g.id for g in report.products if terms.product in g.includes]
    cells = (Cell(name, id_) for id_ in groups)
    return next((cell for cell in cells if cell in report.rows and report.rows[cell].takes_deals), None)
