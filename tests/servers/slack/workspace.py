"""What a workspace holds."""

import itertools
import re
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from notifiers.message import File
from tests.servers.slack import blocks
from tests.servers.slack.blocks import Json

BOT_TOKEN = "xoxb-1-local-bot-token"
APP_TOKEN = "xapp-1-local-app-token"
SIGNING_SECRET = "local-signing-secret"
VERIFICATION_TOKEN = "local-verification-token"
TEAM = "T0DESK"
BOT_USER = "U0FREIGHTDESK"
MANIFEST = (Path(__file__).parents[3] / "deploy/slack-manifest.yaml").read_text()


def in_manifest(key: str) -> set[str]:
    items = re.search(rf"^ *{key}:\n((?: *- .*\n)+)", MANIFEST, re.MULTILINE)[1]
    return set(re.findall(r"^ *- (\S+)", items, re.MULTILINE))


@dataclass(eq=False)
class Post:
    """A message. An edit changes it in place."""

    channel: str
    body: Json  # as conversations.history gives it
    file: File | None = None
    only_for: str | None = None  # the one reader of an ephemeral message

    @property
    def ts(self) -> str:
        return self.body["ts"]

    @property
    def thread(self) -> str | None:
        return self.body.get("thread_ts")

    @property
    def text(self) -> str:
        return blocks.visible_text(self.body)

    @property
    def buttons(self) -> list[str]:
        return [button["text"]["text"] for button in blocks.buttons(self.body)]


@dataclass
class Modal:
    view: Json
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.view["title"]["text"]

    @property
    def fields(self) -> dict[str, str]:
        """What each field holds when the modal opens, by key."""
        inputs = blocks.inputs(self.view)
        return {key: block["element"].get("initial_value", "") for key, block in inputs.items()}


@dataclass
class ReplyAddress:
    """The response_url of one command or tap."""

    channel: str
    user: str
    uses_left: int = 5


def channel_of(chat: str) -> str:
    return f"D{chat}" if chat.startswith(("U", "W")) else chat


class Workspace:
    """Any id that starts with U is a person, and any that starts with C is a channel that has the app."""

    def __init__(self, team: str, bot_user: str) -> None:
        self.team, self.name, self.bot_user = team, f"Workspace {team}", bot_user
        self.enterprise: str | None = None
        self.token: str | None = None  # the one that works
        self.issued: list[str] = []
        self.scopes = in_manifest("bot")
        self.homes: dict[str, Post] = {}
        self.clock: Callable[[], datetime] = lambda: datetime.now(UTC)
        # Seconds that a trigger lives, and that an acknowledgement may take.
        self.patience = 3.0
        self.rate_limits = True
        self.posts: list[Post] = []
        self.modals: dict[str, Modal] = {}
        self.files: dict[str, bytes] = {}
        self.file_details: dict[str, Json] = {}
        self.reply_addresses: dict[str, ReplyAddress] = {}
        self.triggers: dict[str, tuple[str, float]] = {}
        self.channels_without_app: set[str] = set()
        self.archived: set[str] = set()
        self.pings: list[str] = []
        self.violations: list[str] = []
        self._serials = itertools.count(1)
        self._stamps: set[int] = set()
        self._stamping = threading.Lock()

    def new_id(self, prefix: str) -> str:
        return f"{prefix}{next(self._serials):06}"

    def new_token(self) -> str:
        self.token = f"xoxb-{self.team}-{secrets.token_hex()}"
        self.issued.append(self.token)
        return self.token

    def new_ts(self) -> str:
        """Unique, even while the clock stands still."""
        with self._stamping:
            micros = round(self.clock().timestamp() * 1e6)
            while micros in self._stamps:
                micros += 1
            self._stamps.add(micros)
        return f"{micros // 10**6}.{micros % 10**6:06}"

    def new_trigger(self, user: str) -> str:
        trigger = self.new_id("trigger.")
        self.triggers[trigger] = (user, time.monotonic() + self.patience)
        return trigger

    def add(
        self, channel: str, user: str, content: Json, file: File | None = None, only_for: str | None = None
    ) -> Post:
        post = Post(
            channel, {"type": "message", "user": user, "ts": self.new_ts(), **content}, file, only_for
        )
        self.posts.append(post)
        return post

    def accept(self, message: Json) -> Json:
        """Check what the app wants shown, and return the part that Slack keeps."""
        content = {key: message[key] for key in ("text", "blocks", "thread_ts") if message.get(key)}
        blocks.check_message(content)
        self.pings += blocks.pings(content)
        return content
