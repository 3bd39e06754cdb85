"""A member gives their view of a survey's rates."""

import re

from bot.desk import access
from bot.desk.publications import surveys
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command
from bot.reading.arguments import SIGNED_LEVEL, read_level
from bot.reading.market import example_of
from engine.errors import BadInput


@command(
    "indicate ROUTE LEVEL", "member", "say where you see a surveyed rate, as one figure or a range like 55-57"
)
def indicate(turn: Turn, text: str) -> None:
    desk = turn.desk
    access.member(desk)
    reports, rest = rate_names.leading_report(desk, text)
    if not (found := re.fullmatch(rf"(.+?)(?:\s+(?:(?i:ws|w)\s*)?({SIGNED_LEVEL}))?", rest)):
        agency = turn.desk.agency
        surveyed = [id_ for id_ in agency.running if agency.catalogue.reports[id_].survey]
        like = example_of(agency.catalogue, surveyed or agency.running)
        raise BadInput(f"Type it like: indicate {like.rate} {like.price}-{like.other_price}")
    report, cell = rate_names.one_cell(desk, _surveys(turn, reports), found[1], assessed=True)
    row = desk.sitting(report).report.rows[cell]
    if not found[2]:
        turn.say(f"Where do you see {row.name}? Type a level or a range, in {row.unit}.")
        return turn.expect(f"indicate {report} {cell.route} {cell.product}")
    low, high = read_level(found[2])
    close = surveys.indicate(desk, report, cell, low, high, sure=turn.is_sure)
    level = f"{low:,f} {row.unit}" if low == high else f"{low:,f} to {high:,f} {row.unit}"
    return turn.say(f"Noted: {row.name} at {level}, closing {desk.when(close)}. To change it, send another.")


@command("cover REPORT", "member", "be asked for your view before it closes. To stop, type: uncover REPORT")
@command("uncover REPORT", "member")
def cover_or_uncover(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    reports = [turn.desk.sitting(text).report.id] if text else list(turn.desk.agency.running)
    if report := rate_names.one_report(turn, _surveys(turn, reports)):
        surveys.cover(turn.desk, report, wanted=turn.verb == "cover")
        will = "will ask you" if turn.verb == "cover" else "will no longer ask you"
        turn.say(f"I {will} before {turn.desk.sitting(report).report.title} closes.")


def _surveys(turn: Turn, reports: list[str]) -> list[str]:
    if found := [id_ for id_ in reports if turn.desk.sitting(id_).report.survey]:
        return found
    raise BadInput(
        "That works only for a survey. These rates rest on deals and firm quotes: type deal, bid or offer."
    )
