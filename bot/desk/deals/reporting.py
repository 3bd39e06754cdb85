"""A member reports a deal, amends it or withdraws it."""

import secrets
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from bot.desk import access
from bot.desk.deals import arrivals, confirming, coverage, flagging, notify, ports
from bot.desk.desk import Desk
from bot.desk.publications import live
from bot.reading.bounds import price_fault
from bot.reading.plain_names import name_fault, vessel_fault
from bot.views import deal_news
from engine.deal import Deal, Kind, Status, Terms
from engine.errors import BadInput
from engine.scrutiny import same_deal
from engine.vocabulary import fold
from notifiers.message import Message
from storage import deals, files
from storage.deals import Action, Document, Record

# No vowels, so no words, and nothing that reads as something else on a phone.
LETTERS, DIGITS = "BCDFGHJKMNPQRSTVWXZ", "23456789"
REF_ALPHABETS = (LETTERS, DIGITS, LETTERS + DIGITS, LETTERS + DIGITS, LETTERS + DIGITS)
MOST_DOCUMENTS = 10


def submit(
    desk: Desk,
    terms: Terms,
    *,
    second_barge: bool = False,
    origin: str | None = None,
    traded_at: datetime | None = None,
) -> tuple[Record, bool]:
    """Gives the deal, and whether it is new. A deal that the other side has reported is confirmed instead."""
    person, company = access.member(desk)
    terms = desk.as_known(terms)
    check(desk, terms, traded_at)
    if origin and (stored := deals.by_origin(desk.tx, origin)):
        return stored, False
    if not second_barge and (first := twin(desk, terms)):
        if lifts_subjects(desk, first, terms):
            return settle_subjects(desk, access.handle(first), None, Action.FIXED), False
        if _is_truckload(desk, first.deal):
            first = confirming.note_for_company(desk, first, Action.MATCHED)
        if (record := confirming.confirm_by_report(desk, first)) is not first:
            _tell_of_call(desk, record)
        return record, False
    deal = Deal(_new_ref(desk), desk.at, company.name, terms, traded_at=traded_at)
    found = coverage.covers(desk, deal)
    expires_at = confirming.expiry(desk, deal, found)
    record = deals.add(desk.tx, deal, person_id=person.id, expires_at=expires_at, origin=origin)
    _follow_up(desk, record, found)
    _tell_of_call(desk, record)
    return record, True


def amend(desk: Desk, ref: str, version: int, terms: Terms) -> Record:
    old = own(desk, ref, version)
    person, company = access.member(desk)
    terms = desk.as_known(terms)
    check(desk, terms)
    if terms == old.deal.terms:
        raise BadInput(f"Nothing differs from {old.ref} as it stands. Edit it first, or cancel.")
    deal = Deal(old.ref, old.row.reported_at, company.name, terms, traded_at=old.row.traded_at)
    found = coverage.covers(desk, deal, old)
    if late := [c.sitting.report.title for c in found if c.is_past_cutoff(desk.at)]:
        raise BadInput(
            f"These terms belong in {late[0]}, whose cutoff has passed. Withdraw it and report it anew."
        )
    expires_at = confirming.expiry(desk, deal, found)
    record = deals.add_version(desk.tx, old, terms, at=desk.at, person_id=person.id, expires_at=expires_at)
    notify.retire_cards(desk, old)
    # Those who had confirmed get no new request if they are left out, and not every platform redraws a card.
    confirmers = (each for name in old.deal.confirmed_by for each in notify.people_of(desk, name))
    left_out = [each for each in confirmers if not access.is_party(each, record)]
    notify.tell(desk, left_out, Message.of(deal_news.no_longer_named(desk, old)))
    flagging.carry_over(desk, old, record)
    live.touch(desk, old.deal)
    _follow_up(desk, record, found)
    return record


def withdraw(desk: Desk, ref: str, version: int | None = None) -> Record:
    old = own(desk, ref, version)
    return _change(desk, old, Action.WITHDRAWN, old.deal.confirmed_by)


def settle_subjects(desk: Desk, ref: str, version: int | None, action: Action) -> Record:
    """A fixture on subjects is fixed, or fails. That can be days later: a published rate stays as it was."""
    record = _reported(desk, ref, version)
    if not is_on_subjects(record):
        raise BadInput(
            f"{record.ref} is not on subjects. To take it back before the cutoff, type: withdraw {record.ref}"
        )
    record = _change(desk, record, action, record.deal.terms.counterparties)
    if action is Action.FAILED and not coverage.is_withdrawn(record, coverage.of(desk, record)):
        text = "It failed on subjects after the cutoff, so it is still in the draft."
        flagging.flag(desk, record, "failed", text)
    return record


def is_on_subjects(record: Record) -> bool:
    return record.deal.terms.on_subjects and record.deal.status is not Status.WITHDRAWN


def lifts_subjects(desk: Desk, first: Record, terms: Terms) -> bool:
    """Whether reporting a fixture again, without subjects, says that it is fixed."""
    is_ours = first.reporter_key == access.member(desk)[1].key
    return is_ours and is_on_subjects(first) and not terms.on_subjects


def own(desk: Desk, ref: str, version: int | None = None) -> Record:
    """A deal that the member's company may still change."""
    record = _reported(desk, ref, version)
    if record.deal.status in (Status.WITHDRAWN, Status.REJECTED):
        raise BadInput(
            f"{record.ref} is {record.deal.status}, so it cannot change. Type deal to report a new one."
        )
    found = coverage.of(desk, record)
    cutoff = min(coverage.cutoffs(desk, record.deal, found))
    if desk.at > cutoff or any(cover.published and cover.counts for cover in found):
        raise BadInput(
            f"{record.ref} closed at the cutoff, {desk.when(cutoff)}. Only an editor can correct it now."
        )
    return record


def check(desk: Desk, terms: Terms, traded_at: datetime | None = None) -> None:
    person, company = access.member(desk)
    names = [company.key, *map(desk.names.key, terms.counterparties)]
    _check_names(desk, terms)
    if len(set(names)) < len(names):
        raise BadInput(
            f"A deal is between two companies, and you report for {company.name}. Name the other side."
        )
    for option in terms.options:
        if fault := price_fault(option.price):
            raise BadInput(f"{option.price:f} {fault} Type the price again.")
    if traded_at and traded_at > desk.at:
        raise BadInput(
            f"{desk.when(traded_at)} is still to come. Type the time of today's trade, like: traded 09:30"
        )
    # Else one person could give both sides' word.
    if company.key != person.company_key and access.own_group(desk, person) & set(names):
        raise access.Refused("That is a deal of your own company or group, so another editor must take it.")


def twin(desk: Desk, terms: Terms) -> Record | None:
    """The same deal, if the company has reported it already or is named in the other side's report."""
    _, company = access.member(desk)
    deal = Deal("", desk.at, company.name, desk.as_known(terms))
    if terms.kind is not Kind.DEAL:
        return None
    alike = reversed(deals.with_cargo(desk.tx, company.key, desk.lately, deal.terms))
    ours = (record for record in alike if company.key in record.deal.parties)
    standing = (r for r in ours if r.deal.status not in (Status.WITHDRAWN, Status.REJECTED))
    same = [record for record in standing if same_deal(record.deal, deal)]
    if same and _is_truckload(desk, deal):
        # Trucks repeat their terms all day, so each of today's reports by the other side matches one of ours.
        same = [
            record
            for record in same
            if company.key not in map(fold, (record.reporter, *record.deal.also_reported_by))
            and record.row.reported_at.astimezone(desk.zone).date() == desk.context.today
        ]
    return next(iter(same), None)


def mine(desk: Desk) -> list[Record]:
    """The company's recent deals, newest first."""
    _, company = access.member(desk)
    recent = deals.of_company(desk.tx, company.key, desk.lately)
    return [record for record in reversed(recent) if company.key in record.deal.parties]


def last(desk: Desk) -> Record:
    person, company = access.member(desk)
    if not (found := deals.latest_of(desk.tx, person.id, company.key, 1)):
        raise BadInput("You have reported no deal yet, so there is none to repeat. Type it in full.")
    return found[0]


def changeable(desk: Desk) -> list[Record]:
    found = []
    for record in mine(desk):
        with suppress(BadInput):
            is_ours = record.reporter_key == access.member(desk)[1].key
            found.append(record if is_ours and is_on_subjects(record) else own(desk, access.handle(record)))
    return found


def on_subjects(desk: Desk) -> list[Record]:
    _, company = access.member(desk)
    return [record for record in mine(desk) if record.reporter_key == company.key and is_on_subjects(record)]


def attach(desk: Desk, ref: str, name: str, data: bytes) -> Document:
    """Either side can attach the charter party. The editors can read it; the other side cannot."""
    record = access.visible(desk, ref)
    person = access.participant(desk)
    company = desk.company_of(person)
    document = Document(name, files.put(desk.tx, data))
    if document.sha256 not in (known.sha256 for known in record.documents):
        if len(record.documents) >= MOST_DOCUMENTS:
            raise BadInput(f"{record.ref} has {MOST_DOCUMENTS} documents, which is the most that a deal can.")
        by = company.name if company else None
        record = deals.note(
            desk.tx, record, Action.DOCUMENTED, at=desk.at, company=by, person_id=person.id, detail=document
        )
        notify.redraw_cards(desk, record)
    return document


def _check_names(desk: Desk, terms: Terms) -> None:
    """Names must be plain, because the other side reads them on its card."""
    known = desk.context.vocabulary
    if terms.vessel and (fault := vessel_fault(terms.vessel)):
        raise BadInput(f"The vessel's name {fault.removesuffix('.')}. Tap Edit to change it.")
    companies = (name for name in terms.counterparties if desk.names.key(name) not in desk.companies)
    unknown = [("A company's", name) for name in companies]
    unknown += [("A port's", port) for port in terms.ports if port not in known.places]
    if terms.product not in known.products:
        unknown.append(("The product's", terms.product))
    for whose, name in unknown:
        if fault := name_fault(name):
            raise BadInput(f"{whose} name {fault.removesuffix('.')}. Tap Edit to change it.")


def _is_truckload(desk: Desk, deal: Deal) -> bool:
    return coverage.may_repeat(coverage.covers(desk, deal))


def _reported(desk: Desk, ref: str, version: int | None) -> Record:
    """A deal that the member's company reported."""
    _, company = access.member(desk)
    record = access.visible(desk, ref)
    if record.reporter_key != company.key:
        raise access.Refused(f"Only {record.reporter} can change {record.ref}, as it reported it.")
    confirming.require_version(record, version)
    return record


def _change(desk: Desk, record: Record, action: Action, companies_to_tell: Iterable[str]) -> Record:
    record = confirming.note_for_company(desk, record, action)
    notify.redraw_cards(desk, record)
    news = deal_news.acted(desk, record, access.member(desk)[1].name, action)
    notify.tell_companies(desk, companies_to_tell, Message.of(news))
    live.touch(desk, record.deal)
    return record


def _tell_of_call(desk: Desk, record: Record) -> None:
    if desk.on_behalf_of:
        people = notify.people_of(desk, desk.on_behalf_of.name)
        notify.send_card(desk, people, record, "An editor took this for you")


def _follow_up(desk: Desk, record: Record, found: list[coverage.Cover]) -> None:
    confirming.request(desk, record, found)
    arrivals.note(desk, record)
    ports.call_editors(desk, record)
    live.touch(desk, record.deal)


def _new_ref(desk: Desk) -> str:
    """References are random, so that they tell nobody how busy the desk is."""
    while True:
        ref = "".join(map(secrets.choice, REF_ALPHABETS))
        if deals.by_ref(desk.tx, ref) is None:
            return ref
