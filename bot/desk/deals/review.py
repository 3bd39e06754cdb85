"""The editor's queue, and decisions on deals. Each is stored with its reason."""

from datetime import timedelta
from decimal import Decimal

from bot.desk import access
from bot.desk.deals import confirming, coverage, flagging, notify, typos
from bot.desk.desk import Desk
from bot.desk.publications import live
from bot.desk.sittings import Sitting
from bot.views import deal_card, deal_news
from engine.deal import Adjustment
from engine.errors import BadInput
from engine.placing import Placing, place
from engine.report import Cell
from storage import deals
from storage.deals import Action, Record
from storage.tracks import Track, tracks

LONGEST_OPEN = timedelta(days=14)


def queue(desk: Desk) -> list[Record]:
    """Deals with a flag that no decision has followed, while a report can still use them."""
    editor = access.auditor(desk)
    since = min(sitting.spent_until for sitting in desk.sittings) - LONGEST_OPEN
    return [
        record
        for record in deals.flagged_since(desk.tx, since)
        if any(not sitting.has_spent(record) for sitting in desk.sittings)
        and flagging.open_flags(desk, record)
        and coverage.can_decide(desk, record)
        and not access.has_interest(desk, editor, record.deal)
    ]


def decidable(desk: Desk, ref: str, version: int | None) -> Record:
    access.editor(desk)
    record = access.visible(desk, ref)
    access.require_impartial(desk, record.deal)
    confirming.require_version(record, version)
    found = coverage.of(desk, record)
    if coverage.is_withdrawn(record, found):
        raise BadInput(f"{record.ref} was withdrawn, so there is nothing to decide.")
    if coverage.is_closed(found):
        raise BadInput(
            f"The day of {record.ref} is published. Only a correction can change it now: type correct."
        )
    return record


def decide(desk: Desk, ref: str, version: int | None, action: Action, reason: str) -> Record:
    record = _note(desk, decidable(desk, ref, version), action, reason)
    notify.tell_reporter(desk, record, deal_news.acted(desk, record, "An editor", action))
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
    """Puts one option on standard terms, and says in which rates. `route` and `report` may be empty."""
    record = decidable(desk, ref, version)
    terms = record.deal.terms
    if option is None and len(terms.options) > 1:
        raise BadInput(
            f"{record.ref} has {len(terms.options)} routes. Say which one after the price, like: option 2"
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
    counting = {cover.sitting.report.id for cover in coverage.of(desk, record) if cover.counts}
    flagged = {f.key.removeprefix("size:") for f in flagging.open_flags(desk, record) if f.test == "size"}
    targets = [(method, cell) for method, cell in targets if method.id in counting | flagged] or targets
    units = {method.rows[cell].unit for method, cell in targets}
    if len(targets) > 1 and (flagged or not counting or len(units) > 1):
        raise BadInput(f"Which report is that price for? Add: in {' or in '.join(m.id for m, _ in targets)}")
    confirming.required(reason)
    if not sure:
        for method, cell in targets:
            typos.check_value(desk, desk.sitting(method.id), cell, price)
    places = [f"{price:f} {r.rows[cell].unit} on {r.name_of(cell)} in {r.id}" for r, cell in targets]
    for method, cell in targets:
        record = _note(desk, record, Action.ADJUSTED, reason, Adjustment(method.id, number, *cell, price))
    notify.tell_reporter(desk, record, deal_news.adjusted(desk, record, places))
    return record, places


def ask(desk: Desk, ref: str, version: int | None, question: str) -> int:
    """Asks the parties, and says how many people that was. The deal stays in the queue."""
    record = _note(desk, decidable(desk, ref, version), Action.ASKED, question)
    parties = sorted(record.deal.parties)
    people = [person for key in parties for person in notify.people_of(desk, key) if desk.chats(person)]
    notify.tell(desk, people, deal_news.editors_question(desk, record))
    return len(people)


def reply(desk: Desk, ref: str, text: str) -> Record:
    """A party writes to the editors. The other side does not see it."""
    person, company = access.member(desk)
    record = access.visible(desk, ref)
    if not access.is_party(person, record):
        raise access.Refused(f"Only a party to {record.ref} can reply.")
    record = confirming.note_for_company(desk, record, Action.REPLIED, confirming.required(text))
    notify.send_card(desk, flagging.impartial_editors(desk, record), record, f"{company.name} replied")
    return record


def escalations(desk: Desk) -> list[Track]:
    access.auditor(desk)
    flagged = (track for track in tracks(desk.tx, desk.tx.now - deal_card.TRACK_PERIOD) if track.flagged)
    return sorted(flagged, key=lambda track: (-track.flagged, track.company))


def _note(desk: Desk, record: Record, action: Action, reason: str, detail: object = None) -> Record:
    editor, reason = access.editor(desk), confirming.required(reason)
    record = deals.note(
        desk.tx, record, action, at=desk.tx.now, person_id=editor.id, reason=reason, detail=detail
    )
    notify.redraw_cards(desk, record)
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
