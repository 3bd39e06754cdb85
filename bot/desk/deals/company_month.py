"""A company's month: what became of the deals that it reported, and how it answered for others'."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from bot.desk import access
from bot.desk.deals import coverage
from bot.desk.desk import Desk
from engine.assessment import Reason
from engine.report import Cell, Report
from notifiers import words
from storage import deals, publications
from storage.deals import Action, Record
from storage.publications import Publication
from storage.tables import Company, DealEvent

LONGEST_WAIT = timedelta(days=45)  # from a deal to the publication that takes it, in a monthly report
SETTLING = (
    Action.REPORTED,
    Action.CONFIRMED,
    Action.DISPUTED,
    Action.WITHDRAWN,
    Action.FAILED,
    *deals.DECISIONS,
)


@dataclass(frozen=True)
class Priced:
    """One of the company's prices, on the report's standard terms, beside that day's rate."""

    report: Report
    day: date
    ref: str
    cell: Cell
    price: Fraction
    rate: Decimal | None
    is_outlier: bool


@dataclass(frozen=True)
class CompanyMonth:
    company: str
    first: date
    is_over: bool
    prices: list[Priced]
    counted: set[str]
    left_out: dict[str, str]  # by reference, why no report counted it
    waiting: int  # deals whose report is still to come
    indications: int
    answers: list[timedelta]  # how long each took
    unanswered: int

    @property
    def has_reported(self) -> bool:
        return bool(self.counted or self.left_out or self.waiting or self.indications)


def following(first: date) -> date:
    return (first + timedelta(days=31)).replace(day=1)


def of(desk: Desk, company: Company, first: date) -> CompanyMonth:
    """A deal belongs to the month of the publication that took it, in that day's latest revision."""
    start, end = (
        datetime.combine(day, time(), desk.zone).astimezone(UTC) for day in (first, following(first))
    )
    records = deals.of_company(desk.tx, company.key, start - LONGEST_WAIT)
    own = {r.ref: r for r in records if company.key in r.reporter_keys and not r.deal.is_quote}
    prices, reasons, indications = list[Priced](), dict[str, str](), 0
    for report in publications.reports(desk.tx):
        for publication in publications.since(desk.tx, report, first, following(first) - timedelta(days=1)):
            prices += _prices(publication, own)
            reasons = dict(_reasons(publication, own)) | reasons
            views = (
                publication.evidence.standing_indications(publication.report)
                if publication.report.survey
                else []
            )
            indications += sum(desk.names.key(view.company) == company.key for view in views)
    reasons |= {each.ref: "it was an outlier" for each in prices if each.is_outlier}
    counted, waiting = {each.ref for each in prices if not each.is_outlier}, 0
    for ref, record in own.items():
        if start <= record.row.reported_at < end and ref not in counted and ref not in reasons:
            if any(coverage.has_route(sitting.report, record.deal) for sitting in desk.sittings):
                waiting += 1
            else:
                reasons[ref] = "no report covers the product and route"
    times = [took for record in records for took in _answer_times(desk, company, record, start, end)]
    return CompanyMonth(
        company.name,
        first,
        is_over=end <= desk.tx.now,
        prices=prices,
        counted=counted,
        left_out={ref: reasons[ref] for ref in own if ref in reasons and ref not in counted},
        waiting=waiting,
        indications=indications,
        answers=[took for took in times if took is not None],
        unanswered=times.count(None),
    )


def _prices(publication: Publication, own: dict[str, Record]) -> Iterator[Priced]:
    assessment = publication.assessment
    for entry in (entry for entry in assessment.entries if entry.ref in own):
        rate = assessment.rate(entry.cell).value
        yield Priced(
            publication.report, assessment.day, entry.ref, entry.cell, entry.price, rate, bool(entry.outlier)
        )


def _reasons(publication: Publication, own: dict[str, Record]) -> Iterator[tuple[str, str]]:
    """Every report lists every deal of its day, so this keeps those that were meant for it."""
    for out in publication.assessment.excluded:
        is_elsewhere = out.ref not in own or out.reason in (Reason.PRODUCT, Reason.ROUTE)
        if not is_elsewhere and coverage.has_route(publication.report, own[out.ref].deal):
            yield out.ref, words.REASON[out.reason]


def _answer_times(
    desk: Desk, company: Company, record: Record, start: datetime, end: datetime
) -> Iterator[timedelta | None]:
    """For each time that the company was asked about the deal, how long it took. None is no answer."""
    for asked in record.versions:
        named = {desk.names.key(key) for key in (asked.counterparty_key, asked.second_key) if key}
        if company.key not in named or asked.expires_at is None or not start <= asked.at < end:
            continue
        if answer := _answer(desk, company, record, asked):
            yield max(answer.at - asked.at, timedelta())
        elif _was_left_waiting(desk, company, record, asked):
            yield None


def _answer(desk: Desk, company: Company, record: Record, asked: DealEvent) -> DealEvent | None:
    answers = (e for e in record.events if e.action in (Action.CONFIRMED, Action.DISPUTED))
    return next(
        (e for e in answers if e.version == asked.version and desk.names.key(e.company or "") == company.key),
        None,
    )


def _was_left_waiting(desk: Desk, company: Company, record: Record, asked: DealEvent) -> bool:
    """No answer is owed for a deal that was changed or settled in time, or that a sister reported."""
    if asked.expires_at is None or desk.tx.now <= asked.expires_at:
        return False
    settled = any(
        e.action in SETTLING and e.id > asked.id and e.at <= asked.expires_at for e in record.events
    )
    return not settled and record.reporter_key not in access.group_of(desk, company.name)
