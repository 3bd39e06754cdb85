"""`assess` calculates rates from files, with no database."""

import sys
from codecs import BOM_UTF8
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import Day, ReportOption, TableFile, app, iso_day, print_json, read_file
from bot.cli.deal_files import (
    ColumnFlags,
    DatesFlag,
    RejectsFlag,
    SetFlags,
    hints_of,
    read_deal_file,
    write_rejects,
)
from bot.cli.inputs import SeriesFlag, read_input_file
from bot.cli.progress import showing_progress
from bot.collector import collector_paused
from bot.reading.back_series import Coverage
from bot.reading.files import read_panel, read_previous
from bot.reading.reference_values import known_inputs, starting_history
from bot.settings import load_settings
from engine.assess import assess_series
from engine.assessment import Assessment
from engine.errors import BadInput
from engine.evidence import History
from engine.report import Report
from notifiers import figures, words
from notifiers.message import Message


class AssessFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"


@app.command()
@showing_progress()
@collector_paused()
def assess(
    deals: TableFile,
    report: ReportOption,
    date: Day,
    previous: Annotated[Path | None, typer.Option(help="Levels from before the first deal's day.")] = None,
    inputs: Annotated[Path | None, typer.Option(help="Exchange rates and other dated values.")] = None,
    panel: Annotated[Path | None, typer.Option(help="A panel file, for the companies' groups.")] = None,
    format: Annotated[AssessFormat, typer.Option(help="json and csv are for scripts.")] = AssessFormat.TEXT,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="DAY", help="Print every publication from that day to --date."),
    ] = None,
    columns: ColumnFlags = None,
    constants: SetFlags = None,
    dates: DatesFlag = None,
    rejects: RejectsFlag = None,
    series: SeriesFlag = None,
) -> None:
    """Calculate rates from files, with no database."""
    catalogue, day = load_settings().catalogue(), iso_day(date)
    method = catalogue.report(report)
    schedule = method.schedule
    first = iso_day(start) if start else day
    if start and not any(schedule.days(first, day)):
        raise BadInput(f"{method.id} has no publication from {first} to {day}. Give --from an earlier day.")
    if not start and not schedule.publishes_on(day):
        nearest = f"{schedule.before(day)} and {schedule.after(day)}"
        raise BadInput(f"{method.id} is not published on {words.day(day)}. The nearest days are {nearest}.")
    hints, coverage = hints_of(columns, constants, dates), Coverage([method])
    reading = read_deal_file(deals, catalogue.vocabulary, schedule.zone, coverage, hints, rejects)
    if rejects:
        write_rejects(rejects, reading, {})
    rows = reading.rows
    del reading  # it holds every cell of the file
    for paragraph in coverage.unknown_names(rows, catalogue.vocabulary):
        print(f"{deals}: {paragraph}", file=sys.stderr)
    assessed = assess_series(
        method,
        first,
        day,
        rows,
        starting_history(method, read_file(previous, read_previous)) if previous else History(),
        known_inputs(catalogue, read_input_file(inputs, series)) if inputs else (),
        {row.company: row.group for row in read_file(panel, read_panel) if row.company and row.group}
        if panel
        else {},
    )
    assessments = list(assessed)
    if format is AssessFormat.CSV:
        sys.stdout.buffer.write(_as_csv(method, assessments))
    elif format is AssessFormat.JSON:
        days = [figures.for_operator(method, assessment) for assessment in assessments]
        print_json(days if start else days[0])
    else:
        print("\n\n".join(_as_text(method, assessment) for assessment in assessments))


def _as_csv(report: Report, assessments: Sequence[Assessment]) -> bytes:
    from notifiers.documents.csv_files import history_csv
    from storage.history import points_of

    points = [point for assessment in assessments for point in points_of(assessment, revision=1)]
    # The byte order mark is for Excel. In a pipe it would spoil the first column's name.
    return history_csv(report, points).removeprefix(BOM_UTF8)


def _as_text(report: Report, assessment: Assessment) -> str:
    from notifiers import posts

    return Message.of(
        posts.title(report, assessment), *posts.body(report, assessment), left_out(assessment)
    ).text


def left_out(assessment: Assessment) -> str:
    """The deals that did not count, and why. The list names deals, so it is for the operator alone."""
    lines = [f"{entry.ref}: outlier" for entry in assessment.outliers]
    lines += [f"{exclusion.ref}: {words.REASON[exclusion.reason]}" for exclusion in assessment.excluded]
    return "\n".join(["Left out", *dict.fromkeys(lines)]) if lines else ""
