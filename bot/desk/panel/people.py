"""The panel's people: stored, renamed, moved to another company, and removed."""

from collections.abc import Mapping

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.panel import sessions
from engine.errors import BadInput
from engine.vocabulary import fold
from storage import audit, outbox, panel
from storage.outbox import Chat
from storage.tables import Account, Company, Person, Role

AUDITORS_COMPANY = "An auditor reads every company's deals, so cannot belong to one."
LONGEST_NAME = 80
SEE_PANEL = "In chat, type panel to see it. On the command line: freightdesk panel list"


def find(desk: Desk, name: str) -> Person:
    if not (key := fold(name)):
        raise BadInput("Whom? Type a name, or a number like #12. See: panel")
    found = [
        person for person in panel.people(desk.tx) if name == f"#{person.id}" or key == fold(person.name)
    ]
    if len(found) != 1:
        numbers = ", ".join(f"#{person.id}" for person in found)
        fix = f"Use a number: {numbers}." if found else SEE_PANEL
        raise BadInput(f'"{name}" is not one person or company on the panel. {fix}')
    return found[0]


def store(desk: Desk, person: Person, ids: Mapping[str, str]) -> None:
    """Store the person with their `ids`, by platform. An account that is not given stays as it is."""
    desk.tx.save(person)
    for account in panel.accounts(desk.tx, person.id):
        if ids.get(account.platform, account.user) != account.user:
            _close(desk, account)
    for platform, user in ids.items():
        if panel.account(desk.tx, platform, user) is None:
            desk.tx.save(Account(platform=platform, user=user, person_id=person.id, last_heard=desk.at))
            # Someone who is removed and invited again is still the person who knew the old company's deals.
            if earlier := panel.former_holder(desk.tx, platform, user):
                _leave(desk, person, [*earlier.former_keys.split(), *filter(None, [earlier.company_key])])
    audit.record(desk.tx, "person", {**person.model_dump(warnings=False), "accounts": dict(ids)})
    sessions.end_lapsed(desk)


def rename(desk: Desk, person: Person, name: str) -> None:
    access.admin(desk)
    check_name(name, "A name")
    person.name = name
    store(desk, person, {})


def check_name(name: str, what: str) -> None:
    if not fold(name) or len(name) > LONGEST_NAME:
        raise BadInput(f"{what} needs a letter, and has at most {LONGEST_NAME} characters.")


def move(desk: Desk, person: Person, company: Company | None) -> None:
    """From now on the person sees the new company's deals, and none of the old one's."""
    if person is access.admin(desk):
        raise BadInput("You cannot move yourself. Ask another admin.")
    if company is None and person.role == Role.MEMBER:
        raise BadInput(f"A member belongs to a company. Name one, or remove {person.name}.")
    if company and person.role == Role.AUDITOR:
        raise BadInput(AUDITORS_COMPANY)
    if person.company_key == (key := company.key if company else None):
        raise BadInput(f"{person.name} is there already.")
    if person.company_key:
        _leave(desk, person, [person.company_key])
        drop_unsent(desk, person)
    person.company_key = key
    store(desk, person, {})


def remove(desk: Desk, person: Person) -> None:
    """The person's chats, keys and subscriptions stop at once. What they reported stays on record."""
    if person is access.admin(desk):
        raise BadInput("You cannot remove yourself. Ask another admin.")
    panel.cancel_drafts(desk.tx, person.id)
    for account in panel.accounts(desk.tx, person.id):
        _close(desk, account)
    person.removed = person.suspended = True
    audit.record(desk.tx, "removed", person.model_dump(warnings=False))
    sessions.end_lapsed(desk)


def drop_unsent(desk: Desk, person: Person) -> None:
    """Cancel the person's drafts and queued messages, which belong to the place that they have left."""
    panel.cancel_drafts(desk.tx, person.id)
    for account in panel.accounts(desk.tx, person.id):
        account.awaiting = None
        outbox.drop_waiting(desk.tx, Chat(account.platform, account.user))


def _leave(desk: Desk, person: Person, company_keys: list[str]) -> None:
    person.former_keys = " ".join(dict.fromkeys([*person.former_keys.split(), *company_keys]))
    person.moved_at = desk.tx.now


def _close(desk: Desk, account: Account) -> None:
    outbox.drop_waiting(desk.tx, Chat(account.platform, account.user))
    panel.close_account(desk.tx, account)
