"""`parse` shows how a chat line is read."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import Format, FormatOption, app, iso_day, print_json, read_file
from bot.reading.files import read_panel
from bot.settings import load_settings


@app.command()
def parse(
    text: Annotated[str, typer.Argument(help="The line, in quotes.")],
    report: Annotated[str | None, typer.Option(metavar="ID", help="Whose units a bare price takes.")] = None,
    today: Annotated[str | None, typer.Option(metavar="DAY", help="Read it as on that day.")] = None,
    panel: Annotated[Path | None, typer.Option(help="A panel file, so that its companies are known.")] = None,
    format: FormatOption = Format.TEXT,
) -> None:
    """Show how a chat line is read."""
    from bot.reading import line
    from bot.reading.market import context_of

    settings = load_settings()
    catalogue = settings.catalogue()
    running = (catalogue.report(report).id,) if report else settings.running(catalogue)
    day = iso_day(today) if today else datetime.now(catalogue.reports[running[0]].schedule.zone).date()
    companies = dict.fromkeys(row.company for row in read_file(panel, read_panel)) if panel else {}
    context = context_of(catalogue, running, day, catalogue.vocabulary, tuple(filter(None, companies)))
    draft = line.read_line(text.strip().removeprefix("/"), context)
    questions = [question.text for question in line.questions(draft, context)]
    if format is Format.TEXT:
        unread = [f"Not understood: {' '.join(draft.unread)}"] if draft.unread else []
        print(
            "\n".join(
                [*line.card_lines(draft, context), *line.card_notes(draft, context), *unread, *questions]
            )
        )
        return
    print_json(line.as_json(draft, context))
