"""The panel's companies: added, renamed, put in a group, and removed."""

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.panel import people
from engine.errors import BadInput
from engine.vocabulary import fold, spelt_alike
from storage import audit, panel
from storage.tables import Company, Renaming


def find(desk: Desk, name: str) -> Company:
    company = panel.company(desk.tx, name)
    if company is None or company.removed:
        raise BadInput(f'"{name}" is not a company on the panel. {people.SEE_PANEL}')
    return company


def find_or_add(desk: Desk, name: str, group: str | None = None) -> Company:
    """A company that was removed comes back, and is still suspended if it was."""
    people.check_name(name, "A company's name")
    company = panel.company(desk.tx, name)
    if company and company.key == fold(name) and not spelt_alike(name, company.name):
        raise BadInput(
            f'"{name}" is too like "{company.name}", which is on the panel. If they are one company, write '
            f'"{company.name}", or rename it. If they are two, add a word that tells them apart.'
        )
    if company is None or company.removed or (group and group != company.group):
        company = company or Company(key=fold(name), name=name)
        company.group, company.removed = group or company.group, False
        _store(desk, company)
    return company


def regroup(desk: Desk, company: Company, group: str | None) -> None:
    require_impartial(desk, company)
    if group is not None:
        people.check_name(group, "A group's name")
    company.group = group
    _store(desk, company)


def rename(desk: Desk, company: Company, name: str) -> Company:
    """It stays the same company: its people, deals, open requests and suspension go with it."""
    access.admin(desk)
    people.check_name(name, "A company's name")
    other = panel.company(desk.tx, name)
    if other and other.key != company.key:
        raise BadInput(f'"{name}" is, or was, the name of {other.name}. Two companies cannot share a name.')
    if name == company.name:
        raise BadInput(f"{company.name} has that name already.")
    old = company.name
    audit.seal(desk.tx, Renaming(old_name=old, new_name=name))
    # A group may bear the name of its parent company, which then need not name a group itself.
    daughters = [key for key, each in desk.companies.items() if fold(each.group or "") == fold(old)]
    for daughter in filter(None, (panel.company(desk.tx, key) for key in daughters)):
        daughter.group = name
        _store(desk, daughter)
    _store(desk, renamed := panel.change_key(desk.tx, company, name))
    return renamed


def remove(desk: Desk, company: Company) -> None:
    """Remove the company with all its people. Its deals stay, and count as before."""
    require_impartial(desk, company)
    for person in panel.people(desk.tx, company_key=company.key):
        people.remove(desk, person)
    panel.end_invitations(desk.tx, company.key)
    company.removed = True
    _store(desk, company)


def require_impartial(desk: Desk, company: Company) -> None:
    if company.key in access.own_group(desk, access.admin(desk)):
        raise access.Refused(
            f"{company.name} is your own company or of its group, so another admin must decide."
        )


def _store(desk: Desk, company: Company) -> None:
    desk.tx.save(company)
    desk.forget_panel()
    audit.record(desk.tx, "company", company.model_dump())
