"""Decides what a message means: a command, the answer to a question, or a deal."""

import re
from dataclasses import replace

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from bot.desk import access
from bot.dialogs import batches, writing
from bot.dialogs.home import home
from bot.dialogs.turn import COMMANDS, Turn, split
from bot.incoming import Answer
from bot.reading.line import MAX_LENGTH
from engine.errors import BadInput
from notifiers.message import Button
from storage import deals
from storage.outbox import Chat


def respond(turn: Turn) -> None:
    incoming, text = turn.incoming, turn.incoming.text.strip()
    if incoming.kind == "home":
        turn.answer = Answer(home=home(turn.desk, turn.chat))
        return None
    is_command = text.startswith("/") or incoming.kind in ("tap", "form")
    if incoming.kind == "event" or not (incoming.private or is_command):
        return None
    name, rest = split(text.removeprefix("/"))
    name = name.lower().rstrip(":,.!")
    found = COMMANDS.get(name)
    if not incoming.private and not (found and found.in_groups):
        if not found and not turn.account:
            return None  # in a group it may be meant for another bot
        _move_to_private(turn)
    if incoming.kind == "edit":
        return _edited(turn) if incoming.private else None
    if incoming.kind == "media":
        access.known(turn.desk)
        raise BadInput("I can read only text and files, not pictures or stickers. Type your answer, or help.")
    if len(text) > MAX_LENGTH:
        raise BadInput(f"That is longer than {MAX_LENGTH:,} characters. Send it in parts, or as a file.")
    if incoming.upload:
        return _document(turn)
    awaiting = _awaiting(turn)
    if awaiting and not is_command and not (found and _interrupts(turn, awaiting, rest)):
        name, rest = split(f"{awaiting} {text}")
        found = COMMANDS[name]
    if incoming.private:
        turn.expect(None)  # a refusal rolls this back, so the question stays open
    if name == "cancel" and not rest and awaiting and split(awaiting)[0] != "answer":
        return turn.say("Cancelled. Nothing was changed.")
    if found:
        return found.run(turn, rest)
    access.known(turn.desk)
    if is_command or not writing.overheard(turn, text):
        _not_understood(turn, name)
    return None


def attaching(turn: Turn) -> str | None:
    """The words after `attach`, when a document is a charter party. Any other is a file of deals."""
    for text in (turn.incoming.text.strip().removeprefix("/"), _awaiting(turn) or ""):
        if (said := split(text))[0].lower() == "attach":
            return said[1]
    return None


def _document(turn: Turn) -> None:
    access.known(turn.desk)
    if turn.sent is None or turn.sent.refusal:
        raise BadInput(turn.sent.refusal if turn.sent else "Please send files to me in private.")
    about = attaching(turn)
    turn.expect(None)
    if about is None:
        batches.from_file(turn)
    else:
        COMMANDS["attach"].run(turn, about)


def _awaiting(turn: Turn) -> str | None:
    account = turn.account
    return (
        account.awaiting
        if account and account.awaiting_until and turn.desk.at <= account.awaiting_until
        else None
    )


def _interrupts(turn: Turn, awaiting: str, rest: str) -> bool:
    """Slack has no slash, and a reason may well start with a command's name: "deal was at 3.60"."""
    if not rest or split(awaiting)[0] == "answer":
        return True
    first = split(rest)[0]
    return first.lower() in turn.desk.agency.running or deals.by_ref(turn.desk.tx, first) is not None


def _move_to_private(turn: Turn) -> None:
    """Nothing about a deal is ever said in a group."""
    if turn.account:
        turn.chat = Chat(turn.account.platform, turn.account.user)
        turn.answer = replace(turn.answer, note="I will answer you in private.")


def _edited(turn: Turn) -> None:
    access.known(turn.desk)
    turn.say(
        "You edited a message, and that changes nothing here. To change a card, send the correction "
        "as a new message. To change a submitted deal, type: amend REF",
        buttons=[[Button("My deals", "mydeals")]],
    )


def _not_understood(turn: Turn, word: str) -> None:
    if turn.tapped:
        raise BadInput("That button no longer works. Type help to see what you can do.")
    listed = [name for name, command in COMMANDS.items() if command.help]
    near = process.extractOne(word, listed, scorer=DamerauLevenshtein.normalized_similarity, score_cutoff=0.7)
    hint = f" Did you mean {near[0]}?" if near and re.fullmatch(r"\w+", word) else ""
    raise BadInput(f"I did not understand that.{hint} Type help to see what you can say.")
