"""What each company gave to each publication, and whether that lets it read the report."""

import json
from collections.abc import Collection, Iterator
from datetime import date

from sqlalchemy import delete, insert
from sqlmodel import col, select

from engine.assessment import Assessment, Reason
from engine.deal import Kind
from engine.evidence import Evidence
from engine.report import Report
from engine.vocabulary import fold
from storage import deals, facts
from storage.database import Tx
from storage.tables import Contribution

CHOICE = "give-to-get"  # migration 0002 sets it to "off" on a desk that has records


def give_access(tx: Tx) -> bool:
    return facts.get(tx, CHOICE) != "off"


def choose(tx: Tx, *, give_access: bool) -> None:
    facts.put(tx, CHOICE, "on" if give_access else "off")


def index(tx: Tx, report: Report, evidence: Evidence, assessment: Assessment) -> None:
    """Replace the day's contributions with those of this revision."""
    day, refs = assessment.day, dict[str, set[str]]()
    for company, ref in _deals(tx, evidence, assessment):
        refs.setdefault(fold(company), set()).add(ref)
    far = {(price.reporter, price.cell) for price in assessment.far_indications}
    views = evidence.standing_indications(report)
    indicated = {fold(view.company) for view in views if (view.company, view.cell) not in far}
    of_day = col(Contribution.report) == report.id, col(Contribution.day) == day
    tx.run(delete(Contribution).where(*of_day))
    given = {key: json.dumps(sorted(refs.get(key, ()))) for key in sorted(refs.keys() | indicated)}
    rows = [{"company_key": key, "refs_json": given[key], "indicated": key in indicated} for key in given]
    if rows:
        tx.run(insert(Contribution), [{"report": report.id, "day": day, **row} for row in rows])


def last_day(tx: Tx, company_keys: Collection[str], report: str) -> date | None:
    """The latest publication that the company gave to. A deal that has failed or been rejected since is no gift."""
    query = select(Contribution).where(
        col(Contribution.company_key).in_(company_keys), Contribution.report == report
    )
    query = query.order_by(col(Contribution.day).desc()).limit(1)
    skipped = 0
    while row := tx.session.exec(query.offset(skipped)).first():
        records = (deals.by_ref(tx, ref) for ref in json.loads(row.refs_json))
        if row.indicated or any(record and record.stands for record in records):
            return row.day
        skipped += 1
    return None


def readers_told(tx: Tx, report: str) -> set[str]:
    """The keys of the companies that were last told that they may read the report."""
    return set(json.loads(facts.get(tx, f"readers:{report}") or "[]"))


def set_readers_told(tx: Tx, report: str, company_keys: Collection[str]) -> None:
    facts.put(tx, f"readers:{report}", json.dumps(sorted(company_keys)))


def _deals(tx: Tx, evidence: Evidence, assessment: Assessment) -> Iterator[tuple[str, str]]:
    """Each deal that counted, or is a verified outlier, with each company that reported it.

    A bid or an offer costs nothing to make, and nobody confirms it, so it is no contribution.
    """
    entries = [e for e in assessment.entries if e.kind is Kind.DEAL and (e.is_verified or not e.outlier)]
    if not entries:
        return
    refs, trades = {entry.ref for entry in entries}, {(entry.quantity, entry.reported) for entry in entries}
    yield from ((entry.reporter, entry.ref) for entry in entries)
    for record in deals.reported_twice(tx, min(entry.at for entry in entries)):
        if record.ref in refs:
            yield from ((key, record.ref) for key in record.reporter_keys)
    # A broker and a principal can both report one deal. It counts once, and both have given it.
    repeats = {out.ref for out in assessment.excluded if out.reason is Reason.DUPLICATE}
    for deal in (deal for deal in evidence.deals if deal.ref in repeats and not deal.is_quote):
        if any((deal.terms.quantity, option.price) in trades for option in deal.terms.options):
            yield deal.reporter, deal.ref
