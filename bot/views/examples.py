"""Example lines, in the words of the running reports."""

from datetime import timedelta

from bot.desk.desk import Desk
from bot.desk.sittings import Sitting
from bot.reading.line.units import write_price
from bot.reading.market import worded
from bot.reading.numbers import scaled
from engine.deal import Unit

MOST_LINES = 3
_LADDER = "With a price for each of several routes: 4000t naphtha ARA 1.80/2.80/3.80 Friday with Bootes"


def how_to_report(desk: Desk) -> str:
    lines, example = deal_lines(desk), desk.example
    if not lines:
        return "This desk's reports take no deals."
    has_ladder = "naphtha" in example.products and any(
        each.report.unit == Unit.EUR_PER_TONNE and each.report.routes_for("amsterdam", "amsterdam")
        for each in desk.sittings
    )
    return "\n".join(
        [
            "Type a deal on one line, in any order:",
            *lines,
            *([_LADDER] if has_ladder else []),
            "If you are the broker, end with: between Bootes and Cygnus",
            f"To repeat your last deal at a new price: same again, {example.other_price}",
            "You can also paste a list, or send a CSV or Excel file.",
            f"To change the deal that you just sent: sorry, {example.other_price}",
            "Nothing counts until you tap Submit, or type yes.",
        ]
    )


def deal_lines(desk: Desk, times: int = 1) -> list[str]:
    """A line for each unit that the desk's markets have, with its usual price taken so many times."""
    by_unit: dict[str, str] = {}
    for sitting in desk.sittings:
        if sitting.report.unit not in by_unit and (line := _line(desk, sitting, times)):
            by_unit[sitting.report.unit] = line
    return list(by_unit.values())[:MOST_LINES]


def _line(desk: Desk, sitting: Sitting, times: int) -> str | None:
    catalogue, report = desk.agency.catalogue, sitting.report
    if not (deal := catalogue.example(report.id)):
        return None
    example, option = worded(catalogue.reports[report.id], deal, desk.vocabulary), deal.option
    day = sitting.day_for(desk.at)
    if deal.row.cell in report.rows and desk.at > report.close_of(deal.row.cell.route, day):
        day = report.schedule.after(day)
    loads = day + timedelta(deal.days_to_load)
    is_plain = option.unit is Unit.EUR_PER_TONNE is desk.context.usual_unit(option.load, option.discharge)
    amount = example.price if times == 1 else scaled(example.price, times)
    price = write_price(amount, None if is_plain else option.unit)
    return f"{example.cargo} {example.route} {price} load {loads.day} {loads:%b} with Bootes"
