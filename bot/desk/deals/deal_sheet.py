"""The deal sheet: every deal of the open day, and whether it counts. Chat, command line and page all show it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from bot.desk import access
from bot.desk.deals import coverage, flagging
from bot.desk.desk import Desk
from bot.desk.publications import signoff
from bot.desk.sittings import ReportPreview, Sitting, records_of
from bot.reading.cells import find_cells
from engine.assessment import Entry, Reason
from engine.deal import Deal, Option, Status
from engine.eligibility import screen
from engine.errors import BadInput
from engine.evidence import Inputs
from engine.explain import with_notes
from engine.placing import Placing, place
from engine.report import Cell, Report
from engine.vocabulary import fold
from notifiers import words
from storage import deals
from storage.deals import Record

NEXT_DAY = "it came after the close, so it belongs to the next day"
NO_REPORT = "no report of this desk covers its product and route"


@dataclass(frozen=True)
class Line:
    """One priced route of a deal, in one report or in none."""

    record: Record
    deal: Deal  # as the report sees it, without what its parties said after the cutoff
    number: int  # of the option
    is_own: bool  # the reader's group is a party, so the flags are left out
    flags: tuple[str, ...]  # those that await a decision
    report: Report | None = None
    cell: Cell | None = None
    entry: Entry | None = None  # on standard terms, if it is eligible
    why_out: str = ""

    @property
    def option(self) -> Option:
        return self.deal.terms.options[self.number]

    @property
    def counts(self) -> bool:
        return not self.why_out


@dataclass(frozen=True)
class DealSheet:
    drafts: list[ReportPreview]
    lines: list[Line]  # by report, then by route, then by time


def read(desk: Desk, report: str = "") -> DealSheet:
    """One report's open day. With none named it has every report's, and the deals that no report covers."""
    drafts = [signoff.draft(desk, id_) for id_ in ([report] if report else desk.agency.running)]
    lines = [line for draft in drafts for line in _of_report(desk, draft)]
    return DealSheet(drafts, lines if report else [*lines, *uncovered(desk)])


def uncovered(desk: Desk) -> list[Line]:
    """A misspelt port would otherwise lose a deal without anyone seeing it."""
    access.auditor(desk)
    return [
        replace(line, why_out=NO_REPORT)
        for record in records_of(desk.tx, desk.sittings)
        if not is_covered(desk, record)
        for line in _options(desk, record, record.deal)
    ]


def is_covered(desk: Desk, record: Record) -> bool:
    return bool(coverage.with_route(desk, record.deal))


def companies(desk: Desk, sheet: DealSheet) -> set[str]:
    """The names by which the sheet can be narrowed: the panel's, and those of other parties to its deals."""
    named = {fold(name): name for line in sheet.lines for name in (line.deal.reporter, *line.deal.principals)}
    panel = {key: company.name for key, company in desk.companies.items() if not company.removed}
    return set((named | panel).values())


def narrowed(desk: Desk, sheet: DealSheet, *, route: str = "", company: str = "") -> DealSheet:
    """A name that means nothing is refused, so that a typo is not taken for a day without deals."""
    lines = sheet.lines
    if route:
        cells = _cells(desk, sheet, route)
        lines = [line for line in lines if line.report and (line.report.id, line.cell) in cells]
    if company:
        keys = _company_keys(desk, sheet, company)
        lines = [line for line in lines if keys & line.deal.parties]
    return replace(sheet, lines=lines)


def narrowed_by_words(desk: Desk, sheet: DealSheet, text: str) -> DealSheet:
    """The words name a route, a company, or both in either order."""
    said = text.replace(",", " ").split()
    halves = [(" ".join(said[:n]), " ".join(said[n:])) for n in range(min(len(said), 8), -1, -1)]
    for first, second in [(" ".join(said), ""), *halves]:
        for route, company in ((first, second), (second, first)):
            with suppress(BadInput):
                return narrowed(desk, sheet, route=route, company=company)
    report = sheet.drafts[0].sitting.report
    raise BadInput(
        f'I find no report, route or company "{text[:60]}". Type it like: deals {report.id} {report.routes[0].id}'
    )


def _of_report(desk: Desk, draft: ReportPreview) -> list[Line]:
    sitting, evidence, assessment = draft.sitting, draft.evidence, draft.assessment
    report = sitting.report
    entries = {(entry.ref, entry.option): entry for entry in with_notes(report, evidence, assessment)}
    reasons = {(out.ref, out.option): out.reason for out in assessment.excluded}
    calculable = (deal for deal in evidence.deals if reasons.get((deal.ref, 0)) is not Reason.INCALCULABLE)
    missed = screen(report, replace(evidence, deals=tuple(calculable)), Inputs.of(report, evidence)).missed
    lines = []
    for record, deal in _reported(desk, sitting):
        if (deal.ref, 0) not in entries and not _is_listed(desk, report, record, deal):
            continue
        for line in _options(desk, record, deal):
            entry, reason = entries.get((deal.ref, line.number)), reasons.get((deal.ref, line.number))
            if entry:
                why_out = f"it is an outlier, {entry.outlier}" if entry.outlier else ""
            else:
                why_out = words.why_out(reason, missed.get(deal.ref, ())) if reason else NEXT_DAY
            cell = entry.cell if entry else _cell(sitting, line)
            # An option that another report prices is on that report's sheet.
            if cell or not any(_cell(other, line) for other in desk.sittings):
                lines.append(replace(line, report=report, cell=cell, entry=entry, why_out=why_out))
    order: dict[Cell | None, int] = {cell: n for n, cell in enumerate(report.cells)}
    return sorted(lines, key=lambda line: (order.get(line.cell, len(order)), line.deal.reported_at))


def _is_listed(desk: Desk, report: Report, record: Record, deal: Deal) -> bool:
    """A deal that was amended after the cutoff is listed by the terms that the draft uses."""
    if deal.terms != record.deal.terms:
        return coverage.has_route(report, deal)
    return coverage.concerns(desk, report, record)


def _reported(desk: Desk, sitting: Sitting) -> Iterator[tuple[Record, Deal]]:
    """The day's deals, and those that have come since the cutoff while the report awaits sign-off."""
    for record in sitting.records(desk.tx):
        yield record, record.as_of(sitting.cutoff)
    for record in deals.between(desk.tx, sitting.cutoff, desk.tx.now):
        yield record, record.deal


def _options(desk: Desk, record: Record, deal: Deal) -> Iterator[Line]:
    is_own = access.has_interest(desk, access.known(desk), record.deal)
    is_shown = not is_own and deal.status is not Status.WITHDRAWN
    flags = tuple(flag.text for flag in flagging.open_flags(desk, record)) if is_shown else ()
    for number in range(len(deal.terms.options)):
        yield Line(record, deal, number, is_own, flags)


def _cell(sitting: Sitting, line: Line) -> Cell | None:
    for adjustment in line.deal.adjustments:
        cell = Cell(adjustment.route, adjustment.product)
        if (adjustment.report, adjustment.option) == (sitting.report.id, line.number):
            return cell if cell in sitting.report.rows else None
    placing = place(sitting.report, sitting.day, line.deal.terms, line.option)
    return placing.cell if isinstance(placing, Placing) else None


def _cells(desk: Desk, sheet: DealSheet, route: str) -> set[tuple[str, Cell]]:
    reports, vocabulary = [draft.sitting.report for draft in sheet.drafts], desk.agency.catalogue.vocabulary
    found = {(report.id, cell) for report in reports for cell in find_cells(report, vocabulary, route)}
    if not found:
        raise BadInput(f'I find no route "{route[:60]}". Name one like: {reports[0].routes[0].id}')
    return found


def _company_keys(desk: Desk, sheet: DealSheet, company: str) -> set[str]:
    """The company of that name, now or formerly. Failing that, those whose name starts with that word."""
    names, key = companies(desk, sheet), desk.names.key(company)
    found = {key} & set(map(fold, names)) or {fold(name) for name in names if fold(name.split()[0]) == key}
    if not found:
        raise BadInput(f'No company "{company[:60]}" is on the panel or in these deals.')
    return found
