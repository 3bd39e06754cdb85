"""`rates`, `draft` and `explain` show a report's figures."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.assess import left_out
from bot.cli.common import (
    DayOrLatest,
    Format,
    FormatOption,
    ReportId,
    Revision,
    app,
    not_running_notice,
    open_desk,
    print_json,
    publication,
)
from engine.errors import BadInput
from notifiers import figures
from notifiers.message import Message


@app.command()
def rates(
    report: ReportId,
    date: DayOrLatest = None,
    revision: Revision = None,
    format: FormatOption = Format.TEXT,
    output: Annotated[
        Path | None, typer.Option(help="A file that ends in .pdf, .xlsx, .csv or .png.")
    ] = None,
) -> None:
    """Show a stored publication, the latest by default."""
    from bot.desk.publications.printing import Order, job
    from notifiers import posts

    with open_desk() as desk:
        found = publication(desk, report, date, revision)
        if output:
            _write(output, job(desk.tx, desk.agency.name, Order(found.row.id, output.suffix.lower())).draw())
        if format is Format.JSON:
            print_json(figures.for_operator(found.report, found.assessment) | figures.imprint(found))
        elif not output:
            print(f"{posts.post(found).text}\n\n{left_out(found.assessment)}".rstrip())


@app.command()
def draft(report: ReportId, format: FormatOption = Format.TEXT) -> None:
    """Show the next publication as it stands."""
    from bot.desk.publications import signoff
    from notifiers.preview import report_preview

    with open_desk(caught_up=True) as desk:
        if notice := not_running_notice(desk, report):
            raise BadInput(notice)
        found = signoff.draft(desk, report)
    method = found.sitting.report
    if format is Format.JSON:
        print_json(figures.for_operator(method, found.assessment))
    else:
        print(Message.of(*report_preview(method, found.evidence, found.assessment)).text)


@app.command()
def explain(
    report: ReportId,
    rate: Annotated[list[str], typer.Argument(help="The route, and the product group.")],
    date: DayOrLatest = None,
    revision: Revision = None,
) -> None:
    """Show the arithmetic of a published rate."""
    from bot.reading.cells import find_cells
    from engine.explain import explain as steps

    with open_desk() as desk:
        found = publication(desk, report, date, revision)
        if not (cells := find_cells(found.report, desk.agency.catalogue.vocabulary, " ".join(rate))):
            raise BadInput(f'{report} has no rate "{" ".join(rate)}". `freightdesk reports` lists them.')
        for cell in cells:
            print(f"== {found.report.name_of(cell)}, {found.row.day} ==")
            print(*steps(found.report, found.evidence, found.assessment, cell, named=True), "", sep="\n")


def _write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {error.strerror}. Choose another --output.") from None
    print(f"Wrote {path}.", file=sys.stderr)
