"""Sends the neutral message through Telegram's Bot API."""

import html
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from telegram import Bot, InlineKeyboardButton, InlineKeyboardMarkup, LinkPreviewOptions, ReplyParameters
from telegram.constants import InlineKeyboardMarkupLimit, MessageLimit, ParseMode
from telegram.error import BadRequest, ChatMigrated, Forbidden, RetryAfter, TelegramError

from notifiers.message import Button, File, Message
from notifiers.sender import Pace, SendError
from storage.outbox import Origin, split_topic

PRIVATE_PACE = Pace(1, 1)
GROUP_PACE = Pace(1, 3)  # 20 a minute, spread out because one a second holds in a group too
OVERALL_PACE = Pace(30, 1)

_MARKUP = {"text": "{}", "link": "{}", "heading": "<b>{}</b>", "table": "<pre>{}</pre>"}
_TOPIC_ERRORS = ("topic_closed", "topic_deleted", "message thread not found")
_TOPIC_FIX = ". The topic is closed or deleted. Open it again, or subscribe in another topic."
_NO_PREVIEW = LinkPreviewOptions(is_disabled=True)


class TelegramSender:
    """The bot need not be initialised: posts go out whether or not anything is being received."""

    def __init__(self, bot: Bot) -> None:
        self._bot = bot

    @property
    def overall_pace(self) -> Pace:
        return OVERALL_PACE

    def pace(self, chat: str) -> Pace:
        # Groups and channels have a negative id or an @name.
        return PRIVATE_PACE if chat.isdigit() else GROUP_PACE

    async def send(self, chat: str, message: Message) -> str:
        chat, topic = _destination(chat, message.origin)
        with self._as_send_error():
            sent = await self._bot.send_message(
                chat,
                _html(message),
                message_thread_id=topic,
                parse_mode=ParseMode.HTML,
                link_preview_options=_NO_PREVIEW,
                reply_markup=_keyboard(message),
                **_as_reply(message.origin),
            )
        return str(sent.message_id)

    async def edit(self, chat: str, message_id: str, message: Message) -> None:
        with self._as_send_error():
            try:
                await self._bot.edit_message_text(
                    _html(message),
                    split_topic(chat)[0],
                    int(message_id),
                    parse_mode=ParseMode.HTML,
                    link_preview_options=_NO_PREVIEW,
                    reply_markup=_keyboard(message),  # none removes the old one
                )
            except BadRequest as error:
                if "message is not modified" not in error.message.lower():
                    raise

    async def send_file(self, chat: str, file: File) -> None:
        send = self._bot.send_photo if file.name.lower().endswith(".png") else self._bot.send_document
        caption = clip(file.caption, MessageLimit.CAPTION_LENGTH)  # no parse mode, so it stays text
        chat, topic = _destination(chat, file.origin)
        with self._as_send_error():
            await send(
                chat,
                file.data,
                filename=_encodable(file.name),
                caption=caption or None,
                message_thread_id=topic,
                **_as_reply(file.origin),
            )

    @contextmanager
    def _as_send_error(self) -> Iterator[None]:
        try:
            yield
        except TelegramError as error:
            is_about_topic = any(words in error.message.lower() for words in _TOPIC_ERRORS)
            raise SendError(
                f"Telegram: {redact(error.message, self._bot.token)}{_TOPIC_FIX if is_about_topic else ''}",
                # A refused token is not among these: the message goes out once it has been replaced.
                permanent=isinstance(error, Forbidden | BadRequest),
                retry_after=retry_after(error),
                moved_to=str(error.new_chat_id) if isinstance(error, ChatMigrated) else None,
            ) from None  # the cause may quote the URL, which holds the token


def _destination(chat: str, origin: Origin | None) -> tuple[str, int | None]:
    """A group's topic is part of the chat's id. A private chat's is the thread of the question."""
    if origin and origin.thread:
        return chat, int(origin.thread)
    return split_topic(chat)


def _as_reply(origin: Origin | None) -> dict[str, Any]:
    if not (origin and origin.under):
        return {}
    reply = ReplyParameters(int(origin.under), allow_sending_without_reply=True)  # it may be deleted by now
    return {"reply_parameters": reply, "disable_notification": True}


def retry_after(error: Exception) -> float | None:
    """The seconds that Telegram asked us to wait, if it did."""
    if not isinstance(error, RetryAfter):
        return None
    wait = error.retry_after
    return wait.total_seconds() if isinstance(wait, timedelta) else wait


def redact(text: str, token: str) -> str:
    """Hide the token's secret half, also where its colon is URL-encoded or the library changed its case."""
    return re.sub(re.escape(token.rpartition(":")[2]), "<secret>", text, flags=re.IGNORECASE)


def clip(text: str, limit: int) -> str:
    """Shorten to a limit in UTF-16 units, as Telegram counts."""
    text = _encodable(text)
    units = text.encode("utf-16-le")
    return text if len(units) <= 2 * limit else units[: 2 * (limit - 1)].decode("utf-16-le", "ignore") + "…"


def _encodable(text: str) -> str:
    """The library reports a lone surrogate as a network error, which would be retried for ever."""
    return text.encode(errors="replace").decode()


def _html(message: Message) -> str:
    parts = [_MARKUP[part.style].format(html.escape(part.text, quote=False)) for part in message.parts]
    if message.folded and parts[1:]:
        parts[1:] = ["<blockquote expandable>{}</blockquote>".format("\n\n".join(parts[1:]))]
    return _encodable("\n\n".join(parts))


def _keyboard(message: Message) -> InlineKeyboardMarkup | None:
    width = InlineKeyboardMarkupLimit.BUTTONS_PER_ROW
    rows = [row[start : start + width] for row in message.buttons for start in range(0, len(row), width)]
    return InlineKeyboardMarkup([[_key(button) for button in row] for row in rows]) if rows else None


def _key(button: Button) -> InlineKeyboardButton:
    style = None if button.style == "plain" else button.style
    return InlineKeyboardButton(_encodable(button.label), callback_data=button.command, style=style)
