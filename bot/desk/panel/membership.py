"""Who is on the panel: imported, invited, joined, suspended."""

import secrets
from collections.abc import Sequence
from datetime import date

from rapidfuzz import fuzz, process

from bot.desk import access
from bot.desk.deals import flagging, notify
from bot.desk.deals.confirming import required
from bot.desk.desk import Desk
from bot.desk.panel import companies, people, sessions
from bot.desk.panel.panel_import import import_panel as import_panel
from bot.desk.panel.people import LONGEST_NAME
from bot.desk.publications.anonymity import companies_named
from bot.desk.subscribers import subscriptions
from bot.views import panel_roster
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers.message import Message, heading
from storage import audit, codes, panel
from storage.tables import Company, Invitation, Person, Role

find_person = people.find

INVITATION_LASTS = codes.LASTS
NONE = "none"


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
    """Make an invitation, and return the code that lets one person in, once."""
    admin = access.admin(desk)
    if role is Role.MEMBER and not company:
        raise BadInput("A member belongs to a company. Name it.")
    if role is Role.AUDITOR and company:
        raise BadInput(people.AUDITORS_COMPANY)
    if until and role is not Role.SUBSCRIBER:
        raise BadInput("Only a subscription has an end date. To end anyone else's access, suspend them.")
    subscriptions.check_end(desk, until)
    if role in (Role.EDITOR, Role.ADMIN):
        name, company = staff_company(desk, name, company)
    key = companies.find_or_add(desk, company, group).key if company else None
    code = "".join(secrets.choice(codes.LETTERS) for _ in range(codes.LENGTH))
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
    desk.tx.save(invitation)
    # Without the hash, against which an auditor could test guesses at a half-known code.
    audit.record(desk.tx, "invited", invitation.model_dump(warnings=False, exclude={"code_hash"}))
    return code


def join(desk: Desk, code: str, platform: str, user: str, name: str) -> Person:
    if desk.person:
        raise BadInput("You have joined already, so the invitation stays unused. Type help to begin.")
    invitation = panel.invitation(desk.tx, codes.hashed(code))
    if invitation is None or not _is_valid(desk, invitation):
        raise access.Refused(
            "That invitation is unknown, used or expired. Please ask the agency for a new one."
        )
    name = (invitation.name or name or user)[:LONGEST_NAME]
    person = Person(name=name, role=invitation.role, company_key=invitation.company_key)
    people.store(desk, person, {platform: user})
    invitation.used_by = person.id
    audit.record(desk.tx, "joined", invitation.model_dump(warnings=False, exclude={"code_hash"}))
    for report in invitation.reports.split():
        subscriptions.store_grant(desk, person, report, invitation.until)
    return person


def suspend(desk: Desk, name: str, *, suspended: bool, reason: str) -> Company | Person:
    admin = access.admin(desk)
    target = find(desk, name)
    if target is admin:
        raise BadInput("You cannot suspend yourself. Ask another admin.")
    if isinstance(target, Company):
        companies.require_impartial(desk, target)
    target.suspended = suspended
    desk.tx.save(target)
    desk.forget_panel()
    done = "suspended" if suspended else "reinstated"
    audit.record(desk.tx, done, {**target.model_dump(warnings=False), "reason": reason})
    sessions.end_lapsed(desk)
    if suspended and isinstance(target, Company):
        for record in {r.ref: r for sitting in desk.sittings for r in sitting.records(desk.tx)}.values():
            if target.key in record.deal.parties:
                flagging.flag(desk, record, "suspended", f"{target.name} has been suspended.")
    return target


def warn(desk: Desk, name: str, text: str) -> Company:
    access.admin(desk)
    company = panel.company(desk.tx, name)
    if company is None:
        raise BadInput(f'"{name}" is not a company on the panel. Type it like: warn Bootes: your words')
    companies.require_impartial(desk, company)
    audit.record(desk.tx, "warning", {"company": company.name, "text": (text := required(text))})
    title = heading(f"A warning to {company.name} from {desk.agency.name}")
    notify.tell_companies(desk, [company.name], Message.of(title, text))
    return company


def roster(desk: Desk) -> list[str]:
    access.admin(desk)
    return list(panel_roster.lines(desk.tx))


def find(desk: Desk, name: str) -> Company | Person:
    access.admin(desk)
    company = None if name.startswith("#") else panel.company(desk.tx, name)
    return company if company and not company.removed else people.find(desk, name)


def rename(desk: Desk, name: str, new_name: str) -> str:
    """Rename a company or a person, and say what was done."""
    target = find(desk, name)
    old = target.name
    if isinstance(target, Person):
        people.rename(desk, target, new_name)
        return f"{old} is now called {new_name}."
    companies.rename(desk, target, new_name)
    return f"{old} is now called {new_name}. It keeps its people and deals, and the old name still means it."


def move(desk: Desk, name: str, to: str) -> str:
    """Move a person to a company, or a company to a group, and say what was done. `to` may be "none"."""
    target, nowhere = find(desk, name), to.lower() == NONE
    if isinstance(target, Company):
        companies.regroup(desk, target, None if nowhere else to)
        return f"{target.name} is now in {'no group' if nowhere else f'the group {to}'}."
    company = None if nowhere else companies.find(desk, to)
    people.move(desk, target, company)
    return f"{target.name} is now {target.role} of {company.name if company else 'no company'}."


def remove(desk: Desk, name: str) -> str:
    """Remove a person, or a company with its people, and say what was done."""
    target = find(desk, name)
    if isinstance(target, Person):
        people.remove(desk, target)
        done = f"{target.name} is removed, and gets no more messages."
        if target.role == Role.ADMIN and not panel.people(desk.tx, Role.ADMIN):
            return f"{done} The desk now has no admin. To add one, run: freightdesk invite admin"
        return done
    companies.remove(desk, target)
    return f"{target.name} is removed, with all its people. Its deals stay on record."


def subscriber(desk: Desk, name: str) -> tuple[Person, bool]:
    """The person of that name, and whether they had to be added."""
    access.admin(desk)
    is_known = any(fold(name) == fold(known.name) for known in panel.people(desk.tx))
    if is_known or name.startswith("#") or not fold(name):
        return find_person(desk, name), False
    people.store(desk, added := Person(name=name[:LONGEST_NAME], role=Role.SUBSCRIBER), {})
    return added, True


def _is_valid(desk: Desk, invitation: Invitation) -> bool:
    """An admin who has been suspended must not come back by a code that they made before."""
    maker = panel.person(desk.tx, invitation.made_by)
    if maker and (maker.role != Role.ADMIN or desk.is_shut_out(maker)):
        return False
    return not invitation.used_by and desk.at <= invitation.expires_at


def staff_company(desk: Desk, name: str | None, company: str | None) -> tuple[str | None, str | None]:
    """An editor's name and company. An editor whose company is not recorded could decide on its deals."""
    if company:
        return name, None if company.lower() == NONE else company
    if name and panel.company(desk.tx, name):
        return None, name
    typos = process.extract(fold(name or ""), list(desk.companies), scorer=fuzz.ratio, score_cutoff=85)
    near = companies_named(desk, name or "") | {key for key, _, _ in typos}
    near |= {key for key, c in desk.companies.items() if c.group and fold(c.group) in fold(name or "")}
    if near:
        meant = desk.companies[min(near)].name
        raise BadInput(
            f'Is "{name}" of {meant}? An editor cannot decide on their own company\'s deals, so I need to know. '
            f'Add "company {meant}" or "company none" after a comma. On the command line, use --company.'
        )
    return name, None
