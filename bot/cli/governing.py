"""Commands for the editor's records: drafts, the queue, complaints and changes of method."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import Format, FormatOption, ReportId, app, idleness, iso_day, open_desk, print_json
from bot.reading.files import decode
from bot.settings import read_bytes
from engine.catalogue import read_report
from engine.errors import BadInput
from notifiers import figures, words
from notifiers.message import Message


@app.command()
def draft(report: ReportId, format: FormatOption = Format.TEXT) -> None:
    """Show the next publication as it stands."""
    from bot.desk.publications import signoff
    from notifiers.drafts import sheet

    with open_desk() as desk:
        if idle := idleness(desk, report):
            raise BadInput(idle)
        found = signoff.draft(desk, report)
    method = found.sitting.report
    if format is Format.JSON:
        print_json(figures.for_operator(method, found.assessment))
    else:
        print(Message.of(*sheet(method, found.evidence, found.assessment)).text)


@app.command()
def queue(format: FormatOption = Format.TEXT) -> None:
    """List the flagged deals that await a decision."""
    from bot.desk.deals import cards, review
    from storage.deals import flags

    with open_desk() as desk:
        rows = [
            {
                "ref": record.ref,
                "deal": cards.summary(desk, record),
                "reporter": record.reporter,
                "credibility": record.credibility,
                "flags": [flag.text for flag in flags(desk.tx, record)],
            }
            for record in review.queue(desk)
        ]
    _print(rows, format, "The queue is empty.")


@app.command()
def escalations(format: FormatOption = Format.TEXT) -> None:
    """List the last 90 days' flags by company."""
    from bot.desk.deals import review

    with open_desk() as desk:
        _print([asdict(track) for track in review.escalations(desk)], format, "There were none.")


@app.command()
def complaints(format: FormatOption = Format.TEXT) -> None:
    """List every complaint, with its deadlines and its answer."""
    from bot.desk.governance.complaints import visible
    from bot.views.complaint_cards import standing

    with open_desk() as desk:
        rows = [
            {
                "case": found.case.id,
                "by": found.by.name,
                "opened_at": found.case.opened_at.isoformat(),
                "text": found.case.text,
                "acknowledge_by": found.case.acknowledge_by.isoformat(),
                "answer_by": found.case.answer_by.isoformat(),
                **{f"{name}_at": step.at.isoformat() for name, step in found.steps.items()},
                "standing": standing(found, desk.context.today),
            }
            for found in visible(desk)
        ]
    _print(rows, format, "There are none.")


@app.command()
def methods(report: ReportId, format: FormatOption = Format.TEXT) -> None:
    """List a method's versions, and the comments on each."""
    from bot.desk.governance.methods import feedback
    from storage.publications import methods as versions

    with open_desk() as desk:
        id_, said = desk.agency.catalogue.report(report).id, feedback(desk)
        rows = [
            {
                "version": method.version,
                "recorded_at": method.recorded_at.isoformat(),
                "effective": method.effective.isoformat(),
                "announcement": method.announcement,
                "comments": [
                    f"{c['by']}: {c['text']}"
                    for c in said
                    if (c["report"], c["version"]) == (id_, method.version)
                ],
            }
            for method in versions(desk.tx, id_)
        ]
    _print(rows, format, "The desk has not run that report yet.")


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


def _print(rows: Sequence[Mapping[str, object]], format: Format, otherwise: str) -> None:
    if format is Format.JSON:
        return print_json(rows)
    blocks = (
        "\n".join(
            f"{key}: {'; '.join(value) if isinstance(value, list) else value}"
            for key, value in row.items()
            if value not in ("", [])
        )
        for row in rows
    )
    return print("\n\n".join(blocks) or otherwise)
