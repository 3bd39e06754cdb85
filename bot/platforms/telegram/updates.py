"""Turns one of Telegram's updates into an Incoming."""

import hashlib
import json
import logging
import re
from dataclasses import replace
from datetime import datetime
from functools import partial

from telegram import CallbackQuery, Message, Update

from bot.incoming import Incoming, Upload
from bot.platforms.telegram.client import Client, RawUpdate
from bot.platforms.telegram.markup import words_of
from storage.outbox import Origin

NAME = "telegram"

_ADDRESSED_COMMAND = re.compile(r"(/\w+)@(\w+)(.*)", re.DOTALL)

log = logging.getLogger(__name__)


def translate(raw: RawUpdate, client: Client) -> Incoming:
    """Never fails: what cannot be understood is an event, so it is audited and blocks nothing."""
    # update_id restarts at random after an idle week, so alone it could match an old one.
    digest = hashlib.sha256(json.dumps(raw, sort_keys=True).encode()).hexdigest()[:32]
    event = Incoming(NAME, f"update:{digest}", "event", chat="", user=None, raw=raw)
    try:
        return _understand(Update.de_json(raw, client), event, client)
    except Exception as error:
        # The error's own text might quote a deal.
        log.warning("Telegram update %s is unreadable (%s)", raw.get("update_id"), type(error).__name__)
        return event


def has_document(raw: RawUpdate) -> bool:
    return isinstance(message := raw.get("message"), dict) and "document" in message


def _understand(update: Update, event: Incoming, client: Client) -> Incoming:
    if chat := update.effective_chat:
        event = replace(event, chat=str(chat.id))
    if update.effective_message:  # for a tap, its card
        event = _in_topic(update.effective_message, event)
    # An anonymous admin or a channel speaks through a stand-in user whom many people share.
    message = None if update.callback_query else update.effective_message
    if (user := update.effective_user) and not (message and message.sender_chat):
        event = replace(event, user=str(user.id), user_name=user.full_name)

    if update.callback_query:
        return _tap(update.callback_query, event)
    if new := update.message or update.channel_post:
        return _message(new, event, client)
    if edited := update.edited_message or update.edited_channel_post:
        # A live location edits itself; only changed words concern the desk.
        text = _text(edited, client)
        return replace(event, kind="edit" if text else "event", text=text, sent_at=edited.edit_date)
    return event


def _in_topic(message: Message, event: Incoming) -> Incoming:
    # A reply outside any topic has a thread's id too, and Telegram refuses a message that is sent to it.
    if not (message.is_topic_message and message.message_thread_id):
        return event
    if message.chat.type == message.chat.PRIVATE:
        return replace(event, origin=Origin(str(message.message_thread_id)))
    return replace(event, chat=f"{event.chat}/{message.message_thread_id}")


def _tap(query: CallbackQuery, event: Incoming) -> Incoming:
    # One tap can arrive under two update ids. It has no time: its message's date is the card's.
    chat = event.chat or str(query.from_user.id)
    aside = replace(event.origin or Origin(), under=str(query.message.message_id)) if query.message else None
    return replace(event, key=f"tap:{query.id}", kind="tap", chat=chat, text=query.data or "", aside=aside)


def _message(message: Message, event: Incoming, client: Client) -> Incoming:
    # Message ids start again when the desk moves to another bot; the date keeps those apart.
    key = f"message:{message.chat_id}:{message.message_id}:{message.date.timestamp():.0f}"
    event = replace(event, key=key, text=_text(message, client), sent_at=message.date)
    event = replace(event, message_id=str(message.message_id), replies_to=_replied(message))
    if message.migrate_to_chat_id:
        return replace(event, moved_to=str(message.migrate_to_chat_id))
    if message.migrate_from_chat_id:
        return replace(event, chat=str(message.migrate_from_chat_id), moved_to=event.chat)
    if message.is_automatic_forward:  # a channel's post, echoed in its discussion group
        return event
    if message.forward_origin:
        event = _forward(message, message.forward_origin.date, event)
    if (document := message.document) and not message.animation:  # a GIF is also a document
        size = document.file_size or 0
        upload = Upload(document.file_name or "file", size, partial(client.download, document.file_id, size))
        return replace(event, kind="text", upload=upload, album=message.media_group_id)
    if message.text or (event.text and not message.caption):
        return replace(event, kind="text")
    if message.effective_attachment or "rich_message" in message.api_kwargs:
        return replace(event, kind="media")
    return event


def _forward(message: Message, written_at: datetime, event: Incoming) -> Incoming:
    """A forwarded document is as good as any other, but its caption is not the sender's command."""
    return replace(event, text="") if message.document else replace(event, forwarded_from=written_at)


def _replied(message: Message) -> str | None:
    """In a topic, a message that replies to nothing is given as a reply to the topic's first message."""
    replied = message.reply_to_message
    if replied is None or (message.is_topic_message and replied.message_id == message.message_thread_id):
        return None
    return str(replied.message_id)


def _text(message: Message, client: Client) -> str:
    """Our own name is taken off a command. Another bot's goes in front, which makes it mere talk."""
    text = words_of(message)
    if not (match := _ADDRESSED_COMMAND.match(text)):
        return text
    command, bot, rest = match.groups()
    return command + rest if bot.lower() == client.username.lower() else f"@{bot} {command}{rest}"
