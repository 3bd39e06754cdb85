"""Finds the deal for a command that came without its reference: the one replied to, or else the likely ones."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from bot.desk import access
from bot.desk.deals import confirming, reporting, review
from bot.desk.desk import Desk
from bot.dialogs import choices, second_look
from bot.dialogs.subject import Subject
from bot.dialogs.turn import COMMANDS, Turn, about_deal, split
from bot.views import deal_card
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers.message import Button
from storage import deals
from storage.deals import Record

MOST_OFFERED = 6
# A mistyped reference is refused as one. A Worldscale rate only looks like one.
_REFERENCE = re.compile(r"#\d+|(?!ws?\d+(?:[.,]\d+)?$)[a-z]+-?\d[\w-]*", re.IGNORECASE)
_TAKE_NO_WORDS = ("withdraw", "why", "attach", "documents", "fixed", "failed")
_QUESTIONS = {
    "why": "Do you mean this deal?",
    "attach": "Is your document for this deal?",
    "documents": "Do you want the documents of this deal?",
    "fixed": "Are the subjects lifted on this deal?",
    "failed": "Did this deal fail on subjects?",
    "reply": "Write to the editors about this deal?",
    "ask": "Ask the parties about this deal?",
    "dispute": "Dispute this deal? The reporter will see your reason.",
}


def _own_or_flagged(desk: Desk) -> list[Record]:
    person = access.known(desk)
    flagged = review.queue(desk) if access.is_editor(person) else []
    return flagged + (reporting.mine(desk) if person.company_key or not access.is_editor(person) else [])


# By command: the deals that it could be meant for, and what to say when there is none.
_CHANGEABLE = reporting.changeable, "You have no deal that can still be changed."
_ON_SUBJECTS = reporting.on_subjects, "You have no deal on subjects."
_RECENT = _own_or_flagged, "I find no recent deal of yours."
_FLAGGED = review.queue, "The queue is empty."
LIKELY: dict[str, tuple[Callable[[Desk], list[Record]], str]] = {
    "confirm": (confirming.pending, "No deal awaits your answer."),
    "dispute": (confirming.disputable, "No deal awaits your answer."),
    **dict.fromkeys(("amend", "withdraw"), _CHANGEABLE),
    **dict.fromkeys(("fixed", "failed"), _ON_SUBJECTS),
    **dict.fromkeys(("why", "attach", "reply"), _RECENT),
    **dict.fromkeys(("approve", "include", "reject", "exclude", "adjust", "ask", "documents"), _FLAGGED),
}


def is_missing(turn: Turn, verb: str, text: str) -> bool:
    """Whether the command needs a reference, and the text starts with none."""
    if verb not in LIKELY or (verb in ("fixed", "failed") and len(text.split()) > 2):
        return False  # brokers start a whole line with those two words too
    first = split(text)[0].rstrip(",:;.")
    record = deals.by_ref(turn.desk.tx, first)
    is_theirs = record is not None and access.may_see(access.known(turn.desk), record)
    return not is_theirs and not _REFERENCE.fullmatch(first)


def find(turn: Turn, verb: str, words: str, subject: Subject) -> None:
    if subject.is_reply and (record := subject.record):
        if verb == "withdraw":
            return offer(turn, verb, [reporting.own(turn.desk, access.handle(record))])
        # An answer is for the terms that the person saw. A change is shown again before it counts.
        version = f"v{subject.version}" if subject.version and verb not in ("amend", "why") else ""
        return second_look.run(turn, verb, f"{access.handle(record)} {version} {words}".strip())
    if verb == "failed" and not reporting.on_subjects(turn.desk):
        verb = "withdraw"  # a firm deal can fall through too
    likely, none = LIKELY[verb]
    if not (records := likely(turn.desk)):
        raise BadInput(f"{none} For another deal, add its reference: {COMMANDS[verb].usage}")
    if verb in _TAKE_NO_WORDS:
        records, words = _described(turn.desk, records, words), ""
    return offer(turn, verb, records, words)


def offer_to_withdraw(turn: Turn, text: str) -> None:
    """The text is a reference, or words about the deal."""
    if is_missing(turn, "withdraw", text):
        return find(turn, "withdraw", text, Subject())
    return offer(turn, "withdraw", [reporting.own(turn.desk, about_deal("withdraw", text)[0])])


def offer(turn: Turn, verb: str, records: Sequence[Record], words: str = "") -> None:
    """Shows each deal with a button that runs the command on it, followed by the words."""
    desk, shown = turn.desk, records[:MOST_OFFERED]
    options = [option(verb, record, words) for record in shown]
    listed = "\n\n".join(deal_card.in_full(desk, record) for record in shown)
    if len(records) == 1:
        question = _QUESTIONS.get(verb, f"{verb.capitalize()} this deal?")
        if verb == "withdraw":
            options = [replace(options[0], label="Yes, withdraw it", style="danger")]
    else:
        question = "Which deal?"
    quoted = f"Your words: {words}" if words else None
    more = f"For another deal, type: {COMMANDS[verb].usage}" if len(records) > len(shown) else None
    choices.ask(turn, question, listed, quoted, more, options=options)


def option(verb: str, record: Record, words: str = "") -> Button:
    """Its question has shown the deal, so a withdrawal need not ask again."""
    button = deal_card.button(f"{verb.capitalize()} {record.ref[:20]}", verb, record)
    return replace(button, command=f"{button.command} {'yes' if verb == 'withdraw' else words}".strip())


def _described(desk: Desk, records: list[Record], words: str) -> list[Record]:
    """The deals that have most of the words in their terms, as in "withdraw the Duisburg one"."""
    wanted = [fold(word) for word in words.split() if len(word) > 3]
    terms = (fold(deal_card.terms_text(desk, record.deal.terms)) for record in records)
    hits = [sum(word in text for word in wanted) for text in terms]
    return [record for record, count in zip(records, hits, strict=True) if count == max(hits)]
