"""Brings the panel into line with a panel file, and says what that changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.panel import companies, people
from bot.desk.subscribers import subscriptions
from bot.reading.files import PanelRow
from engine.errors import BadInput
from storage import panel
from storage.tables import Company, Person, Role


@dataclass
class Changes:
    added: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)  # on the panel, but not in the file


def import_panel(
    desk: Desk, rows: Sequence[PanelRow], *, remove_absent: bool = False, dry_run: bool = False
) -> Changes:
    """A person is known by any of their ids, or else by company and name. An empty id changes nothing."""
    access.admin(desk)
    try:
        with desk.tx.savepoint() as attempt:
            changes = _applied(desk, rows, remove_absent=remove_absent)
            if dry_run:
                attempt.rollback()
    finally:
        desk.forget_panel()
    return changes


def _applied(desk: Desk, rows: Sequence[PanelRow], *, remove_absent: bool) -> Changes:
    _refuse_possible_renaming(desk, rows)
    changes, seen, named = Changes(), set[int](), set[str]()
    for row in rows:
        company = _company(desk, row, changes) if row.company else None
        if company:
            named.add(company.key)
        if row.is_person:
            seen.add(_person(desk, row, company, seen, changes).id)
    # Subscribers are often kept apart from the panel, so a file without any says nothing of them.
    has_subscribers = any(row.role == Role.SUBSCRIBER for row in rows)
    unseen = (person for person in panel.people(desk.tx) if person.id not in seen)
    absent = [person for person in unseen if has_subscribers or person.role != Role.SUBSCRIBER]
    gone = [each.name for each in desk.companies.values() if each.key not in named and not each.removed]
    changes.absent = [f"the company {name}" for name in gone] + [_described(desk, each) for each in absent]
    if remove_absent:
        admins = panel.people(desk.tx, Role.ADMIN)
        if admins and all(admin in absent for admin in admins):
            raise BadInput("The file has no admin, so that would remove them all. Add an admin's row.")
        for person in absent:
            people.remove(desk, person)
        for name in gone:
            companies.remove(desk, companies.find(desk, name))
    return changes


def _company(desk: Desk, row: PanelRow, changes: Changes) -> Company:
    assert row.company
    old = panel.company(desk.tx, row.company)
    was_on_panel, old_group = old is not None and not old.removed, old.group if old else None
    try:
        company = companies.find_or_add(desk, row.company, row.group)
    except BadInput as refusal:
        raise BadInput(f"Row {row.line}: {refusal}") from None
    if row.has_group_column and company.group and not row.group:
        companies.regroup(desk, company, None)
    if not was_on_panel:
        group = f", in the group {row.group}" if row.group else ""
        changes.added.append(f"the company {company.name}{group}")
    elif company.group != old_group:
        changes.changed.append(
            f"{company.name}: group from {old_group or 'none'} to {company.group or 'none'}"
        )
    return company


def _person(desk: Desk, row: PanelRow, company: Company | None, seen: set[int], changes: Changes) -> Person:
    ids, key, holders = row.ids, company.key if company else None, _holders(desk, row)
    if len(holders) > 1 or any(holder.id in seen for holder in holders):
        raise BadInput(f"Row {row.line} mixes the ids of two people on the panel. Give each their own row.")
    namesakes = (
        p for p in panel.people(desk.tx) if (p.company_key, p.name) == (key, row.name) and p.id not in seen
    )
    person = holders[0] if holders else next(namesakes, None)
    if person is None:
        person = Person(name=row.name or next(iter(ids.values())), role=Role(row.role), company_key=key)
        people.store(desk, person, ids)
        for report in desk.agency.running if person.role == Role.SUBSCRIBER else ():
            subscriptions.grant(desk, person, report, None)
        changes.added.append(_described(desk, person))
    elif differences := list(_differences(desk, person, row, company)):
        changes.changed.append(f"#{person.id} {person.name}: {'; '.join(differences)}")
        if person.role != row.role:
            people.drop_unsent(desk, person)
        person.name, person.role = row.name or person.name, Role(row.role)
        if person.company_key != key:
            people.move(desk, person, company)
        people.store(desk, person, ids)
    return person


def _differences(desk: Desk, person: Person, row: PanelRow, company: Company | None) -> Iterator[str]:
    old_company = desk.company_of(person)
    accounts = {account.platform: account.user for account in panel.accounts(desk.tx, person.id)}
    pairs = [
        ("name", person.name, row.name or person.name),
        ("role", person.role, row.role),
        ("company", old_company.name if old_company else None, company.name if company else None),
        *((platform, accounts.get(platform), user) for platform, user in row.ids.items()),
    ]
    return (f"{what} from {old or 'none'} to {new or 'none'}" for what, old, new in pairs if old != new)


def _refuse_possible_renaming(desk: Desk, rows: Sequence[PanelRow]) -> None:
    """A wrong guess would either split a company, or show its deals to a rival."""
    in_file = {desk.names.key(row.company) for row in rows if row.company}
    for row in (row for row in rows if row.company and panel.company(desk.tx, row.company) is None):
        for old in filter(None, map(desk.company_of, _holders(desk, row))):
            if old.key not in in_file:
                raise BadInput(
                    f'Row {row.line} puts people of "{old.name}" under "{row.company}", which is new, and the file '
                    f'has no row for "{old.name}". If the company has a new name, first run: freightdesk panel '
                    f'rename "{old.name}" "{row.company}". If they have left it, keep a row for "{old.name}".'
                )


def _holders(desk: Desk, row: PanelRow) -> list[Person]:
    found = (panel.user(desk.tx, platform, user)[1] for platform, user in row.ids.items())
    return list({person.id: person for person in found if person}.values())


def _described(desk: Desk, person: Person) -> str:
    company = desk.company_of(person)
    return f"#{person.id} {person.name}, {person.role}{f' of {company.name}' if company else ''}"
