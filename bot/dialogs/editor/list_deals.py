"""An editor lists the open day's deals."""

from bot.desk.deals import deal_sheet
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command
from bot.views import deal_lines


@command("deals", "auditor", "list the day's deals, and whether each counts. Add a report, route or company")
def deals(turn: Turn, text: str) -> None:
    desk = turn.desk
    reports, rest = rate_names.leading_report(desk, text)
    sheet = deal_sheet.read(desk, "" if rest == text else reports[0])
    turn.send(deal_lines.message(desk, deal_sheet.narrowed_by_words(desk, sheet, rest)))
