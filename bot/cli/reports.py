"""`reports` lists the reports and `new` starts one. `methods`, `adopt` and `backtest` serve changes of method."""

import re
from collections import defaultdict
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import Format, FormatOption, ReportId, app, iso_day, open_desk, print_json, print_records
from bot.cli.progress import showing_progress
from bot.reading.files import decode
from bot.reading.files.spellings import find_unit
from bot.settings import load_settings, read_bytes
from engine import safeguards
from engine.catalogue import catalogue as shipped
from engine.catalogue import read_report
from engine.deal import Unit
from engine.errors import BadInput
from engine.starter import starter
from engine.vocabulary import shipped_vocabulary
from notifiers import figures, words
from notifiers.tables import grouped


@app.command()
def reports(
    only: Annotated[str | None, typer.Argument(metavar="ID", help="List only this report.")] = None,
    format: FormatOption = Format.TEXT,
) -> None:
    """List every known report."""
    settings = load_settings()
    catalogue = settings.catalogue()
    known = [catalogue.report(only)] if only else list(catalogue.reports.values())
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
def new(
    report: Annotated[str, typer.Argument(metavar="ID", help="The new report's id, like baltic-timber.")],
    unit: Annotated[str, typer.Option(help="What its prices are in, like GBP/cbm.")] = "EUR/t",
    product: Annotated[str, typer.Option(help="Its first product, like timber.")] = "timber",
) -> None:
    """Write a commented starter file for a new report."""
    settings = load_settings()
    if not re.fullmatch(r"(?=.{1,24}$)[a-z0-9]+(-[a-z0-9]+)*", report):
        raise BadInput(
            "An id is lower-case words joined by hyphens, at most 24 characters, like baltic-timber."
        )
    folder = settings.freightdesk_methodologies or Path("reports")
    if report in (settings.catalogue() if folder.exists() else shipped()).reports:
        raise BadInput(f"There is a report {report} already. Choose another id.")
    if not (priced_in := find_unit(unit)):
        try:
            priced_in = Unit(unit)
        except ValueError:
            raise BadInput(
                f'"{unit}" is not a unit. Write a currency over a measure, like GBP/cbm.'
            ) from None
    path, text = folder / f"{report}.toml", starter(report, priced_in, " ".join(product.split()))
    read_report(path.name, text, shipped_vocabulary())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {error.strerror}. Choose another id or folder.") from None
    print(f"Wrote {path}. Change its routes, products and cutoff to yours. To run it, put this in .env:")
    chosen = settings.freightdesk_reports if "freightdesk_reports" in settings.model_fields_set else ""
    running = dict.fromkeys([*chosen.replace(",", " ").split(), report])
    print(f"FREIGHTDESK_METHODOLOGIES={folder}\nFREIGHTDESK_REPORTS={','.join(running)}")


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
@showing_progress()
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
