"""Publications, and the versions of the report files that they were made by."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache

from sqlmodel import col, select

from engine.assessment import Assessment
from engine.evidence import Evidence, History
from engine.report import Report
from storage import audit, codec
from storage.audit import Head
from storage.database import Tx
from storage.tables import Method, PublicationRow, StartingLevels


@dataclass(frozen=True)
class Publication:
    row: PublicationRow
    report: Report
    head: Head

    @cached_property
    def evidence(self) -> Evidence:
        return _evidence(self.row.evidence_json)

    @cached_property
    def assessment(self) -> Assessment:
        return _assessment(self.row.assessment_json)


# Every card and draft reads the latest publications, and none of them ever changes.
@lru_cache(maxsize=32)
def _evidence(text: str) -> Evidence:
    return codec.load(Evidence, text)


@lru_cache(maxsize=32)
def _assessment(text: str) -> Assessment:
    return codec.load(Assessment, text)


@lru_cache(maxsize=64)
def _report(text: str) -> Report:
    return codec.load(Report, text)


def report_of(method: Method) -> Report:
    return _report(method.report_json)


def methods(tx: Tx, report: str) -> list[Method]:
    return list(tx.session.exec(select(Method).where(Method.report == report).order_by(col(Method.version))))


def add(tx: Tx, row: PublicationRow) -> Publication:
    return _whole(tx, audit.seal(tx, row))


def find(
    tx: Tx, report: str, day: date | None = None, *, before: date | None = None, revision: int | None = None
) -> Publication | None:
    """The latest that fits, in its latest revision unless one is named."""
    query = select(PublicationRow).where(PublicationRow.report == report)
    if day:
        query = query.where(PublicationRow.day == day)
    if before:
        query = query.where(PublicationRow.day < before)
    if revision:
        query = query.where(PublicationRow.revision == revision)
    newest = query.order_by(col(PublicationRow.day).desc(), col(PublicationRow.revision).desc()).limit(1)
    row = tx.session.exec(newest).first()
    return _whole(tx, row) if row else None


def any_published(tx: Tx) -> bool:
    return tx.session.exec(select(PublicationRow.id).limit(1)).first() is not None


def starting_levels(tx: Tx, report: str) -> History:
    query = (
        select(StartingLevels).where(StartingLevels.report == report).order_by(col(StartingLevels.id).desc())
    )
    row = tx.session.exec(query.limit(1)).first()
    return codec.load(History, row.levels_json) if row else History()


def _whole(tx: Tx, row: PublicationRow) -> Publication:
    return Publication(
        row, report_of(tx.session.get_one(Method, row.method_id)), audit.head_at(tx, row.audit_seq)
    )
