"""Takes in what Meta posts, and answers only once the desk has stored all of it."""

import asyncio
import logging
import time
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from bot.incoming import Inbox, Incoming
from bot.platforms.whatsapp import webhook
from bot.platforms.whatsapp.account import REFUSED, Account, explained
from bot.platforms.whatsapp.spec import WhatsAppSettings
from bot.platforms.whatsapp.translation import NAME, translate
from engine.errors import BadInput
from notifiers.sender import SendError
from notifiers.whatsapp.graph import GraphError, Json
from notifiers.whatsapp.sender import WhatsAppSender
from storage.database import Clock

# In seconds. Meta does not say what waits there, so after a start the desk listens until no late message comes.
SETTLING = 5.0
TOKEN_CHECK = 60.0
LATE = timedelta(seconds=10)
BATCH = 20  # messages to a commit: with more, other writers would wait too long

log = logging.getLogger(__name__)


class WhatsApp:
    name, polls = NAME, False
    fault = None  # with a refused token, `run` raises

    def __init__(self, settings: WhatsAppSettings, clock: Clock) -> None:
        assert settings.whatsapp_app_secret
        assert settings.whatsapp_verify_token
        self._account, self._clock = Account(settings), clock
        self._number = ""
        self._inbox: Inbox | None = None
        self._settled_at = 0.0  # on the monotonic clock
        self.sender = WhatsAppSender(self._account.graph)
        self.routes = webhook.routes(settings.whatsapp_app_secret, settings.whatsapp_verify_token, self._take)
        self.caught_up = asyncio.Event()

    def invitation(self, code: str) -> str:
        if not self._number:
            return f"Send start {code} to the desk on WhatsApp"
        return f"https://wa.me/{self._number}?text=start%20{code}"

    async def run(self, inbox: Inbox) -> None:
        self._inbox = inbox  # it stays when the token is refused, because receiving needs none
        self._settled_at = time.monotonic() + SETTLING
        try:
            await self._identify()
            while (wait := self._settled_at - time.monotonic()) > 0:
                await asyncio.sleep(wait)
            self.caught_up.set()
            while True:
                await asyncio.sleep(TOKEN_CHECK)
                await self._identify()
        finally:
            self.caught_up.clear()

    async def check(self, chats: Sequence[str]) -> list[str]:
        return await self._account.faults()

    async def close(self) -> None:
        await self._account.graph.http.aclose()

    async def _identify(self) -> None:
        try:
            self._number = await self._account.number()
        except SendError as error:
            if isinstance(error, GraphError) and error.refuses_token:
                raise BadInput(REFUSED) from None
            log.warning("%s", explained(error))

    async def _take(self, body: Json) -> bool:
        """Hands all of a body to the desk, and says whether it may be acknowledged."""
        if self._inbox is None:
            return False
        try:
            found = translate(body, self._account.graph, await self._inbox.last_heard(NAME))
            for batch in _batches(found):
                await self._inbox.receive_all(batch)
        except Exception as error:
            # Only the type: a database error quotes its statement, and with it the deal.
            log.error("Could not store what WhatsApp posted (%s)", type(error).__name__)
            return False
        if any(_is_late(each, self._clock()) for each in found):
            self._settled_at = time.monotonic() + SETTLING
        return True


def _is_late(incoming: Incoming, now: datetime) -> bool:
    return incoming.sent_at is not None and now - incoming.sent_at > LATE


def _batches(found: Sequence[Incoming]) -> Iterator[list[Incoming]]:
    """A document starts a new batch: how it is read depends on what was said before it."""
    batch: list[Incoming] = []
    for incoming in found:
        if batch and (len(batch) == BATCH or incoming.upload):
            yield batch
            batch = []
        batch.append(incoming)
    if batch:
        yield batch
