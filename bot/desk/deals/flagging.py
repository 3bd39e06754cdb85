"""Looks at each deal as it arrives, and sends the doubtful ones to the editors."""

from collections.abc import Iterator
from decimal import Decimal
from hashlib import sha256
from statistics import median

from bot.desk import access
from bot.desk.deals import coverage, notify, typos
from bot.desk.deals.coverage import Cover
from bot.desk.desk import Desk
from bot.desk.sittings import Sitting
from bot.views import deal_card, deal_news
from engine import fair
from engine.assessment import by_cell
from engine.deal import Deal, Kind, Status
from engine.eligibility import screen
from engine.evidence import Evidence, Inputs
from engine.off_market import in_market
from engine.report import Cell, Report
from engine.scrutiny import Finding, Habits, dominant, on_arrival, same_deal
from engine.vocabulary import fold
from storage import audit, conversations, deals, publications
from storage.deals import DECISIONS, Action, Record
from storage.tables import Flag, Person

HABITS_FROM = 500  # of the latest deals
_MEMORIES: dict[str, tuple[object, fair.Memory]] = {}
# The counterparty's word settles these, and a corrected price does not.
UNVERIFIED = ("disputed", "unanswered")
# No test would raise these again on a new version.
LASTING = ("disputed", "challenge", "suspended")
EARLIER = "Raised before it was amended: "


def _memory(desk: Desk, sitting: Sitting) -> fair.Memory:
    """Reading the latest publications is slow, so it is done once a day."""
    if sitting.previous is None:
        return fair.Memory()
    report, kept = sitting.report.id, _MEMORIES.get(sitting.report.id)
    if kept is None or kept[0] != sitting.previous.head:
        first = sitting.day
        for _ in range(fair.DAYS):
            first = sitting.report.schedule.before(first)
        past = (publication.assessment for publication in publications.since(desk.tx, report, first))
        kept = _MEMORIES[report] = sitting.previous.head, fair.remember(past)
    return kept[1]


def examine(desk: Desk, record: Record, found: list[Cover]) -> None:
    tx, deal = desk.tx, record.deal
    open_covers = [cover for cover in found if cover.entries and cover.day == cover.sitting.day]
    evidence = [cover.sitting.evidence(tx) for cover in open_covers]
    beside = [other for day in evidence for other in day.deals]
    # A deal for a later day has company too, while a report is held or after its region's close.
    if ahead := [cover.sitting for cover in found if cover.entries and cover.day > cover.sitting.day]:
        beside += [other.deal for other in deals.between(tx, max(s.spent_until for s in ahead), tx.now)]
    others = {other.ref: other for other in beside if other.ref != deal.ref}
    cutoffs = [cover.cutoff for cover in open_covers]
    findings = [
        *on_arrival(deal, list(others.values()), _habits(desk, record), desk.groups, cutoffs, desk.at),
        *_repeats(desk, deal),
    ]
    for cover, day in zip(open_covers, evidence, strict=True):
        cells = [entry.cell for entry in cover.entries]
        findings += in_market(cover.sitting.report, day, _memory(desk, cover.sitting))
        _warn_of_dominance(desk, cover.sitting.report, day, cells)
    # Those tests leave out deals for a later day.
    if typos.far_prices(desk, [cover for cover in found if cover.entries and cover not in open_covers]):
        findings.append(Finding(deal.ref, "price", "The price is far from recent prices."))
    if coverage.may_repeat(found):
        findings = [finding for finding in findings if finding.test != "duplicate"]
    for ref in dict.fromkeys(finding.ref for finding in findings):
        if doubtful := record if ref == deal.ref else deals.by_ref(tx, ref):
            _raise_flags(desk, doubtful, [(f.test, f.text, "") for f in findings if f.ref == ref])


def flag(desk: Desk, record: Record, test: str, text: str, key: str = "") -> None:
    _raise_flags(desk, record, [(test, text, key)])


def open_flags(desk: Desk, record: Record) -> list[Flag]:
    """The deal's flags that no decision has followed."""
    decisions = record.current(*DECISIONS)

    def is_settled(flag: Flag) -> bool:
        later = {event.action for event in decisions if event.audit_seq > flag.audit_seq}
        if flag.test in UNVERIFIED:
            return record.deal.status is Status.CONFIRMED or bool(later - {Action.ADJUSTED})
        return bool(later)

    return [flag for flag in deals.flags(desk.tx, record) if not is_settled(flag)]


def carry_over(desk: Desk, old: Record, new: Record) -> None:
    """Lasting flags pass to the new version, or any small amendment would take a deal out of the queue."""
    found = []
    for flag in (flag for flag in open_flags(desk, old) if flag.test in LASTING):
        text = flag.text.removeprefix(EARLIER)
        if flag.test == "disputed" and old.deal.status is Status.DISPUTED:
            text = deal_card.standing(desk, old).splitlines()[0]
        found.append((flag.test, EARLIER + text, digest(EARLIER + text)))
    _raise_flags(desk, new, found)


def impartial_editors(desk: Desk, record: Record) -> list[Person]:
    return [editor for editor in desk.editors() if not access.has_interest(desk, editor, record.deal)]


def _raise_flags(desk: Desk, record: Record, found: list[tuple[str, str, str]]) -> None:
    """Each flag is raised once. Until an editor decides, the report's own rules apply to the deal."""
    raised = {known.key for known in deals.flags(desk.tx, record)}
    new: dict[str, tuple[str, str]] = {}
    for test, text, key in found:
        if f"{test}:{key}" not in raised:
            new.setdefault(f"{test}:{key}", (test, text))
    deal_id, version, now = record.row.id, record.version, desk.tx.now
    for key, (test, text) in new.items():
        audit.seal(desk.tx, Flag(deal_id=deal_id, version=version, key=key, test=test, text=text, at=now))
    if new:
        notify.send_card(desk, impartial_editors(desk, record), record, "For your decision")


def digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:16]


def _repeats(desk: Desk, deal: Deal) -> Iterator[Finding]:
    """Finds the same terms on an earlier day, or in a deal that was thrown out. The duplicate rule does not."""
    if deal.is_quote:
        return
    for other in deals.of_company(desk.tx, fold(deal.principals[0]), desk.lately):
        if other.ref == deal.ref or not same_deal(other.deal, deal):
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


def _warn_of_dominance(desk: Desk, report: Report, evidence: Evidence, cells: list[Cell]) -> None:
    entries = screen(report, evidence, Inputs.of(report, evidence)).entries
    market = by_cell(entry for entry in entries if entry.kind is Kind.DEAL)
    # Of one or two deals somebody always has over half. The draft says so, and the post marks the rate.
    for cell in (cell for cell in dict.fromkeys(cells) if len(market.get(cell, ())) >= 3):
        company = dominant(market[cell])
        if company and conversations.note_dominance(desk.tx, report.id, cell, evidence.day, fold(company)):
            refs = {entry.ref for entry in market[cell]}
            counted = [deal for deal in evidence.deals if deal.ref in refs]
            editors = (e for e in desk.editors() if not any(access.has_interest(desk, e, d) for d in counted))
            notify.tell(desk, editors, deal_news.dominance(report, cell, company))
