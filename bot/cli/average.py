"""`average` prices a contract from the published rates."""

from typing import Annotated

import typer

from bot.cli.common import Format, FormatOption, app, iso_day, open_desk, print_json
from notifiers.message import Message

Text = str | None


@app.command()
def average(
    rate: Annotated[
        list[str],
        typer.Argument(metavar="REPORT ROUTE PRODUCT", help="Or the rate's code in place of all three."),
    ],
    month: Annotated[Text, typer.Option(metavar="YEAR-MONTH", help="Like 2026-11.")] = None,
    first: Annotated[Text, typer.Option("--from", metavar="DAY", help="The first day, with --to.")] = None,
    last: Annotated[Text, typer.Option("--to", metavar="DAY", help="The last day. It is included.")] = None,
    around: Annotated[Text, typer.Option(metavar="DAY", help="A loading date, with --days.")] = None,
    days: Annotated[int | None, typer.Option(metavar="N", help="An odd number of publications.")] = None,
    premium: Annotated[str, typer.Option(metavar="X", help="In the rate's unit, like 0.25 or -0.25.")] = "0",
    quantity: Annotated[
        Text, typer.Option(metavar="X", help="For the total. It is in tonnes, if the rate is by the tonne.")
    ] = None,
    format: FormatOption = Format.TEXT,
) -> None:
    """Price a contract from a rate's average."""
    from bot.desk.subscribers import averages
    from bot.reading.contracts import read_amount, read_period
    from bot.views import average_cards
    from engine.settlement import Contract

    start, end, middle = (iso_day(day) if day else None for day in (first, last, around))
    period = read_period(month, start, end, middle, days)
    added, cargo = read_amount(premium, "premium"), read_amount(quantity, "quantity") if quantity else None
    is_code = "/" in rate[0]
    with open_desk() as desk:
        report = desk.agency.catalogue.report(rate[0].partition("/")[0].lower()).id
        cell = averages.rate_named(desk, report, " ".join(rate if is_code else rate[1:]))
        found = averages.settle(desk, Contract(report, cell, period, added, cargo))
    if format is Format.JSON:
        print_json(average_cards.as_json(found))
    else:
        print(Message.of(*average_cards.answer(found)).text)
