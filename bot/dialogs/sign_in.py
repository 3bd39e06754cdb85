"""A person asks for a link to a page of the desk, or signs out."""

from bot.desk.panel import sessions
from bot.dialogs.turn import Turn, command


@command("desk", "auditor", "get a link to the editor's page, which shows the whole day in a browser")
def desk(turn: Turn, _: str) -> None:
    assert turn.account
    sessions.send_link(turn.desk, turn.account, "/desk", "The editor's page")


@command("signout", "auditor", "sign out of the page in every browser")
def signout(turn: Turn, _: str) -> None:
    sessions.sign_out_everywhere(turn.desk)
    turn.say("You are signed out in every browser, and your unused links no longer work.")
