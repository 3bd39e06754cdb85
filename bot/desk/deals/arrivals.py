"""Examines each deal that has arrived, and sends the doubtful ones to the editors.

That takes the whole day's deals, so it is put off: no member waits for it, and deals that come together share it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from statistics import median

from bot.desk import access
from bot.desk.deals import coverage, flagging, left_out, notify, typos
from bot.desk.deals.coverage import Cover
from bot.desk.deals.flagging import Doubt
from bot.desk.desk import Desk, Finish
from bot.desk.sittings import Sitting
from bot.views import deal_news
from engine import fair
from engine.assess import assess_rates
from engine.assessment import Entry, Reason, by_cell
from engine.deal import Deal, Kind, Status
from engine.eligibility import screen
from engine.evidence import Inputs
from engine.off_market import in_market
from engine.report import Cell
from engine.scrutiny import Finding, Habits, dominant, marks, on_arrival, same_deal
from engine.vocabulary import fold
from storage import audit, codec, conversations, deals, lasting, publications, timers
from storage.database import Tx
from storage.deals import Action, Record

TIMER = "examine"
HABITS_FROM = 500  # of the latest deals


@dataclass(frozen=True)
class Arrival:
    ref: str
    at: datetime
    seq: int  # of the audit record, which gives the order of arrival


def note(desk: Desk, record: Record) -> None:
    arrival = Arrival(record.ref, desk.at, audit.head(desk.tx).seq)
    timers.renew(desk.tx, TIMER, str(record.row.id), desk.at, codec.dump(arrival))


def bring_forward(desk: Desk, cutoff: datetime) -> None:
    """An examination that failed waits to be tried again. It is due at once if its deal came by the cutoff."""
    for timer in timers.later_than(desk.tx, TIMER, cutoff):
        if (at := codec.load(Arrival, timer.detail_json).at) <= cutoff:
            timers.start_by(desk.tx, TIMER, timer.subject, at)


class _Day:
    """What the deals that arrive in one sitting have in common."""

    def __init__(self, tx: Tx, sitting: Sitting) -> None:
        self.sitting, self.report, self.evidence = sitting, sitting.report, sitting.evidence(tx)
        self.marked = [(deal, marks(deal)) for deal in self.evidence.deals]
        self._memory = lasting.get(tx, sitting.key("memory"), lambda: _memory(tx, sitting))

    @cached_property
    def off_market(self) -> list[Finding]:
        return list(in_market(self.report, self.evidence, self._memory))

    @cached_property
    def left_out(self) -> list[Finding]:
        return list(left_out.excluded(self.report, self.evidence, assess_rates(self.report, self.evidence)))

    @cached_property
    def market(self) -> dict[Cell, list[Entry]]:
        entries = screen(self.report, self.evidence, Inputs.of(self.report, self.evidence)).entries
        return by_cell(entry for entry in entries if entry.kind is Kind.DEAL)


class Examiner:
    """Studies the waiting deals one by one. Each is compared only with those that came before it."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._waiting = {t.subject: codec.load(Arrival, t.detail_json) for t in timers.due(desk.tx, TIMER)}
        self._days: dict[str, _Day] = {}
        self._seen: set[Finding | tuple[str, Cell]] = set()

    def __call__(self, subject: str) -> Finish:
        desk, arrival = self._desk, self._waiting[subject]
        [record] = deals.by_ids(desk.tx, [int(subject)])
        later = {other.ref for other in self._waiting.values() if other.seq > arrival.seq}
        found = coverage.of(desk, record)
        today = [cover for cover in found if cover.day == cover.sitting.day]
        counted = [cover for cover in today if cover.entries]
        findings = [*self._of_terms(record, found, counted, arrival.at, later)]
        findings += (each for cover in counted for each in self._day(cover).off_market)
        # Those tests leave out deals for a later day.
        if typos.far_prices(desk, [cover for cover in found if cover.entries and cover not in counted]):
            findings.append(Finding(record.ref, "price", "The price is far from recent prices."))
        doubts = self._doubts(findings, later)
        for cover in (cover for cover in today if cover.off_size or cover.reason is Reason.INPUT):
            doubts += self._doubts(self._day(cover).left_out, later, cover.sitting.report.id)
        dominated = [each for cover in counted for each in self._dominated(cover)]

        def finish(desk: Desk) -> None:
            for day, cell, company in dominated:
                _warn_of_dominance(desk, day, cell, company)
            flagging.raise_doubts(desk, doubts)

        return finish

    def _day(self, cover: Cover) -> _Day:
        if (report := cover.sitting.report.id) not in self._days:
            self._days[report] = _Day(self._desk.tx, cover.sitting)
        return self._days[report]

    def _of_terms(
        self, record: Record, found: list[Cover], counted: list[Cover], at: datetime, later: set[str]
    ) -> Iterator[Finding]:
        desk, deal, own = self._desk, record.deal, marks(record.deal)
        beside = [other for cover in counted for other, its in self._day(cover).marked if its & own]
        # A deal for a later day has company too, while a report is held or after its region's close.
        if ahead := [cover.sitting for cover in found if cover.entries and cover.day > cover.sitting.day]:
            beside += [r.deal for r in deals.between(desk.tx, max(s.spent_until for s in ahead), desk.tx.now)]
        others = {other.ref: other for other in beside if other.ref != deal.ref and other.ref not in later}
        cutoffs = [cover.cutoff for cover in counted]
        findings = [
            *on_arrival(deal, list(others.values()), _habits(desk, record), desk.groups, cutoffs, at),
            *_repeats(desk, deal, later),
        ]
        return (each for each in findings if each.test != "duplicate" or not coverage.may_repeat(found))

    def _doubts(self, findings: Sequence[Finding], later: set[str], key: str = "") -> list[Doubt]:
        """What is found of a later deal waits for that deal's turn, so that the editors get one card for it."""
        new = [each for each in findings if each.ref not in later and each not in self._seen]
        self._seen.update(new)
        return flagging.unraised(self._desk, new, key)

    def _dominated(self, cover: Cover) -> Iterator[tuple[_Day, Cell, str]]:
        day = self._day(cover)
        for cell in (entry.cell for entry in cover.entries if (day.report.id, entry.cell) not in self._seen):
            self._seen.add((day.report.id, cell))
            # Of one or two deals somebody always has over half. The draft says so, and the post marks the rate.
            if len(entries := day.market.get(cell, ())) >= 3 and (company := dominant(entries)):
                yield day, cell, company


def _memory(tx: Tx, sitting: Sitting) -> fair.Memory:
    if sitting.previous is None:
        return fair.Memory()
    first = sitting.day
    for _ in range(fair.DAYS):
        first = sitting.report.schedule.before(first)
    return fair.remember(each.assessment for each in publications.since(tx, sitting.report.id, first))


def _repeats(desk: Desk, deal: Deal, later: set[str]) -> Iterator[Finding]:
    """Finds the same terms on an earlier day, or in a deal that was thrown out. The duplicate rule does not."""
    if deal.is_quote:
        return
    for other in deals.with_cargo(desk.tx, fold(deal.principals[0]), desk.lately, deal.terms):
        if other.ref == deal.ref or other.ref in later or not same_deal(other.deal, deal):
            continue
        terms = f"It has the terms of {other.ref}"
        if other.deal.status is Status.REJECTED:
            yield Finding(deal.ref, "repeat", f"{terms}, which was rejected.")
        elif other.deal.status is not Status.WITHDRAWN:
            yield Finding(deal.ref, "duplicate", f"{terms}: the same deal, or a second cargo?")
        elif other.current(Action.DISPUTED):
            yield Finding(deal.ref, "repeat", f"{terms}, which was disputed and withdrawn.")


def _habits(desk: Desk, record: Record) -> Habits:
    recent = deals.terms_before(desk.tx, record.row.id, HABITS_FROM)
    quantities: dict[str, list[Decimal]] = {}
    for terms in recent:
        quantities.setdefault(terms.product, []).append(terms.quantity)
    named = (fold(name) for terms in recent for name in terms.counterparties)
    return Habits(
        count=len(recent),
        places=frozenset(place for t in recent for o in t.options for place in (o.load, o.discharge)),
        companies=frozenset([*named, *map(fold, desk.context.companies)]),
        quantities={product: median(found) for product, found in quantities.items() if len(found) >= 5},
    )


def _warn_of_dominance(desk: Desk, day: _Day, cell: Cell, company: str) -> None:
    if conversations.note_dominance(desk.tx, day.report.id, cell, day.sitting.day, fold(company)):
        refs = {entry.ref for entry in day.market[cell]}
        counted = [deal for deal in day.evidence.deals if deal.ref in refs]
        editors = (e for e in desk.editors() if not any(access.has_interest(desk, e, d) for d in counted))
        notify.tell(desk, editors, deal_news.dominance(day.report, cell, company))
