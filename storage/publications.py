"""Publications, and the versions of the report files that they were made by."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache, partial

from sqlalchemy import bindparam
from sqlmodel import col, func, select

from engine.assessment import Assessment, Price
from engine.evidence import Evidence, History, Indication
from engine.progress import counted
from engine.report import Cell, Report
from engine.revision import Correction, Difference
from engine.rules import Far
from storage import audit, codec, contributions, facts, history, history_imports, lasting
from storage.audit import Head
from storage.database import Tx
from storage.names import CompanyNames, company_names
from storage.tables import DealRow, IndicationRow, Method, Note, PublicationRow, StartingLevels

_METHODS = select(Method).where(col(Method.report) == bindparam("report")).order_by(col(Method.version))
_NOTES = (
    select(Note)
    .where(col(Note.report) == bindparam("report"), col(Note.day) == bindparam("day"))
    .order_by(col(Note.id))
)
_NEWEST = (
    select(PublicationRow)
    .where(col(PublicationRow.report) == bindparam("report"))
    .order_by(col(PublicationRow.day).desc(), col(PublicationRow.revision).desc())
    .limit(1)
)


@dataclass(frozen=True)
class Remarks:
    """The words that go with the figures."""

    comment: str = ""
    notices: tuple[str, ...] = ()
    # On a revision: the correction of its own day, or of an earlier one that it follows.
    correction: Correction | None = None


@dataclass(frozen=True)
class Publication:
    row: PublicationRow
    report: Report
    head: Head

    @cached_property
    def remarks(self) -> Remarks:
        return codec.load(Remarks, self.row.remarks_json)

    @cached_property
    def evidence(self) -> Evidence:
        return _evidence(self.row.evidence_json)

    @cached_property
    def assessment(self) -> Assessment:
        return _assessment(self.row.assessment_json)


@dataclass(frozen=True)
class Revision:
    """A publication as a correction would leave it. It is not stored yet."""

    old: Publication
    evidence: Evidence
    assessment: Assessment
    differences: list[Difference]


# Every card and draft reads the latest publications, and none of them ever changes.
_evidence = lru_cache(maxsize=32)(partial(codec.load, Evidence))
_assessment = lru_cache(maxsize=32)(partial(codec.load, Assessment))
_report = lru_cache(maxsize=64)(partial(codec.load, Report))


def read_ahead(evidence_json: str, assessment_json: str) -> None:
    """A new publication is posted from its stored form. That is read here, so that no writer waits for it."""
    _evidence(evidence_json)
    _assessment(assessment_json)


def report_of(method: Method) -> Report:
    return _report(method.report_json)


def methods(tx: Tx, report: str) -> list[Method]:
    return list(tx.session.exec(_METHODS, params={"report": report}))


def methods_and_latest(tx: Tx, report: str) -> tuple[list[Method], Publication | None]:
    """The report's methods and its latest publication. Their rows are copies, which outlive the transaction."""

    def read() -> tuple[list[Method], Publication | None]:
        found = find(tx, report)
        latest = found and replace(found, row=PublicationRow(**found.row.model_dump()))
        return [Method(**method.model_dump()) for method in methods(tx, report)], latest

    return lasting.get(tx, ("methods and latest", report), read)


def reports(tx: Tx) -> list[str]:
    """Every report that the desk has ever run."""
    return sorted(tx.session.exec(select(Method.report).distinct()))


def has_used(tx: Tx, method: Method) -> bool:
    query = select(PublicationRow.id).where(
        PublicationRow.report == method.report, PublicationRow.method_id == method.id
    )
    return tx.session.exec(query.limit(1)).first() is not None


def method_of(tx: Tx, row: PublicationRow) -> Method:
    return tx.session.get_one(Method, row.method_id)


def board_drawn_at(tx: Tx, report: str) -> datetime | None:
    """When the report's live board was last drawn."""
    moment = facts.get(tx, f"board:{report}")
    return datetime.fromisoformat(moment) if moment else None


def note_board_drawn(tx: Tx, report: str) -> None:
    facts.put(tx, f"board:{report}", tx.now.isoformat())


def add(tx: Tx, row: PublicationRow) -> Publication:
    publication = _whole(tx, audit.seal(tx, row))
    history.index(tx, publication.assessment, row.revision)
    contributions.index(tx, publication.report, publication.evidence, publication.assessment)
    return publication


def find(
    tx: Tx, report: str, day: date | None = None, *, revision: int | None = None, until: date | None = None
) -> Publication | None:
    """The latest publication that fits, in its latest revision unless one is named."""
    query = _NEWEST
    if day:
        query = query.where(PublicationRow.day == day)
    if until:
        query = query.where(PublicationRow.day <= until)
    if revision:
        query = query.where(PublicationRow.revision == revision)
    row = tx.session.exec(query, params={"report": report}).first()
    return _whole(tx, row) if row else None


def since(tx: Tx, report: str, first: date, last: date = date.max) -> Iterator[Publication]:
    """Each day's latest revision, in order."""
    days = select(func.max(PublicationRow.id)).where(
        PublicationRow.report == report, col(PublicationRow.day).between(first, last)
    )
    in_order = days.group_by(col(PublicationRow.day)).order_by(col(PublicationRow.day))
    for id_ in tx.session.exec(in_order).all():
        yield by_id(tx, id_)


def everything(tx: Tx) -> Iterator[Publication]:
    ids = tx.session.exec(select(PublicationRow.id).order_by(col(PublicationRow.id))).all()
    for id_ in counted(ids, "Reading publications"):
        yield by_id(tx, id_)


def latest_revisions(tx: Tx) -> Iterator[Publication]:
    """Every report's days, each in its latest revision."""
    for report in tx.session.exec(select(PublicationRow.report).distinct()).all():
        yield from since(tx, report, date.min)


def days(tx: Tx) -> set[tuple[str, date]]:
    """Each report and day that was published."""
    return set(tx.session.exec(select(col(PublicationRow.report), col(PublicationRow.day))))


def latest_days(tx: Tx, count: int) -> list[date]:
    """The last days on which any report was published, the newest first."""
    query = select(col(PublicationRow.day)).distinct().order_by(col(PublicationRow.day).desc())
    return list(tx.session.exec(query.limit(count)))


def of_day(tx: Tx, day: date) -> list[Publication]:
    """Every report's publication of the day, in every revision, in the order in which they were stored."""
    ids = tx.session.exec(select(PublicationRow.id).where(PublicationRow.day == day)).all()
    return [by_id(tx, id_) for id_ in sorted(ids)]


def next_head(tx: Tx, seq: int) -> Head | None:
    """The head that the first publication after an audit record was posted with."""
    found = tx.session.exec(
        select(func.min(PublicationRow.audit_seq)).where(PublicationRow.audit_seq > seq)
    ).one()
    return audit.head_at(tx, found) if found else None


def revisions(tx: Tx, report: str, day: date) -> list[Publication]:
    query = select(PublicationRow).where(PublicationRow.report == report, PublicationRow.day == day)
    return [_whole(tx, row) for row in tx.session.exec(query.order_by(col(PublicationRow.revision))).all()]


def corrected_between(tx: Tx, start: datetime, end: datetime) -> list[tuple[str, date]]:
    """Each report and day that got a revision in that time."""
    query = select(col(PublicationRow.report), col(PublicationRow.day)).where(
        PublicationRow.revision > 1, PublicationRow.published_at >= start, PublicationRow.published_at < end
    )
    return sorted({(report, day) for report, day in tx.session.exec(query)})


def first_before(tx: Tx, report: str, day: date) -> PublicationRow | None:
    """The publication before that day, as it first went out."""
    query = _NEWEST.where(PublicationRow.day < day, PublicationRow.revision == 1)
    return tx.session.exec(query, params={"report": report}).first()


def by_id(tx: Tx, id_: int) -> Publication:
    return _whole(tx, tx.session.get_one(PublicationRow, id_))


def report_and_day(tx: Tx, id_: int) -> tuple[str, date] | None:
    row = tx.session.get(PublicationRow, id_)
    return (row.report, row.day) if row else None


def is_first_request(tx: Tx, publication: Publication, place: str, today: date) -> bool:
    """Note that a place has asked for the publication's file, and say whether it is the first time today."""
    return facts.change(tx, f"file:{publication.row.id}:{place}", today.isoformat())


def that_took(tx: Tx, report: str, deal: DealRow) -> Publication | None:
    """The publication that counted this deal or left it out, if any."""
    query = select(col(PublicationRow.day)).where(
        PublicationRow.report == report,
        PublicationRow.day >= deal.reported_at.date() - timedelta(days=1),
        PublicationRow.cutoff >= deal.reported_at,
        PublicationRow.last_deal_id >= deal.id,
    )
    day = tx.session.exec(query.order_by(col(PublicationRow.day)).limit(1)).first()
    found = find(tx, report, day) if day else None
    if found and deal.ref in found.assessment.held:
        return next(since(tx, report, found.row.day + timedelta(days=1)), None)
    return found


def history_before(tx: Tx, report: Report, day: date) -> History:
    """What the day's assessment starts from.

    The publication that was stored last knew the past rightly. It is the latest day's, unless a correction
    came after that and left some later days as they were.
    """
    earlier = select(PublicationRow.id).where(PublicationRow.report == report.id, PublicationRow.day < day)
    known, given = History(), starting_levels(tx, report.id)
    if newest := tx.session.exec(earlier.order_by(col(PublicationRow.id).desc()).limit(1)).first():
        start = by_id(tx, newest)
        known = start.evidence.history
        if known.began is None and known.days:
            known = _with_earlier_trades(tx, report, known)
        for publication in since(tx, report.id, start.row.day, day - timedelta(days=1)):
            known = history_imports.taken_in(tx, report, publication.row.day, known, given)
            known = known.after(report, publication.assessment)
    known = history_imports.taken_in(tx, report, day, known, given)
    return _with_present_names(known, company_names(tx)).starting_from(given.levels, given.units)


def _with_present_names(known: History, names: CompanyNames) -> History:
    """Add present names, or a renamed company's price that was set aside could back its own next one."""

    def renamed(price: Price) -> Price:
        return replace(price, parents=tuple(dict.fromkeys([*map(names.key, price.parents), *price.parents])))

    return replace(known, set_aside=tuple(tuple(map(renamed, day)) for day in known.set_aside))


def _with_earlier_trades(tx: Tx, report: Report, known: History) -> History:
    """Format version 1 did not keep when each cell last traded, so that is read from its publications."""
    first = last = known.days[-1].day
    for _ in range((report.far or Far()).stale_after):
        first = report.schedule.before(first)
    for publication in since(tx, report.id, first, last):
        known = known.with_trades(publication.assessment)
    return known


def notes(tx: Tx, report: str, day: date) -> list[Note]:
    """The editors' values and comment that stand on the day's draft."""
    latest = {(note.route, note.product): note for note in every_note(tx, report, day)}
    return [note for note in latest.values() if note.text]


def every_note(tx: Tx, report: str, day: date) -> list[Note]:
    """The day's notes in order, with those that were replaced or undone."""
    return list(tx.session.exec(_NOTES, params={"report": report, "day": day}))


def note(tx: Tx, number: int) -> Note | None:
    return tx.session.get(Note, number)


def indications(tx: Tx, report: str, after: date, until: date) -> tuple[Indication, ...]:
    query = select(IndicationRow).where(
        IndicationRow.report == report, IndicationRow.day > after, IndicationRow.day <= until
    )
    names = company_names(tx)
    rows = tx.session.exec(query.order_by(col(IndicationRow.id)))
    return tuple(
        Indication(names.present(r.company), Cell(r.route, r.product), Decimal(r.low), Decimal(r.high))
        for r in rows
    )


def any_published(tx: Tx) -> bool:
    return tx.session.exec(select(PublicationRow.id).limit(1)).first() is not None


def starting_levels(tx: Tx, report: str) -> History:
    query = select(StartingLevels).where(StartingLevels.report == report)
    row = tx.session.exec(query.order_by(col(StartingLevels.id).desc()).limit(1)).first()
    return codec.load(History, row.levels_json) if row else History()


def _whole(tx: Tx, row: PublicationRow) -> Publication:
    return Publication(row, report_of(method_of(tx, row)), audit.head_at(tx, row.audit_seq))
