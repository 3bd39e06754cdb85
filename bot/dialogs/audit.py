"""An auditor asks for the review of a period."""

import re
from datetime import date

from bot.desk import access
from bot.desk.governance import review
from bot.desk.publications import printing
from bot.dialogs.turn import Turn, command
from bot.reading.arguments import read_day
from engine.errors import BadInput
from notifiers import words


@command(
    "audit DAY to DAY",
    "auditor",
    "get a period's review as a workbook. For a whole year, type it like: audit 2025",
)
def audit(turn: Turn, text: str) -> None:
    desk = turn.desk
    text = re.sub(r"^(review\s+)?(from\s+)?", "", text.lower())
    ends = re.split(r"\s+to\s+" if " to " in text else r"\s+", text)
    if re.fullmatch(r"20\d\d", text):
        first, last = date(int(text), 1, 1), date(int(text), 12, 31)
    elif len(ends) == 2:
        last = read_day(ends[1], desk.context.today)
        first = read_day(ends[0], min(last, desk.context.today))
    else:
        raise BadInput(
            "Which period? Type it like: audit 01/01/2025 to 30/06/2025. For a whole year: audit 2025"
        )
    if not 1990 <= first.year <= 2200 or not 1990 <= last.year <= 2200:
        raise BadInput("That period cannot have been published. Check its years.")
    wanted = review.Review(first, last, access.auditor(desk).id)
    review.check(desk, wanted)
    printing.order(desk, wanted, [turn.chat])
    turn.say(
        f"The review from {words.day(first)} to {words.day(last)} follows. It names companies, so keep it confidential."
    )
