"""A member's own deals."""

from bot.desk import access, cards, reporting
from bot.dialogs.prompts import rows
from bot.dialogs.turn import Turn, about_deal, command
from notifiers.message import Button, heading

MOST = 15


@command("mydeals", "member", "your company's recent deals")
def mydeals(turn: Turn, _: str) -> None:
    desk = turn.desk
    records = reporting.mine(desk)
    if not records:
        return turn.say("Your company has no recent deals. Type deal to report one.")
    lines = [f"{cards.summary(desk, record)}\n{cards.standing(desk, record)}" for record in records[:MOST]]
    more = f"And {len(records) - MOST} older ones. Type why REF to see any." * (len(records) > MOST)
    buttons = [Button(record.ref[:20], f"why {access.handle(record)}") for record in records[:MOST]]
    return turn.say(heading("Your recent deals"), "\n\n".join(lines), more, buttons=rows(buttons))


@command("why REF", "member", "what became of a deal, and why")
def why(turn: Turn, text: str) -> None:
    person = access.known(turn.desk)
    record = access.visible(turn.desk, about_deal("why", text)[0])
    turn.send(cards.card(turn.desk, record, person), cards.key(record))


@command("withdraw REF", "member", "take a deal back, until the cutoff")
def withdraw(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, version, sure = about_deal("withdraw", text)
    # The button sits beside Amend, and a withdrawal cannot be undone.
    if turn.tapped and not sure:
        record = reporting.own(turn.desk, ref, version)
        yes = Button("Yes, withdraw it", f"withdraw {text} yes", "danger")
        return turn.say(f"Withdraw {cards.summary(turn.desk, record)}?", buttons=[[yes]])
    return turn.say(f"Withdrawn: {cards.summary(turn.desk, reporting.withdraw(turn.desk, ref, version))}.")
