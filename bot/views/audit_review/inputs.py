"""The review's sheets about input: what was decided, what was left out, and whose the rest was."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from bot.desk.deals import coverage
from bot.views.audit_review.period import Period
from engine.assessment import Reason
from engine.deal import Adjustment, Deal, Kind, Terms
from engine.exact import rounded
from engine.vocabulary import fold
from notifiers import words
from notifiers.documents.sheets import Rows, Value
from storage import codec, deals
from storage.deals import Action
from storage.publications import Publication

_DEAL = ("Deal", "Reporter", "Counterparty", "Kind", "Product", "Quantity", "Voyage", "Price", "Unit")
DECISIONS = ("Decided at", "Decision", "Reason", "Decided by", "New price", *_DEAL, "Audit record")
EXCLUSIONS = ("Day", "Report", "Revision", "Rule", "Why", "Decided by", *_DEAL)
SHARES = (
    *("Report", "Company", "Group", "Share of input, %", "Deals", "Quotes", "Indications"),
    *("Volume", "Volume is in", "Share of volume, %", "Deals as counterparty"),
)
OUT_OF_SCOPE = (Reason.PRODUCT, Reason.ROUTE, Reason.UNIT)


def decisions(period: Period) -> Rows:
    actions, found = (*deals.DECISIONS, Action.CORRECTED, Action.PLACED), []
    for record in deals.acted_on(period.desk.tx, actions, *period.span):
        for event in (each for each in record.events if each.action in actions and period.has(each.at)):
            deal, option, price = record.before(event), None, None
            if event.action == Action.ADJUSTED:
                adjustment = codec.load(Adjustment, event.detail_json)
                option, price = adjustment.option, adjustment.price
            elif event.action == Action.CORRECTED:
                pairs = enumerate(
                    zip(deal.terms.options, codec.load(Terms, event.detail_json).options, strict=False)
                )
                option, price = next(((n, new.price) for n, (old, new) in pairs if old != new), (None, None))
            said = period.local(event.at), event.action, event.reason, period.name(event.person_id), price
            found.append((event.audit_seq, [*said, *_deal(period, deal, option), event.audit_seq]))
    yield from (row for _, row in sorted(found, key=lambda pair: pair[0]))


class Exclusions:
    """Every report leaves out the other reports' deals. Such a deal is listed only if no report covers it."""

    def __init__(self, period: Period) -> None:
        self._period = period
        # Each row comes with its deal's reference, if the deal is out of the report's scope.
        self._rows: list[tuple[str | None, list[Value]]] = []
        self._covered: set[str] = set()

    def add(self, revisions: list[Publication]) -> None:
        listed: set[tuple[object, ...]] = set()
        for each in revisions:
            row, assessment = each.row, each.assessment
            self._covered |= {entry.ref for entry in assessment.entries}
            foreign = _out_of_scope(each)
            self._covered |= {
                out.ref for out in assessment.excluded if (out.ref, out.option, out.reason) not in foreign
            }
            found = list(self._left_out(each))
            for key, rest in (pair for pair in found if pair[0] not in listed):
                unwanted = str(key[0]) if key in foreign else None
                self._rows.append((unwanted, [row.day, row.report, row.revision, *rest]))
            listed = {key for key, _ in found}

    def rows(self) -> Rows:
        return (row for unwanted, row in self._rows if unwanted not in self._covered)

    def _left_out(self, publication: Publication) -> Iterator[tuple[tuple[object, ...], list[Value]]]:
        period, report, assessment = self._period, publication.report, publication.assessment
        by_ref = {deal.ref: deal for deal in publication.evidence.deals}
        for out in assessment.excluded:
            why, by = f"{words.REASON[out.reason].capitalize()}.", None
            if out.reason is Reason.REJECTED:
                why, by = self._rejection(publication, out.ref)
            yield (
                (out.ref, out.option, out.reason),
                [out.reason.value, why, by, *_deal(period, by_ref[out.ref], out.option)],
            )
        for entry in assessment.outliers:
            deal = _deal(period, by_ref[entry.ref], entry.option)
            yield (entry.ref, entry.option, "outlier"), ["outlier", f"It is {entry.outlier}.", None, *deal]
        for price in assessment.far_indications:
            row, company = report.rows[price.cell], period.desk.names.present(price.reporter)
            said = (
                None,
                company,
                None,
                "indication",
                None,
                None,
                row.name,
                rounded(price.amount, row.step),
                row.unit,
            )
            yield (company, price.cell, "outlier"), ["outlier", f"It is {price.why}.", None, *said]

    def _rejection(self, publication: Publication, ref: str) -> tuple[str, str | None]:
        row, correction = publication.row, publication.remarks.correction
        if correction and ref in correction.excluded:
            return correction.reason, self._period.name(row.first_signed_by or row.signed_by)
        record = deals.by_ref(self._period.desk.tx, ref)
        assert record, "a deal is never deleted"
        events = [e for e in record.events if e.action == Action.REJECTED and e.audit_seq < row.audit_seq]
        if not events:
            return "An editor rejected it.", None
        return events[-1].reason or "It was imported as rejected.", self._period.name(events[-1].person_id)


class Shares:
    """Each company's part in the prices that counted, in each day's latest revision."""

    def __init__(self, period: Period) -> None:
        self._period = period
        self._counts: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        self._volumes: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
        self._names: dict[str, str] = {}
        self._measures: dict[str, str] = {}

    def add(self, revisions: list[Publication]) -> None:
        latest = revisions[-1]
        report, assessment = latest.report, latest.assessment
        self._measures[report.id] = report.measure
        counted = {entry.ref: entry for entry in assessment.entries if not entry.outlier}
        for deal in (deal for deal in latest.evidence.deals if deal.ref in counted):
            reporter, is_deal = (report.id, self._key(deal.reporter)), deal.terms.kind is Kind.DEAL
            self._counts[reporter]["deals" if is_deal else "quotes"] += 1
            if is_deal:
                self._volumes[reporter] += counted[deal.ref].quantity
                for name in deal.terms.counterparties:
                    self._counts[report.id, self._key(name)]["named"] += 1
        far = {(fold(price.reporter), price.cell) for price in assessment.far_indications}
        for each in latest.evidence.standing_indications(report):
            if (fold(each.company), each.cell) not in far:
                self._counts[report.id, self._key(each.company)]["indications"] += 1

    def rows(self) -> Rows:
        for report, measure in sorted(self._measures.items()):
            counts = {key: count for (id_, key), count in self._counts.items() if id_ == report}
            given = {key: count.total() - count["named"] for key, count in counts.items()}
            whole_volume = sum((self._volumes[report, key] for key in counts), Decimal(0))
            for key in sorted(counts, key=lambda key: (-given[key], key)):
                company, count, volume = (
                    self._period.desk.companies.get(key),
                    counts[key],
                    self._volumes[report, key],
                )
                yield (
                    *(report, self._names[key], company.group if company else "Not on the panel"),
                    *(
                        _percent(given[key], sum(given.values())),
                        count["deals"],
                        count["quotes"],
                        count["indications"],
                    ),
                    *(volume.normalize(), measure, _percent(volume, whole_volume), count["named"]),
                )

    def _key(self, name: str) -> str:
        desk = self._period.desk
        company = desk.companies.get(key := desk.names.key(name))
        self._names.setdefault(key, company.name if company else name)
        return key


def _out_of_scope(publication: Publication) -> set[tuple[object, ...]]:
    report, by_ref = publication.report, {deal.ref: deal for deal in publication.evidence.deals}
    return {
        (out.ref, out.option, out.reason)
        for out in publication.assessment.excluded
        if out.reason in OUT_OF_SCOPE
        or coverage.is_of_another_order(report, publication.row.day, by_ref[out.ref], out.reason)
    }


def _percent(part: int | Decimal, whole: int | Decimal) -> Decimal | None:
    return rounded(100 * Fraction(part) / Fraction(whole), Decimal("0.1")) if whole else None


def _deal(period: Period, deal: Deal, option: int | None) -> list[Value]:
    """The deal's columns, for one of its options or for all."""
    deal, label = period.desk.names.in_deal(deal), period.desk.agency.catalogue.vocabulary.places.label
    terms = deal.terms
    options = terms.options if option is None else terms.options[option : option + 1]
    return [
        *(deal.ref, deal.reporter, " and ".join(terms.counterparties), terms.kind.value, terms.product),
        terms.quantity.normalize(),
        "; ".join(f"{label(each.load)}–{label(each.discharge)}" for each in options),
        options[0].price if len(options) == 1 else "; ".join(f"{each.price:f}" for each in options),
        "; ".join(dict.fromkeys(str(each.unit) for each in options)),
    ]
