"""`history import` loads the rates that an agency published before its desk did."""

import sys
from functools import partial
from typing import Annotated

import typer

from bot.cli.common import ReportOption, TableFile, app, group, not_running_notice, open_desk, read_file
from bot.cli.progress import showing_progress
from bot.reading.files.earlier_rates import read_earlier_rates

app.add_typer(history := group("The rates from before this desk began."), name="history")


@history.command("import")
@showing_progress()
def import_history(
    file: TableFile,
    report: ReportOption,
    product: Annotated[
        str, typer.Option(metavar="NAME", help="The product, where the file names none.")
    ] = "",
    reason: Annotated[
        str, typer.Option(metavar="WORDS", help="Why rates are corrected, for the record.")
    ] = "",
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Remove imported rates that the file's routes and period now lack."),
    ] = False,
    complete: Annotated[
        bool, typer.Option("--complete", help="Confirm that no rate was published where the file has a gap.")
    ] = False,
    check: Annotated[bool, typer.Option("--check", help="Say what would change, and store nothing.")] = False,
) -> None:
    """Store earlier published rates.

    The file has the columns date, route, product and value, or else a date and a column for each route.
    """
    from bot.desk.operations import history_import
    from bot.desk.sittings import open_sitting
    from bot.views.history_import import gaps, outcome, warnings

    # The file is read and compared first, so that a serving desk waits only while the rates are stored.
    with open_desk(warn_if_empty=False) as desk:
        catalogue, notice = desk.agency.catalogue, not_running_notice(desk, report)
        method = open_sitting(desk.tx, catalogue.report(report)).report
        today = desk.tx.now.astimezone(method.schedule.zone).date()
    reader = partial(
        read_earlier_rates, report=method, vocabulary=catalogue.vocabulary, today=today, product=product
    )
    rows = read_file(file, reader)
    plan_for = partial(
        history_import.plan, report=method, rates=[row.rate for row in rows], replacing=replace
    )
    with open_desk(warn_if_empty=False) as desk:
        plan = plan_for(desk)
    if not check:
        with open_desk(changing=True) as desk:
            plan = plan if history_import.still_holds(desk, plan) else plan_for(desk)
            history_import.store(desk, plan, file.name, reason, complete=complete)
    print(*outcome(plan, stored=not check, complete=complete), sep="\n")
    lines = {each.rate[:2]: each.row for each in rows}
    for line in filter(None, [*warnings(plan, lines), *(() if complete else gaps(plan)), notice]):
        print(line, file=sys.stderr)
