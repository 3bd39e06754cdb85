"""A typed answer to "Which report?" or "Which rate?" does what its button would do."""

import re

from bot.dialogs import choices, rate_names
from bot.dialogs.subject import Subject
from bot.dialogs.turn import SOON, Turn, split
from engine.vocabulary import fold

# These only read, so a wrong match costs nothing.
VERBS = ("rates", "history", "details", "average")


def answer(turn: Turn, text: str, about: Subject) -> bool:
    """Runs the one choice that the words name, and says whether there was one."""
    is_open = about.is_reply or about.age < SOON
    if not is_open or about.message.text not in (rate_names.WHICH_REPORT, rate_names.WHICH_RATE):
        return False
    offered = [split(said) for said in choices.commands(turn, about.message)]
    chosen = [
        (verb, words)
        for verb, rest in offered
        if verb in VERBS and (words := _if_named(turn, verb, rest, text.strip(" .!")))
    ]
    if len(chosen) == 1:
        turn.run(*chosen[0])
    return len(chosen) == 1


def _if_named(turn: Turn, verb: str, rest: str, text: str) -> str | None:
    """The choice's words, if the text names it. They begin with its report, and then any number of a rate."""
    desk, (id_, terms) = turn.desk, split(rest)
    if id_ not in desk.agency.running or not fold(text):
        return None
    report, cells = desk.sitting(id_).report, rate_names.cells_named(desk, id_, text)
    if re.fullmatch(r"#\d+", number := split(terms)[0]):
        return rest if rate_names.cells(desk, [id_], number)[0][1] in cells else None
    if fold(text) == fold(id_) or (len(fold(text)) > 2 and fold(report.title).startswith(fold(text))):
        return rest
    # A route says which report is meant, and narrows what was asked.
    return f"{id_} {text} {terms}" if cells and verb in ("rates", "average") else None
