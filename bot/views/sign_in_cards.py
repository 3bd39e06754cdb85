"""The message that carries a sign-in link, before and after its use."""

from dataclasses import replace
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from bot.desk.desk import Desk
from notifiers.message import Button, Message, Part, heading
from storage.masking import MASK

ONLY_HERE = (
    "It opens only on the machine that runs the desk. "
    "To open it from elsewhere, the operator must set FREIGHTDESK_PUBLIC_URL."
)


def link(desk: Desk, title: str, lasts: timedelta) -> Message:
    """The dispatcher puts the secret in place of the mask as it sends the message."""
    address = desk.agency.address
    return Message.of(
        heading(title),
        Part(f"{address}/sign-in/{MASK}", "link"),
        f"The link works once, within {lasts.seconds // 60} minutes. Do not pass it on: it signs in as you.",
        ONLY_HERE if urlsplit(address).hostname == "127.0.0.1" else None,
    )


def used(desk: Desk, until: datetime) -> Message:
    message = Message.of(
        f"Your link was used {desk.when(desk.tx.now)}. That browser is signed in until {desk.when(until)}.",
        "If that was not you, sign out now and tell an admin.",
        buttons=[[Button("Sign out", "signout")]],
    )
    return replace(message, editing="news")
