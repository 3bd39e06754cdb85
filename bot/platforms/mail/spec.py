"""The settings for e-mail, and the form of an address."""

import re
from typing import TYPE_CHECKING

from bot.platforms.spec import PlatformSettings, Secret, Spec
from engine.errors import BadInput

if TYPE_CHECKING:
    from bot.desk.desk import Agency
    from bot.incoming import Platform
    from storage.database import Database

_ADDRESS = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(?:\.[\w-]+)+")


class MailSettings(PlatformSettings):
    smtp_url: Secret = None
    freightdesk_mail_from: str | None = None


def _connect(settings: MailSettings, agency: "Agency", database: "Database") -> "Platform":
    from bot.platforms.mail.platform import Mail

    assert settings.smtp_url
    assert settings.freightdesk_public_url
    return Mail(
        settings.smtp_url, settings.freightdesk_mail_from, settings.freightdesk_public_url, database, agency
    )


def _address(text: str) -> str:
    if not _ADDRESS.fullmatch(address := text.lower().removeprefix("mailto:")):
        raise BadInput("is not an e-mail address. Give one address, such as desk@example.com.")
    return address


def _subscriber(text: str) -> str | None:
    try:
        return _address(text)
    except BadInput:
        return None


EMAIL = Spec(
    name="email",
    settings=MailSettings,
    switch="smtp_url",
    needs={"smtp_url": ("freightdesk_public_url",)},
    connect=_connect,
    id_column="email",
    id_headings=("mail", "email address", "e-mailadres", "E-Mail-Adresse", "courriel", "adresse e-mail"),
    read_user_id=_address,
    has_chats=False,
    read_chat_id=_subscriber,
    chat_forms=("ADDRESS",),
    chat_example="rates@example.com",
)
