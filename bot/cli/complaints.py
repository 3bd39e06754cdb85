"""`complaints` lists the complaints and their deadlines, and `resolve` passes on an outsider's answer."""

from typing import Annotated

import typer

from bot.cli.common import Format, FormatOption, app, open_desk, print_records
from engine.errors import BadInput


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
                "about": [f"{report} {day}" for report, day in found.about],
                "acknowledge_by": found.case.acknowledge_by.isoformat(),
                "answer_by": found.case.answer_by.isoformat(),
                **{f"{name}_at": step.at.isoformat() for name, step in found.steps.items()},
                **{name: step.text for name, step in found.steps.items() if step.text},
                "standing": standing(found, desk.context.today),
            }
            for found in visible(desk)
        ]
    print_records(rows, format, "There are none.")


@app.command()
def resolve(
    case: Annotated[int, typer.Argument(min=1, max=10**15, help="Its number.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who decided. It is someone outside the agency.")],
    answer: Annotated[str, typer.Option(metavar="WORDS", help="The complainant reads this.")],
) -> None:
    """Pass on an outsider's answer to a complaint or appeal."""
    from bot.desk.governance import complaints

    if not by.strip():
        raise BadInput("--by is empty. Name the person or firm that decided.")
    with open_desk(changing=True) as desk:
        done = complaints.answer(desk, case, answer, outsider=by)
        print(f"Case {case} is {list(done.steps)[-1]}. The running desk sends that to {done.by.name}.")
