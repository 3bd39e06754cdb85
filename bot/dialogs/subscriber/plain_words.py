"""Plain words such as `karlsruhe` or "what's rdam antwerp today?" become the command that they mean."""

import re
from dataclasses import dataclass
from datetime import date
from functools import partial

from bot.desk import access
from bot.desk.deals import deal_drafts
from bot.desk.desk import Desk
from bot.desk.subscribers import subscriptions
from bot.dialogs import rate_names
from bot.dialogs.turn import Turn
from bot.reading.contract_line import read_contract_line
from bot.reading.enquiries import Enquiry, contract_terms, read_enquiry
from engine.errors import BadInput
from notifiers import words
from notifiers.message import Button

LONGEST = 120


@dataclass(frozen=True)
class Meant:
    enquiry: Enquiry
    reports: list[str]  # those that the words could be about
    named_report: str
    day: date | None

    @property
    def is_sure(self) -> bool:
        """Whether the words could not be a part of a deal, as a port's name alone could."""
        return self.enquiry.is_question or bool(self.enquiry.command or self.enquiry.file)


def read(turn: Turn, text: str) -> Meant | None:
    """What the text asks for. One word that is not accounted for, such as a price, and it is no enquiry."""
    desk = turn.desk
    if (
        len(text) > LONGEST
        or turn.incoming.kind != "text"
        or re.search(r"(?<![\d.])\d+[.,]\d+(?![.\d])", text)
    ):
        return None  # 3.10 is a price here, and not the third of October
    try:
        which = rate_names.named(desk, text.removeprefix("/").rstrip("?!. "), desk.agency.running)
    except BadInput:
        return None
    reports = [id_ for id_ in which.reports if id_ in desk.agency.running]
    enquiry = read_enquiry(which.rest, partial(_is_name, desk, reports))
    if enquiry is None or which.revision or not reports:
        return None
    named_report = next((word for word in text.lower().strip("/?!. ").split() if word in reports), "")
    if enquiry.name:
        reports = [id_ for id_ in reports if rate_names.cells_named(desk, id_, enquiry.name)]
    meant = Meant(enquiry, reports, named_report, which.day)
    if enquiry.command in ("alert", "statement"):
        return None if enquiry.name or enquiry.file or which.day else meant
    if not meant.is_sure and access.is_member(desk) and re.search(r"\d[-/]\d", text):
        return None  # 10/11 may be two prices
    return meant if enquiry.name or enquiry.command or enquiry.file or named_report else None


def contract_in(turn: Turn, text: str) -> str | None:
    """The words for `average`, as in "what's the January average for Karlsruhe?", if all are a contract's."""
    desk = turn.desk
    if len(text) > LONGEST or turn.incoming.kind != "text" or not (terms := contract_terms(text)):
        return None
    try:
        rate = read_contract_line(terms, desk.context.today).rate
    except BadInput:
        return None
    return terms if rate and _is_name(desk, list(desk.agency.running), rate) else None


def button(turn: Turn, meant: Meant) -> Button | None:
    """A button for the rates that the words name, if the chat may read them."""
    if not set(meant.reports) & set(subscriptions.readable(turn.desk, turn.chat)):
        return None
    return Button("Show the rates", f"rates {_words(meant, meant.day)}")


def interrupts_card(turn: Turn, text: str) -> bool:
    """Whether the words cannot be meant for the open card, as a port's name or "price" could be."""
    if (meant := read(turn, text)) is None:
        return False
    enquiry, stored = meant.enquiry, deal_drafts.latest(turn.desk)
    if enquiry.is_question and (enquiry.name or enquiry.command):
        return "about" not in text.lower().split()  # "what about Antwerp?" suggests a change
    asks_for_a_name = stored is not None and stored.state.topic in ("vessel", "counterparty")
    return not asks_for_a_name and bool(enquiry.file or enquiry.command not in ("", "rates"))


def answer(turn: Turn, meant: Meant) -> None:
    desk, enquiry = turn.desk, meant.enquiry
    command = enquiry.command or "rates"
    if command in ("alert", "statement"):
        return turn.run(command, "")
    readable = [id_ for id_ in subscriptions.readable(desk, turn.chat) if id_ in meant.reports]
    if not readable:
        raise subscriptions.refusal(desk, turn.chat, meant.reports[0] if len(meant.reports) == 1 else None)
    day = meant.day
    if command == "rates" and day == desk.day_acted and _is_still_to_come(turn, readable, day):
        day = None
    file = enquiry.file if command == "rates" else ""
    return turn.run(command, f"{_words(meant, day)} {file}".strip())


def _words(meant: Meant, day: date | None) -> str:
    return " ".join(filter(None, (meant.named_report, meant.enquiry.name, str(day or ""))))


def _is_still_to_come(turn: Turn, reports: list[str], today: date) -> bool:
    """Someone who asks for today's rates before they are out is told so, and gets the latest."""
    sittings = [turn.desk.sitting(id_) for id_ in reports]
    published = [sitting.previous.row.day for sitting in sittings if sitting.previous]
    if not published or max(published) >= today:
        return False
    cutoff = min(sitting.cutoff for sitting in sittings)
    when = (
        f"The next cutoff is {turn.desk.when(cutoff)}."
        if turn.desk.tx.now <= cutoff
        else "They are on their way."
    )
    turn.say(f"No rates are out for {words.day(today)}, so here are the latest. {when}")
    return True


def _is_name(desk: Desk, reports: list[str], text: str) -> bool:
    return any(rate_names.cells_named(desk, id_, text) for id_ in reports)
