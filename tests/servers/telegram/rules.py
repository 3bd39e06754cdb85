"""What Telegram refuses, in its own words."""

import html
import json
import re
from collections import defaultdict, deque
from math import ceil
from typing import Any

_TAGS = {"a", "b", "blockquote", "code", "del", "em", "i", "ins", "pre", "s", "strike", "strong", "u"}
_TAG = re.compile(r"<(/?)([a-z]+)(?: [^<>]*)?>")
_UNESCAPED = re.compile(r"[<>]|&(?!(?:lt|gt|amp|quot|#\d+|#x[0-9a-fA-F]+);)")

# Messages and seconds. A chat may burst to three, and each window is a little short to forgive jitter.
_CHAT, _GROUP, _OVERALL = (3, 2.0), (20, 57.0), (30, 0.9)


class Refusal(Exception):
    def __init__(self, status: int, description: str, **parameters: int) -> None:
        super().__init__(description)
        self.status = status
        self.body = {"ok": False, "error_code": status, "description": description}
        if parameters:
            self.body["parameters"] = parameters


class Violation(Refusal):
    """A refusal that a correct bot never earns."""


def require(condition: object, description: str) -> None:
    if not condition:
        raise Violation(400, f"Bad Request: {description}")


def size(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def visible_text(text: str, parse_mode: str | None) -> str:
    if parse_mode is None:
        return text
    require(parse_mode == "HTML", "unsupported parse_mode")
    open_tags = []
    for closing, name in _TAG.findall(text):
        require(name in _TAGS, f'can\'t parse entities: Unsupported start tag "{name}"')
        if closing:
            require(open_tags and open_tags.pop() == name, "can't parse entities: Unmatched end tag")
        else:
            open_tags.append(name)
    require(not open_tags, "can't parse entities: Can't find end tag")
    require(
        not any(map(_UNESCAPED.search, _TAG.split(text)[::3])), "can't parse entities: unescaped <, > or &"
    )
    return html.unescape(_TAG.sub("", text))


def keyboard(reply_markup: str | None) -> list[list[dict[str, Any]]]:
    rows = json.loads(reply_markup)["inline_keyboard"] if reply_markup else []
    require(all(len(row) <= 8 for row in rows) and sum(map(len, rows)) <= 100, "reply markup is too long")
    for button in (button for row in rows for button in row):
        require(button.get("text"), "text buttons must have a text")
        require(1 <= len(button.get("callback_data", "").encode()) <= 64, "BUTTON_DATA_INVALID")
        require(button.get("style") in (None, "primary", "success", "danger"), "invalid button style")
    return rows


class RateLimits:
    def __init__(self) -> None:
        self._sent: dict[str, deque[float]] = defaultdict(deque)

    def admit(self, chat: int, now: float) -> None:
        limits = {"overall": _OVERALL, f"chat {chat}": _CHAT}
        if chat < 0:
            limits[f"group {chat}"] = _GROUP
        for name, (count, seconds) in limits.items():
            sent = self._sent[name]
            while sent and sent[0] <= now - seconds:
                sent.popleft()
            if len(sent) >= count:
                wait = ceil(sent[0] + seconds - now)
                raise Violation(429, f"Too Many Requests: retry after {wait} ({name})", retry_after=wait)
        for name in limits:
            self._sent[name].append(now)
