"""Takes in updates, and acknowledges each only once the desk has stored it.

The library's own Updater and webhook server acknowledge first, so a crash would lose a deal.
"""

import asyncio
import logging
import re
from collections.abc import Awaitable, Callable, Iterator, Sequence

from fastapi import APIRouter
from telegram.constants import CallbackQueryLimit
from telegram.error import BadRequest, Conflict, InvalidToken, TelegramError

from bot.incoming import Inbox
from bot.platforms.telegram.client import Client, RawUpdate
from bot.platforms.telegram.updates import NAME, has_document, translate
from bot.platforms.telegram.webhook import Webhook
from engine.errors import BadInput
from notifiers.telegram import TelegramSender, clip, redact, retry_after
from storage.outbox import split_topic

# All in seconds.
LONG_POLL = 20
LONGEST_POLL = 45  # the library limits each read, so an answer that trickles would never time out
WEBHOOK_CHECK = 5.0
FIRST_PAUSE = 0.5
LONGEST_PAUSE = 15.0  # well inside the 150 that Telegram keeps a tap for

REFUSALS = 3  # in a row, of a token that has worked: a single 401 can be passing
BATCH = 20  # updates to a commit: with more, other writers would wait too long

MENU = (
    ("deal", "Report a deal"),
    ("bid", "Report a bid"),
    ("offer", "Report an offer"),
    ("mydeals", "Your deals"),
    ("pending", "Deals that await your answer"),
    ("rates", "The latest rates"),
    ("help", "What you can do here"),
)

_FIX_TOKEN = "Send /token to @BotFather and copy the whole token from its answer."
_CONFLICT = (
    "Telegram answered 409: another program polls with this TELEGRAM_BOT_TOKEN or set a webhook, "
    "and is taking the desk's messages. Stop it; after a webhook, also restart the desk."
)

log = logging.getLogger(__name__)


class _NotStored(Exception):
    """The desk could not store an update, so Telegram must keep it."""


class Telegram:
    fault = None  # it can do nothing with a wrong setting, so `run` raises

    def __init__(
        self,
        token: str,
        *,
        api_url: str | None = None,
        webhook_url: str | None = None,
        webhook_secret: str | None = None,
    ) -> None:
        # The token goes into URLs, where a space or line break would look like an endless outage.
        if not re.fullmatch(r"([\w-]+:)?[\w-]+", token, re.ASCII):
            raise BadInput(f"TELEGRAM_BOT_TOKEN is not a bot token. {_FIX_TOKEN}")
        if api_url and not api_url.startswith(("http://", "https://")):
            raise BadInput(
                "TELEGRAM_API_URL must start with http:// or https://. Unset it to use Telegram's."
            )
        self._webhook = Webhook(webhook_url, webhook_secret) if webhook_url or webhook_secret else None
        self._client = Client(token, api_url)
        self._own_server = bool(api_url)
        self._username: str | None = None
        self._inbox: Inbox | None = None  # set while updates can be taken
        self._offset: int | None = None  # what the next poll acknowledges

        self.name, self.polls = NAME, self._webhook is None
        self.sender = TelegramSender(self._client)
        self.routes = self._webhook.routes(self._take) if self._webhook else APIRouter()
        self.caught_up = asyncio.Event()

    def invitation(self, code: str) -> str:
        if self._username is None:
            return f"Send /start {code} to the bot"
        return f"https://t.me/{self._username}?start={code}"

    async def run(self, inbox: Inbox) -> None:
        try:
            await self._persist(self._identify)
            self._inbox = inbox
            await self._persist(self._choose_delivery)
            await self._register_menu()
            while True:
                await self._persist(self._check_webhook if self._webhook else self._poll)
        finally:
            self._inbox = None
            self.caught_up.clear()

    async def check(self, chats: Sequence[str]) -> list[str]:
        try:
            me = await self._client.get_me()
        except InvalidToken:
            return [f"Telegram refused TELEGRAM_BOT_TOKEN. {_FIX_TOKEN}"]
        except TelegramError as error:
            return [f"Telegram cannot be reached: {self._describe(error)}"]
        problems = []
        # A private chat has no rights to ask about.
        for chat in (chat for chat in chats if not chat.isdigit()):
            try:
                member = await self._client.get_chat_member(split_topic(chat)[0], me.id)
            except TelegramError as error:
                problems.append(
                    f"telegram:{chat}: {self._describe(error)}. Add the bot there, or unsubscribe it."
                )
                continue
            rights = (getattr(member, right, None) for right in ("can_post_messages", "can_send_messages"))
            if member.status in ("left", "kicked") or False in rights:
                problems.append(
                    f"telegram:{chat}: the bot may not post there. Add it, with the right to post."
                )
        return problems

    async def close(self) -> None:
        """Drop the connections. `run` leaves them open, because the sender outlives it."""
        await self._client.request.shutdown()

    async def _persist(self, step: Callable[[], Awaitable[None]]) -> None:
        """Repeat the step, with growing pauses, until it succeeds."""
        pause, refusals = FIRST_PAUSE, 0
        while True:
            try:
                return await step()
            except BadInput:
                raise
            except Exception as error:
                refusals = refusals + 1 if isinstance(error, InvalidToken) else 0
                if self._username is None or refusals >= REFUSALS:
                    self._refuse_wrong_token(error)
                wait = retry_after(error) or pause
                if isinstance(error, Conflict):
                    log.error(_CONFLICT)
                else:
                    log.warning("Telegram: %s. Trying again in %g s.", self._describe(error), wait)
            self.caught_up.clear()
            await asyncio.sleep(wait)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _refuse_wrong_token(self, error: Exception) -> None:
        if not isinstance(error, InvalidToken):
            return
        # The library blames the token for a 404 too. Once it has worked, that is a proxy's outage.
        if self._username is None or "unauthorized" in error.message.lower():
            also = " If it is right, check TELEGRAM_API_URL (no /bot part)." if self._own_server else ""
            raise BadInput(f"Telegram refused TELEGRAM_BOT_TOKEN. {_FIX_TOKEN}{also}") from None

    async def _identify(self) -> None:
        self._username = (await self._client.get_me()).username

    async def _choose_delivery(self) -> None:
        if self._webhook is None:
            await self._client.delete_webhook(drop_pending_updates=False)
            return
        try:
            await self._client.set_webhook(
                self._webhook.url,
                secret_token=self._webhook.secret,
                max_connections=1,  # a conversation's answers must arrive in order
                allowed_updates=[],
                drop_pending_updates=False,
            )
        except BadRequest as error:
            if "temporary" in error.message.lower():  # Telegram's own name lookup failed
                raise
            raise BadInput(
                f"Telegram refused TELEGRAM_WEBHOOK_URL ({self._describe(error)}). "
                "Give a public https address on port 443, 80, 88 or 8443, or unset it to poll."
            ) from None

    async def _register_menu(self) -> None:
        try:
            await self._client.set_my_commands(MENU)
        except TelegramError as error:
            log.warning("Telegram did not take the command menu: %s", self._describe(error))

    async def _poll(self) -> None:
        # An offset is used once. Kept, it would discard the lower ids that can follow an idle week.
        # If this request fails, stored updates may come again, and their keys make that harmless.
        offset, self._offset = self._offset, None
        async with asyncio.timeout(LONGEST_POLL):
            updates = await self._client.raw_updates(offset, LONG_POLL if self.caught_up.is_set() else 0)
        self._report(waiting=len(updates))
        # An offset acknowledges every lower id, so those must be stored first, however they arrived.
        for batch in _batches(sorted(updates, key=lambda update: update["update_id"])):
            if not await self._take(*batch):
                raise _NotStored("an update waits until the desk can store it")
            self._offset = batch[-1]["update_id"] + 1

    async def _check_webhook(self) -> None:
        info = await self._client.get_webhook_info()
        if self._webhook and info.url != self._webhook.url:
            log.error("Another program with this TELEGRAM_BOT_TOKEN changed the webhook. Setting it again.")
            self.caught_up.clear()
            await self._choose_delivery()
        else:
            self._report(waiting=info.pending_update_count)
            if info.pending_update_count and info.last_error_message:
                reason = redact(info.last_error_message, self._client.token)
                log.warning(
                    "%d updates wait at Telegram. Its last error: %s", info.pending_update_count, reason
                )
        await asyncio.sleep(WEBHOOK_CHECK if self.caught_up.is_set() else WEBHOOK_CHECK / 5)

    def _report(self, *, waiting: int) -> None:
        if waiting:
            self.caught_up.clear()
        else:
            self.caught_up.set()

    async def _take(self, *updates: RawUpdate) -> bool:
        """Hand the updates to the desk, and say whether they may be acknowledged."""
        if self._inbox is None:
            return False
        batch = [translate(update, self._client) for update in updates]
        try:
            answers = await self._inbox.receive_all(batch)
        except Exception as error:
            self.caught_up.clear()
            # Only the type: a database error quotes its statement, and with it the deal.
            log.error("Could not store Telegram %s (%s)", batch[0].key, type(error).__name__)
            return False
        await asyncio.gather(
            *(
                self._answer_tap(update["callback_query"]["id"], answer.note)
                for update, incoming, answer in zip(updates, batch, answers, strict=True)
                if incoming.kind == "tap"
            )
        )
        return True

    async def _answer_tap(self, query_id: str, note: str) -> None:
        """Stops the button's spinner. The tap has had its effect, so a failure ("too old") is harmless."""
        text = clip(note, CallbackQueryLimit.ANSWER_CALLBACK_QUERY_TEXT_LENGTH)
        try:
            await self._client.answer_callback_query(query_id, text or None, read_timeout=2)
        except TelegramError as error:
            log.info("A tap went unanswered: %s", self._describe(error))

    def _describe(self, error: Exception) -> str:
        return redact(str(error) or type(error).__name__, self._client.token)


def _batches(updates: Sequence[RawUpdate]) -> Iterator[list[RawUpdate]]:
    """A document starts a new batch: how it is read depends on what was said before it."""
    batch: list[RawUpdate] = []
    for update in updates:
        if batch and (len(batch) == BATCH or has_document(update)):
            yield batch
            batch = []
        batch.append(update)
    if batch:
        yield batch
