"""A contract's price from the published rates. Chat, command line, API and page all ask here."""

from datetime import date

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.sittings import in_force, open_sitting
from bot.desk.subscribers import subscriptions
from bot.reading.cells import find_cells
from engine import settlement
from engine.errors import BadInput
from engine.report import Cell, Report
from engine.settlement import Calendar, Contract, Settlement, Value
from notifiers import words
from storage import history, history_imports, publications
from storage.outbox import Chat


def settle(desk: Desk, contract: Contract, chat: Chat | None = None) -> Settlement:
    """The price, for a chat that may read the report, or else for the desk's person."""
    if chat:
        subscriptions.require_readable(desk, chat, contract.report)
    elif not _may_read(desk, contract.report):
        raise subscriptions.personal_refusal(desk, contract.report)
    return calculate(desk, contract)


def calculate(desk: Desk, contract: Contract) -> Settlement:
    """This checks no permission."""
    calendar = _calendar(desk, contract.report, contract.cell)
    days = calendar.days(contract.period)
    if not days:
        raise BadInput(f"{contract.report} has no publication day in that period. Take a longer one.")
    methods = [calendar.method_on(max(days)), *versions(desk, contract.report)]
    report = next((method for method in methods if contract.cell in method.rows), None)
    if report is None:
        raise BadInput(f"{contract.report} has no rate {' '.join(contract.cell)}.")
    points = history.series(desk.tx, contract.report, contract.cell, min(days), max(days))
    series = [Value(p.day, p.revision, p.value, p.unit, p.basis) for p in points]
    return settlement.settle(contract, report, days, series)


def rate_named(desk: Desk, report: str, text: str) -> Cell:
    """The one rate that a script names: by its code, or by its route and product."""
    vocabulary = desk.agency.catalogue.vocabulary
    matches = (find_cells(method, vocabulary, text) for method in versions(desk, report))
    if not (cells := next(filter(None, matches), None)):
        example = " ".join(versions(desk, report)[0].cells[0])
        raise BadInput(f'{report} has no rate "{text[:80]}". Name a route and a product, like: {example}')
    if len(cells) > 1:
        choices = words.listed(words.first_few([" ".join(cell) for cell in cells], 6), "or")
        raise BadInput(f"That could be several rates. Name a route and a product: {choices}.")
    return cells[0]


def versions(desk: Desk, report: str) -> list[Report]:
    """The report's methods, the newest first. A contract may name a rate that the report has since dropped."""
    stored = [publications.report_of(method) for method in publications.methods(desk.tx, report)]
    return stored[::-1] or [desk.agency.catalogue.report(report)]


def _calendar(desk: Desk, report: str, cell: Cell) -> Calendar:
    sitting = open_sitting(desk.tx, desk.agency.catalogue.report(report))
    methods = publications.methods(desk.tx, report)
    reports = {method.id: publications.report_of(method) for method in methods}

    def method_on(day: date) -> Report:
        return reports[method.id] if (method := in_force(methods, day)) else sitting.report

    # An imported rate of the open day does not count, because the desk's own will take its place.
    published = [day for day in history.published_days(desk.tx, report) if day < sitting.day]
    own_from = history_imports.first_own_day(desk.tx, report) or sitting.day
    gaps = history_imports.confirmed_gaps(desk.tx, report).get(cell.code(report), set())
    on_record = history.imported_days(desk.tx, report, cell) | gaps
    return Calendar(published, own_from, sitting.day, method_on, on_record)


def _may_read(desk: Desk, report: str) -> bool:
    """Staff can also read a report that is switched off."""
    is_staff = desk.person is not None and access.reads_records(access.known(desk))
    return is_staff or report in subscriptions.entitled(desk, desk.person)
