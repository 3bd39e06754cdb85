"""`reports` lists the reports; `methods`, `adopt` and `backtest` deal with changes to their methods."""

from collections import defaultdict
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import Format, FormatOption, ReportId, app, iso_day, open_desk, print_json, print_records
from bot.reading.files import decode
from bot.settings import load_settings, read_bytes
from engine import safeguards
from engine.catalogue import read_report
from notifiers import figures, words
from notifiers.tables import grouped


@app.command()
def reports(format: FormatOption = Format.TEXT) -> None:
    """List every known report."""
    settings = load_settings()
    catalogue = settings.catalogue()
    known = catalogue.reports.values()
    if format is Format.JSON:
        print_json([figures.description(each) | {"lacks": safeguards.lacking(each)} for each in known])
        return
    running = settings.running(catalogue)
    for report in known:
        schedule = report.schedule
        days = "Monthly" if schedule.monthly else (schedule.weekday or "daily").capitalize()
        when = f"{days} {schedule.cutoff:%H:%M} {schedule.zone}"
        print(f"{report.id}{' (running)' if report.id in running else ''}: {report.title}. {when}.")
        for key, effect in safeguards.lacking(report).items():
            print(f"  It lacks the safeguard {key}, by which {effect}.")
        by_route = grouped(report.rows.values(), lambda row: (row.cell.route, row.unit))
        for (route, unit), rows in by_route.items():
            print(f"  {route:<44} {unit:<9} {', '.join(row.cell.product for row in rows)}")


@app.command()
def methods(report: ReportId, format: FormatOption = Format.TEXT) -> None:
    """List a method's versions, and the comments on each."""
    from bot.desk.governance import consultation
    from storage.publications import methods as versions

    with open_desk() as desk:
        id_ = desk.agency.catalogue.report(report).id
        said = defaultdict(list, grouped(consultation.visible(desk), lambda c: (c.report, c.version)))
        rows = [
            {
                "version": method.version,
                "recorded_at": method.recorded_at.isoformat(),
                "effective": method.effective.isoformat(),
                "announcement": method.announcement,
                "comments": [f"{c.by}: {c.text}" for c in said[id_, method.version]],
                "answers": [f"To {c.by}: {c.answer}" for c in said[id_, method.version] if c.answer],
            }
            for method in versions(desk.tx, id_)
        ]
    print_records(rows, format, "The desk has not run that report yet.")


@app.command()
def adopt(
    report: Annotated[str, typer.Argument(help="A report's id, or all.")],
    reason: Annotated[str, typer.Option(help="Why it cannot wait. Subscribers read this.")],
) -> None:
    """Start a pending change of method at once."""
    from bot.desk.governance import methods

    with open_desk(changing=True) as desk:
        methods.record_versions(desk)  # the service may not have seen the new files yet
        sittings = methods.adopt(desk, report, reason)
    for sitting in sittings:
        print(f"{sitting.report.id} follows its new method from {words.day(sitting.day)}.")


@app.command()
def backtest(
    file: Annotated[
        Path, typer.Argument(help="A report file, with the id of the report that it would replace.")
    ],
    first: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="The first day to compare.")
    ] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DAY", help="The last.")] = None,
    format: FormatOption = Format.TEXT,
) -> None:
    """Show what a proposed report file would have changed."""
    from bot.desk.governance.backtest import backtest as run

    with open_desk() as desk:
        proposed = read_report(str(file), decode(read_bytes(file)), desk.agency.catalogue.vocabulary)
        rows = run(desk, proposed, iso_day(first) if first else date.min, iso_day(last) if last else date.max)
    if format is Format.JSON:
        return print_json(rows)
    print(f"{'':<48} {'changed':>9} {'mean':>8} {'largest':>8}")
    for row in rows:
        name, changed = f"{row['route']} {row['product']}", f"{row['days_changed']}/{row['days']}"
        moves = f"{row['mean_change'] or '–':>8} {row['largest_change'] or '–':>8}"
        print(f"{name:<48} {changed:>9} {moves} {row['largest_on'] or ''}".rstrip())
    return None
