"""The card, summary and standing of a stored deal, as each of its readers sees them."""

from collections.abc import Callable, Iterator
from datetime import timedelta

from bot.desk import access
from bot.desk.deals import coverage, typos
from bot.desk.desk import Desk
from bot.reading.line import card_lines, draft_of
from engine.assessment import Reason
from engine.deal import Status, Terms
from notifiers import words
from notifiers.message import Button, Message, Part, heading
from storage import deals
from storage.deals import DECISIONS, Action, Record
from storage.tables import Person
from storage.tracks import Track, tracks

TRACK_PERIOD = timedelta(days=90)
CREDIBILITY = {
    "confirmed": "The counterparty agrees.",
    "documented": "A document is attached.",
    "market-checked": "An editor has approved it.",
    "unverified": "It rests on the reporter's word alone.",
}
MEANINGS = {
    "approve": "Approve accepts the deal as real. It can still be left out as an outlier or a duplicate.",
    "include": "Include counts the deal even if it is an outlier or a duplicate.",
}


def key(record: Record) -> str:
    return f"deal:{record.row.id}:{record.version}"


def command(verb: str, record: Record) -> str:
    """The command names the version, so that nobody answers for terms that they have not seen."""
    return f"{verb} {access.handle(record)} v{record.version}"


def button(label: str, verb: str, record: Record) -> Button:
    if verb in ("confirm", "approve", "include"):
        return Button(label, command(verb, record), "primary")
    return Button(
        label, command(verb, record), "danger" if verb in ("dispute", "reject", "exclude") else "plain"
    )


def terms_text(desk: Desk, terms: Terms) -> str:
    return "\n".join(card_lines(draft_of(terms), desk.context))


def summary(desk: Desk, record: Record) -> str:
    terms, names = record.deal.terms, desk.agency.catalogue.vocabulary
    first, label, product = terms.options[0], names.places.label, names.products.label(terms.product)
    cargo = f"{words.quantity(terms.quantity)} {terms.measure} {product}"
    others = " and others" if len(terms.options) > 1 else ""
    kind = f"{terms.kind}, " if record.deal.is_quote else ""
    voyage = "–".join(dict.fromkeys(map(label, (first.load, first.discharge))))
    return f"{record.ref} ({kind}{cargo}, {voyage} {first.price:f} {first.unit}{others})"


def in_full(desk: Desk, record: Record) -> str:
    """The deal in a question, with all the terms that an answer would agree to."""
    amended = ", amended" if record.version > 1 else ""
    return f"{record.ref}{amended}, reported by {record.reporter}\n{terms_text(desk, record.deal.terms)}"


def card(desk: Desk, record: Record, viewer: Person, lead: str = "") -> Message:
    deal = record.deal
    head = _title(record, lead), terms_text(desk, deal.terms)
    if viewer.company_key == record.reporter_key:
        if deal.status is Status.WITHDRAWN:
            return Message.of(*head, standing(desk, record))
        found = coverage.of(desk, record)
        counted = "\n".join(_counted(desk, record, found))
        return Message.of(*head, standing(desk, record), counted, buttons=_changes(desk, record, found))
    source = f"Reported by {deal.reporter}, {desk.when(record.versions[-1].at)}."
    parts = (*head, source, standing(desk, record))
    if access.is_party(viewer, record):
        answers = []
        if coverage.can_confirm(desk, record) and not access.is_reporters_side(desk, viewer, deal):
            answers.append(button("Confirm", "confirm", record))
        if coverage.can_dispute(desk, record, viewer.company_key or ""):
            answers.append(button("Dispute", "dispute", record))
        return Message.of(*parts, buttons=[answers])
    # Challenges and the parties' replies are for impartial editors alone.
    if access.has_interest(desk, viewer, deal):
        return Message.of(*parts, "It is a deal of your own group, so another editor must decide.")
    if not access.is_editor(viewer):
        return Message.of(*parts, *_for_editor(desk, record))
    choice = "\n".join(meanings(record)) if coverage.can_decide(desk, record) else None
    return Message.of(*parts, *_for_editor(desk, record), choice, buttons=_decisions(desk, record))


def cards(desk: Desk, record: Record, lead: str = "") -> Callable[[Person], Message]:
    """Gives each viewer's card. It is drawn once for all who have the same company, role and interests."""
    drawn: dict[object, Message] = {}

    def card_for(viewer: Person) -> Message:
        interests = frozenset(access.interests(desk, viewer, record.deal.reported_at))
        if (alike := (viewer.company_key, viewer.role, interests)) not in drawn:
            drawn[alike] = card(desk, record, viewer, lead)
        return drawn[alike]

    return card_for


def facts(desk: Desk, record: Record, viewer: Person) -> Message:
    """The card without its buttons or their meanings, for a page that has its own forms."""
    parts = card(desk, record, viewer).parts
    return Message.of(*(part for part in parts if part.text != "\n".join(meanings(record))))


def standing(desk: Desk, record: Record) -> str:
    deal, expires_at = record.deal, record.versions[-1].expires_at
    match deal.status:
        case Status.WITHDRAWN:
            return "Failed on subjects." if record.current(Action.FAILED) else "Withdrawn."
        case Status.CONFIRMED:
            by = f" by {words.listed(list(deal.confirmed_by))}" if deal.confirmed_by else ""
            return f"Confirmed{by}."
        case Status.APPROVED:
            return "Approved by an editor."
        case Status.REJECTED:
            return "Rejected by an editor."
        case Status.DISPUTED:
            event = record.current(Action.DISPUTED)[-1]
            why = f" by {record.names.present(event.company)}: {event.reason}" if event.company else "."
            return f"Disputed{why}\nIt stays out unless an editor approves it."
    if deal.is_quote:
        return "Recorded. A quote needs no confirmation."
    if not deal.terms.counterparties:
        return "One-sided: the counterparty is withheld."
    if expires_at is None:
        return "One-sided: I cannot ask the counterparty to confirm it."
    if desk.at > expires_at:
        return "One-sided: nobody answered in time."
    return f"Awaits confirmation until {desk.when(expires_at)}."


def verbs(record: Record) -> tuple[str, ...]:
    """The decisions to offer. Approving stands in for the counterparty's word, so a confirmed deal needs none."""
    unverified = record.deal.status in (Status.UNCONFIRMED, Status.DISPUTED) and not record.deal.is_quote
    return ("approve", "include", "reject") if unverified else ("include", "exclude")


def meanings(record: Record) -> list[str]:
    return [MEANINGS[verb] for verb in verbs(record) if verb in MEANINGS]


def replaced(desk: Desk, old: Record) -> Message:
    """The card of a version that has been amended keeps its terms, and loses its buttons."""
    terms = terms_text(desk, old.deal.terms)
    return Message.of(_title(old), terms, "Amended: this version no longer stands.")


def outcome(record: Record, by_report: list[str]) -> Message:
    fate = by_report or ["No report of this desk covers its product and route."]
    events = record.current(*DECISIONS, Action.CORRECTED, Action.PLACED)
    decided = "\n".join(f"An editor {event.action} it: {event.reason}" for event in events)
    return Message.of(heading(f"What became of {record.ref}"), *fate, decided, _credibility(record))


def escalations(flagged: list[Track]) -> Message:
    how = "An admin can type: warn COMPANY: WORDS, or suspend COMPANY: REASON"
    lines = "\n".join(map(_track_record, flagged))
    return Message.of(heading("Escalations"), lines, how if flagged else "There were none.")


def _credibility(record: Record) -> str:
    return f"Credibility: {record.credibility}. {CREDIBILITY[record.credibility]}"


def _track_record(track: Track) -> str:
    return (
        f"{track.company}, last {TRACK_PERIOD.days} days: {track.reported} reported, {track.confirmed} confirmed, "
        f"{track.disputed} disputed, {track.flagged} flagged, {track.rejected} rejected."
    )


def _for_editor(desk: Desk, record: Record) -> Iterator[str]:
    if flags := deals.flags(desk.tx, record):
        yield "\n".join(["Why it is flagged:", *(f"⚑ {flag.text}" for flag in flags)])
    said = record.current(*DECISIONS, Action.ASKED, Action.REPLIED)[-4:]
    yield "\n".join(f"{event.company or 'An editor'} {event.action}: {event.reason}" for event in said)
    source = tracks(desk.tx, desk.tx.now - TRACK_PERIOD, record.reporter_key)
    yield "\n".join([_credibility(record), *map(_track_record, source)])


def _changes(desk: Desk, record: Record, found: list[coverage.Cover]) -> list[list[Button]]:
    rows = []
    is_in_time = desk.at <= min(coverage.cutoffs(desk, record.deal, found))
    if is_in_time and record.deal.status is not Status.REJECTED:
        rows.append([button("Amend", "amend", record), button("Withdraw", "withdraw", record)])
    if record.deal.terms.on_subjects:
        rows.append([button("Fixed", "fixed", record), button("Failed", "failed", record)])
    return rows


def _decisions(desk: Desk, record: Record) -> list[list[Button]]:
    documents = [button("Documents", "documents", record)] if record.documents else []
    if not coverage.can_decide(desk, record):
        return [documents]
    more = [button("Correct price", "adjust", record), button("Ask parties", "ask", record)]
    return [[button(verb.capitalize(), verb, record) for verb in verbs(record)], more, documents]


def _title(record: Record, lead: str = "") -> Part:
    name = f"{record.ref}, version {record.version}" if record.version > 1 else record.ref
    return heading(f"{name} · {lead}" if lead else name)


def _counted(desk: Desk, record: Record, found: list[coverage.Cover]) -> Iterator[str]:
    if unknown := [
        port for port in record.deal.terms.ports if not found and desk.vocabulary.is_unknown(port)
    ]:
        yield f"It is stored. It cannot count until an editor says where {words.listed(unknown, 'or')} is."
    elif not found:
        yield "It is stored, but no report of this desk covers this product and route."
    deal = record.deal
    for cover in coverage.worth_naming(deal, found):
        report, closes = cover.sitting.report, desk.when(cover.cutoff)
        if cover.reason and not cover.counts:
            yield f"Not in {report.title}: {cover.why_out}."
        elif cover.published:
            yield f"{report.title} is already published. To see whether it counted, type: why {access.handle(record)}"
        elif deal.status in (Status.REJECTED, Status.DISPUTED):
            yield f"It does not count in {report.title} for now. The report closes {closes}."
        elif not deal.is_vouched_for and not deal.adjustments and typos.needs_backing(desk, cover):
            yield (
                f"The price is far from recent prices. It counts in {report.title} only if an editor "
                f"approves it, or other companies' deals are near it. The report closes {closes}."
            )
        elif cover.reason is Reason.INPUT:
            yield (
                f"It counts in {report.title} once the desk has the exchange rate or flat rate "
                f"that converts its price. The report closes {closes}."
            )
        else:
            is_unconfirmed = deal.status is Status.UNCONFIRMED and not deal.is_quote
            once = ", once confirmed" if is_unconfirmed and report.confirmation.required else ""
            # A barge's route is plain from its ports. A fixture's row is not.
            rows = [report.name_of(e.cell) for e in cover.entries if report.route[e.cell.route].size]
            as_rows = f" as {words.listed(rows)}" if rows else ""
            yield f"Counts in {report.title} ({report.id}){as_rows}, closing {closes}{once}."
