"""One message's turn at the desk, and the table of what can be said."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal

from bot.desk import access
from bot.desk.desk import Desk
from bot.dialogs.member.uploads import Sent
from bot.incoming import Answer, Incoming
from bot.views import deal_card
from engine.errors import BadInput
from notifiers import mailing
from notifiers.message import Buttons, Message, Part
from storage import panel
from storage.deals import Record
from storage.outbox import Chat
from storage.tables import Account

Audience = Literal["anyone", "member", "subscriber", "auditor", "editor", "admin"]
SOON = timedelta(minutes=15)


@dataclass
class Turn:
    desk: Desk
    incoming: Incoming
    account: Account | None
    chat: Chat  # where replies go
    sent: Sent | None = None
    answer: Answer = field(default_factory=Answer)
    is_sure: bool = False  # the person has looked again at a figure that the desk doubted
    left_out: list[str] = field(default_factory=list)  # a pasted table's columns that are not in the text
    verb: str = ""  # the name of the command that is running

    def run(self, verb: str, text: str) -> None:
        """Runs a command. One for editors or admins refuses others at once. The desk's action checks again."""
        self.verb, found = verb, COMMANDS[verb]
        if found.audience == "admin":
            access.admin(self.desk)
        elif found.audience == "editor":
            access.editor(self.desk)
        elif found.audience == "auditor":
            access.auditor(self.desk)
        found.run(self, text)

    @property
    def tapped(self) -> bool:
        return self.incoming.kind == "tap"

    def say(self, *parts: Part | str | None, buttons: Buttons = ()) -> None:
        self.send(Message.of(*parts, buttons=buttons))

    def send(self, message: Message, card: str | None = None) -> None:
        mailing.send(self.desk.tx, [self.chat], message, card=card)

    def show(self, card: str, message: Message, becomes: str | None = None, *, below: bool = False) -> None:
        in_place = not below and self.incoming.kind in ("tap", "form") and self.incoming.abilities.edits
        mailing.show(self.desk.tx, self.chat, message, card, in_place=in_place, becomes=becomes)

    def send_deal(self, record: Record, lead: str = "") -> None:
        self.send(deal_card.card(self.desk, record, access.known(self.desk), lead), deal_card.key(record))

    def expect(self, command: str, within: timedelta = SOON) -> None:
        """The next plain message will finish the command. An old question must not swallow a new deal."""
        if self.account:
            panel.change(
                self.desk.tx, self.account, awaiting=command, awaiting_until=self.desk.tx.now + within
            )

    def drop_question(self) -> None:
        if self.account:
            panel.change(self.desk.tx, self.account, awaiting=None)

    @property
    def is_in_conversation(self) -> bool:
        """Whether the last question is recent, even if another command has come since."""
        until = self.account.awaiting_until if self.account else None
        return until is not None and self.desk.at <= until


Run = Callable[[Turn, str], None]


@dataclass(frozen=True)
class Command:
    run: Run
    audience: Audience
    usage: str
    help: str
    in_groups: bool
    only_with: str | None  # a pattern. Before other words, and without a slash, the name is an ordinary word

    def takes(self, text: str) -> bool:
        return self.only_with is None or re.fullmatch(self.only_with, text) is not None


COMMANDS: dict[str, Command] = {}


def command(
    usage: str, audience: Audience, help: str = "", *, in_groups: bool = False, only_with: str | None = None
) -> Callable[[Run], Run]:
    """Adds a command. `help` leaves out a command that has no phrase, such as the typed twin of a button."""

    def add(run: Run) -> Run:
        COMMANDS[usage.split()[0]] = Command(run, audience, usage, help, in_groups, only_with)
        return run

    return add


def split(text: str) -> tuple[str, str]:
    """Splits the text into its first word and the rest."""
    first, rest, *_ = (*text.split(maxsplit=1), "", "")
    return first, rest


def about_deal(verb: str, text: str) -> tuple[str, int | None, str]:
    """Splits the text into a deal's reference, the version that a button names, and the rest."""
    ref, rest = split(text)
    if not ref:
        raise BadInput(f"Which deal? Type its reference too, like: {verb} K7Q2M")
    word, after = split(rest)
    version = re.fullmatch(r"v(\d{1,4})", word)
    return (ref.rstrip(",:;."), int(version[1]), after) if version else (ref.rstrip(",:;."), None, rest)
