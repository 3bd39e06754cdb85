"""Flags call the editors to a doubtful deal, and stay open until a decision follows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256

from bot.desk import access
from bot.desk.deals import notify
from bot.desk.desk import Desk
from bot.views import deal_card
from engine.deal import Status
from engine.scrutiny import Finding
from notifiers.tables import grouped
from storage import audit, deals
from storage.deals import DECISIONS, Action, Record
from storage.tables import Flag, Person

# The counterparty's word settles these, and a corrected price does not.
UNVERIFIED = ("disputed", "unanswered")
# No test would raise these again on a new version.
LASTING = ("disputed", "challenge", "suspended")
EARLIER = "Raised before it was amended: "


@dataclass(frozen=True)
class Doubt:
    """A flag that was found outside the writer lock, with the deal as it was seen there."""

    record: Record
    test: str
    text: str
    key: str


def unraised(desk: Desk, findings: Iterable[Finding], key: str = "") -> list[Doubt]:
    doubts = []
    for ref, found in grouped(findings, lambda finding: finding.ref).items():
        if record := deals.by_ref(desk.tx, ref):
            raised = {known.key for known in deals.flags(desk.tx, record)}
            doubts += [Doubt(record, f.test, f.text, key) for f in found if f"{f.test}:{key}" not in raised]
    return doubts


def raise_doubts(desk: Desk, doubts: Sequence[Doubt]) -> None:
    for found in grouped(doubts, lambda doubt: doubt.record.ref).values():
        if record := as_seen(desk, found[0].record):
            _raise_flags(desk, record, [(doubt.test, doubt.text, doubt.key) for doubt in found])


def as_seen(desk: Desk, seen: Record) -> Record | None:
    """The deal as it stands, unless it has been amended or decided since it was seen."""
    [record] = deals.by_ids(desk.tx, [seen.row.id])
    is_undecided = len(record.current(*DECISIONS)) == len(seen.current(*DECISIONS))
    return record if record.version == seen.version and is_undecided else None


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
