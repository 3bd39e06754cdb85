"""A person's API keys in chat. Only the start of a key is ever shown there."""

from collections.abc import Sequence

from bot.desk.desk import Desk
from notifiers.message import Button, Message, heading
from storage.tables import ApiKey


def listing(desk: Desk, keys: Sequence[ApiKey]) -> Message:
    return Message.of(
        heading("Your API keys") if keys else "You have no API key.",
        "\n".join(f"{key.prefix}…, made {desk.when(key.created_at)}" for key in keys),
        "To make one, type: key new",
        buttons=[[Button("New key", "key new", "primary")], *([_revoke(key.prefix)] for key in keys)],
    )


def made(desk: Desk, prefix: str) -> Message:
    return Message.of(
        f"Your new API key {prefix}… was made {desk.when(desk.tx.now)}.",
        "If that was not you, revoke it, sign out and tell an admin.",
        buttons=[[_revoke(prefix), Button("Sign out", "signout")]],
    )


def _revoke(prefix: str) -> Button:
    return Button(f"Revoke {prefix}", f"key revoke {prefix}", "danger")
