"""What the dispatcher needs of a platform."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Protocol

from notifiers.message import File, Message


@dataclass(frozen=True)
class Pace:
    """A limit on sending: at most `messages` in any `seconds`."""

    messages: int
    seconds: float


@dataclass(frozen=True)
class Choices:
    """A platform shows a few buttons, or else a list that opens on a tap. The sizes are in characters."""

    buttons: int
    button_label: int
    rows: int
    row_label: int
    row_note: int  # under a row's label, where one that was cut stands whole
    text: int  # above either


@dataclass(frozen=True)
class Abilities:
    """What a platform can do. By default it is everything, and `adapting` makes up for what it lacks."""

    edits: bool = True
    notes: bool = True  # a tap can be answered in a few words that are no message
    unasked_files: bool = True  # a chart can follow each post
    reports_delivery: bool = False  # a message that it has taken can still fail
    choices: Choices | None = None
    table_width: int | None = None
    window: timedelta | None = None  # for so long after a person's message, more than a notice can be sent
    notice_size: int = 0  # of all its texts together


EVERYTHING = Abilities()


class SendError(Exception):
    """A message did not go out. The text is safe to log: it holds no token."""

    def __init__(
        self,
        reason: str,
        *,
        permanent: bool = False,
        retry_after: float | None = None,
        moved_to: str | None = None,
        window_shut: bool = False,
    ) -> None:
        # A server's own words are quoted, and the databases refuse a NUL or half a surrogate pair.
        super().__init__(reason.encode(errors="replace").decode().replace("\0", " "))
        self.permanent = permanent  # trying again cannot help
        self.retry_after = retry_after  # the platform said how many seconds to wait
        self.moved_to = moved_to  # the chat has a new id
        self.window_shut = window_shut  # only a notice can be sent until the person writes


class Sender(Protocol):
    """One attempt a call, raising SendError. Retries and pacing are the dispatcher's.

    A sender that cannot do everything says so in an attribute `abilities`.
    """

    @property
    def overall_pace(self) -> Pace: ...

    def pace(self, chat: str) -> Pace: ...

    async def send(self, chat: str, message: Message) -> str:
        """Send one page, and return what `edit` needs to find it again."""

    async def edit(self, chat: str, message_id: str, message: Message) -> None: ...

    async def send_file(self, chat: str, file: File) -> str | None:
        """Send a file. A platform that reports deliveries returns the message's id."""


def abilities_of(sender: Sender) -> Abilities:
    return getattr(sender, "abilities", EVERYTHING)
