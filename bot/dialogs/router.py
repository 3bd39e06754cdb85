"""Decides what a message means: a command, an answer, a remark such as "yes", a deal, or a change to one."""

import re
from dataclasses import replace

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from bot.desk import access
from bot.desk.deals import albums, deal_drafts
from bot.dialogs import deal_or_reason, second_look, subject, which_deal
from bot.dialogs.member import columns, report_deal, second_thoughts, yes_or_no
from bot.dialogs.member.uploads import Sent
from bot.dialogs.subject import Subject
from bot.dialogs.subscriber import plain_words, typed_choice
from bot.dialogs.turn import COMMANDS, SOON, Turn, split
from bot.incoming import Answer
from bot.reading.cells import find_cells
from bot.reading.enquiries import COMMAND_WORDS
from bot.reading.line import MAX_LENGTH, looks_like_deal
from bot.reading.remarks import Remark, is_thanks, read_remark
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
    if found and not (is_command or found.takes(rest)):
        name, found = "", None
    is_shut_out = turn.desk.person is not None and turn.desk.is_shut_out(turn.desk.person)
    if not incoming.private and (is_shut_out or not (found and found.in_groups)):
        if not found and not turn.account:
            return None  # in a group it may be meant for another bot
        _move_to_private(turn)
    if incoming.kind == "edit":
        return _edited(turn) if incoming.private else None
    if incoming.kind == "media":
        access.known(turn.desk)
        raise BadInput(
            "I can read only text and files, not pictures or voice messages. Type your answer, or help."
        )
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
    return _words(turn, name, rest, is_command=is_command)


def _words(turn: Turn, name: str, rest: str, *, is_command: bool) -> None:
    text, awaiting = turn.incoming.text.strip(), _awaiting(turn)
    if turn.incoming.replies_to and _is_typed_in_private(turn):
        awaiting = _awaiting_in_reply(turn, name, awaiting)
    remark = _remark(turn, name, awaiting)
    if remark and not _is_question(awaiting):
        turn.drop_question()
        return yes_or_no.respond(turn, remark, subject.of(turn))
    if remark in (Remark.CANCEL, Remark.UNDO):
        name, rest, is_command = "cancel", "", True
    elif remark and split(awaiting or "")[0] == "dispute":
        raise BadInput("Tap a reason, or type what is wrong. If the deal is right after all, type cancel.")
    elif remark and split(awaiting or "")[0] == "meant":
        name, text = "", remark
    if awaiting and not is_command and not _interrupts(turn, awaiting, name, text):
        if split(awaiting)[0] not in ("answer", "meant", "average") and report_deal.may_be_a_deal(turn, text):
            return deal_or_reason.ask(turn, awaiting, text)
        name, rest = split(f"{awaiting} {text}")
    if turn.chat.id == turn.incoming.user:
        turn.drop_question()  # a refusal rolls this back, so the question stays open
    if name == "cancel" and not rest and (_is_question(awaiting) if awaiting else second_look.forget(turn)):
        return turn.say("Cancelled. Nothing was changed.")
    if name in COMMANDS:
        return _command(turn, name, rest)
    access.known(turn.desk)
    if is_command and (meant := plain_words.read(turn, text)):
        return plain_words.answer(turn, meant)
    return _not_understood(turn, name) if is_command else _talk(turn, name, text)


def _command(turn: Turn, name: str, rest: str) -> None:
    if name == "cancel" and not rest and _is_typed_in_private(turn) and _has_no_card_to_cancel(turn):
        return yes_or_no.respond(turn, Remark.CANCEL, subject.of(turn))
    if which_deal.is_missing(turn, name, rest):
        access.known(turn.desk)
        about = subject.of(turn) if _is_typed_in_private(turn) else Subject()
        return which_deal.find(turn, name, rest, about)
    if (
        name in COMMAND_WORDS
        and (meant := plain_words.read(turn, f"{name} {rest}"))
        and meant.enquiry.command == name
    ):
        return plain_words.answer(turn, meant)  # "rates for karlsruhe, please"
    return second_look.run(turn, name, rest)


def _talk(turn: Turn, name: str, text: str) -> None:
    """Words that are no command, and answer no open question."""
    if is_thanks(text):
        return turn.say("You are welcome.")
    if not turn.incoming.replies_to and (terms := plain_words.contract_in(turn, text)):
        return turn.run("average", terms)
    is_deal = report_deal.is_deal(turn, text)
    about = subject.of(turn) if turn.incoming.replies_to or not is_deal else Subject()
    if about.is_reply and about.record:
        return second_thoughts.about(turn, text, about.record, about)
    if is_deal:
        return report_deal.begin(turn, Kind.DEAL, text)
    if about.is_pointed_at:
        return report_deal.answer(turn, f"{about.draft_id} {text}")
    # A tap on another card has come between a question about a deal and its answer.
    latest = deal_drafts.latest(turn.desk) if turn.is_in_conversation else None
    is_for_card = not _nearest(name) and not plain_words.interrupts_card(turn, text)
    if is_for_card and (number := latest.id if latest else subject.open_draft(turn, about)):
        return report_deal.answer(turn, f"{number} {text}")
    if typed_choice.answer(turn, text, about):
        return None
    if meant := plain_words.read(turn, text):
        # Straight after a deal, a port's name alone may be a second thought.
        if not meant.is_sure and about.record and about.age < SOON:
            rates = plain_words.button(turn, meant)
            if second_thoughts.offer_beside(turn, text, about, rates):
                return None
        return plain_words.answer(turn, meant)
    return None if second_thoughts.offer(turn, text, about) else _not_understood(turn, name)


def _is_typed_in_private(turn: Turn) -> bool:
    person = turn.desk.person
    is_known = person is not None and not turn.desk.is_shut_out(person)
    return is_known and turn.incoming.kind == "text" and turn.incoming.private


def _is_question(awaiting: str | None) -> bool:
    """Whether a command waits for its last words. A draft that waits for a change is no question."""
    return awaiting is not None and split(awaiting)[0] != "answer"


def _awaiting_in_reply(turn: Turn, name: str, awaiting: str | None) -> str | None:
    """A reply is about its own card, whatever was asked last."""
    about = subject.of(turn)
    if number := subject.open_draft(turn, about):
        return f"answer {number}"
    if about.draft_id and name in ("edit", "back", "review", "row", "submit"):
        deal_drafts.find(turn.desk, str(about.draft_id))  # it says what became of the card
    if not (about.is_pointed_at or name in COMMANDS or _is_question(awaiting)):
        _require_one_card(turn)
    if about.record and _is_question(awaiting):
        is_its_question = access.handle(about.record) in (awaiting or "").split()
        return awaiting if is_its_question and about.version is None else None
    return None if about.is_pointed_at else awaiting


def _require_one_card(turn: Turn) -> None:
    """A reply to something else, such as the person's own list, may be meant for any of their open cards."""
    text, drafts = turn.incoming.text, deal_drafts.still_open(turn.desk, access.known(turn.desk).id)
    if len(drafts) > 1 and not read_remark(text) and not report_deal.is_deal(turn, text):
        raise BadInput("You have several cards open, so I changed none. Reply to the card that you mean.")


def _remark(turn: Turn, name: str, awaiting: str | None) -> Remark | None:
    if not _is_typed_in_private(turn):
        return None
    text = turn.incoming.text.strip().removeprefix("/")
    if text.lower() == "submit" and turn.incoming.replies_to:
        return Remark.YES
    is_editors = name == "correct" and access.is_editor(access.known(turn.desk))
    remark = None if is_editors or text.lower() in ("cancel", "submit", "confirm") else read_remark(text)
    if remark is Remark.NO and awaiting and not _is_question(awaiting):
        stored = deal_drafts.latest(turn.desk)
        if stored and stored.state.topic == "vessel" and text.lower() == "no":
            return None  # it says that there is no vessel
    return remark


def _has_no_card_to_cancel(turn: Turn) -> bool:
    about = subject.of(turn)
    return about.is_pointed_at or bool(about.buttons("choose")) or deal_drafts.latest(turn.desk) is None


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
    if sent.refusal and not sent.question and not (album and about is not None):
        raise BadInput(sent.refusal)
    turn.drop_question()
    if about is None:
        return columns.received(turn, sent)
    if album:
        return _attach_album(turn, album, sent, about)
    return _command(turn, "attach", about)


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
        return name in COMMANDS or plain_words.interrupts_card(turn, text)
    # As the reason for a dispute, a new deal would be lost, and shown to another company.
    if report_deal.is_whole_deal(turn, text):
        return True
    if name not in COMMANDS or split(awaiting)[0] == "average":
        return name in COMMANDS
    if COMMANDS[name].only_with and first:  # its words have the command's own form
        return True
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
        "as a new message. To change a submitted deal, reply to its card.",
        buttons=[[Button("My deals", "mydeals")]],
    )


def _not_understood(turn: Turn, word: str) -> None:
    if turn.tapped:
        raise BadInput("That button no longer works. Type help to see what you can do.")
    if word == "stop":  # people know it from other senders
        raise BadInput("To stop a report's posts, type: unsubscribe\nTo throw away a card, type: cancel")
    hint = f" Did you mean {near}?" if (near := _nearest(word)) else ""
    raise BadInput(f"I did not understand that.{hint} Type help to see what you can say.")


def _nearest(word: str) -> str | None:
    listed = [name for name, command in COMMANDS.items() if command.help and command.only_with is None]
    near = process.extractOne(word, listed, scorer=DamerauLevenshtein.normalized_similarity, score_cutoff=0.7)
    return near[0] if near and re.fullmatch(r"\w+", word) else None
