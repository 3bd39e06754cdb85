"""A member asks for their company's statement."""

from bot.desk import access
from bot.desk.subscribers import statements
from bot.dialogs.turn import Turn, command
from bot.reading.arguments import read_past_month


@command(
    "statement", "member", "see your company's month against the rates. You can add a month, like: march"
)
def statement(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    statements.ask(turn.desk, turn.chat, read_past_month(text, turn.desk.today) if text else None)
