"""Telegram's settings and the forms of its ids."""

import re
from typing import TYPE_CHECKING

from bot.platforms.spec import ROUNDED_BY_EXCEL, PlatformSettings, Secret, Spec
from engine.errors import BadInput

if TYPE_CHECKING:
    from bot.desk.desk import Agency
    from bot.incoming import Platform
    from storage.database import Database

# A spreadsheet may have grouped the digits, or added ".0".
_USER_ID = re.compile(r"([1-9]\d{0,15}|[1-9]\d{0,2}(?:[.,'’\s]\d{3}){1,4})(?:[.,]00?)?")


class TelegramSettings(PlatformSettings):
    telegram_bot_token: Secret = None
    telegram_webhook_url: str | None = None
    telegram_webhook_secret: Secret = None
    telegram_api_url: str | None = None


def _connect(settings: TelegramSettings, agency: "Agency", database: "Database") -> "Platform":
    from bot.platforms.telegram.platform import Telegram

    assert settings.telegram_bot_token
    return Telegram(
        settings.telegram_bot_token,
        api_url=settings.telegram_api_url,
        webhook_url=settings.telegram_webhook_url,
        webhook_secret=settings.telegram_webhook_secret,
    )


def _user_id(text: str) -> str:
    text = text.removeprefix("'")
    if ROUNDED_BY_EXCEL.fullmatch(text):
        raise BadInput("has lost digits in Excel. Format the column as text, and type the id again.")
    if not (match := _USER_ID.fullmatch(text)):
        raise BadInput("is not a Telegram user id. Give the number, not the @name or the telephone number.")
    return str(int(re.sub(r"\D", "", match[1])))


def _chat_id(text: str) -> str | None:
    # Links call the General topic 1, but it is written to without a number.
    return text.removesuffix("/1") if re.fullmatch(r"-?\d+|-\d+/[1-9]\d{0,9}", text, re.ASCII) else None


TELEGRAM = Spec(
    name="telegram",
    settings=TelegramSettings,
    switch="telegram_bot_token",
    needs={
        "telegram_webhook_url": ("telegram_webhook_secret", "telegram_bot_token"),
        "telegram_webhook_secret": ("telegram_webhook_url",),
    },
    connect=_connect,
    loggers=("telegram",),
    id_column="telegram_id",
    id_headings=("telegram", "telegram user id", "id telegram"),
    read_user_id=_user_id,
    read_chat_id=_chat_id,
    chat_forms=("CHAT_ID", "CHAT_ID/TOPIC"),
    chat_example="-1001234567890",
    chat_hint="For a topic of a Telegram forum, add its number: telegram:-1001234567890/42",
    start_command="/start",
)
