"""`audit` and `replay` check the records, and hand them to an auditor."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import Day, ExportFile, app, exporting, group, iso_day, open_desk
from bot.cli.progress import showing_progress
from engine.errors import BadInput
from notifiers import words

app.add_typer(audit := group("The hash-chained log of everything that happened."), name="audit")


@audit.command()
@showing_progress()
def verify(
    head: Annotated[
        list[str] | None, typer.Option(help="The audit head from a post. May be repeated.")
    ] = None,
    pack: Annotated[Path | None, typer.Option(help="Check this pack, with no database.")] = None,
) -> None:
    """Check the chain, and the stored evidence against it."""
    from bot.desk.governance.packs import is_of_imports, pack_faults, unproven_documents
    from storage import audit as log
    from storage.verify import first_fault, read_head

    witnessed = [read_head(text) for text in head or ()]
    if pack:
        faults = pack_faults(pack, witnessed)
        rates = "are as imported" if not faults and is_of_imports(pack) else "recalculate"
        _verdict(faults, f"{pack} is intact, and its rates {rates}.")
        for name in unproven_documents(pack):
            print(f"The pack cannot prove {name}, because none of its records names it. Ask for a new pack.")
        return
    with open_desk() as desk:
        fault, last = first_fault(desk.tx, witnessed), log.head(desk.tx)
    _verdict([str(fault)] if fault else [], f"All {last.seq:,} audit records are intact. The head is {last}.")


@audit.command("pack")
def pack_(
    date: Day,
    output: Annotated[Path | None, typer.Option(help="By default, audit-DAY.zip.")] = None,
    imported: Annotated[
        bool, typer.Option("--imported", help="Pack the day's imported rates instead.")
    ] = False,
) -> None:
    """Write one day's evidence as a zip that verifies by itself."""
    from bot.desk.governance.packs import write_pack

    path = output or Path(f"audit-{iso_day(date)}.zip")
    if path.suffix.lower() != ".zip":
        raise BadInput(f"A pack is a zip file, and {path} is not named like one. End --output in .zip.")
    with open_desk() as desk:
        head = write_pack(desk, iso_day(date), path, imported=imported)
    print(f"Wrote {path}, up to audit head {head}. It names companies: keep it confidential.")


@audit.command()
def review(
    first: Annotated[str, typer.Option("--from", metavar="DAY", help="The first day, like 2026-01-01.")],
    last: Annotated[str, typer.Option("--to", metavar="DAY", help="The last day.")],
    output: Annotated[Path | None, typer.Option(help="By default, review-FROM-to-TO.xlsx.")] = None,
) -> None:
    """Write a period's records as one workbook for an auditor."""
    from bot.desk.governance.review import Review, workbook
    from storage import private
    from storage.copying import is_database_file

    wanted = Review(iso_day(first), iso_day(last))
    path = output or Path(wanted.file_name)
    if path.suffix.lower() != ".xlsx":
        raise BadInput(f"A review is a workbook, and {path} is not named like one. End --output in .xlsx.")
    with open_desk() as desk:
        if is_database_file(desk.tx, path):
            raise BadInput(f"{path} is the database. Choose another --output.")
        data = workbook(desk, wanted)()
    try:
        with private.create(path) as file:
            file.write(data)
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {error.strerror}. Choose another --output.") from None
    print(f"Wrote {path}. It names companies: keep it confidential.")


@audit.command()
def export(output: ExportFile = None) -> None:
    """Write every record as a line of JSON."""
    from storage.audit import as_line, records

    with open_desk() as desk, exporting(desk, output) as file:
        for record in records(desk.tx):
            print(as_line(record), file=file)


@audit.command()
@showing_progress()
def reindex() -> None:
    """Rebuild the served history of rates from the records."""
    from bot.desk.governance import proof
    from storage.verify import record_fault

    with open_desk() as desk:
        fault = record_fault(desk.tx)
    if fault:
        print(f"Nothing was rebuilt, because the records do not verify. {fault}", file=sys.stderr)
        raise typer.Exit(1)
    with open_desk(changing=True) as desk:
        faults = proof.reindex(desk)
    if faults:
        print(
            f"The rates table is rebuilt. The audit log keeps {words.some(len(faults), 'fault')} that it had."
        )
        print("Restart `freightdesk serve`, which may still hold charts that it drew from the old table.")
    else:
        print("The rates table agrees with the publications, so it was left as it is.")


@app.command()
@showing_progress()
def replay() -> None:
    """Recalculate every publication, and compare."""
    from bot.desk.governance import proof
    from storage.publications import everything
    from storage.verify import unpublished_rates

    faults, count = [], 0
    with open_desk() as desk:
        try:
            faults += [str(fault) for fault in unpublished_rates(desk.tx)]
            for stored in everything(desk.tx):
                row, count = stored.row, count + 1
                faults += [
                    f"{row.report} {row.day}, revision {row.revision}: {f}."
                    for f in proof.replay(desk.tx, stored)
                ]
        except (ValueError, LookupError):
            faults.append(
                f"Publication {count} rests on a record that can no longer be read. Run: audit verify"
            )
    _verdict(faults, f"{words.some(count, 'publication')} replayed identically.")


def _verdict(faults: list[str], otherwise: str) -> None:
    if faults:
        print(*faults, sep="\n", file=sys.stderr)
        raise typer.Exit(1)
    print(otherwise)
