"""The question that members get before a survey closes."""

from engine.report import Cell, Report
from notifiers.message import Button, Message, heading

MOST_BUTTONS = 6


def poll(report: Report, cells: list[Cell], closes: str) -> Message:
    rates = {report.name_of(cell)[:60]: report.cells.index(cell) for cell in cells[:MOST_BUTTONS]}
    buttons = [[Button(name, f"indicate {report.id} #{number}")] for name, number in rates.items()]
    return Message.of(
        heading(f"{report.title}: where do you see the market?"),
        f"It closes {closes}. Report any deals, and tap a rate to give a level or a range. "
        "For a rate that has no button, type: indicate ROUTE LEVEL",
        buttons=[*buttons, [Button("Stop asking me", f"uncover {report.id}")]],
    )
