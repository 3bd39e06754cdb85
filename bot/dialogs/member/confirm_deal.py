"""The counterparty confirms or disputes a deal."""

from bot.desk import access
from bot.desk.deals import confirming
from bot.dialogs.reasons import ask_reason, said
from bot.dialogs.turn import Turn, about_deal, command
from bot.incoming import Answer
from bot.views import deal_card
from storage.deals import Action

MOST_SHOWN = 10


@command("confirm REF", "member", "confirm a deal that names your company")
def confirm(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, version, more = about_deal("confirm", text)
    record = confirming.answerable(turn.desk, ref, version)
    if version is None and record.version > 1:
        return turn.send_deal(record, "Amended. Check these terms first")
    if more:  # it may be a reservation: "but the price was 3.60"
        return turn.send_deal(record, "Not confirmed yet. Are these the terms?")
    confirming.confirm(turn.desk, ref, version)
    if turn.tapped:
        turn.answer = Answer(note=f"You confirmed {record.ref}.")
        return None
    return turn.say(f"You confirmed {deal_card.summary(turn.desk, record)}.")


@command("dispute REF", "member", "say that a deal is wrong, and why")
def dispute(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, version, reason = about_deal("dispute", text)
    record = confirming.answerable(turn.desk, ref, version, Action.DISPUTED)
    if not reason:
        usual = ("Wrong price", "Wrong quantity", "Wrong route or date", "Not our deal")
        question = f"What is wrong with {record.ref}? {record.reporter} will see your reason."
        return ask_reason(turn, record, question, usual)
    confirming.dispute(turn.desk, ref, version, reason)
    return said(turn, record, f"You disputed {record.ref}. The reporter and the editors have your reason.")


@command("pending", "member", "show the deals that wait for your answer")
def pending(turn: Turn, _: str) -> None:
    records = confirming.pending(turn.desk)
    for record in records[:MOST_SHOWN]:
        turn.send_deal(record, "Is this your deal?")
    if len(records) > MOST_SHOWN:
        turn.say(f"{len(records) - MOST_SHOWN} more are waiting. Answer these, then type pending again.")
    elif not records:
        turn.say("No deal awaits your answer.")
