"""The counterparty confirms or disputes."""

from bot.desk import access
from bot.desk.deals import cards, confirming
from bot.dialogs.reasons import ask_reason, said
from bot.dialogs.turn import Turn, about_deal, command
from bot.incoming import Answer
from storage.deals import Action, Record

MOST = 10


@command("confirm REF", "member", "confirm a deal that names your company")
def confirm(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, version, more = about_deal("confirm", text)
    record = confirming.answerable(turn.desk, ref, version)
    if version is None and record.version > 1:
        return _show(turn, record, "Amended. Check these terms first")
    if more:  # it may be a reservation: "but the price was 3.60"
        return _show(turn, record, "Not confirmed yet. Are these the terms?")
    confirming.confirm(turn.desk, ref, version)
    if turn.tapped:
        turn.answer = Answer(note=f"You confirmed {record.ref}.")
        return None
    return turn.say(f"You confirmed {cards.summary(turn.desk, record)}.")


@command("dispute REF", "member", "say that it is wrong, and why")
def dispute(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, version, reason = about_deal("dispute", text)
    record = confirming.answerable(turn.desk, ref, version, Action.DISPUTED)
    if not reason:
        usual = ("Wrong price", "Wrong quantity", "Wrong route or date", "Not our deal")
        return ask_reason(
            turn,
            "dispute",
            record,
            f"What is wrong with {record.ref}? {record.reporter} will see your reason.",
            usual,
        )
    confirming.dispute(turn.desk, ref, version, reason)
    return said(turn, record, f"You disputed {record.ref}. The reporter and the editors have your reason.")


@command("pending", "member", "deals that await your answer")
def pending(turn: Turn, _: str) -> None:
    records = confirming.pending(turn.desk)
    for record in records[:MOST]:
        _show(turn, record, "Is this your deal?")
    if len(records) > MOST:
        turn.say(f"{len(records) - MOST} more are waiting. Answer these, then type pending again.")
    elif not records:
        turn.say("No deal awaits your answer.")


def _show(turn: Turn, record: Record, lead: str) -> None:
    turn.send(cards.card(turn.desk, record, access.known(turn.desk), lead), cards.key(record))
