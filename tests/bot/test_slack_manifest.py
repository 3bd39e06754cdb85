"""The manifest asks for what the code uses, and no more."""

import re
from pathlib import Path

from bot.platforms.slack.listeners import COMMAND

ROOT = Path(__file__).parents[2]
MANIFEST = (ROOT / "deploy/slack-manifest.yaml").read_text()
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
    "conversations_open": "im:write",
    "files_upload_v2": "files:write",
    "views_open": None,
}
EVENT_SCOPES = {"app_mention": "app_mentions:read", "message.im": "im:history"}
OTHER_SCOPES = {"commands", "files:read"}  # the slash command, and downloads


def listed(key: str) -> set[str]:
    items = re.search(rf"^ *{key}:\n((?: *- .*\n)+)", MANIFEST, re.MULTILINE)[1]
    return set(re.findall(r"^ *- (\S+)", items, re.MULTILINE))


def test_the_scopes_are_exactly_those_needed():
    methods = {METHOD_SCOPES[method] for method in re.findall(r"client\.(\w+)\(", SOURCE)}
    assert listed("bot") == {*methods, *EVENT_SCOPES.values(), *OTHER_SCOPES} - {None}


def test_people_can_write_tap_and_command():
    assert listed("bot_events") == set(EVENT_SCOPES)
    for line in (
        "messages_tab_enabled: true",
        "messages_tab_read_only_enabled: false",
        "interactivity:\n    is_enabled: true",
        f"- command: {COMMAND}\n",
    ):
        assert line in MANIFEST
