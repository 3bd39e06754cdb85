"""Block Kit: its limits, what a reader sees, and whom it notifies."""

import html
import json
import re
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]

_PING = re.compile(r"<[!@][^>]+>")
_BARE_PING = re.compile(r"@(?:channel|here|everyone)\b")


class Violation(Exception):
    """The app broke one of Slack's rules."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(f"{code}: {detail}")
        self.code = code


def require(holds: object, detail: str, code: str = "invalid_blocks") -> None:
    if not holds:
        raise Violation(code, detail)


def check_message(message: Json) -> None:
    require(message.get("text") or message.get("blocks"), "an empty message", "no_text")
    require(len(message.get("text", "")) <= 4000, "text over 4,000", "msg_too_long")
    _check_blocks(message.get("blocks", []), most=50)


def check_view(view: Json) -> None:
    require(view["type"] == "modal", "not a modal")
    for key in ("title", "submit", "close"):
        if key in view:
            _check_text(view[key], 24, key)
    require(len(view.get("private_metadata", "")) <= 3000, "private_metadata over 3,000")
    require("submit" in view or not inputs(view), "inputs without a submit button")
    _check_blocks(view["blocks"], most=100)


def check_home(view: Json) -> None:
    require(view["type"] == "home", "not a Home tab")
    require(len(json.dumps(view)) <= 250_000, "a view over 250 kB", "view_too_large")
    _check_blocks(view["blocks"], most=100)


def inputs(view: Json) -> dict[str, Json]:
    return {block["block_id"]: block for block in view["blocks"] if block["type"] == "input"}


def buttons(message: Json) -> list[Json]:
    return [node for node in _nodes(message.get("blocks", [])) if node.get("type") == "button"]


def visible_text(message: Json) -> str:
    if not message.get("blocks"):
        return html.unescape(message.get("text", ""))
    shown = (block for block in message["blocks"] if block["type"] != "actions")
    return "\n\n".join("".join(map(_own_text, _nodes(block))) for block in shown)


def pings(message: Json) -> list[str]:
    found = _PING.findall(message.get("text", ""))
    for node in _nodes(message.get("blocks", [])):
        if node.get("type") == "mrkdwn":
            found += _PING.findall(node["text"])
            found += [] if node.get("verbatim") else _BARE_PING.findall(node["text"])
        elif node.get("type") in ("broadcast", "user", "usergroup"):
            found.append(str(node))
    return found


def _check_blocks(blocks: list[Json], most: int) -> None:
    require(len(blocks) <= most, f"{len(blocks)} blocks")
    ids = [block["block_id"] for block in blocks if "block_id" in block]
    require(len(ids) == len(set(ids)), "a repeated block_id")
    for block in blocks:
        match block["type"]:
            case "section":
                require(0 < len(block["text"]["text"]) <= 3000, "a section empty or over 3,000")
            case "header":
                _check_text(block["text"], 150, "a header")
            case "rich_text":
                texts = [node["text"] for node in _nodes(block) if node.get("type") == "text"]
                texts += [node["url"] for node in _nodes(block) if node.get("type") == "link"]
                require(texts and all(texts), "empty rich text")
            case "actions":
                _check_buttons(block["elements"])
            case "input":
                _check_text(block["label"], 2000, "a label")
                if "hint" in block:
                    _check_text(block["hint"], 2000, "a hint")
            case unknown:
                require(False, f"a block of type {unknown}")


def _check_buttons(row: list[Json]) -> None:
    require(0 < len(row) <= 25, f"{len(row)} buttons in a block")
    require(len({button["action_id"] for button in row}) == len(row), "a repeated action_id")
    for button in row:
        _check_text(button["text"], 75, "a button's label")
        require(0 < len(button["value"]) <= 2000, "a button's value empty or over 2,000")
        require(button.get("style", "primary") in ("primary", "danger"), "an unknown button style")


def _check_text(text: Json, most: int, what: str) -> None:
    require(text["type"] == "plain_text", f"{what} must be plain_text")
    require(0 < len(text["text"]) <= most, f"{what} empty or over {most}")


def _own_text(node: Json) -> str:
    if node.get("type") == "mrkdwn":
        return html.unescape(node["text"])
    if node.get("type") == "link":
        return node.get("text", node["url"])
    return node["text"] if node.get("type") in ("text", "plain_text") else ""


def _nodes(value: Any) -> Iterator[Json]:
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _nodes(item)
