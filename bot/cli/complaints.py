"""`complaints` lists the complaints and their deadlines."""

from bot.cli.common import Format, FormatOption, app, open_desk, print_records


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
    print_records(rows, format, "There are none.")
