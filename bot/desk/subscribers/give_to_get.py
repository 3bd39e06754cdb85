"""A company may read the reports that it has lately reported to, if the operator chooses so."""

from collections.abc import Collection
from datetime import date, timedelta

from bot.desk.deals import coverage
from bot.desk.desk import Desk
from engine.deal import Status
from engine.report import Report
from storage import audit, contributions, deals, publications
from storage.tables import Company, Person

LASTS = timedelta(days=30)


def is_on(desk: Desk) -> bool:
    return contributions.give_access(desk.tx)


def record_choice(desk: Desk) -> None:
    """The choice is stored, so it outlives its setting: in a backup, and for the command line."""
    wanted, tx = desk.agency.give_to_get, desk.tx
    if wanted is None or wanted == is_on(desk):
        return
    contributions.choose(tx, give_access=wanted)
    audit.record(tx, "give_to_get", {"on": wanted})
    for report in desk.agency.running if wanted else ():
        # The first release noted no contributions.
        for past in publications.since(tx, report, desk.today - 2 * LASTS):
            contributions.index(tx, past.report, past.evidence, past.assessment)


def earned(desk: Desk, person: Person, among: Collection[str]) -> set[str]:
    """Those of the reports that the person may read because their company reports to them."""
    company = desk.company_of(person)
    return earned_by(desk, company, among) if company and not person.suspended else set()


def earned_by(desk: Desk, company: Company, among: Collection[str]) -> set[str]:
    if not among or not _can_earn(desk, company):
        return set()
    found = {report for report in among if open_until(desk, company, report)}
    lacking = [sitting.report for sitting in desk.sittings if sitting.report.id in set(among) - found]
    return found | _about_to_count(desk, company, lacking)


def open_until(desk: Desk, company: Company, report: str) -> date | None:
    end = last_day(desk, company, report) if _can_earn(desk, company) else None
    return end if end and desk.today <= end else None


def last_day(desk: Desk, company: Company, report: str) -> date | None:
    """The last day of the access that the company's published deals give it, which may have passed."""
    if (day := contributions.last_day(desk.tx, desk.names.all_keys(company.key), report)) is None:
        return None
    # A monthly report's next day can be more than 30 days off.
    return max(day + LASTS, desk.agency.catalogue.reports[report].schedule.after(day))


def _can_earn(desk: Desk, company: Company) -> bool:
    return is_on(desk) and not (company.suspended or company.removed)


def _about_to_count(desk: Desk, company: Company, reports: list[Report]) -> set[str]:
    """A verified deal gives access at once. Any other must wait for the cutoff, as it could be taken back."""
    found: set[str] = set()
    for record in deals.of_company(desk.tx, company.key, desk.lately) if reports else ():
        deal = record.deal
        if deal.is_quote or deal.status not in (Status.CONFIRMED, Status.APPROVED):
            continue
        unspent = [r for r in reports if r.id not in found and not desk.sitting(r.id).has_spent(record)]
        if company.key in record.reporter_keys and any(coverage.has_route(r, deal) for r in unspent):
            covers = coverage.of(desk, record)
            found |= {c.sitting.report.id for c in covers if c.counts and not c.published}
    return found & {report.id for report in reports}
