"""Deals from a file, held against the reports that are to use them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from functools import cache

from bot.reading.files.raw_values import quoted
from engine.assessment import Reason
from engine.deal import Deal, Terms
from engine.placing import candidates
from engine.report import Report
from engine.vocabulary import Names, Vocabulary
from notifiers.words import listed, some

MOST_NAMED = 20


class Coverage:
    """Which of some reports has a voyage. A long list repeats few voyages, so each is looked up once."""

    def __init__(self, reports: Sequence[Report], place_of: Callable[[str], str] = str) -> None:
        self.reports, self._place_of = reports, place_of
        self.report_for = cache(self._report_for)

    def _report_for(self, product: str, load: str, discharge: str) -> Report | None:
        load, discharge = self._place_of(load), self._place_of(discharge)
        having = (r for r in self.reports if not isinstance(candidates(r, product, load, discharge), Reason))
        return next(having, None)

    def opening(self, day: date, terms: Terms) -> datetime:
        """When the day begins for the deal's report. A deal with no time of its own is inside that day."""
        having = (self.report_for(terms.product, option.load, option.discharge) for option in terms.options)
        report = next(filter(None, having), self.reports[0])
        window = report.eligibility.window
        return datetime.combine(day, window.opens if window else time.min, report.schedule.zone)

    def misfits(self, deals: Iterable[Deal]) -> int:
        """The number of rows whose product and voyage no report has."""
        return sum(
            self.report_for(deal.terms.product, option.load, option.discharge) is None
            for deal in deals
            if not deal.adjustments
            for option in deal.terms.options
        )

    def unknown_names(self, deals: Sequence[Deal], vocabulary: Vocabulary) -> list[str]:
        """A paragraph on the ports that nobody knows, and one on the products, the commonest first."""
        voyages = Counter(
            (deal.terms.product, option.load, option.discharge)
            for deal in deals
            for option in deal.terms.options
        )
        ports, products = Counter[str](), Counter[str]()
        for (product, load, discharge), rows in voyages.items():
            ports.update(dict.fromkeys((load, discharge), rows))
            if not self.report_for(product, load, discharge):  # a report also takes its own groups' names
                products[product] += rows
        known = ("port", ports, vocabulary.places), ("product", products, vocabulary.products)
        return [paragraph for each in known if (paragraph := _unknown(*each))]


def _unknown(noun: str, rows: Counter[str], names: Names) -> str:
    unknown = [name for name, _ in rows.most_common() if name not in names and not names.find(name)]
    lines = [f"{some(len(unknown), noun)} {'is' if len(unknown) == 1 else 'are'} not known:"]
    for name in unknown[:MOST_NAMED]:
        near = listed([names.label(id_) for id_ in names.suggest(name)], "or")
        lines.append(f"  {quoted(name)}, in {some(rows[name], 'row')}.{f' Is it {near}?' if near else ''}")
    if len(unknown) > MOST_NAMED:
        lines.append(f"  … and {len(unknown) - MOST_NAMED:,} more.")
    return "\n".join(lines) if unknown else ""
