"""`inputs` and `previous` store the values that an assessment needs besides deals."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import (
    Format,
    FormatOption,
    ReportOption,
    TableFile,
    app,
    group,
    open_desk,
    print_json,
    read_file,
)
from bot.cli.progress import showing_progress
from bot.reading.files import Reading, read_inputs, read_previous
from bot.reading.files.header import Unclear
from engine.assessment import Input
from engine.errors import BadInput
from notifiers import words

app.add_typer(inputs := group("Exchange rates and other dated values."), name="inputs")
app.add_typer(previous := group("The levels that a new desk starts from."), name="previous")

SeriesFlag = Annotated[
    str | None,
    typer.Option("--series", metavar="NAME", help="What a file of dated values holds, like water.kaub."),
]


def read_input_file(path: Path, series: str | None) -> list[Input]:
    def read(data: bytes) -> Reading[Input]:
        try:
            return read_inputs(data, series)
        except Unclear as unclear:
            if list(unclear.columns) != ["series"]:
                raise
            raise BadInput(
                f"{unclear}\nFor a file of one series, name it, as in --series water.kaub"
            ) from None

    return read_file(path, read)


@inputs.command("import")
@showing_progress()
def import_inputs(file: TableFile, series: SeriesFlag = None) -> None:
    """Store dated reference values."""
    from bot.desk.operations import importing
    from engine.vocabulary import fold

    rows = read_input_file(file, series)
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
