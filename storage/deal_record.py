"""A deal as the list of what has happened to it, and how it stands after that."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property, lru_cache

from sqlalchemy import bindparam
from sqlmodel import col, select

from engine.deal import Adjustment, Deal, Status, Terms
from engine.vocabulary import fold
from storage import codec
from storage.database import Tx
from storage.names import CompanyNames
from storage.ports import Voyages
from storage.tables import DealEvent, DealRow

_BY_REF = select(DealRow.id).where(col(DealRow.ref_key) == bindparam("ref"))


class Action(StrEnum):
    REPORTED = "reported"  # a new version, with its terms
    CONFIRMED = "confirmed"
    MATCHED = "matched"  # the other side reported the same truckload
    DISPUTED = "disputed"
    WITHDRAWN = "withdrawn"
    APPROVED = "approved"
    REJECTED = "rejected"
    INCLUDED = "included"
    ADJUSTED = "adjusted"
    CORRECTED = "corrected"  # a clerical error in its terms, put right after publication
    PLACED = "placed"  # an editor said what one of its ports means
    FIXED = "fixed"  # its subjects were lifted
    FAILED = "failed"
    ASKED = "asked"
    REPLIED = "replied"
    DOCUMENTED = "documented"
    FILED = "filed"  # it came from a row of a company's file


@dataclass(frozen=True)
class Document:
    name: str
    sha256: str


@dataclass(frozen=True)
class Filing:
    """A row of a company's file, by the company's own reference."""

    ref: str
    origin: str


# The parties' word counts up to a report's cutoff, and the editors' up to its publication.
BY_PARTIES = (
    Action.REPORTED,
    Action.CONFIRMED,
    Action.MATCHED,
    Action.DISPUTED,
    Action.WITHDRAWN,
    Action.FIXED,
    Action.FAILED,
)
BY_REPORT = "by report"  # the detail of a confirmation that came as the other side's own report
DECISIONS = (Action.APPROVED, Action.REJECTED, Action.INCLUDED, Action.ADJUSTED)


@dataclass(frozen=True)
class Record:
    row: DealRow
    events: Sequence[DealEvent]
    names: CompanyNames = field(default_factory=CompanyNames)

    @property
    def ref(self) -> str:
        return self.row.ref

    @property
    def reporter(self) -> str:
        """The reporting company's present name, which the row may not hold."""
        return self.names.present(self.row.reporter)

    @property
    def reporter_key(self) -> str:
        return fold(self.reporter)

    @property
    def reporter_keys(self) -> set[str]:
        """The reporter, and each other side that has reported the same terms."""
        seconds = (e for e in self.current(Action.CONFIRMED) if e.detail_json == codec.dump(BY_REPORT))
        return {
            self.reporter_key,
            *self.keys_of(Action.MATCHED),
            *(self.names.key(e.company or "") for e in seconds),
        }

    @property
    def stands(self) -> bool:
        return self.deal.status not in (Status.WITHDRAWN, Status.REJECTED)

    def keys_of(self, *actions: Action) -> set[str]:
        """The companies that have taken one of these actions on the latest version."""
        return {self.names.key(event.company or "") for event in self.current(*actions)}

    @property
    def versions(self) -> list[DealEvent]:
        return [event for event in self.events if event.action == Action.REPORTED]

    @property
    def version(self) -> int:
        return self.versions[-1].version

    @cached_property
    def deal(self) -> Deal:
        return self._standing(self.events)

    @property
    def typed_terms(self) -> Terms:
        """The terms before any editor said what a port means."""
        return terms_from(self.current(Action.REPORTED, Action.CORRECTED)[-1].detail_json)

    @property
    def documents(self) -> list[Document]:
        return [codec.load(Document, e.detail_json) for e in self.events if e.action == Action.DOCUMENTED]

    def filings(self, company_key: str) -> list[Filing]:
        filed = (e for e in self.events if e.action == Action.FILED and e.company)
        own = (event for event in filed if self.names.key(event.company or "") == company_key)
        return [codec.load(Filing, event.detail_json) for event in own]

    @property
    def credibility(self) -> str:
        """The best way in which the deal has been verified."""
        if self.deal.status is Status.CONFIRMED:
            return "confirmed"
        if self.current(Action.DOCUMENTED):
            return "documented"
        return "market-checked" if self.deal.status is Status.APPROVED else "unverified"

    def current(self, *actions: Action) -> list[DealEvent]:
        """The latest version's events that have one of these actions."""
        return [event for event in self.events if event.version == self.version and event.action in actions]

    def as_of(self, cutoff: datetime) -> Deal:
        first, *later = self.events
        in_time = [event for event in later if event.at <= cutoff or event.action not in BY_PARTIES]
        return self.deal if len(in_time) == len(later) else self._standing([first, *in_time])

    def before(self, event: DealEvent) -> Deal:
        return self._standing([each for each in self.events if each.id < event.id])

    def _standing(self, events: Sequence[DealEvent]) -> Deal:
        row, start = self.row, [event for event in events if event.action == Action.REPORTED][-1]
        terms = terms_from(start.detail_json)
        deal = Deal(row.ref, row.reported_at, row.reporter, terms, traded_at=row.traded_at)
        for event in events:
            if event.version == start.version:
                deal = _after(deal, event)
        return self.names.in_deal(deal)


def id_of(tx: Tx, ref: str) -> int | None:
    id_: int | None = tx.run(_BY_REF, {"ref": ref.upper()}).scalar()
    return id_


@lru_cache(maxsize=4096)
def terms_from(text: str) -> Terms:
    return codec.load(Terms, text)


def _after(deal: Deal, event: DealEvent) -> Deal:
    if deal.status is Status.WITHDRAWN:
        return deal
    # An editor's yes takes nothing away from a confirmation.
    approved = Status.CONFIRMED if deal.confirmed_by else Status.APPROVED
    match event.action:
        case Action.CONFIRMED:
            confirmers = (*deal.confirmed_by, *([event.company] if event.company else []))
            status = Status.REJECTED if deal.status is Status.REJECTED else Status.CONFIRMED
            was_approved = deal.approved or (deal.status is Status.APPROVED and not deal.included)
            return replace(deal, status=status, confirmed_by=confirmers, approved=was_approved)
        case Action.MATCHED if event.company:
            return replace(deal, also_reported_by=(*deal.also_reported_by, event.company))
        case Action.DISPUTED if deal.status is not Status.REJECTED:
            return replace(deal, status=Status.DISPUTED, included=False, approved=False)
        case Action.WITHDRAWN | Action.REJECTED:
            return replace(deal, status=Status(event.action), included=False, approved=False)
        case Action.APPROVED:
            return replace(deal, status=approved, approved=approved is Status.CONFIRMED)
        case Action.INCLUDED:
            return replace(deal, status=approved, included=True)
        case Action.FIXED:
            return replace(deal, terms=replace(deal.terms, on_subjects=False))
        case Action.FAILED:
            return replace(deal, status=Status.WITHDRAWN, included=False)
        case Action.CORRECTED:
            return replace(deal, terms=codec.load(Terms, event.detail_json))
        case Action.PLACED:
            return replace(deal, terms=deal.terms.with_voyages(codec.load(Voyages, event.detail_json).ends))
        case Action.ADJUSTED:
            new = codec.load(Adjustment, event.detail_json)
            kept = (old for old in deal.adjustments if (old.report, old.option) != (new.report, new.option))
            return replace(deal, adjustments=(*kept, new))
    return deal
