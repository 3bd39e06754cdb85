"""Turns Slack's markup and blocks into the words that a person saw, less any that are struck out."""

import html
import re

import emoji

from bot.platforms.formatting import BOLD, CODE, ITALIC, STRUCK, struck_out, table_text
from notifiers.slack import Json

_REFERENCE = re.compile(r"<([@#!]?)([^<>|]*)(?:\|([^<>]*))?>")
_QUOTED = re.compile(r"^(?:&gt;)+ ?", re.MULTILINE)
# The colons of "10:30:45" and "qty:2500:gasoil" have a letter or figure outside them.
_EMOJI = re.compile(r"(?<![^\W_]):([a-z0-9_+'-]+):(?![^\W_])|:([+-]1):")


def markup_of(message: Json) -> str:
    """The message with its tables. Blocks come before `text`, because only they say exactly what is struck out."""
    # A forwarded message keeps its blocks one level down.
    inner = [each.get("message") or {} for each in message.get("message_blocks") or ()]
    blocks = [block for holder in (message, *inner) for block in holder.get("blocks") or ()]
    written = [_markup(block) for block in blocks if block.get("type") == "rich_text"]
    attached = [
        block
        for holder in (message, *inner)
        for attachment in holder.get("attachments") or ()
        if not (attachment.get("is_share") or attachment.get("from_url"))
        for block in attachment.get("blocks") or ()
    ]
    tables = [_table(block) for block in (*blocks, *attached) if block.get("type") == "table"]
    return "\n".join([*(written or [message.get("text") or ""]), *tables])


def as_read(mrkdwn: str) -> str:
    """The plain text, without what is struck out, and with pictures for the codes of emoji."""
    text = STRUCK.sub(lambda struck: struck_out(struck[0]), mrkdwn)
    return plain_text(ITALIC.sub(r"\1", _QUOTED.sub("", with_emoji(text))))


def with_emoji(text: str) -> str:
    return _EMOJI.sub(lambda code: _picture(code[1] or code[2]), text)


def plain_text(mrkdwn: str) -> str:
    """What the person typed, before Slack's client dressed it up."""
    text = _REFERENCE.sub(_as_shown, mrkdwn)
    text = CODE.sub(lambda code: code[1] or code[2], text)
    text = BOLD.sub(r"\1", text)
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&").strip()


def _as_shown(reference: re.Match[str]) -> str:
    sigil, target, label = reference.groups("")
    shown = label or target
    return f"{sigil.replace('!', '@')}{shown.removeprefix('@')}" if sigil else shown


def _picture(name: str) -> str:
    """A skin tone, or a workspace's own emoji, has no picture here. Its name must not be read as words."""
    picture = emoji.emojize(f":{name}:", language="alias")
    return " " if picture.startswith(":") else picture


def _table(block: Json) -> str:
    return table_text([_markup(cell or {}) for cell in row] for row in block.get("rows") or ())


def _markup(element: Json) -> str:
    style = element.get("style")  # a list's style is a word
    text = _content(element)
    return struck_out(text) if isinstance(style, dict) and style.get("strike") else text


def _content(element: Json) -> str:
    match element:
        case {"type": "rich_text" | "rich_text_list", "elements": parts}:
            return "\n".join(_markup(part).removesuffix("\n") for part in parts)
        case {"elements": parts}:
            return "".join(map(_markup, parts))
        case {"type": "emoji", "name": name}:
            return _picture(name)
        case {"type": "user", "user_id": user}:
            return f"<@{user}>"
        case {"type": "channel", "channel_id": channel}:
            return f"<#{channel}>"
    shown = (element.get(key) for key in ("text", "value", "fallback", "url"))
    return html.escape(str(next((each for each in shown if each not in (None, "")), "")), quote=False)
