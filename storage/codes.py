"""Invitation codes: what they look like, and how they are found in a text. Only their hashes are stored."""

import re
from collections.abc import Collection, Iterator
from datetime import timedelta
from hashlib import sha256

from sqlmodel import col, select

from storage.database import Tx
from storage.tables import Invitation

LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
LENGTH = 16
LASTS = timedelta(days=7)

_LETTER = f"[{LETTERS}{LETTERS.lower()}]"
# People copy a code out in groups, or run it into the words beside it.
RUN = re.compile(rf"{_LETTER}(?:[ -]?{_LETTER}){{{LENGTH - 1},}}")
WHOLE = re.compile(rf"(?<![A-Za-z0-9]){_LETTER}{{{LENGTH}}}(?![A-Za-z0-9])")
WORD = re.compile(rf"(?<![A-Za-z0-9])[A-Za-z0-9]{{{LENGTH - 2},{LENGTH + 2}}}(?![A-Za-z0-9])")
_START = re.compile(r"\W*(?:@\w+\W+)?start(?:@\w+)?[\s:,.!=]+(\S.*)", re.IGNORECASE | re.DOTALL)
_UNUSED = select(Invitation.code_hash).where(col(Invitation.used_by).is_(None))


def hashed(code: str) -> str:
    return sha256(code.strip().upper().encode(errors="replace")).hexdigest()


def unused(tx: Tx) -> set[str]:
    """The hashes of the codes that nobody has joined with."""
    return set(tx.run(_UNUSED).scalars())


def within(run: str, hashes: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each known code in a match of RUN: as it is written there, and its hash."""
    places = [place for place, letter in enumerate(run) if letter not in " -"]
    letters = "".join(run[place] for place in places)
    for first in range(len(letters) - LENGTH + 1):
        if (digest := hashed(letters[first : first + LENGTH])) in hashes:
            yield run[places[first] : places[first + LENGTH - 1] + 1], digest


def resembles(word: str) -> bool:
    """Whether a word could be a mistyped code, and not a long word, a number, a hash or an id."""
    if re.fullmatch(r"[0-9a-f]+", word) or sum(map(str.isalpha, word)) < LENGTH // 3:
        return False
    # A phone may make the first letter a capital. The platforms' ids mix both cases all through.
    if not (word[1:].isupper() or word[1:].islower()):
        return False
    strange = sum(letter not in LETTERS for letter in word.upper())
    if word.isalpha():
        return word.isupper() and strange == 0
    return strange <= 2


def offered(text: str) -> str:
    """What follows `start` in a message, or nothing."""
    found = _START.match(text)
    return found[1].strip() if found else ""


def attempt(text: str) -> str:
    """What follows `start`, without its spaces and marks, if that could be most of a code. Else nothing."""
    word = re.sub("[^A-Za-z0-9]", "", offered(text))
    return word if LENGTH // 2 < len(word) <= LENGTH + 4 and resembles(word) else ""


def neighbours(word: str) -> Iterator[str]:
    """The word, and all that one slip of the finger could have been meant as."""
    for place in range(len(word) + 1):
        before, after = word[:place], word[place:]
        yield before + after[1:]
        yield before + after[:2][::-1] + after[2:]
        for letter in LETTERS:
            yield before + letter + after
            yield before + letter + after[1:]
