"""Who may do what. Every action starts with one of these checks."""

import re
from datetime import datetime

from bot.desk.desk import Desk
from engine.deal import Deal
from engine.errors import BadInput
from engine.vocabulary import fold
from storage import deals
from storage.deals import Record
from storage.tables import Company, Person, Role


class Refused(BadInput):
    """The person may not do this."""


def known(desk: Desk) -> Person:
    if desk.person is None:
        raise Refused(
            f"Sorry, {desk.agency.name} is open only to its panel and subscribers. "
            "If you have an invitation, send: start CODE"
        )
    if desk.is_shut_out(desk.person):
        raise Refused("Your access is suspended. Please contact the agency.")
    return desk.person


def participant(desk: Desk) -> Person:
    """Anyone who may change something, however small. An auditor may not."""
    if (person := known(desk)).role == Role.AUDITOR:
        raise Refused("An auditor can read the records, but cannot change anything. Type help to see how.")
    return person


def member(desk: Desk) -> tuple[Person, Company]:
    """The person who acts, and the company that they act for."""
    person = editor(desk) if desk.on_behalf_of else participant(desk)
    company = desk.on_behalf_of or desk.company_of(person)
    if company is None or person.role == Role.SUBSCRIBER:
        raise Refused("Only people of a panel company can do that. Type help to see what you can do.")
    if company.removed:
        raise Refused(f"{company.name} is no longer on the panel.")
    if company.suspended:
        raise Refused(f"{company.name} is suspended from the panel. Please contact the agency.")
    return person, company


def auditor(desk: Desk) -> Person:
    """Someone who may read the desk's records: an auditor, an editor or an admin."""
    if not reads_records(person := known(desk)):
        raise Refused("Only an editor or an auditor can do that. Type help to see what you can do.")
    return person


def editor(desk: Desk) -> Person:
    if not is_editor(person := participant(desk)):
        raise Refused("Only an editor can do that. Type help to see what you can do.")
    return person


def admin(desk: Desk) -> Person:
    if (person := known(desk)).role != Role.ADMIN:
        raise Refused("Only an admin can do that. Type help to see what you can do.")
    return person


def is_member(desk: Desk) -> bool:
    try:
        member(desk)
    except Refused:
        return False
    return True


def is_editor(person: Person) -> bool:
    return person.role in (Role.EDITOR, Role.ADMIN)


def reads_records(person: Person) -> bool:
    return is_editor(person) or person.role == Role.AUDITOR


def is_party(person: Person, record: Record) -> bool:
    return person.role != Role.SUBSCRIBER and person.company_key in record.deal.parties


def may_see(person: Person, record: Record) -> bool:
    return reads_records(person) or is_party(person, record)


def group_of(desk: Desk, name: str) -> set[str]:
    """The keys of a company and of its sisters, under every name that they have had."""
    key = desk.names.key(name)
    company = desk.companies.get(key)
    group = fold(company.group) if company and company.group else key
    sisters = [other.key for other in desk.companies.values() if fold(other.group or other.name) == group]
    return {each for member in (key, *sisters) for each in desk.names.all_keys(member)}


def own_group(desk: Desk, person: Person) -> set[str]:
    # An editor who bears a panel company's name, and has no company, is taken to be of that company.
    key = person.company_key or (desk.names.key(person.name) if is_editor(person) else "")
    return group_of(desk, key) if key in desk.companies else set()


def interests(desk: Desk, person: Person, since: datetime) -> set[str]:
    """The company keys of the person's group, and of any that they have left since that moment."""
    left = person.former_keys.split() if person.moved_at and since <= person.moved_at else []
    return own_group(desk, person).union(*(group_of(desk, key) for key in left))


def has_interest(desk: Desk, person: Person, deal: Deal) -> bool:
    return bool(interests(desk, person, deal.reported_at) & deal.parties)


def is_reporters_side(desk: Desk, person: Person, deal: Deal) -> bool:
    """Whether the person is of the reporter's group. Their word then adds nothing, so they cannot confirm."""
    return fold(deal.reporter) in interests(desk, person, deal.reported_at)


def require_impartial(desk: Desk, deal: Deal) -> None:
    if has_interest(desk, editor(desk), deal):
        raise Refused(f"{deal.ref} is a deal of your own company or group, so another editor must decide.")


def visible(desk: Desk, ref: str) -> Record:
    """The deal of that reference. Another company's gets the same answer as one that does not exist."""
    person = known(desk)
    if not reads_records(person):
        member(desk)
    record = deals.by_ref(desk.tx, ref)
    if record is None and ref[:1] == "#" and ref[1:].isdecimal() and len(ref) < 18:
        record = deals.by_id(desk.tx, int(ref[1:]))
    if record is None or not may_see(person, record):
        raise Refused(f'You have no deal "{ref[:30]}". Type mydeals to see the references.')
    return record


def handle(record: Record) -> str:
    """The deal's name in a command: its reference, or its number if that would not fit a button as one word."""
    ref = record.ref
    return ref if len(ref.encode()) <= 16 and re.fullmatch(r"\w(\S*\w)?", ref) else f"#{record.row.id}"
