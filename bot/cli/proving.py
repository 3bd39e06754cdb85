"""Commands that check the records, and hand them to an auditor."""

import sys
from typing import Annotated

import typer

from bot.cli.common import app, group, open_desk

app.add_typer(audit := group("The hash-chained log of everything that happened."), name="audit")


@audit.command()
def verify(
    head: Annotated[
        list[str] | None, typer.Option(help="The audit head from a post. May be repeated.")
    ] = None,
) -> None:
    """Check the chain, and that the stored deals and publications still match it."""
    from storage import audit as log
    from storage.verify import first_fault, read_head

    witnessed = [read_head(text) for text in head or ()]
    with open_desk() as desk:
        fault, last = first_fault(desk.tx, witnessed), log.head(desk.tx)
    if fault:
        print(fault, file=sys.stderr)
        raise typer.Exit(1)
    print(f"All {last.seq:,} audit records are intact. The head is {last}.")


@audit.command()
def export() -> None:
    """Write every record as a line of JSON."""
    from storage.audit import as_line, records

    with open_desk() as desk:
        for record in records(desk.tx):
            print(as_line(record))
