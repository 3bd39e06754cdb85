"""Complaints, their answers and their appeals."""

from bot.desk import access
from bot.desk.governance import complaints
from bot.dialogs.turn import Turn, command, split
from bot.views import complaint_cards
from engine.errors import BadInput
from storage import publications

MOST = 10
DAYS_OFFERED = 3


@command("complain", "anyone", "open a case about a rate or the method")
def complain(turn: Turn, text: str) -> None:
    access.participant(turn.desk)
    if not text:
        turn.say("Type your complaint in one message. Name the report and the day, if it is about a rate.")
        return turn.expect("complain")
    complaint = complaints.complain(turn.desk, text)
    return turn.send(complaint_cards.receipt(complaint, publications.latest_days(turn.desk.tx, DAYS_OFFERED)))


@command("concerns CASE REPORT DAY", "anyone")
def concerns(turn: Turn, text: str) -> None:
    access.participant(turn.desk)
    complaint = complaints.say_about(turn.desk, *_case(text))
    turn.say(f"I have noted that on {complaint.name}. {complaint_cards.about(complaint)}")


@command("cases", "anyone", "list complaints, and where they stand")
def cases(turn: Turn, _: str) -> None:
    person = access.known(turn.desk)
    is_editor = access.is_editor(person)
    found = [c for c in complaints.visible(turn.desk) if c.owed or not is_editor]
    for complaint in found[:MOST] if is_editor else found[-MOST:]:
        turn.send(complaints.card(turn.desk, complaint, "Complaint", person))
    if not found:
        turn.say("No case is open.")


@command("acknowledge CASE", "editor")
def acknowledge(turn: Turn, text: str) -> None:
    turn.say(f"You acknowledged {complaints.acknowledge(turn.desk, *_case(text)).name}.")


@command("resolve CASE ANSWER", "editor", "answer a complaint or its appeal in writing")
def resolve(turn: Turn, text: str) -> None:
    number, answer = _case(text)
    if not answer:
        turn.say(f"Type your answer to {complaints.handled(turn.desk, number).name}.")
        return turn.expect(f"resolve {number}")
    return turn.say(f"You answered {complaints.answer(turn.desk, number, answer).name}.")


@command("appeal CASE WHY", "anyone", "ask someone else to look at the answer to your complaint")
def appeal(turn: Turn, text: str) -> None:
    access.participant(turn.desk)
    number, why = _case(text)
    if not why:
        turn.say(f"Type why you disagree with the answer to {complaints.appealable(turn.desk, number).name}.")
        return turn.expect(f"appeal {number}")
    complaint = complaints.appeal(turn.desk, number, why)
    return turn.say(
        f"You appealed {complaint.name}. It goes to someone who had no part in the day or in the answer.",
        complaint_cards.standing(complaint, turn.desk.today),
    )


def _case(text: str) -> tuple[int, str]:
    number, rest = split(text.removeprefix("case "))
    number = number.rstrip(":,")
    if not number.isdecimal() or len(number) > 15:
        raise BadInput("Which case? Type its number too. Type cases to see them.")
    return int(number), rest
