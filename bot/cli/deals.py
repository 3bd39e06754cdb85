"""`deals` lists, imports and exports deals; `why`, `queue` and `escalations` show what became of them."""

from dataclasses import asdict
from typing import Annotated

import typer

from bot.cli.common import (
    ExportFile,
    Format,
    FormatOption,
    TableFile,
    app,
    exporting,
    group,
    open_desk,
    print_json,
    print_records,
)
from bot.cli.deal_files import (
    ColumnFlags,
    DatesFlag,
    RejectsFlag,
    SetFlags,
    hints_of,
    read_deal_file,
    write_rejects,
)
from bot.cli.progress import showing_progress
from bot.reading.back_series import Coverage
from bot.reading.files import write_deals
from engine.errors import BadInput
from notifiers import words

app.add_typer(deals := group("List the open day's deals, or import and export them."), name="deals")


@deals.callback(invoke_without_command=True, no_args_is_help=False)
def list_deals(
    context: typer.Context,
    report: Annotated[str, typer.Option(metavar="ID", help="Only this report, like ara-cpp.")] = "",
    route: Annotated[str, typer.Option(help="Only this route, like rotterdam-antwerp.")] = "",
    company: Annotated[str, typer.Option(help="Only the deals that this company is a party to.")] = "",
    format: FormatOption = Format.TEXT,
) -> None:
    if context.invoked_subcommand:
        if report or route or company or format is Format.JSON:
            raise BadInput(f"Those options are for the list, not for `deals {context.invoked_subcommand}`.")
        return
    from bot.desk.deals import deal_sheet
    from bot.views import deal_lines
    from notifiers.message import Message

    with open_desk(caught_up=True) as desk:
        sheet = deal_sheet.narrowed(desk, deal_sheet.read(desk, report), route=route, company=company)
        if format is Format.JSON:
            print_json([deal_lines.as_data(line) for line in sheet.lines])
        else:
            print(Message.of(*deal_lines.parts(desk, sheet)).text)


@deals.command("import")
@showing_progress()
def import_deals(
    file: TableFile,
    late: Annotated[bool, typer.Option("--late", help="Take deals that are over a week old.")] = False,
    columns: ColumnFlags = None,
    constants: SetFlags = None,
    dates: DatesFlag = None,
    rejects: RejectsFlag = None,
) -> None:
    """Store deals that were taken elsewhere, as they stand."""
    from bot.desk.operations import importing

    with open_desk(warn_if_empty=False) as desk:
        vocabulary, zone, running = desk.context.vocabulary, desk.zone, desk.agency.running
        coverage = Coverage([desk.agency.catalogue.reports[id_] for id_ in running], vocabulary.place_of)
    # A port that an editor has named is stored as typed, so that a correction of its meaning reaches it.
    on_file = desk.agency.catalogue.vocabulary
    reading = read_deal_file(file, on_file, zone, coverage, hints_of(columns, constants, dates), rejects)
    with open_desk(changing=True) as desk:
        done = importing.import_deals(desk, reading.rows, late=late, skip_clashes=rejects is not None)
        if rejects:
            write_rejects(rejects, reading, done.clashes)
    rows = [deal for deal in reading.rows if deal.ref not in done.clashes]
    known = f" {done.known:,} were stored already." if done.known else ""
    print(f"Stored {words.some(done.added, 'deal')}.{known}")
    if done.rolled:
        print(f"{done.rolled:,} of them missed a publication, and count in the next one.")
    if misfits := coverage.misfits(rows):
        fit = "fits" if misfits == 1 else "fit"
        print(f"{words.some(misfits, 'row')} {fit} no report. This desk runs {words.listed(list(running))}.")
    for paragraph in coverage.unknown_names(rows, vocabulary):
        print(paragraph)


@deals.command("export")
def export_deals(output: ExportFile = None) -> None:
    """Write every deal as it now stands, as CSV."""
    from storage.deals import everything

    with open_desk() as desk, exporting(desk, output) as file:
        write_deals((record.deal for record in everything(desk.tx)), file)


@app.command()
def why(ref: Annotated[str, typer.Argument(help="The reference on its receipt, or in its file.")]) -> None:
    """Show what happened to a deal, and where it counted."""
    from bot.desk import access
    from bot.desk.governance import proof
    from bot.views import deal_card
    from storage.deals import flags

    with open_desk() as desk:
        try:
            record = access.visible(desk, ref)
        except access.Refused:
            raise BadInput(f'There is no deal "{ref}". `freightdesk deals export` lists them.') from None
        print(f"{record.ref}, from {record.row.reporter}\n{deal_card.terms_text(desk, record.deal.terms)}\n")
        for event in record.events:
            said = f": {event.reason}" if event.reason else ""
            print(
                f"{desk.when(event.at)}  v{event.version} {event.action} by {event.company or 'the desk'}{said}"
            )
        print(*(f"Flag: {flag.text}" for flag in flags(desk.tx, record)), *proof.fate(desk, ref), sep="\n")
        print(f"Credibility: {record.credibility}.")


@app.command()
def queue(format: FormatOption = Format.TEXT) -> None:
    """List the flagged deals that await a decision."""
    from bot.desk.deals import review
    from bot.views import deal_card
    from storage.deals import flags

    with open_desk(caught_up=True) as desk:
        rows = [
            {
                "ref": record.ref,
                "deal": deal_card.summary(desk, record),
                "reporter": record.reporter,
                "credibility": record.credibility,
                "flags": [flag.text for flag in flags(desk.tx, record)],
            }
            for record in review.queue(desk)
        ]
    print_records(rows, format, "The queue is empty.")


@app.command()
def escalations(format: FormatOption = Format.TEXT) -> None:
    """List the last 90 days' flags by company."""
    from bot.desk.deals import review

    with open_desk() as desk:
        print_records([asdict(track) for track in review.escalations(desk)], format, "There were none.")
