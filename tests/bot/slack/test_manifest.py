"""The manifest asks for what the code uses, and no more."""

import re
from pathlib import Path

from bot.platforms.slack.installing import SCOPES
from bot.platforms.slack.listeners import COMMAND
from tests.servers.slack.workspace import MANIFEST, in_manifest

ROOT = Path(__file__).parents[3]
SOURCE = "".join(
    path.read_text() for path in [ROOT / "notifiers/slack.py", *(ROOT / "bot/platforms/slack").glob("*.py")]
)

METHOD_SCOPES = {
    "apps_connections_open": None,
    "auth_test": None,
    "chat_postEphemeral": "chat:write",
    "chat_postMessage": "chat:write",
    "chat_update": "chat:write",
    "conversations_history": "im:history",
    "conversations_info": "channels:read",
    "conversations_open": "im:write",
    "conversations_replies": "im:history",
    "files_upload_v2": "files:write",
    "oauth_v2_access": None,
    "users_info": "users:read",
    "views_open": None,
    "views_publish": None,
}
EVENT_SCOPES = {
    "app_mention": "app_mentions:read",
    "message.im": "im:history",
    "app_home_opened": None,
    "app_uninstalled": None,
    "tokens_revoked": None,
}
OTHER_SCOPES = {"commands", "files:read", "groups:read"}  # the slash command, downloads, private channels


def test_the_scopes_are_exactly_those_needed():
    methods = {METHOD_SCOPES[method] for method in re.findall(r"client\.(\w+)\(", SOURCE)}
    assert in_manifest("bot") == set(SCOPES) == {*methods, *EVENT_SCOPES.values(), *OTHER_SCOPES} - {None}


def test_people_can_write_tap_and_command():
    assert in_manifest("bot_events") == set(EVENT_SCOPES)
    for line in (
        "home_tab_enabled: true",
        "messages_tab_enabled: true",
        "messages_tab_read_only_enabled: false",
        "interactivity:\n    is_enabled: true",
        f"- command: {COMMAND}\n",
    ):
        assert line in MANIFEST
