"""The grammar's word lists, loaded from the TOML files beside it, and patterns written over them."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files
from itertools import chain

from bot.reading.months import MONTHS
from engine.deal import Unit
from engine.measures import currency_names, measure_names
from engine.vocabulary import fold

Units = tuple[Unit, ...]

LETTER = r"[^\W\d_]"
_LOOKALIKES = dict.fromkeys("‐‑‒–—―−", "-") | dict.fromkeys("‘’`´", "'") | dict.fromkeys("“”„«»", '"')
_GERMAN_NOUN = re.compile(r"\w{4}(?:ung|ungen|heit|keit|liche[rns]?|zuschlag|kosten|geld)$")
_SHAPES = {
    "letter": LETTER,
    "number": r"(?<!\d)(?<!\d[.,'])\d+(?:[.,']\d+)*+",
    # The edges of a figure that is not part of a longer one, or of a word.
    "start": r"(?<!\w)(?<!\d[.,'/:])",
    "end": r"(?!\w|[.,'/:]\d)",
}

_tables, _by_meaning, _chatter = (
    tomllib.loads(files(__package__).joinpath(name).read_text(encoding="utf-8"))
    for name in ("grammar.toml", "meanings.toml", "chatter.toml")
)
_tables |= _by_meaning
_tables["month"] = MONTHS.spellings
_tables["own_measure"] = {}
# These list what the reader refuses, unless the desk's own units have it.
_NOT_READ = ("other_money", "other_measure", "other_basis")
LADDERS: dict[str, list[list[list[str]]]] = _tables.pop("ladder")
NATIONAL = {product: (str(place), Unit(unit)) for product, (place, unit) in _tables.pop("national").items()}
_POSITIONAL = set(_tables.pop("positional"))
_IN_NAMES = frozenset(_chatter.pop("in_names").split())
_CHATTER = frozenset(fold(word) for words in _chatter.values() for word in words.split())


@lru_cache(maxsize=1024)
def _plain_character(character: str) -> str:
    if character.isalpha():
        return unicodedata.normalize("NFD", character.lower())[0]
    return _LOOKALIKES.get(character, character)


def plain(text: str) -> str:
    """The text in lower case without accents, character for character, so that positions still fit."""
    return "".join(map(_plain_character, text))


def _listed(name: str) -> list[str]:
    entry = _tables[name]
    return [word for words in entry.values() for word in words] if isinstance(entry, dict) else list(entry)


def _any_of(words: Iterable[str]) -> str:
    """The longest word wins. They are grouped by their first character, so that a search tries only a few."""
    endings: dict[str, list[str]] = {}
    for word in sorted({plain(word) for word in words}, key=lambda word: (-len(word), word)):
        ending = re.escape(word[1:]).replace(r"\ ", "[ -]?") + (f"(?!{LETTER})" if word[-1].isalpha() else "")
        endings.setdefault(word[0], []).append(ending)
    groups = (
        re.escape(first) + (f"(?<!{LETTER}.)" if first.isalnum() else "") + f"(?:{'|'.join(rest)})"
        for first, rest in endings.items()
    )
    return f"(?:{'|'.join(groups) or '(?!)'})"


@cache
def pattern(template: str, own: Units = ()) -> re.Pattern[str]:
    """A verbose regular expression in which <name> stands for a word list or a shape, and ~ for any gap.

    The desk's `own` units add their words to the lists.
    """
    added = _words_of(own)
    taken = {_key(word) for words in added.values() for word in words}

    def expand(match: re.Match[str]) -> str:
        words = [] if match[1] in _SHAPES else _listed(match[1])
        if match[1] in _NOT_READ:
            words = [word for word in words if _key(word) not in taken]
        return _SHAPES.get(match[1]) or _any_of([*words, *added.get(match[1], ())])

    return re.compile(re.sub(r"(?<!\?P)<([a-z_]+)>", expand, template.replace("~", "[ ]?")), re.VERBOSE)


@cache
def _words_of(own: Units) -> dict[str, dict[str, str]]:
    """The words that these units add to each list, with their meanings."""
    priced = [unit for unit in own if unit is not Unit.PERCENT]
    measures = {unit.measure for unit in own} - {"t"}
    return {
        "currency": {name: unit.currency for unit in priced for name in currency_names(unit.currency)},
        "per_what": {name: unit.per for unit in priced if unit.per for name in measure_names(unit.per)},
        "basis": dict.fromkeys(("%", "pct", "percent"), "%") if Unit.PERCENT in own else {},
        "own_measure": {name: measure for measure in measures for name in measure_names(measure)},
    }


def _key(word: str) -> str:
    return re.sub("[ -]", "", plain(word))


@cache
def _meanings(table: str) -> dict[str, str]:
    return {_key(word): meaning for meaning, words in _tables[table].items() for word in words}


def meaning(word: str, *tables: str, own: Units = ()) -> str:
    """The key under which one of the tables lists a word that a pattern matched."""
    key = _key(word)
    added = (meant for t in tables for name, meant in _words_of(own).get(t, {}).items() if _key(name) == key)
    return next(chain(added, (_meanings(table)[key] for table in tables if key in _meanings(table))))


def is_one_of(text: str, name: str) -> bool:
    return pattern(f"<{name}>").fullmatch(plain(text)) is not None


_GRAMMAR = frozenset(fold(word) for name in _tables.keys() - _POSITIONAL for word in _listed(name))


def is_grammar(word: str) -> bool:
    return fold(word) in _GRAMMAR


def is_chatter(word: str, *, in_a_name: bool = False) -> bool:
    if fold(word) in _IN_NAMES:
        return not in_a_name
    return fold(word) in _CHATTER or _GERMAN_NOUN.search(word.lower()) is not None


def is_everyday(name: str) -> bool:
    """Whether a line could hold these words without meaning a name by them."""
    words = re.findall(f"{LETTER}+", name)
    return is_grammar(name) or all(is_grammar(w) or is_chatter(w) or is_one_of(w, "month") for w in words)
