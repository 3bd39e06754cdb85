"""Who is on the panel: imported, invited, joined, suspended."""

import secrets
from collections.abc import Sequence
from datetime import date

from bot.desk import access, cards, scrutiny, subscriptions
from bot.desk.confirming import required
from bot.desk.desk import EMAIL, Desk
from bot.reading.files import PanelRow
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers.message import Message, heading
from storage import audit, codes, panel
from storage.tables import Account, Company, Invitation, Person, Role

INVITATION_LASTS = codes.LASTS
CODE_LETTERS = codes.LETTERS
LONGEST_NAME = 80


def import_panel(desk: Desk, rows: Sequence[PanelRow]) -> None:
    """A person is known by any of their ids, or else by company and name. An empty id changes nothing."""
    access.admin(desk)
    seen: dict[int, int] = {}
    for row in rows:
        company = _company(desk, row.company, row.group) if row.company else None
        if not row.is_person:
            continue
        ids = {
            p: id_
            for p, id_ in (("telegram", row.telegram_id), ("slack", row.slack_id), (EMAIL, row.email))
            if id_
        }
        holders = {account.person_id for p, id_ in ids.items() if (account := panel.account(desk.tx, p, id_))}
        if len(holders) > 1 or holders & seen.keys():
            raise BadInput(
                f"Row {row.line} mixes the ids of two people on the panel. Give each their own row."
            )
        key = company.key if company else None
        namesakes = (
            p
            for p in panel.people(desk.tx)
            if (p.company_key, p.name) == (key, row.name) and p.id not in seen
        )
        person = desk.tx.session.get(Person, holders.pop()) if holders else next(namesakes, None)
        person = person or Person(name=next(iter(ids.values()), ""), role=Role(row.role))
        person.name, person.role, person.company_key = row.name or person.name, Role(row.role), key
        is_new = person.id is None
        _store(desk, person, ids)
        for report in desk.agency.running if is_new and person.role == Role.SUBSCRIBER else ():
            subscriptions.grant(desk, person, report, None)
        seen[person.id] = row.line


def invite(
    desk: Desk,
    role: Role,
    *,
    company: str | None = None,
    group: str | None = None,
    name: str | None = None,
    reports: Sequence[str] = (),
    until: date | None = None,
) -> str:
    """The code, which lets one person in, once."""
    admin = access.admin(desk)
    if role is Role.MEMBER and not company:
        raise BadInput("A member belongs to a company. Name it.")
    if until and role is not Role.SUBSCRIBER:
        raise BadInput("Only a subscription has an end date. To end anyone else's access, suspend them.")
    subscriptions.check_end(desk, until)
    key = _company(desk, company, group).key if company else None
    code = "".join(secrets.choice(CODE_LETTERS) for _ in range(codes.LENGTH))
    # A subscriber is let in to every running report, unless the admin names some.
    granted = " ".join(reports or desk.agency.running) if role is Role.SUBSCRIBER else ""
    invitation = Invitation(
        code_hash=codes.hashed(code),
        role=role,
        company_key=key,
        name=name,
        reports=granted,
        until=until,
        expires_at=desk.tx.now + INVITATION_LASTS,
        made_by=admin.id,
    )
    desk.tx.session.add(invitation)
    # Without the hash, against which an auditor could test guesses at a half-known code.
    audit.record(desk.tx, "invited", invitation.model_dump(warnings=False, exclude={"code_hash"}))
    return code


def join(desk: Desk, code: str, platform: str, user: str, name: str) -> Person:
    if desk.person:
        raise BadInput("You have joined already, so the invitation stays unused. Type help to begin.")
    invitation = desk.tx.session.get(Invitation, codes.hashed(code))
    if invitation is None or not _stands(desk, invitation):
        raise access.Refused(
            "That invitation is unknown, used or expired. Please ask the agency for a new one."
        )
    name = (invitation.name or name or user)[:LONGEST_NAME]
    person = Person(name=name, role=invitation.role, company_key=invitation.company_key)
    _store(desk, person, {platform: user})
    invitation.used_by = person.id
    audit.record(desk.tx, "joined", invitation.model_dump(warnings=False, exclude={"code_hash"}))
    for report in invitation.reports.split():
        subscriptions.store_grant(desk, person, report, invitation.until)
    return person


def suspend(desk: Desk, name: str, *, suspended: bool, reason: str) -> Company | Person:
    admin = access.admin(desk)
    target = panel.company(desk.tx, name) or find_person(desk, name)
    if target is admin:
        raise BadInput("You cannot suspend yourself. Ask another admin.")
    if isinstance(target, Company):
        _require_impartial(desk, target)
        desk.companies[target.key] = target
    target.suspended = suspended
    done = "suspended" if suspended else "reinstated"
    audit.record(desk.tx, done, {**target.model_dump(warnings=False), "reason": reason})
    if suspended and isinstance(target, Company):
        for record in {r.ref: r for sitting in desk.sittings for r in sitting.records(desk.tx)}.values():
            if target.key in access.parties(record.deal):
                scrutiny.flag(desk, record, "suspended", f"{target.name} has been suspended.")
    return target


def warn(desk: Desk, name: str, text: str) -> Company:
    access.admin(desk)
    company = panel.company(desk.tx, name)
    if company is None:
        raise BadInput(f'"{name}" is not a company on the panel. Type it like: warn Bootes: your words')
    _require_impartial(desk, company)
    audit.record(desk.tx, "warning", {"company": company.name, "text": (text := required(text))})
    title = heading(f"A warning to {company.name} from {desk.agency.name}")
    cards.tell_companies(desk, [company.name], Message.of(title, text))
    return company


def roster(desk: Desk) -> list[str]:
    access.admin(desk)
    people = panel.people(desk.tx)

    def described(person: Person) -> str:
        held = (
            f"{g.report}{f' until {g.until}' if g.until else ''}" for g in subscriptions.grants(desk, person)
        )
        state = ["suspended"] if person.suspended else []
        return ", ".join([f"  #{person.id} {person.name}", person.role, *held, *state])

    def listed(key: str | None) -> list[str]:
        return [described(person) for person in people if person.company_key == key]

    lines = []
    for company in panel.companies(desk.tx):
        group = f" ({company.group})" if company.group else ""
        state = ", suspended" if company.suspended else ""
        lines += [f"{company.name}{group}{state}", *listed(company.key)]
    if others := listed(None):
        lines += ["No company", *others]
    return lines


def find_person(desk: Desk, name: str) -> Person:
    if not (key := fold(name)):
        raise BadInput("Whom? Type a name, or a number like #12. See: panel")
    people = [found for found in panel.people(desk.tx) if name == f"#{found.id}" or key == fold(found.name)]
    if len(people) != 1:
        numbers = ", ".join(f"#{found.id}" for found in people)
        fix = (
            f"Use a number: {numbers}."
            if people
            else "In chat, type panel to see it. On the command line: freightdesk panel list"
        )
        raise BadInput(f'"{name}" is not one person or company on the panel. {fix}')
    return people[0]


def subscriber(desk: Desk, name: str) -> tuple[Person, bool]:
    """The person of that name, and whether they had to be added."""
    access.admin(desk)
    if (
        name.startswith("#")
        or not fold(name)
        or any(fold(name) == fold(known.name) for known in panel.people(desk.tx))
    ):
        return find_person(desk, name), False
    _store(desk, added := Person(name=name[:LONGEST_NAME], role=Role.SUBSCRIBER), {})
    return added, True


def _stands(desk: Desk, invitation: Invitation) -> bool:
    """An admin who has been suspended must not come back by a code that they made before."""
    maker = desk.tx.session.get(Person, invitation.made_by) if invitation.made_by else None
    if maker and (maker.role != Role.ADMIN or desk.is_shut_out(maker)):
        return False
    return not invitation.used_by and desk.at <= invitation.expires_at


def _require_impartial(desk: Desk, company: Company) -> None:
    if company.key in access.own_group(desk, access.admin(desk)):
        raise access.Refused(
            f"{company.name} is your own company or of its group, so another admin must decide."
        )


def _company(desk: Desk, name: str, group: str | None) -> Company:
    if not fold(name) or len(name) > LONGEST_NAME:
        raise BadInput(f"A company's name needs a letter, and has at most {LONGEST_NAME} characters.")
    company = panel.company(desk.tx, name)
    if company is None or (group and group != company.group):
        company = company or Company(key=fold(name), name=name)
        company.group = group
        desk.companies[company.key] = company
        desk.tx.session.add(company)
        desk.tx.session.flush()
        audit.record(desk.tx, "company", company.model_dump())
    return company


def _store(desk: Desk, person: Person, ids: dict[str, str]) -> None:
    session = desk.tx.session
    session.add(person)
    session.flush()
    for account in panel.accounts(desk.tx, person.id):
        if ids.get(account.platform, account.user) != account.user:
            session.delete(account)
    for platform, user in ids.items():
        if panel.account(desk.tx, platform, user) is None:
            session.add(Account(platform=platform, user=user, person_id=person.id, last_heard=desk.at))
    audit.record(desk.tx, "person", {**person.model_dump(warnings=False), "accounts": ids})
