"""The panel as an admin lists it: each company, with its people under it."""

from collections.abc import Iterator

from storage import panel, subscribers
from storage.database import Tx
from storage.tables import Person


def lines(tx: Tx) -> Iterator[str]:
    everyone = panel.people(tx)
    for company in (company for company in panel.companies(tx) if not company.removed):
        group = f" ({company.group})" if company.group else ""
        yield f"{company.name}{group}{', suspended' if company.suspended else ''}"
        yield from (_line(tx, person) for person in everyone if person.company_key == company.key)
    if others := [person for person in everyone if person.company_key is None]:
        yield "No company"
        yield from (_line(tx, person) for person in others)


def _line(tx: Tx, person: Person) -> str:
    parts = [f"  #{person.id} {person.name}", person.role]
    for grant in subscribers.grants(tx, person.id):
        parts.append(f"{grant.report} until {grant.until}" if grant.until else grant.report)
    return ", ".join([*parts, "suspended"] if person.suspended else parts)
