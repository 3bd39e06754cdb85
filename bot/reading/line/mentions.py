"""Finds the vocabulary's places, ranges and products, and the panel's companies, among a line's words."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Generic, Literal, TypeVar

from bot.reading.line.grammar import is_chatter, is_grammar, is_one_of, pattern
from bot.reading.line.text import Line, Span
from engine.vocabulary import Names, Vocabulary, fold

Sort = Literal["place", "range", "product"]
T = TypeVar("T")

_INSIDE_A_NAME = {"", " ", "-", ".", ". ", "/", " -", "'", "' ", " (", ") "}
_ELIDED = ("d'", "l'", "d’", "l’")  # d'essence, d'Anvers


class Phrases(Generic[T]):
    """Folded names of any number of words, and what each stands for."""

    def __init__(self, meanings: Mapping[str, T]) -> None:
        self.meanings = meanings
        self._beginnings = {name[:length] for name in meanings for length in range(1, len(name) + 1)}

    def longest_at(self, line: Line, first: int) -> tuple[int, T] | None:
        """The index after the longest name that starts at a word, and its meaning."""
        key, found = "", None
        for index in range(first, len(line.words)):
            word = line.words[index]
            if index > first and line.rest[line.words[index - 1].end : word.start] not in _INSIDE_A_NAME:
                break
            if key == "east" and line.rest[word.start - 1] == "/":  # East/Med is a voyage
                break
            key += fold(word.text)
            if index == first and key not in self._beginnings and word.text.lower().startswith(_ELIDED):
                key = key[1:]
            if not line.is_free(word) or key not in self._beginnings:
                break
            # The grade "gasoil 1000" is not in "gasoil 1000 t", nor "Euro 95" in "euro 9.5".
            if word.is_number and (not word.text.isdecimal() or self._is_amount(line, word)):
                break
            # Nor is "benzine" in "Benzin E5".
            is_cut = index > first and len(word.text) == 1 and line.text[word.end : word.end + 1].isdecimal()
            if key in self.meanings and word.text != "&" and not is_cut:
                found = index + 1, self.meanings[key]
        return found

    @staticmethod
    def _is_amount(line: Line, number: Span) -> bool:
        unit = line.after(number.end, "~(?:<tonnes>|<kilotonnes>|<cubic_metres>|<basis>|/~<per_what>)")
        return unit is not None and not line.before(number.start, "<letter>")

    def within(self, line: Line) -> Iterator[tuple[Span, T]]:
        index = 0
        while index < len(line.words):
            if found := self.longest_at(line, index):
                yield Span(line.words[index].start, line.words[found[0] - 1].end), found[1]
            index = found[0] if found else index + 1


@dataclass(frozen=True)
class Mention(Span):
    sort: Sort
    id: str


@lru_cache(maxsize=16)
def _index(places: Names, products: Names, ranges: tuple[str, ...]) -> Phrases[tuple[Sort, str]]:
    meanings: dict[str, tuple[Sort, str]] = {fold(id_): ("range", id_) for id_ in ranges}
    tables: dict[Sort, Names] = {"product": products, "place": places}
    for sort, names in tables.items():
        for id_, spellings in names.spellings.items():
            meanings.update({fold(name): (sort, id_) for name in (id_, *spellings)})
    return Phrases(meanings)


def take_mentions(line: Line, vocabulary: Vocabulary, *, everyday: Sort | None = None) -> list[Mention]:
    """A name that is also a word of the grammar ("euro") is taken only for the sort given as `everyday`."""
    index = _index(vocabulary.places, vocabulary.products, tuple(vocabulary.ranges))
    mentions = [
        Mention(span.start, span.end, sort, id_)
        for span, (sort, id_) in index.within(line)
        if sort == everyday or not is_grammar(line.typed(span.start, span.end))
    ]
    codes = [] if everyday else _codes(line, vocabulary.places, mentions)
    mentions = _with_countries(line, sorted([*mentions, *codes], key=lambda m: m.start), vocabulary)
    mentions = [m for m in mentions if not _is_only_a_word(line, m, mentions, is_code=m in codes)]
    if everyday == "product":
        mentions = [mention for mention in mentions if not _is_only_talk(line, mention)]
    for mention in mentions:
        if mention.sort == "place" and _is_greeted(line, mention):
            line.set_aside(mention.start, mention.end)
    taken = []
    for mention in mentions:
        if line.is_free(mention):
            country = line.after(mention.end, r"~\(<country>\)") if mention.sort == "place" else None
            taken.append(replace(mention, end=country.end()) if country else mention)
            line.claim(mention.start, taken[-1].end)
    return taken


def take_regions(line: Line, places: Names) -> list[Mention]:
    """For a truck deal with no depot, "Süd" is short for "Region Süd"."""
    named = ((match, places.find(f"region {match[0]}")) for match in line.find("<compass>"))
    regions = [Mention(*match.span(), "place", id_) for match, id_ in named if id_]
    for region in regions:
        line.claim(region.start, region.end)
    return regions


def _codes(line: Line, places: Names, named: list[Mention]) -> list[Mention]:
    """A UN/LOCODE is one word in capitals, so "de mai" is not DEMAI."""
    words = (word for word in line.words if word.text in places.codes and line.is_free(word))
    unnamed = (word for word in words if not any(map(word.overlaps, named)))
    return [Mention(word.start, word.end, "place", places.codes[word.text]) for word in unnamed]


def _with_countries(line: Line, mentions: list[Mention], vocabulary: Vocabulary) -> list[Mention]:
    """A port and its own country, as in "Gijon, Spain", are one place."""
    joined = mentions[:1]
    for mention in mentions[1:]:
        port = joined[-1]
        is_next = line.text[port.end : mention.start] in (" ", ", ")
        if is_next and vocabulary.is_country_of(mention.id, port.id):
            joined[-1] = replace(port, end=mention.end)
        else:
            joined.append(mention)
    return joined


def _is_greeted(line: Line, mention: Mention) -> bool:
    """Whether a greeting comes before the name. In "Hi Adam, …" Adam is not Amsterdam."""
    earlier = [word.text for word in line.words if word.end == mention.start - 1]
    is_addressed = any(is_one_of(word, "address") for word in earlier)
    return is_addressed and line.after(mention.end, r"[,!\n]|[ ]\d|$") is not None


def _is_only_talk(line: Line, mention: Mention) -> bool:
    """Whether the name is small talk: "go" is gasoil in "2kt go", but not in "good to go"."""
    before = [word.text for word in line.words if word.end <= mention.start][-1:]
    after = [word.text for word in line.words if word.start >= mention.end][:1]
    if any(is_chatter(word) or is_one_of(word, "address") or word.lower() == "to" for word in before):
        return not re.search(r"\d ?to $", line.text[: mention.start])  # German tonnes
    return any(is_chatter(word) or is_one_of(word, "greeting") for word in after) and not re.search(
        r"\d ?\w{0,6} $", line.text[: mention.start]
    )


def _is_only_a_word(line: Line, mention: Mention, among: list[Mention], *, is_code: bool) -> bool:
    """Whether the name is an ordinary word: "AG" is a place in "ex AG", but not in "Fornax AG"."""
    is_everyday = is_code or is_one_of(line.typed(mention.start, mention.end), "everyday_place")
    if mention.sort != "place" or not is_everyday:
        return False
    gaps = (
        (mention.end, other.start) if other.start > mention.start else (other.end, mention.start)
        for other in among
        if other is not mention and other.sort != "product"
    )
    is_linked = any(pattern(r"[-/]|~(?:-*>|→|<to>)~|[ ][-/][ ]").fullmatch(line.rest, *gap) for gap in gaps)
    ports = [other for other in among if other.sort != "product" and other is not mention]
    if line.is_ocean and len(ports) == 1:  # "35 nap ag jpn"
        is_linked |= ports[0].start == mention.end + 1 or mention.start == ports[0].end + 1
    return not (is_linked or len(line.words) == 1 or line.before(mention.start, r"\b(?:ex|from|to)[ ]"))
