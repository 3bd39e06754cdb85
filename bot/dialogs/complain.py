"""Complaints, and comments on a proposed change of method."""

from bot.desk import access
from bot.desk.governance import complaints, methods
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command, split
from engine.errors import BadInput
from notifiers import words

MOST = 10


@command("complain", "anyone", "open a case about a rate or the method")
def complain(turn: Turn, text: str) -> None:
    access.participant(turn.desk)
    if not text:
        turn.say("Type your complaint in one message. Name the report and the day, if it is about a rate.")
        return turn.expect("complain")
    complaint = complaints.complain(turn.desk, text)
    return turn.say(
        f"Your complaint is {complaint.name}. An editor takes it up by {words.day(complaint.case.acknowledge_by)}, "
        f"and answers in writing by {words.day(complaint.case.answer_by)}."
    )


@command("cases", "anyone", "list complaints, and where they stand")
def cases(turn: Turn, _: str) -> None:
    person = access.known(turn.desk)
    is_editor = access.is_editor(person)
    found = [c for c in complaints.visible(turn.desk) if not (is_editor and "answered" in c.steps)]
    for complaint in found[:MOST] if is_editor else found[-MOST:]:
        turn.send(complaints.card(turn.desk, complaint, "Complaint", person))
    if not found:
        turn.say("No case is open.")


@command("acknowledge CASE", "editor")
def acknowledge(turn: Turn, text: str) -> None:
    number, words_ = _case(turn, text)
    turn.say(f"You acknowledged {complaints.respond(turn.desk, number, 'acknowledged', words_).name}.")


@command("resolve CASE ANSWER", "editor", "answer a complaint in writing")
def resolve(turn: Turn, text: str) -> None:
    number, answer = _case(turn, text)
    if not answer:
        turn.say(f"Type your answer to {complaints.handled(turn.desk, number).name}.")
        return turn.expect(f"resolve {number}")
    return turn.say(f"You answered {complaints.respond(turn.desk, number, 'answered', answer).name}.")


@command("feedback REPORT WORDS", "anyone")
def feedback(turn: Turn, text: str) -> None:
    access.participant(turn.desk)
    reports, said = rate_names.leading_report(turn.desk, text)
    consulted = [id_ for id_ in reports if methods.proposed(turn.desk, turn.desk.sitting(id_))]
    if report := rate_names.one_report(turn, consulted or reports[:1], said):
        methods.give_feedback(turn.desk, report, said)
        turn.say("Thank you. Your comment is on record, and the editors have it.")


def _case(turn: Turn, text: str) -> tuple[int, str]:
    number, rest = split(text.removeprefix("case "))
    if not number.isdecimal() or len(number) > 15:
        raise BadInput("Which case? Type its number too. Type cases to see them.")
    return int(number), rest
