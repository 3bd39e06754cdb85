"""A subscriber's alerts: the list of them, and the message when one is triggered."""

from collections.abc import Mapping, Sequence

from bot.reading.draft import Example
from bot.views.buttons import rows
from engine.assessment import Rate
from engine.report import Cell, Report
from notifiers import words
from notifiers.message import Button, Message
from storage.publications import Publication
from storage.tables import Alert


def how(like: Example) -> str:
    ways = f"above {like.other_price}, or below {like.price}, or move {like.other_price - like.price}, or move 5%"
    return f"Type it like: alert {like.rate} {ways}"


def described(report: Report, alert: Alert) -> str:
    cell = Cell(alert.route, alert.product)
    name, unit = (row.name, row.unit) if (row := report.rows.get(cell)) else (alert.route, "")
    tests = {
        "above": f"goes above {alert.amount} {unit}",
        "below": f"goes below {alert.amount} {unit}",
        "move": f"moves by {alert.amount} {unit} or more",
        "percent": f"moves by {alert.amount}% or more",
    }
    return f"{name} ({report.id}) {tests[alert.test]}"


def listing(reports: Mapping[str, Report], alerts: Sequence[Alert], example: Example) -> Message:
    numbered = list(enumerate((alert for alert in alerts if alert.report in reports), 1))
    lines = [f"{n}. {described(reports[alert.report], alert)}" for n, alert in numbered]
    buttons = [Button(f"Remove {n}", f"alert off {alert.id}") for n, alert in numbered]
    return Message.of("\n".join(lines) or "You have no alerts.", how(example), buttons=rows(buttons))


def triggered(publication: Publication, alert: Alert, rate: Rate) -> Message:
    change = "" if rate.change is None else f" ({rate.change:+,f})"
    return Message.of(
        f"Alert: {described(publication.report, alert)}.",
        f"It is {rate.value:,f} {rate.unit}{change} on {words.day(publication.row.day)}.",
        buttons=[[Button("Remove", f"alert off {alert.id}")]],
    )
