"""Decides what a message means: a command, the answer to a question, or a deal."""

import re
from dataclasses import replace

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from bot.desk import access
from bot.desk.deals import albums, deal_drafts
from bot.dialogs import deal_or_reason, second_look
from bot.dialogs.member import batches, report_deal
from bot.dialogs.member.uploads import Sent
from bot.dialogs.turn import COMMANDS, Turn, split
from bot.incoming import Answer
from bot.reading.cells import find_cells
from bot.reading.line import MAX_LENGTH, looks_like_deal
from bot.views.home import home
from engine.deal import Kind
from engine.errors import BadInput
from notifiers.message import Button
from storage import conversations, deals, files
from storage.conversations import Album, HeldDocument
from storage.outbox import Chat
from storage.tables import Role


def respond(turn: Turn) -> None:
    incoming, text = turn.incoming, turn.incoming.text.strip()
    if incoming.kind == "home":
        turn.answer = Answer(home=home(turn.desk, turn.chat))
        return None
    is_command = (text.startswith("/") and not incoming.forwarded_from) or incoming.kind in ("tap", "form")
    if incoming.kind == "event" or not (incoming.private or is_command):
        return None
    name, rest = split(text.removeprefix("/"))
    name = name.lower().rstrip(":,.!")
    found = COMMANDS.get(name)
    is_shut_out = turn.desk.person is not None and turn.desk.is_shut_out(turn.desk.person)
    if not incoming.private and (is_shut_out or not (found and found.in_groups)):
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
    if incoming.forwarded_from:
        return _forward(turn, text)
    if incoming.kind == "text" and not text:
        access.known(turn.desk)
        raise BadInput(
            "I find no words in that message, so nothing was changed. I leave out struck-out text."
        )
    awaiting = _awaiting(turn)
    if awaiting and not is_command and not _interrupts(turn, awaiting, name, text):
        if split(awaiting)[0] not in ("answer", "meant") and report_deal.may_be_a_deal(turn, text):
            return deal_or_reason.ask(turn, awaiting, text)
        name, rest = split(f"{awaiting} {text}")
        found = COMMANDS[name]
    if turn.chat.id == incoming.user:
        turn.drop_question()  # a refusal rolls this back, so the question stays open
    if name == "cancel" and not rest:
        was_asked = split(awaiting)[0] != "answer" if awaiting else second_look.forget(turn)
        if was_asked:
            return turn.say("Cancelled. Nothing was changed.")
    if found:
        return second_look.run(turn, name, rest)
    access.known(turn.desk)
    if not is_command and report_deal.is_deal(turn, text):
        return report_deal.begin(turn, Kind.DEAL, text)
    # A tap on another card has come between a question about a deal and its answer.
    may_be_an_answer = turn.is_in_conversation and not (is_command or _nearest(name))
    if may_be_an_answer and (stored := deal_drafts.latest(turn.desk)):
        return report_deal.answer(turn, f"{stored.row.id} {text}")
    return _not_understood(turn, name)


def attaching(turn: Turn) -> str | None:
    """The words after `attach`, when a document is a charter party. Any other is a file of deals."""
    for text in (turn.incoming.text.strip().removeprefix("/"), _awaiting(turn) or ""):
        if (said := split(text))[0].lower() == "attach":
            return said[1]
    album = _album(turn)
    return album.about if album else None


def _forward(turn: Turn, text: str) -> None:
    """Someone else's words can be a new deal. They are never a command, a yes, or the answer to a question."""
    access.known(turn.desk)
    if not looks_like_deal(text, turn.desk.context):
        raise BadInput(
            "I find no deal in that forward, so nothing was changed. If it is your answer or a command, type it."
        )
    turn.drop_question()
    report_deal.begin(turn, Kind.DEAL, text)


def _album(turn: Turn) -> Album | None:
    id_ = turn.incoming.album
    return conversations.album_in(turn.desk.tx, turn.chat, id_) if id_ else None


def _document(turn: Turn) -> None:
    access.known(turn.desk)
    if (sent := turn.sent) is None:
        raise BadInput("Please send files to me in private.")
    about, album = attaching(turn), _album(turn)
    if album and about is None and sent.data and sent.refusal:
        return albums.hold(turn.desk, album, HeldDocument(sent.name, sent.sha256, sent.refusal))
    if sent.refusal and not (album and about is not None):
        raise BadInput(sent.refusal)
    turn.drop_question()
    if about is None:
        return batches.from_file(turn)
    if album:
        return _attach_album(turn, album, sent, about)
    return turn.run("attach", about)


def _attach_album(turn: Turn, album: Album, sent: Sent, about: str) -> None:
    """Attaches this document and those that came before the caption, even if one could not be fetched."""
    albums.note_caption(turn.desk, album, about)
    earlier = [Sent(held.name, files.intact(turn.desk.tx, held.sha256) or b"") for held in album.held]
    for document in (*earlier, sent):
        if document.data:
            replace(turn, sent=document).run("attach", about)
        else:
            turn.say(f"I have not stored {document.name}.", document.refusal)


def _awaiting(turn: Turn) -> str | None:
    return turn.account.awaiting if turn.account and turn.is_in_conversation else None


def _interrupts(turn: Turn, awaiting: str, name: str, text: str) -> bool:
    """Slack has no slash, and a reason may well start with a command's name: "deal was at 3.60"."""
    desk, first = turn.desk, split(split(text)[1])[0]
    if split(awaiting)[0] == "answer":
        return name in COMMANDS
    # As the reason for a dispute, a new deal would be lost, and shown to another company.
    if report_deal.is_whole_deal(turn, text):
        return True
    if name not in COMMANDS:
        return False
    # Else "suspend Cygnus" would be taken as the reason for approving a deal, and suspend nobody.
    if COMMANDS[name].audience == "admin" and desk.person and desk.person.role == Role.ADMIN:
        return True
    if not first or first.lower() in desk.agency.running or deals.by_ref(desk.tx, first):
        return True
    vocabulary = desk.agency.catalogue.vocabulary
    return name == "set" and any(find_cells(sitting.report, vocabulary, first) for sitting in desk.sittings)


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
    hint = f" Did you mean {near}?" if (near := _nearest(word)) else ""
    raise BadInput(f"I did not understand that.{hint} Type help to see what you can say.")


def _nearest(word: str) -> str | None:
    listed = [name for name, command in COMMANDS.items() if command.help]
    near = process.extractOne(word, listed, scorer=DamerauLevenshtein.normalized_similarity, score_cutoff=0.7)
    return near[0] if near and re.fullmatch(r"\w+", word) else None
