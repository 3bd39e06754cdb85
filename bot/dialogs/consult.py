"""Comments on a proposed change of method, and their answers."""

import re

from bot.desk import access
from bot.desk.governance import consultation, methods
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn, command, split
from bot.views import method_comments
from engine.errors import BadInput

MOST = 10
# A word too many keeps a comment private. One too few would publish it.
CONFIDENTIAL = re.compile(
    r"\b(confidential\w*|in confidence|vertraulich|vertrouwelijk|confidentiel\w*)\b", re.IGNORECASE
)


@command("feedback REPORT WORDS", "anyone", "comment on a proposed change of method")
def feedback(turn: Turn, text: str) -> None:
    access.participant(turn.desk)
    reports, said = rate_names.leading_report(turn.desk, text)
    consulted = [id_ for id_ in reports if methods.proposed(turn.desk, turn.desk.sitting(id_))]
    if not (report := rate_names.one_report(turn, consulted or reports[:1], said)):
        return None
    if consulted and not said:
        turn.say(
            "Type your comment. It will be published without your name, unless you start with: confidential"
        )
        return turn.expect(f"feedback {report}")
    added = consultation.comment(turn.desk, report, said, confidential=bool(CONFIDENTIAL.search(said)))
    return turn.send(method_comments.receipt(added))


@command("withhold COMMENT", "anyone")
def withhold(turn: Turn, text: str) -> None:
    access.participant(turn.desk)
    consultation.keep_confidential(turn.desk, number := _comment(text)[0])
    turn.say(f"Comment {number} is confidential. You will get its answer, and neither will be published.")


@command("consultation", "anyone", "list the comments on changes of method, and their answers")
def list_comments(turn: Turn, _: str) -> None:
    desk, person = turn.desk, access.known(turn.desk)
    found = consultation.visible(desk)
    owed = [each for each in found if consultation.may_answer(desk, person, each)]
    for each in owed[:MOST] or found[-MOST:]:
        if access.reads_records(person) or each.person_id == person.id:
            turn.send(method_comments.card(each, "Comment", with_button=bool(owed)))
        else:
            turn.say(f"{each.report}. {method_comments.public(each)}")
    if not found:
        turn.say("There is no comment to show.")


@command("respond COMMENT ANSWER", "editor", "answer a comment on a change of method")
def respond(turn: Turn, text: str) -> None:
    number, answer = _comment(text)
    if not answer:
        found = consultation.answerable(turn.desk, number)
        turn.say(f"Type your answer to comment {number}. {method_comments.fate(found)}")
        return turn.expect(f"respond {number}")
    answered = consultation.answer(turn.desk, number, answer)
    return turn.say(f"You answered comment {number}. {method_comments.fate(answered)}")


def _comment(text: str) -> tuple[int, str]:
    number, rest = split(text.removeprefix("comment "))
    number = number.rstrip(":,")
    if not number.isdecimal() or len(number) > 15:
        raise BadInput("Which comment? Type its number too. Type consultation to see them.")
    return int(number), rest
