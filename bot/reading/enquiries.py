"""Reads a question in plain words, such as "what's rdam antwerp today?", from the words in enquiries.toml."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from importlib.resources import files
from itertools import dropwhile

from bot.reading.line.grammar import is_one_of, meaning
from engine.vocabulary import fold

MOST_WORDS = 16
_LISTS = tomllib.loads(files(__package__).joinpath("enquiries.toml").read_text(encoding="utf-8"))
_ASKING, _FILLER, _TOWARDS, _LAST, _AVERAGE = (
    {*map(fold, _LISTS[name])} for name in ("asking", "filler", "towards", "last", "average")
)
_COMMANDS, _FILES = (
    {fold(word): key for key, words in _LISTS[name].items() for word in words} for name in ("command", "file")
)
COMMAND_WORDS = tuple(_LISTS["command"])
_PHRASES = {*_ASKING, *_FILLER, *_COMMANDS}


@dataclass(frozen=True)
class Enquiry:
    is_question: bool  # it has words such as "what is"
    command: str  # empty when no word names one
    file: str
    name: str  # of a route, a section or a report, or empty


def read_enquiry(text: str, is_name: Callable[[str], bool]) -> Enquiry | None:
    """The enquiry, if every word is accounted for. Take the day out of the text first."""
    words = _joined([word for each in text.split() if (word := each.strip("?¿!.,;:"))])
    commands = {_COMMANDS[key] for key in map(fold, words) if key in _COMMANDS}
    kinds = {_FILES[key] for key in map(fold, words) if key in _FILES}
    if len(words) > MOST_WORDS or len(commands - {"rates"}) > 1 or len(kinds) > 1:
        return None
    others = [word for word in words if fold(word) not in _COMMANDS and fold(word) not in _FILES]
    if (name := _name_in(others, is_name)) is None:
        return None
    command = next(iter(commands - {"rates"} or commands), "")
    return Enquiry(any(fold(word) in _ASKING for word in words), command, next(iter(kinds), ""), name)


def contract_terms(text: str) -> str | None:
    """The other words of a line that has "average" in it, without those that lead up to the question."""
    words = _joined(text.rstrip("?!. ").split())
    if sum(fold(word) in _AVERAGE for word in words) != 1:
        return None
    others = (word for word in words if fold(word) not in _AVERAGE)
    # "last" is a filler before "rates", but not before "month".
    return " ".join(dropwhile(lambda word: fold(word) in (_ASKING | _FILLER) - _LAST, others))


def with_dates(text: str, today: date) -> str:
    """The text with "last Friday", "gestern" and their like written as dates."""
    words, found = text.split(), list[str]()
    while words:
        word = words.pop(0)
        bare = re.sub(r"(?i)^d['’]|['’]s$", "", word.strip("?!.,;:"))
        if is_one_of(bare, "days_ahead") and (ahead := int(meaning(bare, "days_ahead"))) <= 0:
            word = f"{today + timedelta(days=ahead)}"
        elif is_one_of(bare, "weekday") and fold(bare) not in _FILLER:  # "mon" is French for "my"
            back = (today.weekday() - int(meaning(bare, "weekday"))) % 7
            if found and fold(found[-1]) in _LAST:
                found, back = found[:-1], back or 7
            elif words and fold(words[0]) in _LAST:
                words, back = words[1:], back or 7
            word = f"{today - timedelta(days=back)}"
        found.append(word)
    return " ".join(found)


def _joined(words: list[str]) -> list[str]:
    """A listed phrase of two words, such as "how much", becomes one."""
    found: list[str] = []
    for word in words:
        if found and fold(word) and fold(found[-1] + word) in _PHRASES:
            found[-1] += f" {word}"
        else:
            found.append(word)
    return found


def _name_in(words: list[str], is_name: Callable[[str], bool]) -> str | None:
    """What is left between the words that add nothing. A name may begin with one of those, as Le Havre does."""
    telling = [n for n, word in enumerate(words) if fold(word) not in _ASKING and fold(word) not in _FILLER]
    if not telling:
        return ""
    if not all(fold(words[n]) for n in (telling[0], telling[-1])):
        return None  # a sign or an emoji
    first, end = telling[0], telling[-1] + 1
    bare = [words[n] for n in telling if fold(words[n]) not in _TOWARDS]
    whole = ["to" if fold(word) in _TOWARDS else word for word in words[:end]]
    tries = (whole[first:], bare, whole[max(first - 1, 0) :])
    return next(filter(is_name, dict.fromkeys(" ".join(each) for each in tries if each)), None)
