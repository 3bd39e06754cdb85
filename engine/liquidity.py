"""Whether enough of the market stands behind a rate."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal

from engine.assessment import Entry
from engine.deal import Status
from engine.rules import Liquidity
from engine.vocabulary import fold


def participants(entries: Iterable[Entry]) -> set[str]:
    return {fold(company) for entry in entries for company in (entry.reporter, *entry.confirmed_by)}


def count(entries: Iterable[Entry]) -> int:
    """The number of deals. Two options of one deal in one cell are still one deal."""
    return len({entry.ref for entry in entries})


def volume(entries: Iterable[Entry]) -> Decimal:
    return sum({entry.ref: entry.quantity for entry in entries}.values(), Decimal(0))


def is_low(rule: Liquidity, deals: Sequence[Entry], quotes: Sequence[Entry], in_report: int) -> bool:
    unconfirmed = {deal.ref: fold(deal.reporter) for deal in deals if deal.status is Status.UNCONFIRMED}
    one_sided = max(Counter(unconfirmed.values()).values(), default=0)
    return (
        count(deals) < rule.deals
        or count([*deals, *quotes]) < rule.deals_and_quotes
        or len(participants([*deals, *quotes])) < rule.participants
        or len({fold(deal.reporter) for deal in deals}) < rule.reporters
        or volume(deals) < rule.volume
        or one_sided * 100 > count(deals) * rule.one_sided_percent
        or in_report < rule.report_participants
    )
