"""An editor says what an unknown port means. Open deals are moved there, and later ones are read so."""

from collections.abc import Iterable

from bot.desk import access
from bot.desk.deals import arrivals, coverage, flagging, notify
from bot.desk.desk import Desk
from bot.desk.publications import live
from bot.reading.line import is_everyday
from bot.reading.plain_names import name_fault
from bot.views import port_cards
from bot.views.port_cards import Answer
from engine.deal import Status
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers import mailing
from storage import audit, deals, outbox, ports
from storage.deals import Action, Record
from storage.ports import Voyages
from storage.tables import PortMeaning

TAKE_BACK = "unknown"


def define(desk: Desk, name: str, meaning: str) -> Answer:
    """A second meaning for a name corrects the first, and "unknown" takes it back."""
    editor, name = access.editor(desk), " ".join(name.strip(' "“”').split())
    place = "" if fold(meaning) == TAKE_BACK else _place(desk, meaning)
    _check_name(desk, name, place)
    earlier = ports.meanings(desk.tx).get(fold(name))
    was = earlier.place if earlier else ""
    named = [record for record in _open_deals(desk) if fold(name) in map(fold, record.typed_terms.ports)]
    moves = [(record, voyages) for record in named if (voyages := _moved(record, name, place))]
    for record, _ in moves:
        access.require_impartial(desk, record.deal)
    if place == was and not moves:
        raise BadInput(f"{port_cards.meaning(desk, name, place)} Nothing was changed.")
    audit.seal(desk.tx, PortMeaning(name=name, place=place, at=desk.tx.now, person_id=editor.id))
    desk.forget_ports()
    moved = [_move(desk, record, voyages, name, place) for record, voyages in moves]
    for record in moved:
        _follow_up(desk, record, name, place)
    live.touch(desk)
    mailing.redraw(desk.tx, _card(desk, name), lambda _: port_cards.answered(desk, name, place))
    return Answer(name, place, was, moved)


def meanings(desk: Desk) -> list[PortMeaning]:
    access.auditor(desk)
    return list(ports.meanings(desk.tx).values())


def unknown(desk: Desk) -> dict[str, list[Record]]:
    """The unknown ports that this editor may answer for, each with its open deals."""
    editor = access.auditor(desk)
    return {
        name: records
        for name, records in _by_unknown_port(desk, _open_deals(desk)).items()
        if not any(access.has_interest(desk, editor, record.deal) for record in records)
    }


def call_editors(desk: Desk, record: Record) -> None:
    """Asks what the deal's unknown ports mean. Each editor is asked about a name once a day."""
    for name in _by_unknown_port(desk, [record]):
        asked = set(outbox.holders(desk.tx, card := _card(desk, name)))
        editors = (e for e in flagging.impartial_editors(desk, record) if asked.isdisjoint(desk.chats(e)))
        notify.tell(desk, editors, port_cards.question(desk, name, [record]), card=card)


def place_imported(desk: Desk, records: Iterable[Record]) -> None:
    """Imported deals are stored as typed, so that correcting a meaning reaches them. Editors get one message."""
    standing, placed = ports.meanings(desk.tx), []
    for record in records:
        for port in record.typed_terms.ports:
            found = None if port in desk.vocabulary.places else standing.get(fold(port))
            if found and (voyages := _moved(record, port, found.place)):
                record = _move(desk, record, voyages, port, found.place)
        placed.append(record)
    found_unknown = _by_unknown_port(desk, placed)
    for editor in desk.editors():
        names = [
            name
            for name, naming in found_unknown.items()
            if not any(access.has_interest(desk, editor, record.deal) for record in naming)
        ]
        if names:
            desk.tell(editor, port_cards.waiting(names))


def _place(desk: Desk, meaning: str) -> str:
    places = desk.vocabulary.places
    if place := places.find(meaning):
        return place
    near = [places.label(id_) for id_ in places.suggest(meaning)]
    near = near or [places.label(id_) for id_ in desk.vocabulary.ranges.get(fold(meaning), ())]
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    raise BadInput(
        f'"{meaning[:80]}" is not a port or region that I know.{hint} Name one, like Rotterdam or US Gulf.'
    )


def _check_name(desk: Desk, name: str, place: str) -> None:
    """From now on the name is a port in every broker's line, so it must mean nothing else there."""
    shipped = desk.agency.catalogue.vocabulary
    if fault := name_fault(name):
        raise BadInput(f"A port's name {fault}")
    # A deal may be older than the release that knows its port.
    if (known := shipped.places.find(name)) and known != place:
        raise BadInput(
            f'"{name}" already means {shipped.places.label(known)}, and that cannot be changed here.'
        )
    if known or not place:
        return
    companies = {fold(part) for c in desk.companies.values() for part in (c.name, c.name.split()[0])}
    other_meanings = {
        "too short": sum(map(str.isalpha, name)) < 2,
        "a range of ports": fold(name) in shipped.ranges,
        "a product": shipped.products.find(name),
        "a company on the panel": desk.names.key(name) in companies,
        "an everyday word": is_everyday(name),
    }
    if what := next((what for what, is_so in other_meanings.items() if is_so), None):
        raise BadInput(
            f'"{name}" is {what}, so it cannot name a port. '
            "To count one deal on a route, type: adjust REF PRICE as ROUTE REASON"
        )


def _open_deals(desk: Desk) -> list[Record]:
    """The deals that some report has not yet published."""
    sittings = desk.sittings
    since, last_id = min(s.spent_until for s in sittings), min(s.spent_id for s in sittings)
    until = max(desk.tx.now, *(sitting.cutoff for sitting in sittings))
    held = filter(None, (deals.by_ref(desk.tx, ref) for sitting in sittings for ref in sitting.held))
    found = {r.row.id: r for r in (*held, *deals.between(desk.tx, since, until, or_stored_after=last_id))}
    return [
        record
        for record in found.values()
        if not all(sitting.has_spent(record) for sitting in sittings)
        and any(record.as_of(sitting.cutoff).status is not Status.WITHDRAWN for sitting in sittings)
    ]


def _by_unknown_port(desk: Desk, records: Iterable[Record]) -> dict[str, list[Record]]:
    spelt: dict[str, str] = {}
    found: dict[str, list[Record]] = {}
    for record in records:
        for port in _unknown_ports(desk, record):
            found.setdefault(spelt.setdefault(fold(port), port), []).append(record)
    return found


def _unknown_ports(desk: Desk, record: Record) -> list[str]:
    terms = record.deal.terms
    names = [port for port in terms.ports if desk.vocabulary.is_unknown(port)]
    if not names or record.deal.status is Status.REJECTED:
        return []
    # A truck's route takes any destination, so that one needs no meaning.
    counted = {entry.option for cover in coverage.of(desk, record) for entry in cover.entries}
    left_out = [option for n, option in enumerate(terms.options) if n not in counted]
    return [name for name in names if any(name in (option.load, option.discharge) for option in left_out)]


def _moved(record: Record, name: str, place: str) -> Voyages | None:
    """The deal's voyages with that meaning, if they differ from those that it has."""

    def end(typed: str, present: str) -> str:
        return (place or typed) if fold(typed) == fold(name) else present

    options = record.deal.terms.options
    ends = tuple(
        (end(typed.load, now.load), end(typed.discharge, now.discharge))
        for typed, now in zip(record.typed_terms.options, options, strict=True)
    )
    return None if ends == tuple((now.load, now.discharge) for now in options) else Voyages(ends)


def _move(desk: Desk, record: Record, voyages: Voyages, name: str, place: str) -> Record:
    by, reason = access.editor(desk).id, port_cards.meaning(desk, name, place)
    return deals.note(
        desk.tx, record, Action.PLACED, at=desk.tx.now, person_id=by, reason=reason, detail=voyages
    )


def _follow_up(desk: Desk, record: Record, name: str, place: str) -> None:
    """The deal may count for the first time, so it is examined like a new one. An imported deal never is."""
    if record.row.person_id is None:
        return
    notify.redraw_cards(desk, record)
    found = coverage.of(desk, record)
    is_unanswered = record.deal.status is Status.UNCONFIRMED and not coverage.can_confirm(desk, record)
    if is_unanswered and not record.deal.is_quote and coverage.needs_confirmation(found):
        flagging.flag(desk, record, "unanswered", "A report needs it confirmed, and nobody has confirmed it.")
    arrivals.note(desk, record)
    notify.tell_companies(desk, sorted(record.deal.parties), port_cards.news(desk, record, name, place))


def _card(desk: Desk, name: str) -> str:
    return f"port:{desk.today}:{flagging.digest(fold(name))}"
