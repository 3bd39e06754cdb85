"""What the dispatcher needs of a platform."""

from dataclasses import dataclass
from typing import Protocol

from notifiers.message import File, Message


@dataclass(frozen=True)
class Pace:
    """A limit on sending: at most `messages` in any `seconds`."""

    messages: int
    seconds: float


class SendError(Exception):
    """A message did not go out. The text is safe to log: it holds no token."""

    def __init__(
        self,
        reason: str,
        *,
        permanent: bool = False,
        retry_after: float | None = None,
        moved_to: str | None = None,
    ) -> None:
        # A server's own words are quoted, and the databases refuse a NUL or half a surrogate pair.
        super().__init__(reason.encode(errors="replace").decode().replace("\0", " "))
        self.permanent = permanent  # trying again cannot help
        self.retry_after = retry_after  # the platform said how many seconds to wait
        self.moved_to = moved_to  # the chat has a new id


class Sender(Protocol):
    """One attempt a call, raising SendError. Retries and pacing are the dispatcher's."""

    @property
    def overall_pace(self) -> Pace: ...

    def pace(self, chat: str) -> Pace: ...

    async def send(self, chat: str, message: Message) -> str:
        """Send one page, and return what `edit` needs to find it again."""

    async def edit(self, chat: str, message_id: str, message: Message) -> None: ...

    async def send_file(self, chat: str, file: File) -> None: ...
