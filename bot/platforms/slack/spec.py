"""Slack's settings and the forms of its ids."""

import re
from typing import TYPE_CHECKING

from bot.platforms.spec import PlatformSettings, Secret, Spec
from engine.errors import BadInput

if TYPE_CHECKING:
    from bot.desk.desk import Agency
    from bot.incoming import Platform
    from storage.database import Database

_USER_ID = re.compile(r"(?:T[A-Z0-9]{2,20}/)?[UW][A-Z0-9]{2,20}")  # outside the agency, with its workspace


class SlackSettings(PlatformSettings):
    slack_bot_token: Secret = None
    slack_app_token: Secret = None
    slack_signing_secret: Secret = None
    slack_client_id: str | None = None
    slack_client_secret: Secret = None
    slack_api_url: str | None = None
    freightdesk_secret_key: Secret = None


def _connect(settings: SlackSettings, agency: "Agency", database: "Database") -> "Platform":
    from bot.platforms.slack.installing import OAuth
    from bot.platforms.slack.platform import Slack
    from storage.installations import Installations

    assert settings.slack_bot_token
    id_, secret = settings.slack_client_id, settings.slack_client_secret
    key, public = settings.freightdesk_secret_key, settings.freightdesk_public_url
    installations = Installations(database, key)
    installations.check_key()
    return Slack(
        settings.slack_bot_token,
        installations,
        app_token=settings.slack_app_token,
        signing_secret=settings.slack_signing_secret,
        api_url=settings.slack_api_url,
        oauth=OAuth(id_, secret, key, public, agency.name) if id_ and secret and key and public else None,
    )


def _user_id(text: str) -> str:
    # Lower case is not forgiven: "ulrike" is a display name.
    if not _USER_ID.fullmatch(text):
        raise BadInput('is not a Slack member id, such as U024BE7LH. Use "Copy member ID" on the profile.')
    return text


def _chat_id(text: str) -> str | None:
    return text if text.isascii() and text.replace("/", "", 1).isalnum() and text.isupper() else None


SLACK = Spec(
    name="slack",
    settings=SlackSettings,
    switch="slack_bot_token",
    needs={
        "slack_app_token": ("slack_bot_token",),
        "slack_signing_secret": ("slack_bot_token",),
        "slack_client_id": (
            "slack_client_secret",
            "slack_bot_token",
            "freightdesk_secret_key",
            "freightdesk_public_url",
        ),
        "slack_client_secret": ("slack_client_id",),
    },
    connect=_connect,
    loggers=("slack_bolt", "slack_sdk"),
    id_column="slack_id",
    id_headings=("slack", "slack user id", "slack member id", "id slack"),
    read_user_id=_user_id,
    read_chat_id=_chat_id,
    chat_forms=("CHANNEL_ID",),
    chat_example="C024BE91L",
)
