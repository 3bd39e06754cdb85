"""WhatsApp's settings and the forms of its ids."""

import re
from typing import TYPE_CHECKING

from bot.platforms.spec import ROUNDED_BY_EXCEL, PlatformSettings, Secret, Spec
from engine.errors import BadInput

if TYPE_CHECKING:
    from bot.desk.desk import Agency
    from bot.incoming import Platform
    from storage.database import Database

_TOGETHER = ("whatsapp_token", "whatsapp_phone_id", "whatsapp_app_secret", "whatsapp_verify_token")
# Someone who hides their number is known by an id that is valid for one business.
_SCOPED_ID = re.compile(r"[A-Z]{2}\.[A-Za-z0-9.]{1,132}")
_NUMBER = re.compile(r"(\+|00)?([1-9]\d{7,14})", re.ASCII)
# A national 0 in brackets, the marks between groups, and the invisible ones in a number copied from a phone.
_FILLERS = re.compile(r"\(0\)|^'|[.,]0$|[\s()./\u2010-\u2015\u200e\u202a-\u202e-]")
# A shorter one may be a national number whose 0 a spreadsheet has dropped. Deals would then go to a stranger.
SHORTEST_WITHOUT_PLUS = 11


class WhatsAppSettings(PlatformSettings):
    whatsapp_token: Secret = None
    whatsapp_phone_id: str | None = None
    whatsapp_app_secret: Secret = None
    whatsapp_verify_token: Secret = None
    whatsapp_account_id: str | None = None
    whatsapp_api_url: str | None = None


def _connect(settings: WhatsAppSettings, agency: "Agency", database: "Database") -> "Platform":
    from bot.platforms.whatsapp.platform import WhatsApp

    return WhatsApp(settings, database.clock)


def _user_id(text: str) -> str:
    if _SCOPED_ID.fullmatch(text):
        return text
    if ROUNDED_BY_EXCEL.fullmatch(text):
        raise BadInput("has lost digits in Excel. Format the column as text, and type the number again.")
    number = _NUMBER.fullmatch(_FILLERS.sub("", text))
    if not number or (not number[1] and len(number[2]) < SHORTEST_WITHOUT_PLUS):
        raise BadInput("is not one number with + and its country code. Write it like +31 6 1234 5678.")
    return number[2]


def _chat_id(text: str) -> str | None:
    if _SCOPED_ID.fullmatch(text):
        return text
    number = _NUMBER.fullmatch(_FILLERS.sub("", text))
    return number[2] if number else None


WHATSAPP = Spec(
    name="whatsapp",
    brand="WhatsApp",
    settings=WhatsAppSettings,
    switch="whatsapp_token",
    needs=dict.fromkeys(_TOGETHER, _TOGETHER),
    connect=_connect,
    id_column="whatsapp",
    id_headings=("whatsapp number", "whatsapp id", "WhatsApp-Nummer", "numéro whatsapp"),
    read_user_id=_user_id,
    read_chat_id=_chat_id,
    chat_forms=("NUMBER",),
    chat_example="31612345678",
)
