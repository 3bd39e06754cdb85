"""Reads the short remarks of a chat, such as "ok thanks" and "cancel that", from the words in remarks.toml."""

import re
import tomllib
from enum import StrEnum
from importlib.resources import files

from bot.reading.line.grammar import plain


class Remark(StrEnum):
    YES = "yes"
    NO = "no"
    CANCEL = "cancel"
    UNDO = "undo"


_LISTS = tomllib.loads(files(__package__).joinpath("remarks.toml").read_text(encoding="utf-8"))
_OPENINGS = (*Remark, "courtesy", "second_thought")
_MEANINGS = {plain(phrase).replace("'", ""): str(name) for name in _OPENINGS for phrase in _LISTS[name]}
# With skin tones and the mark that makes a sign an emoji. A question mark is no gap: "ok?" agrees to nothing.
_GAP = r"(?:[\s,;!\ufe0f\U0001f3fb-\U0001f3ff]|:skin-tone-\d:|[.-](?!\d)|:(?=\s))*"


def _any_of(*names: str) -> str:
    phrases = sorted((plain(phrase) for name in names for phrase in _LISTS[name]), key=len, reverse=True)
    ends = (r"(?![\w'])" if phrase[-1].isalpha() else "" for phrase in phrases)
    return "|".join(re.escape(p).replace("'", "'?") + end for p, end in zip(phrases, ends, strict=True))


_PHRASE = re.compile(rf"({_any_of(*_OPENINGS)}){_GAP}")
_COMPLAINT = re.compile(
    rf"(?:(?:{_any_of('second_thought')}){_GAP})?(?:{_any_of('wrong')}) "
    r"(?P<field>[a-z]+)(?:(?:[,:;.]| -) (?=\S)|[.!]?\Z)"
)
_CLOSING = re.compile(rf"\s(?:{_any_of('closing')}){_GAP}\Z")


def read_remark(text: str) -> Remark | None:
    """The remark, if the text says nothing else. "Ok, cancel that" cancels, and "yes no" means nothing."""
    said, rest = _opening(text)
    if rest or ("yes" in said and "second_thought" in said and not said & {"cancel", "undo"}):
        return None  # "ok but wait"
    if {"yes", "no"} <= said:
        return None
    return next((remark for remark in reversed(Remark) if remark in said), None)


def change_in(text: str) -> str:
    """The text without the words that only lead to a change: "no, make it 3000t" gives "3000t"."""
    if complaint := _COMPLAINT.match(plain(text)):  # "wrong price, it was 3.60" gives "price 3.60"
        return f"{text[slice(*complaint.span('field'))]} {change_in(text[complaint.end() :])}"
    said, rest = _opening(text)
    if not rest or said & {"cancel", "undo"}:
        return text
    closing = _CLOSING.search(plain(rest))
    return rest[: closing.start()] if closing else rest


def is_second_thought(text: str) -> bool:
    return bool(_opening(text)[0] & {"second_thought", "no"} or _COMPLAINT.match(plain(text)))


def is_thanks(text: str) -> bool:
    return _opening(text) == ({"courtesy"}, "")


def _opening(text: str) -> tuple[set[str], str]:
    """The meanings of the phrases that the text starts with, and the rest of it."""
    text, said, position = text.strip(), set(), 0
    words = plain(text)
    while found := _PHRASE.match(words, position):
        meaning = _MEANINGS[found[1].replace("'", "")]
        denies_a_word = found[0] == f"{found[1]} " and words[found.end() :][:1].isalpha()
        if meaning == "no" and denies_a_word and not _PHRASE.match(words, found.end()):
            break  # "no subs", "no Bootes, Cygnus"
        said.add(meaning)
        position = found.end()
    return said, text[position:]
