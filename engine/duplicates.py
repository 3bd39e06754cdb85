"""Finds the prices that repeat another of the same day."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from decimal import Decimal

from engine.assessment import Entry, Reason
from engine.deal import Deal, Kind, Status
from engine.evidence import Parents
from engine.one_sided import repeated
from engine.report import Report
from engine.vocabulary import fold


@dataclass(slots=True, eq=False)
class Taken:
    """An entry that has passed the screen so far. A later deal can still confirm it or end it."""

    entry: Entry
    deal: Deal
    trade: Hashable  # its terms, whatever the parties
    rank: tuple[bool, Decimal | int]  # among its own deal's options on those terms, where the least is best
    reported_by: frozenset[str] = frozenset()  # folded, and only kept where deals repeat
    ended: Reason | None = None


class Duplicates:
    """The report's rules on twins, which are entries with the same terms and parties.

    A list of twins begins with the one that a duplicate repeats. Where deals repeat, it can repeat any of them.
    """

    def __init__(self, report: Report, parent: Parents) -> None:
        self._parent, self._deals_repeat = parent, report.eligibility.repeat_deals
        self._required, self._independent = report.confirmation.required, report.confirmation.independent

    def lacks_confirmation(self, kind: Kind, status: Status) -> bool:
        return self._required and kind is Kind.DEAL and status is Status.UNCONFIRMED

    def add(self, taken: Taken, twins: list[Taken]) -> None:
        deal = taken.deal
        if taken not in twins:
            twins.append(taken)
        if self._deals_repeat and not deal.is_quote:
            taken.reported_by |= set(map(fold, (deal.reporter, *deal.also_reported_by)))
        elif twins[0] is not taken and (twins[0].ended or deal.status is not Status.UNCONFIRMED):
            twins.remove(taken)
            twins.insert(0, taken)

    def is_duplicate(self, deal: Deal, twins: list[Taken]) -> bool:
        """A duplicate from the other side confirms the deal that it repeats."""
        reporter, may_repeat = fold(deal.reporter), self._deals_repeat and not deal.is_quote
        originals = twins if may_repeat else twins[:1]
        original = next((t for t in originals if not t.ended and reporter not in t.reported_by), None)
        if original is None:
            return False
        if may_repeat:
            original.reported_by |= {reporter}
        earlier = original.entry
        is_sister = self._independent and self._parent(reporter) == earlier.parent
        is_other_side = reporter != fold(earlier.reporter) and reporter in map(fold, deal.principals)
        if is_other_side and not is_sister and not deal.is_quote:
            confirmers = (*earlier.confirmed_by, deal.reporter)
            original.entry = replace(earlier, status=Status.CONFIRMED, confirmed_by=confirmers)
            return True
        return not self.lacks_confirmation(earlier.kind, earlier.status)

    def end_one_sided(self, taken: list[Taken]) -> None:
        """Ends each deal that came twice, once with its counterparty withheld."""
        withheld = (t for t in taken if not (t.deal.terms.counterparty or t.deal.terms.second_counterparty))
        by_trade: dict[Hashable, list[Taken]] = {each.trade: [] for each in withheld}
        for each in taken if by_trade else ():
            counts = not (each.deal.is_quote or self.lacks_confirmation(each.entry.kind, each.entry.status))
            if counts and each.trade in by_trade:
                by_trade[each.trade].append(each)
        for alike in by_trade.values():
            pairs = {position: (each.entry, each.deal) for position, each in enumerate(alike)}
            for position in repeated(pairs, trucks=self._deals_repeat):
                alike[position].ended = Reason.DUPLICATE
