"""Commands that keep the desk's records."""

import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.calculating import left_out
from bot.cli.common import (
    DayOrLatest,
    ExportFile,
    Format,
    FormatOption,
    ReportId,
    ReportOption,
    Revision,
    TableFile,
    app,
    exporting,
    group,
    open_desk,
    print_json,
    publication,
    read_file,
)
from bot.reading.files import read_deals, read_inputs, read_previous, write_deals
from engine.errors import BadInput
from notifiers import figures, words

app.add_typer(deals := group("Deals, as files."), name="deals")
app.add_typer(inputs := group("Exchange rates and other dated values."), name="inputs")
app.add_typer(previous := group("The levels that a new desk starts from."), name="previous")


@deals.command("import")
def import_deals(
    file: TableFile,
    late: Annotated[bool, typer.Option("--late", help="Take deals that are over a week old.")] = False,
) -> None:
    """Store deals that were taken elsewhere, as they stand."""
    from bot.desk.operations import importing

    with open_desk(warn_if_empty=False) as desk:
        reader = partial(read_deals, vocabulary=desk.agency.catalogue.vocabulary, zone=desk.zone)
    rows = read_file(file, reader)
    with open_desk(changing=True) as desk:
        done = importing.import_deals(desk, rows, late=late)
    known = f" {done.known:,} were stored already." if done.known else ""
    print(f"Stored {words.some(done.added, 'deal')}.{known}")
    if done.rolled:
        print(f"{done.rolled:,} of them missed a publication, and count in the next one.")


@deals.command("export")
def export_deals(output: ExportFile = None) -> None:
    """Write every deal as it now stands, as CSV."""
    from storage.deals import everything

    with open_desk() as desk, exporting(desk, output) as file:
        write_deals((record.deal for record in everything(desk.tx)), file)


@inputs.command("import")
def import_inputs(file: TableFile) -> None:
    """Store dated reference values."""
    from bot.desk.operations import importing
    from engine.vocabulary import fold

    rows = read_file(file, read_inputs)
    with open_desk(changing=True) as desk:
        added = importing.set_inputs(desk, rows, file.name)
        used = {fold(name) for report in desk.agency.catalogue.reports.values() for name in report.series}
    print(f"Stored {words.some(added, 'new value')}.")
    if unused := sorted({row.series for row in rows if fold(row.series) not in used}):
        print(f"No report uses {words.listed(unused)}. Check the spelling.", file=sys.stderr)


@inputs.command("missing")
def missing_inputs(
    report: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="By default, the running reports.")
    ] = None,
    format: FormatOption = Format.TEXT,
) -> None:
    """List the inputs that the desk has no value for."""
    from storage.inputs import unexpired

    rows = []
    with open_desk(warn_if_empty=False) as desk:
        for method in (desk.agency.catalogue.report(id_) for id_ in report or desk.agency.running):
            known = {item.series for item in unexpired(desk.tx, method, desk.context.today)}
            needed = Counter(series for row in method.rows.values() for series in row.series)
            needed.update(dict.fromkeys(method.shows.water_levels.values(), 0))
            rows += [
                {"report": method.id, "series": s, "rows": n} for s, n in needed.items() if s not in known
            ]
    if format is Format.JSON:
        print_json(rows)
    elif rows:
        print(f"{'report':<20} {'series':<44} rows that wait")
        for row in rows:
            print(f"{row['report']:<20} {row['series']:<44} {row['rows']}")
    else:
        print("No input is missing.")


@previous.command("import")
def import_previous(file: TableFile, report: ReportOption) -> None:
    """Store last values for rates never yet published."""
    from bot.desk.operations import importing

    rows = read_file(file, read_previous)
    with open_desk(changing=True) as desk:
        importing.set_starting_levels(desk, desk.agency.catalogue.report(report), rows)
    print(f"Stored {words.some(len(rows), 'level')} for {report}.")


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


def _write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {error.strerror}. Choose another --output.") from None
    print(f"Wrote {path}.", file=sys.stderr)
