"""A sitting is a report's first unpublished day: the one that deals are being gathered for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache, cached_property, partial
from hashlib import sha256
from itertools import takewhile

from engine.assess import assess
from engine.assessment import Assessment, JudgementBasis
from engine.evidence import Evidence, History, Judgement
from engine.report import Cell, Report
from engine.restating import opening_history
from engine.schedule import DAY
from storage import codec, deals, inputs, lasting, panel, publications
from storage.database import Tx
from storage.deals import Record
from storage.publications import Publication, report_of
from storage.tables import Method, Note


@dataclass(frozen=True)
class Sitting:
    report: Report
    method: Method | None  # none until the service has first run the report
    day: date
    previous: Publication | None
    # A deal is spent when it was reported by this moment and stored by this id.
    spent_until: datetime
    spent_id: int

    @cached_property
    def cutoff(self) -> datetime:
        return self.report.schedule.cutoff_on(self.day)

    @property
    def held(self) -> tuple[str, ...]:
        """The references of the deals that came after their region's last close, but before the report's."""
        return self.previous.assessment.held if self.previous and self.previous.report.closes else ()

    def has_spent(self, record: Record) -> bool:
        """Whether the deal belongs to a day that is already published."""
        was_before_it = record.row.reported_at <= self.spent_until and record.row.id <= self.spent_id
        return was_before_it and record.ref not in self.held

    def has(self, record: Record) -> bool:
        return record.row.reported_at <= self.cutoff and not self.has_spent(record)

    def day_for(self, reported_at: datetime) -> date:
        """A deal never belongs to a day that is already published."""
        return max(self.day, self.report.schedule.day_of(reported_at))

    def records(self, tx: Tx) -> list[Record]:
        return records_of(tx, [self])

    def comment(self, tx: Tx) -> str:
        notes = publications.notes(tx, self.report.id, self.day)
        return next((note.text for note in notes if not note.route), "")

    def evidence(self, tx: Tx) -> Evidence:
        standing = tuple(record.as_of(self.cutoff) for record in self.records(tx))
        return replace(self._without_deals(tx), deals=standing)

    def preview(self, tx: Tx) -> "ReportPreview":
        evidence = self.evidence(tx)
        return ReportPreview(self, evidence, assess(self.report, evidence), self.comment(tx))

    def is_as_it_was(self, tx: Tx, found: "ReportPreview", seq: int) -> bool:
        """Whether a preview that was made at an audit record still stands. It reads only the changed deals."""
        evidence = found.evidence
        if lasting.has_changed_since(tx, seq) or (found.sitting.day, found.comment) != (
            self.day,
            self.comment(tx),
        ):
            return False
        if replace(evidence, deals=()) != self._without_deals(tx):
            return False
        was = {deal.ref: deal for deal in evidence.deals}
        return all(
            record.as_of(self.cutoff) == was.get(record.ref)
            for record in deals.changed_since(tx, seq)
            if self.has(record)
        )

    def history(self, tx: Tx) -> History:
        """The last values, restated as the day's assessment would."""
        return lasting.get(tx, self.key("history"), lambda: opening_history(self.report, self._opening(tx)))

    def key(self, name: str) -> tuple[object, ...]:
        """The key of a lasting value that holds for this sitting."""
        return name, self.report.id, self.method and self.method.id, self.day

    def _opening(self, tx: Tx) -> Evidence:
        def read() -> Evidence:
            in_force = inputs.for_report(tx, self.report, self.day)
            earlier = inputs.earlier(tx, self.report, self.day, in_force)
            past = publications.history_before(tx, self.report, self.day)
            return Evidence(self.day, (), past, in_force, earlier_inputs=earlier)

        return lasting.get(tx, self.key("opening"), read)

    def _without_deals(self, tx: Tx) -> Evidence:
        last = self.previous.row.day if self.previous else date.min
        notes = publications.notes(tx, self.report.id, self.day)
        indications = (
            publications.indications(tx, self.report.id, last, self.day) if self.report.survey else ()
        )
        judgements = tuple(judgement_of(note) for note in notes if note.route)
        return replace(
            self._opening(tx), groups=panel.groups(tx), judgements=judgements, indications=indications
        )


@dataclass(frozen=True)
class ReportPreview:
    """A sitting's report as it would be published now."""

    sitting: Sitting
    evidence: Evidence
    assessment: Assessment
    comment: str

    @cached_property
    def as_stored(self) -> tuple[str, str]:
        """The evidence and the assessment as JSON."""
        return codec.dump(self.evidence), codec.dump(self.assessment)

    @property
    def fingerprint(self) -> str:
        """A short hash that changes whenever anything that would be published does."""
        return sha256((codec.dump(self.assessment) + self.comment).encode()).hexdigest()[:12]


def records_of(tx: Tx, sittings: Sequence[Sitting]) -> list[Record]:
    """The deals of these sittings, each once. Those that were held over come first."""
    since, until = min(each.spent_until for each in sittings), max(each.cutoff for each in sittings)
    found = deals.between(tx, since, until, or_stored_after=min(each.spent_id for each in sittings))
    held = filter(None, (deals.by_ref(tx, ref) for each in sittings for ref in each.held))
    own = (record for record in found if any(each.has(record) for each in sittings))
    return list({record.row.id: record for record in (*held, *own)}.values())


def judgement_of(note: Note) -> Judgement:
    ends = (Decimal(note.low), Decimal(note.high)) if note.low else None
    value = Decimal(note.value) if note.value else None
    basis = JudgementBasis(note.basis) if note.basis else None
    return Judgement(Cell(note.route, note.product), value, note.text, ends, basis)


def open_sitting(tx: Tx, on_file: Report) -> Sitting:
    return open_sittings(tx, [on_file])[0]


def open_sittings(tx: Tx, on_file: Iterable[Report]) -> list[Sitting]:
    earliest = cache(partial(deals.earliest, tx))  # reports that began together share the answer
    return [_sitting(tx, report, earliest) for report in on_file]


def _sitting(tx: Tx, on_file: Report, earliest: Callable[[int], datetime | None]) -> Sitting:
    methods, previous = publications.methods_and_latest(tx, on_file.id)
    if previous:
        spent_id, day = previous.row.last_deal_id, previous.row.day + DAY
    else:
        # A desk that starts from imported deals publishes their days too.
        spent_id = methods[0].last_deal_id if methods else last_old_deal(tx)
        moments = (methods[0].recorded_at if methods else tx.now, earliest(spent_id))
        first = in_force(methods, date.min)
        day = (report_of(first) if first else on_file).schedule.day_of(min(filter(None, moments)))
    while True:
        method = in_force(methods, day)
        report = report_of(method) if method else on_file
        if report.schedule.publishes_on(day):
            break
        day += DAY
    spent_until = previous.row.cutoff if previous else report.schedule.cutoff_on(report.schedule.before(day))
    return Sitting(report, method, day, previous, spent_until, spent_id)


def in_force(methods: Sequence[Method], day: date) -> Method | None:
    """The newest version whose day has come. For imported days before any, the newest that needed no notice."""
    unannounced = list(takewhile(lambda method: not method.announcement, methods))
    begun = [method for method in methods if method.effective <= day]
    return (begun or unannounced)[-1] if methods else None


def last_old_deal(tx: Tx) -> int:
    """The id of the last deal that a new report ignores: it does not go back over a running desk's past."""
    return deals.last_id(tx) if publications.any_published(tx) else 0
