"""Writes a message in WhatsApp's markup. It has no escapes, so a mark in the text becomes a look-alike."""

import re

from notifiers.message import Message, Part

_LOOK_ALIKES = str.maketrans("*_~`>", "∗ˍ∼ˋ˃")
# Marks act in pairs, at the edges of words. So "desk_1@example.com" stays as it is, and can be copied.
_PAIR = re.compile(r"(?<![^\W_])[*_~]+(?=\S)(?=[^\n]*[*_~])")
_ALWAYS = re.compile(r"`|^[*>](?= )", re.MULTILINE)  # code, a bullet and a quotation


def markup(message: Message) -> str:
    return "\n\n".join(map(_marked, message.parts))


def plain(text: str) -> str:
    """The text as it must be sent to be shown without any formatting."""
    return _PAIR.sub(_disguised, _ALWAYS.sub(_disguised, encodable(text)))


def encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _marked(part: Part) -> str:
    match part.style:
        case "table":
            return f"```\n{encodable(part.text).replace('`', 'ˋ')}\n```"
        case "heading":
            lines = (line.strip() for line in plain(part.text).replace("*", "∗").split("\n"))
            return "\n".join(f"*{line}*" for line in lines if line)
        case "link":
            return part.text
    return plain(part.text)


def _disguised(marks: re.Match[str]) -> str:
    return marks[0].translate(_LOOK_ALIKES)
